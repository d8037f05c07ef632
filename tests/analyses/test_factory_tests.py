"""The hydrostatic test, further checks, and how the parts make one verdict."""

import pytest
from bench import REDUCED, codes, evaluate, found, guarantee

import pumpreport


def alone(folder, sheet, bench=None):
    (folder / "job.toml").write_text(sheet, "utf-8")
    if bench:
        (folder / "bench.toml").write_text(bench, "utf-8")
    return pumpreport.evaluate(folder)


def hydrostatic(pressure="24 bar", duration="30 min", leaks="false", more=""):
    held = f'pressure = "{pressure}"\nduration = "{duration}"\nleaks = {leaks}'
    return f'[hydrostatic]\nworking_pressure = "16 bar"\n{held}\n{more}\n'


def check(name="Noise", **keys):
    lines = (f"{key} = {str(value).lower() if isinstance(value, bool) else repr(value)}" for key, value in keys.items())
    return "\n".join(["[[checks]]", f'name = "{name}"', *lines, ""])


@pytest.mark.parametrize(
    ("sheet", "verdict"),
    [
        (hydrostatic(), "pass"),
        (hydrostatic("2.4 MPa", "0.5 h"), "pass"),
        (hydrostatic(duration="1 h 30 mins"), "pass"),
        (hydrostatic("24 MPa"), "inconclusive"),
        (hydrostatic("348 psi"), "inconclusive"),
        (hydrostatic("24.5 bara"), "inconclusive"),
        (hydrostatic(duration="29 min"), "inconclusive"),
        (hydrostatic("21 bar", "10 min", more='factor = 1.3\nleast_duration = "10 min"'), "pass"),
        (hydrostatic("10 bar", leaks="true"), "fail"),
        (hydrostatic().replace("leaks = false", ""), "inconclusive"),
    ],
)
def test_the_hydrostatic_test(tmp_path, sheet, verdict):
    result = alone(tmp_path, sheet)
    assert result.verdict == verdict
    assert bool(result.findings) == (verdict == "inconclusive")


@pytest.mark.parametrize(
    ("keys", "passed"),
    [
        ({"value": "85 dBA", "most": "85 dB(A)"}, True),
        ({"value": "85,1 dB (A)", "most": "85 dB(A)"}, False),
        ({"value": "900 kΩ", "least": "1 MΩ"}, False),
        ({"value": "900 mΩ", "least": "1 MΩ"}, False),
        ({"value": "2 Gohm", "least": "50 兆欧"}, True),
        ({"value": "850 mΩ", "least": "0.8 Ω", "most": "0.9 ohm"}, True),
        ({"value": "0.06 L/h", "most": "50 mL/h"}, False),
        ({"value": "1.5 min", "most": "100 s"}, True),
        ({"value": "170 degF", "most": "82 °C"}, True),
        ({"value": "45 µm", "most": "0.05 mm"}, True),
        ({"value": "12 drops/min", "most": "10 Drops/min"}, False),
        ({"value": 0.86, "least": 0.85}, True),
        ({"value": "> 999 MΩ", "least": "50 MΩ"}, True),
        ({"value": "> 20 MΩ", "least": "50 MΩ"}, None),
        ({"value": "<1 MΩ", "least": "50 MΩ"}, False),
        ({"value": "90 dB", "most": "85 dB", "passed": True}, False),
        ({"most": "85 dB", "passed": True}, None),
        ({"value": "G2.5", "most": "G 6.3"}, True),
        ({"value": "1 200 MΩ", "least": "≥ 50 MΩ"}, True),
        ({"value": "50 MΩ", "least": "> 50 MΩ"}, False),
        ({"value": "2.1 mils", "most": "50 µm"}, False),
        ({"value": "4 mm/s RMS", "most": "4.5 mm/s"}, True),
        ({"passed": True}, True),
        ({"value": "80 dB", "most": "85 dB", "passed": False}, False),
    ],
)
def test_a_check_in_any_unit(tmp_path, keys, passed):
    result = alone(tmp_path, check(**keys))
    assert result.checks[0].passed is passed
    assert result.verdict == {True: "pass", False: "fail", None: "inconclusive"}[passed]


@pytest.mark.parametrize(
    "keys",
    [
        {"value": "80 dB", "most": "85 dB(A)"},
        {"value": "35 degC", "most": "40 K"},
        {"name": "Winding rise", "value": "130 degF", "most": "80 degC"},
        {"value": "1,200 MΩ", "least": "50 MΩ"},
        {"value": "78-81 dB", "most": "85 dB"},
        {"value": "good", "most": "85 dB"},
        {"value": 80, "most": "85 dB"},
        {"value": "1 A", "least": "3 A", "most": "2 A"},
    ],
)
def test_what_does_not_compare_is_refused_at_its_line(tmp_path, keys):
    (fault,) = alone(tmp_path, check("First", passed=True) + check(**keys)).findings
    assert (fault.code, fault.file, fault.line) == ("sheet-invalid", "job.toml", 4)


def test_a_value_without_limits_is_only_put_on_record(tmp_path):
    result = alone(tmp_path, check("Paint", value="RAL 5015"))
    assert result.verdict is None
    assert result.findings == ()


def test_a_bench_and_a_model_require_checks_and_the_test_completes_them(tmp_path):
    bench = check(most="85 dB(A)") + check("Rotation").replace("[[checks]]", "[[models.A.checks]]")
    own = '[pump]\nmodel = "A"\n' + check("Extra", passed=True) + check("noise", value="81 dB(A)")
    result = alone(tmp_path, own, bench)
    assert [(one.name, one.passed) for one in result.checks] == [("Extra", True), ("noise", True), ("Rotation", None)]
    assert result.verdict == "inconclusive"
    assert "Rotation" in found(result, "check-missing")[0].message
    assert alone(tmp_path, own + check("Rotation", passed=True), bench).verdict == "pass"


def test_a_fault_in_a_required_check_is_named_in_the_benchs_file(tmp_path):
    (fault,) = alone(tmp_path, check("Extra", passed=True), check("A") + check(mots="85 dB")).findings
    assert (fault.file, fault.line) == ("bench.toml", 5)


def test_a_result_for_the_whole_bench_is_pointed_out(tmp_path):
    (tmp_path / "bench.toml").write_text(hydrostatic() + check(passed=True))
    assert codes(evaluate(tmp_path, REDUCED)) == {"shared-result"}


def test_one_verdict_over_all_parts(tmp_path):
    sheet = '[pump]\nspeed = "2900 rpm"\n' + guarantee() + hydrostatic("20 bar") + check(passed=False)
    result = evaluate(tmp_path, REDUCED, sheet)
    assert result.outcomes == {"guarantee": "pass", "hydrostatic": "inconclusive", "checks": "fail"}
    assert result.verdict == "fail"


def test_a_sheet_that_promises_a_curve_still_needs_its_data(tmp_path):
    assert codes(alone(tmp_path, guarantee() + hydrostatic())) == {"file-missing"}


def test_a_models_guarantee_is_left_open_by_a_pressure_test_alone(tmp_path):
    assert alone(tmp_path, hydrostatic(), guarantee()).outcomes == {"guarantee": "inconclusive", "hydrostatic": "pass"}


def test_a_missing_attachment_rejects_the_test(tmp_path):
    (fault,) = alone(tmp_path, check(passed=True, attachment="photos/seal.jpg")).findings
    assert (fault.code, fault.file) == ("file-missing", "photos/seal.jpg")
