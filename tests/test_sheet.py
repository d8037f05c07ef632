import pytest
from bench import RAW, REDUCED, RIG, codes, evaluate, found, guarantee, write_job
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import pumpreport
from pumpreport.base.dates import read_date
from pumpreport.sheet.units import read_unit

# From NIST Special Publication 811, appendix B.
UNITS = {
    ("flow", 1 / 3600): ["m3/h", "m³/h", "M3/HR", "m^3 h^-1", "m³·h⁻¹", "cum/hr", "m3h", "立方米/小时"],
    ("flow", 1e-3): ["L/s", "l/sec", "Ls-1", "lps", "dm3/s"],
    ("flow", 6.309020e-5): ["gpm", "US gpm", "gal/min"],
    ("flow", 7.576817e-5): ["imp gpm"],
    ("flow", 1000 / 86400): ["ML/d"],
    ("flow", 1e-6 / 60): ["mL/min", "ML/MIN"],
    ("pressure", 6894.757): ["psi", "psig", "PSIA", "lbf/in2"],
    ("pressure", 98066.5): ["kgf/cm2", "kg/cm²", "kp/cm2"],
    ("pressure", 133.3224): ["mmHg", "mm Hg"],
    ("pressure", 3386.389): ["inHg", "in. Hg"],
    ("pressure", 9806.65): ["mca", "m.c.a.", "mH2O", "mH₂O", "mWS", "m of water", "mCE"],
    ("pressure", 1e6): ["MPa", "Mpa", "MPA", "N/mm2"],
    ("torque", 1): ["N*m", "Nm", "N.m", "N·m", "N-m", "N m", "牛·米"],
    ("torque", 1.355818): ["lbf·ft", "ft-lb", "lb.ft", "ft lbf"],
    ("torque", 9.80665): ["kgf·m", "kg.m"],
    ("power", 745.6999): ["hp", "BHP"],
    ("power", 735.4988): ["cv", "PS"],
    ("speed", 1): ["rpm", "r/min", "1/min", "min-1", "min⁻¹", "U/min", "tr/min", "rev.min-1", "转/分"],
    ("speed", 9.549297): ["rad/s"],
}


@pytest.mark.parametrize(("kind", "factor"), UNITS)
def test_the_trades_spellings(kind, factor):
    for spelling in UNITS[kind, factor]:
        unit = read_unit(spelling)
        assert unit and (unit.kind, unit.factor) == (kind, approx(factor, rel=1e-6)), spelling


@pytest.mark.parametrize("spelling", ["9**9**9", "x10 m3/h", "°C/s", "kVA", "m/m", ""])
def test_what_is_no_unit_of_ours(spelling):
    assert read_unit(spelling) is None


@pytest.mark.parametrize(
    ("spelling", "reading"), [("°F", 68), ("degC", 20), ("℃", 20), ("K", 293.15), ("deg F", 68), ("ºC", 20)]
)
def test_temperatures(spelling, reading):
    assert read_unit(spelling).to_base(reading) == approx(20)


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14",
        "2026/3/14 08:00",
        "2026年3月14日",
        "14.03.2026",
        "14/03/2026",
        "3/14/2026",
        "14 März 2026",
        "March 14, 2026",
        "20260314",
        "14-Mar-2026",
    ],
)
def test_dates(text):
    assert str(read_date(text)) == "2026-03-14"


@pytest.mark.parametrize("text", ["03/04/2026", "14/03/26", "2026-13-01", "soon"])
def test_unclear_dates_are_not_guessed(text):
    assert read_date(text) is None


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


BENCH = (
    RIG
    + '[guarantee]\ngrade = "1B"\n[models."A 100".guarantee]\nflow = "100 m3/h"\nhead = "50 m"\n'
    + '[models.B.guarantee]\nflow = "100 m3/h"\nhead = "60 m"'
)


def test_a_production_bench_needs_no_sheet_for_each_pump(tmp_path):
    (tmp_path / "bench.toml").write_text(BENCH)
    for name, model in (("a", "a100"), ("b", "B"), ("c", "C")):
        write_job(tmp_path / "may", f"Model: {model}\nSerial: 007\nDate: 2026-05-01\n{RAW}", name=name)
    write_job(tmp_path / "may", f"Model: B\n{RAW}", '[guarantee]\nhead = "50 m"', name="d")
    a, b, c, d = pumpreport.evaluate_all(tmp_path)
    assert [one.verdict for one in (a, b, c, d)] == ["pass", "fail", None, "pass"]
    assert (a.pump.serial, str(a.test.date), a.acceptance.grade, codes(c)) == (
        "007",
        "2026-05-01",
        "1B",
        {"model-unknown"},
    )


def test_defaults_end_at_the_root_of_the_inbox_and_faults_name_their_file(tmp_path):
    (tmp_path / "bench.toml").write_text("[bench]\n\ninlet_diameter = 100")
    write_job(tmp_path / "inbox", REDUCED)
    assert pumpreport.evaluate(tmp_path / "inbox").status == "evaluated"
    assert [(f.file, f.line) for f in pumpreport.evaluate(tmp_path).findings] == [("../bench.toml", 3)]


def test_which_files_are_jobs(tmp_path):
    for name in ("named", "plain", "~$lock", ".hidden"):
        write_job(tmp_path, REDUCED, name=name)
    (tmp_path / "first.toml").write_text('data = "named.csv"')
    (tmp_path / "orphan.toml").write_text('data = "gone.csv"')
    (tmp_path / "README.txt").write_text("")
    assert {r.id: r.status for r in pumpreport.evaluate_all(tmp_path)} == {
        "first": "evaluated",
        "orphan": "rejected",
        "plain": "evaluated",
    }
    assert pumpreport.evaluate(tmp_path / "named.csv").id == "first"
    with pytest.raises(ValueError, match="exactly one"):
        pumpreport.evaluate(tmp_path)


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
