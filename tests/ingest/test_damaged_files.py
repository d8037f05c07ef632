from bench import RAW, RAW_HEADER, RIG, evaluate, guarantee
from hypothesis import given, settings
from hypothesis import strategies as st

STARTS = [
    b"",
    b"\xff\xfe",
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    b"sep=",
    RAW_HEADER.encode() + b"\n",
    RAW.encode(),
]
SCRAPS = [
    b"",
    b",",
    b";",
    b"\n",
    b'"',
    b"-",
    b"e99",
    b"0",
    b"\t",
    b" ",
    b"\xb0",
    b"1e-300",
    b"\n\n0,0,0,0,0,0\n",
    b"(",
    b"point,",
    b"time [s],",
    b"run,",
]


@settings(max_examples=200)
@given(st.sampled_from(STARTS), st.binary(max_size=300))
def test_arbitrary_bytes_give_a_result(tmp_path_factory, start, content):
    assert evaluate(tmp_path_factory.mktemp("bytes"), start + content).to_json()


@settings(max_examples=250)
@given(
    st.lists(st.tuples(st.integers(0, len(RAW)), st.integers(0, 12), st.sampled_from(SCRAPS)), min_size=1, max_size=4)
)
def test_a_damaged_file_gives_a_result(tmp_path_factory, edits):
    content = RAW.encode()
    for place, length, scrap in edits:
        content = content[:place] + scrap + content[place + length :]
    assert evaluate(tmp_path_factory.mktemp("damaged"), content, RIG + guarantee(more='efficiency = "70 %"')).to_json()
