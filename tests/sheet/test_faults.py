import pytest
from bench import REDUCED, evaluate, found, guarantee, write_job
from hypothesis import given, settings
from hypothesis import strategies as st

import pumpreport


@pytest.mark.parametrize(
    ("sheet", "line", "words"),
    [
        ('[pump]\nmodel = "A"\nsped = "2900 rpm"', 3, 'Did you mean "speed"'),
        ('[garantee]\nflow = "1 m3/h"', 1, 'Did you mean "guarantee"'),
        ("[pump]\nspeed = 2900", 2, "needs a number and a unit"),
        ('[pump]\nspeed = "2,900 rpm"', 2, "decimals or thousands"),
        ('[pump]\nspeed = "50 Hz"', 2, "not a known unit"),
        ('[pump]\nimpeller_diameter = "210 m"', 2, "not between"),
        ('[motor]\nefficiency = "0.9 %"', 2, "not between"),
        ('[motor]\nefficiency = [{ load = "50 %", eficiency = "80 %" }, {}]', 2, 'Did you mean "efficiency"'),
        ('[columns]\nflo = "FT01"', 2, 'Did you mean "flow"'),
        ('[test]\ndate = "03/04/2026"', 2, "year first"),
        (guarantee(grade="2"), 1, "has the grades 1U"),
        (guarantee(more='standard = "ISO 9960"'), 5, "is not one of"),
        (
            guarantee(more='[[guarantee.points]]\nflow = "1 m3/h"\nhead = "1 m"\n[[guarantee.points]]\nflow = "1 m"'),
            9,
            "not a known unit",
        ),
        ('[guarantee]\ngrade = "2B"', 1, "required"),
        ("[pump]\nmodel = “A”", 2, "straight quotes"),
        ("[station]\nstatic_head = '3 m'", 1, "loss or pipes"),
    ],
)
def test_a_fault_in_the_sheet_is_named_with_its_line_and_mend(tmp_path, sheet, line, words):
    result = evaluate(tmp_path, REDUCED, sheet)
    assert result.status == "rejected"
    assert [
        f for f in found(result, "sheet-invalid") if (f.file, f.line) == ("job.toml", line) and words in f.message
    ], result.findings


def test_faults_are_told_in_the_sheets_language(tmp_path):
    assert "未知的键" in evaluate(tmp_path, REDUCED, '[report]\nlanguage = "zh"\n[pump]\nsped = 1').findings[0].message


def test_a_sheet_from_notepad(tmp_path):
    write_job(tmp_path, REDUCED)
    for encoding in ("utf-8-sig", "utf-16", "gb18030"):
        (tmp_path / "job.toml").write_bytes('[test]\r\ncustomer = "示例水务"\r\n'.encode(encoding))
        assert pumpreport.evaluate(tmp_path).test.customer == "示例水务"


TABLES = [
    "test",
    "pump",
    "motor",
    "columns",
    "guarantee",
    "trim",
    "station",
    "vortex",
    "prototype",
    "report",
    "models",
    "npsh",
    "file",
    "models.x",
]
KEYS = [
    "flow",
    "head",
    "speed",
    "data",
    "model",
    "efficiency",
    "split_by",
    "logo",
    "templates",
    "encoding",
    "points",
    "limits",
    "date",
    "pump",
    "columns",
]
VALUES = [
    '"1 m3/h"',
    '"5 m"',
    "1",
    "nan",
    "true",
    "[]",
    "[1]",
    "{}",
    '""',
    '"\\u0000"',
    "2026-01-01",
    "10:00:00",
    "{ name = 1 }",
    '"1e999 m"',
    '"."',
]


@settings(max_examples=250)
@given(
    st.dictionaries(
        st.sampled_from(TABLES), st.dictionaries(st.sampled_from(KEYS), st.sampled_from(VALUES), max_size=3), max_size=3
    )
)
def test_any_sheet_gives_a_result(tmp_path_factory, tables):
    sheet = "".join(
        f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items()) for name, keys in tables.items()
    )
    result = evaluate(tmp_path_factory.mktemp("any"), REDUCED, sheet)
    assert (result.status == "rejected") == any(finding.severity == "error" for finding in result.findings)
