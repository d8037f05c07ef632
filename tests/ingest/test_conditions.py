"""Conditions that a file states. The pump gives 50 m at 100 m³/h and 2900 rpm."""

import numpy as np
import pytest
from bench import PUMP, RHO, G, codes, csv_text, evaluate, guarantee
from layout_samples import book
from pytest import approx

FLOWS = np.array([0, 30, 55, 80, 97, 103, 120, 130.0])
SHEET = '[pump]\nspeed = "2900 rpm"\n' + guarantee(grade="1B")
RATED = '\n[motor]\nrated_frequency = "50 Hz"\n'


def at_speed(ratio, above="", column=None, cell=None, size=1.0):
    rows = [[flow * ratio, size * PUMP.head_at(flow) * ratio**2, *([cell] if column else [])] for flow in FLOWS]
    return csv_text(f"{above}\nflow [m3/h],head [m]" + (f",{column}" if column else ""), rows)


def by_gauges(density, above="", column=None, cell=None):
    rows = [[flow, 20, 20 + PUMP.head_at(flow) * density * G / 1000, *([cell] if column else [])] for flow in FLOWS]
    return csv_text(
        f"{above}\nflow [m3/h],inlet_pressure [kPa],outlet_pressure [kPa]" + (f",{column}" if column else ""), rows
    )


def head_of(result):
    return result.acceptance.checks.head.value


def warnings_of(result):
    return [one.code for one in result.findings if one.severity != "note"]


@pytest.mark.parametrize(
    "above",
    [
        "Test speed: 2610 rpm", "Speed (rpm),2610", "Speed,2610,rpm", "Speed,rpm,2610", "n = 2610 1/min",
        "转速：2610 r/min",
        "Drehzahl: 2.610 1/min", '"Speed: 2,610 rpm"', "Speed: 90 %", "VFD speed (%),90", "Frequency: 45 Hz",
        "Drive frequency (Hz),45", "频率：45Hz",
    ],
)  # fmt: skip
def test_a_speed_above_the_header_is_read(tmp_path, above):
    result = evaluate(tmp_path, at_speed(0.9, above), SHEET + RATED)
    assert head_of(result) == approx(50, abs=0.05)
    assert warnings_of(result) == []


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("Frequency (Hz)", 45),
        ("VFD Hz", 45),
        ("Speed [Hz]", 45),
        ("变频器频率(Hz)", 45),
        ("Speed (%)", 90),
        ("% speed", 90),
    ],
)
def test_a_drives_setting_gives_the_speed(tmp_path, column, cell):
    result = evaluate(tmp_path, at_speed(0.9, "", column, cell), SHEET + RATED)
    assert head_of(result) == approx(50, abs=0.05)
    assert warnings_of(result) == []


def test_the_tests_own_sheet_overrules_the_file(tmp_path):
    result = evaluate(tmp_path, at_speed(0.9, "Speed: 2900 rpm"), SHEET + '\n[bench]\nspeed = "2610 rpm"')
    assert head_of(result) == approx(50, abs=0.05)


def test_the_file_overrules_the_benchs_defaults(tmp_path):
    (tmp_path / "bench.toml").write_text('[bench]\nspeed = "2900 rpm"')
    assert head_of(evaluate(tmp_path, at_speed(0.9, "Speed: 2610 rpm"), SHEET)) == approx(50, abs=0.05)


# At the specified speed this pump is a sixth short, and as it ran it seems to meet the guarantee.
@pytest.mark.parametrize(
    ("above", "column", "cell"),
    [
        ("", "Frequency (Hz)", 55), ("", "Frequency", 55), ("", "FIC-7 (Hz)", 55), ("Frequency: 55 Hz", None, None),
        ("55 Hz", None, None), ("Curve at 3190 rpm", None, None), ("", "ST01 (rpm)", 3190), ("", "Col 7", 3190),
    ],
)  # fmt: skip
def test_an_unread_speed_that_could_turn_the_verdict_leaves_it_open(tmp_path, above, column, cell):
    result = evaluate(tmp_path, at_speed(1, above, column, cell), SHEET)
    assert result.verdict == "inconclusive"
    (finding,) = result.findings
    assert "could change the verdict" in finding.message
    assert finding.mends


def test_an_unread_speed_that_could_not_turn_it_leaves_it_firm(tmp_path):
    assert evaluate(tmp_path, at_speed(1, "Curve at 2910 rpm"), SHEET).verdict == "pass"


def test_a_frequency_leaves_a_guarantee_without_a_speed_open(tmp_path):
    assert evaluate(tmp_path, at_speed(1, "", "Frequency (Hz)", 55), guarantee()).verdict == "inconclusive"


@pytest.mark.parametrize(("above", "column"), [("", "Frequency (Hz)"), ("Frequency: 60 Hz", None)])
def test_the_mains_frequency_raises_no_doubt(tmp_path, above, column):
    assert warnings_of(evaluate(tmp_path, at_speed(1, above, column, 59.97), SHEET)) == []


@pytest.mark.parametrize(
    ("above", "column", "cell"),
    [
        ("SG: 0.85", None, None), ("Specific gravity,0.85", None, None), ("Density: 849 kg/m3", None, None),
        ("Density (kg/m3),849", None, None), ('"Dichte: 0,849 kg/dm3"', None, None), ("", "S.G.", 0.85),
        ("", "Specific gravity [-]", 0.85), ("", "比重", 0.85),
    ],
)  # fmt: skip
def test_a_density_is_read(tmp_path, above, column, cell):
    result = evaluate(tmp_path, by_gauges(849, above, column, cell), SHEET)
    assert head_of(result) == approx(50, abs=0.05)
    assert warnings_of(result) == []


@pytest.mark.parametrize("above", ["Water temperature: 80 °C", "Temp (degF),176"])
def test_a_temperature_above_the_header_is_read(tmp_path, above):
    assert head_of(evaluate(tmp_path, by_gauges(971.8, above), SHEET)) == approx(50, abs=0.02)  # IAPWS at 80 °C


def test_a_density_without_a_unit_leaves_the_verdict_open(tmp_path):
    assert evaluate(tmp_path, by_gauges(RHO, "Density: 1200"), SHEET).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("above", "column"), [("Stages: 4", None), ("No. of stages,4", None), ("级数：4", None), ("", "Number of stages")]
)
def test_the_stages_are_read(tmp_path, above, column):
    assert evaluate(tmp_path, at_speed(1, above, column, 4), SHEET).pump.stages == 4


def test_other_stages_in_the_sheet_draw_a_warning(tmp_path):
    result = evaluate(tmp_path, at_speed(1, "Stages: 4"), "[pump]\nstages = 3")
    assert (result.pump.stages, warnings_of(result)) == (3, ["identity-mismatch"])


@pytest.mark.parametrize(("sheet", "is_printed"), [("", True), ("stages = 1\n", False)])
def test_one_stage_is_a_printed_assumption(tmp_path, sheet, is_printed):
    data = csv_text("flow [m3/h],head [m],power [kW]", PUMP.reduced_rows())
    result = evaluate(tmp_path, data, f'[pump]\nspeed = "2900 rpm"\n{sheet}')
    assert any("stages" in one for one in result.assumptions) == is_printed


@pytest.mark.parametrize(
    ("above", "column"),
    [("Viscosity: 300 cP", None), ("Viscosity (cSt),300", None), ("", "Viscosity cSt"), ("", "粘度(mPa·s)")],
)
def test_a_test_on_oil_proves_no_guarantee_on_water(tmp_path, above, column):
    result = evaluate(tmp_path, at_speed(1, above, column, 300), SHEET)
    assert result.verdict == "inconclusive"
    assert "not-water" in codes(result)


def test_a_test_on_oil_proves_a_guarantee_on_that_oil(tmp_path):
    sheet = SHEET + '\nviscosity = "330 cSt"\n[liquid]\ndensity = "900 kg/m3"'
    result = evaluate(tmp_path, at_speed(1, "Viscosity: 300 cP"), sheet)
    assert (result.verdict, warnings_of(result)) == ("pass", [])


def test_waters_own_viscosity_raises_no_doubt(tmp_path):
    result = evaluate(tmp_path, at_speed(1, "Viscosity: 1.0 cSt"), SHEET)
    assert (result.verdict, warnings_of(result)) == ("pass", [])


@pytest.mark.parametrize(
    "above",
    ["Nameplate\nSG: 0.85", "Design conditions\nDensity: 850 kg/m3", "Lube oil\nViscosity: 46 cSt",
     "铭牌参数\n转速：2900 r/min",
     "Air density: 1.2 kg/m3", "Temperature: ambient", "Specific speed: 1500 rpm"],
)  # fmt: skip
def test_what_is_said_of_something_else_is_no_condition(tmp_path, above):
    result = evaluate(tmp_path, by_gauges(RHO, above), SHEET)
    assert head_of(result) == approx(50, abs=0.05)
    assert warnings_of(result) == []


@pytest.mark.parametrize(
    "above",
    ["Model: X; Speed: 2610 rpm", "Serial: 12 | Speed: 2610 rpm", "Speed: 2,610 rpm", "Speed: approx. 2610 rpm",
     "Speed: 2610 ± 5 rpm", "Nameplate\nSpeed: 2900 rpm\nTest conditions\nSpeed: 2610 rpm",
     "Drehzahl (%),90"],
)  # fmt: skip
def test_a_speed_among_other_words_is_read(tmp_path, above):
    assert head_of(evaluate(tmp_path, at_speed(0.9, above), SHEET)) == approx(50, abs=0.05)


def test_a_speed_below_the_table_is_read(tmp_path):
    assert head_of(evaluate(tmp_path, at_speed(0.9) + "\nSpeed: 2610 rpm\n", SHEET)) == approx(50, abs=0.05)


@pytest.mark.parametrize(
    "above",
    ["Nameplate\nSpeed: 2610 rpm", ",Rated,Test\nSpeed (rpm),2900,2610", "Model,Speed (rpm),Operator\nX,2610,Li",
     "# RPM 2610", "Speed (rated/test): 2900/2610 rpm", "Pump at 90% speed", "Drive setpoint: 90 %",
     "Supply frequency: 50 Hz\nVFD output: 45 Hz"],
)  # fmt: skip
def test_a_speed_that_is_only_mentioned_leaves_a_failure_open(tmp_path, above):
    assert evaluate(tmp_path, at_speed(0.9, above), SHEET + RATED).verdict == "inconclusive"


@pytest.mark.parametrize("above", ["Liquid: diesel, SG 0.80", "Fluid: Kerosene (800 kg/m3)", "介质比重 0.8"])
def test_a_density_that_is_only_mentioned_leaves_a_failure_open(tmp_path, above):
    assert evaluate(tmp_path, by_gauges(800, above), SHEET).verdict == "inconclusive"


def test_a_drives_per_cent_may_be_its_load(tmp_path):
    assert evaluate(tmp_path, at_speed(0.9, "", "VFD (%)", 90), SHEET).verdict == "inconclusive"


def test_a_speed_in_the_only_worksheets_name_leaves_a_failure_open(tmp_path):
    rows = [line.split(",") for line in at_speed(0.9).split("\n") if line]
    assert evaluate(tmp_path, book({"2610 rpm": rows}), SHEET, suffix=".xlsx").verdict == "inconclusive"


@pytest.mark.parametrize(
    "blocks",
    [
        [at_speed(0.8, "Frequency: 40 Hz"), at_speed(0.9, "Frequency: 45 Hz")],
        [by_gauges(999, "SG: 1.0"), by_gauges(799.2, "SG: 0.8")],
    ],
    ids=["frequency", "density"],
)
def test_each_block_has_its_own_condition(tmp_path, blocks):
    result = evaluate(tmp_path, "\n".join(blocks), '[pump]\nspeed = "2900 rpm"' + RATED)
    assert [run.shutoff.head_m for run in result.runs] == approx([PUMP.head_at(0)] * 2, abs=0.05)
