"""Columns, captions and rows that look like what they are not. All files are synthetic."""

import numpy as np
import pytest
from bench import RHO, G, codes, csv_text, evaluate, found, guarantee, write_job
from mend_samples import SPEED, loud, mended
from pytest import approx

import pumpreport

FLOW = np.array([0.0, 12, 24, 36, 48, 54, 66, 78])
HEAD = 42 + 0.01 * FLOW - 0.0009 * FLOW**2.25
INLET = -12 - 0.004 * FLOW**2  # kPa
OUTLET = HEAD + 1000 * INLET / RHO / G  # m
PLAIN = {"Flow (m3/h)": FLOW, "Head (m)": HEAD}


def table(columns):
    return csv_text(",".join(columns), zip(*np.broadcast_arrays(*columns.values()), strict=True))


def after_first_mends(folder, data, sheet=SPEED):
    """Pastes the first mend of the first finding, for as long as there is a whole one."""
    while True:
        result = evaluate(folder, data, sheet)
        mend = next((one.mends[0] for one in loud(result) if one.mends), None)
        if mend is None or any(setting.value is None for setting in mend.settings):
            return result
        sheet = mended(sheet, mend)


def measured(result, key):
    return [getattr(point, key) for point in result.runs[0].measured]


@pytest.mark.parametrize("line", ["2990 rpm", "Drehzahl 2990 min-1", "转速2990r/min", "Essai à 2990 tr/min"])
def test_a_speed_above_the_header_is_seen_however_it_is_written(tmp_path, line):
    (finding,) = loud(evaluate(tmp_path, f"{line}\n{table(PLAIN)}", SPEED))
    assert (finding.line, finding.mends[0].settings[0].key) == (1, ("bench", "speed"))


@pytest.mark.parametrize("line", ["Rated speed,2950 rpm", "额定转速 2950r/min", "2900 1/min"])
def test_a_rating_or_the_specified_speed_there_is_no_news(tmp_path, line):
    assert loud(evaluate(tmp_path, f"{line}\n{table(PLAIN)}", SPEED)) == []


@pytest.mark.parametrize(
    "gauges",
    [
        {"Altura de aspiración (m)": OUTLET - HEAD, "Altura de impulsión (m)": OUTLET},
        {"PI-101 (kPa)": INLET, "PI-102 (m)": OUTLET},
        {"Suction pressure (kPa)": INLET, "Gauge head (m)": OUTLET},
    ],
)
def test_an_outlet_gauge_in_metres_does_not_become_the_head(tmp_path, gauges):
    result = after_first_mends(tmp_path, table({"Flow (m3/h)": FLOW} | gauges))
    assert measured(result, "head_m") == approx(HEAD, abs=0.002)


def test_two_transmitters_are_offered_as_a_pair(tmp_path):
    data = table({"Flow (m3/h)": FLOW, "PT101 (mA)": 12 + INLET / 10, "PT102 (mA)": 4 + OUTLET / 4})
    (finding,) = loud(evaluate(tmp_path, data, SPEED))
    assert [{setting.key[1] for setting in mend.settings} for mend in finding.mends] == [
        {"inlet_pressure", "outlet_pressure"}
    ] * 2


def test_the_heads_of_two_tables_are_no_gauges(tmp_path):
    data = table({"Q1 (m3/h)": FLOW, "H1 (m)": HEAD, "Q2 (m3/h)": 0.9 * FLOW, "H2 (m)": 0.81 * HEAD})
    assert measured(after_first_mends(tmp_path, data), "head_m") == approx(HEAD)
    second = after_first_mends(tmp_path, data, SPEED + '[columns]\nflow = "Q2"')
    assert measured(second, "head_m") == approx(0.81 * HEAD)


@pytest.mark.parametrize("header", ["Q×10³ (m3/s)", "Flow x 1000 (m3/s)"])
def test_a_factor_in_the_header_leaves_the_unit_to_the_user(tmp_path, header):
    data, named = table({header: FLOW / 3.6, "Head (m)": HEAD}), f'[columns.flow]\nname = "{header}"\n'
    assert [after_first_mends(tmp_path, data, sheet).status for sheet in (SPEED, named)] == ["rejected"] * 2
    assert measured(evaluate(tmp_path, data, named + 'unit = "L/s"'), "flow_m3h") == approx(FLOW)


@pytest.mark.parametrize(
    ("header", "values", "more"),
    [
        ("Umdrehungen", 2610, ""), ("Speed (V)", 5.22, ""), ("Frequency (Hz)", 45, ""),
        ("Torque (V)", 2 + FLOW / 50, ""), ("Head pump B (m)", 0.8 * HEAD, ""), ("Flow 2 (m3/h)", 0.3 * FLOW, ""),
        ("Balance load (kgf)", 4 + FLOW / 9, '[bench]\ntorque_arm = "250 mm"'),
    ],
)  # fmt: skip
def test_an_unread_column_that_matters_draws_a_warning(tmp_path, header, values, more):
    result = evaluate(tmp_path, table(PLAIN | {header: values}), SPEED + more)
    assert [one.column for one in found(result, "column-unused")] == [header]


@pytest.mark.parametrize(
    ("header", "values"),
    [("Frequency (Hz)", 50), ("Order", 77120), ("Flow 2 (L/s)", FLOW / 3.6), ("Head loss (m)", FLOW / 90),
     ("Aggregatwirkungsgrad (%)", FLOW * HEAD / (30 + FLOW / 5))],
)  # fmt: skip
def test_one_that_changes_nothing_draws_none(tmp_path, header, values):
    assert loud(evaluate(tmp_path, table(PLAIN | {header: values}), SPEED)) == []


def test_numbered_pumps_and_dated_tests_are_never_merged(tmp_path):
    weaker = PLAIN | {"Head (m)": 0.975 * HEAD}
    numbered = table({"Pump": 1} | PLAIN) + table({"Pump": 2} | weaker).split("\n", 1)[1]
    assert [run.name for run in evaluate(tmp_path, numbered).runs] == ["1", "2"]
    dated = f"Date: 2026-03-01\n{table(PLAIN)}\nDate: 2026-09-14\n{table(weaker)}"
    assert "second-table" in codes(evaluate(tmp_path, dated))
    assert measured(after_first_mends(tmp_path, dated), "head_m") == approx(HEAD)


@pytest.mark.parametrize("captions", [("174 mm", "157 mm"), ("1#泵", "2#泵")])
def test_a_caption_may_begin_with_a_digit(tmp_path, captions):
    data = f"{captions[0]}\n{table(PLAIN)}\n{captions[1]}\n{table(PLAIN | {'Head (m)': 0.8 * HEAD})}"
    assert tuple(run.name for run in evaluate(tmp_path, data).runs) == captions


def test_a_worded_row_among_numbered_ones_may_be_the_guarantee(tmp_path):
    data = table({"序号": np.arange(1, 9)} | PLAIN) + "规定点,50,38\n"
    result = after_first_mends(tmp_path, data, SPEED + guarantee(50.0, 38.0))
    assert measured(result, "head_m") == approx(HEAD)


@pytest.mark.parametrize(("header", "written"), [("Tiempo (s)", "{seconds:.4f}"), ("Fill time", "{m}:{s:07.4f}")])
def test_a_stopwatch(tmp_path, header, written):
    times = [written.format(seconds=t, m=int(t // 60), s=t % 60) for t in 1800 / FLOW[1:]]
    data = csv_text(f"{header},Head (m),Speed (rpm)", zip(times, HEAD[1:], [2900] * 7, strict=True))
    result = after_first_mends(tmp_path, data, '[meter]\nkind = "tank"\nvolume = "500 L"')
    assert measured(result, "flow_m3h") == approx(FLOW[1:], rel=1e-4)


def test_of_a_gross_mass_and_its_tare_neither_is_proposed(tmp_path):
    data = table({"Gross (kg)": 40 + 8 * FLOW, "Tare (kg)": 40, "Fill time (s)": 30, "Head (m)": HEAD})
    assert after_first_mends(tmp_path, data, '[meter]\nkind = "tank"').status == "rejected"


@pytest.mark.parametrize(
    "note",
    [
        "3号泵漏水\n4号泵明天再测",
        "Retest these:\nSN 1042\nSN 1043",
        "Bitte wiederholen.\n14.03.2026\nTel. 0721 555 123",
    ],
)
def test_a_note_may_hold_digits(tmp_path, note):
    write_job(tmp_path, note, suffix=".txt")
    assert list(pumpreport.evaluate_all(tmp_path)) == []


def test_a_named_column_that_is_ignored_takes_no_points_with_it(tmp_path):
    (tmp_path / "bench.toml").write_text('[columns]\ntemperature = "TT01"\nflow = { name = "FT01", unit = "L/s" }')
    result = evaluate(tmp_path, table(PLAIN), SPEED)
    sheet = SPEED
    for finding in loud(result):
        sheet = mended(sheet, next(mend for mend in finding.mends if mend.settings[0].value))
    assert measured(evaluate(tmp_path, table(PLAIN), sheet), "flow_m3h") == approx(FLOW)


@pytest.mark.parametrize("row", ["30,4O.1", "30,#REF!", "30,40,1"])
def test_a_faulty_row_can_be_excluded_without_editing_the_file(tmp_path, row):
    lines = table(PLAIN).splitlines()
    data = "\n".join([*lines[:4], row, *lines[4:]])
    assert evaluate(tmp_path, data).status == "rejected"
    result = evaluate(tmp_path, data, '[[exclude]]\nline = 5\nreason = "mistyped"')
    assert measured(result, "head_m") == approx(HEAD)
    assert [(span.first, span.last) for span in result.lines if span.fate == "excluded"] == [(5, 5)]
    assert "mistyped" in found(result, "point-excluded")[0].message


@pytest.mark.parametrize("line", ["2990 rpm", "45 Hz", "30;40.1;6.2;ok"])
def test_a_speed_or_a_row_right_under_the_header_is_not_lost(tmp_path, line):
    header, rows = table(PLAIN).split("\n", 1)
    assert [finding.line for finding in loud(evaluate(tmp_path, f"{header}\n{line}\n{rows}", SPEED))] == [2]


@pytest.mark.parametrize(
    "columns",
    [{"Vibration H": 2, "Vibration V": 3}, {"Vibration NDE (mm/s)": "OK"}, {"Batch": 2610, "工单号": 3100},
     {"Motor input (kW)": 4 + FLOW / 10, "Load (%)": 55 + FLOW / 2}, {"Flow@2950 (m3/h)": FLOW * 1.017}],
)  # fmt: skip
def test_a_production_sheets_other_columns_draw_nothing(tmp_path, columns):
    assert loud(evaluate(tmp_path, table(PLAIN | columns), SPEED)) == []


def test_a_tag_is_no_factor(tmp_path):
    data = table({"Flow X101 (m3/h)": FLOW, "Head PT/102 (m)": HEAD})
    sheet = '[columns]\nflow = "Flow X101"\nhead = "Head PT/102"'
    assert measured(evaluate(tmp_path, data, sheet), "flow_m3h") == approx(FLOW)


@pytest.mark.parametrize(
    ("between", "below"),
    [
        ("# gauge calibrated 2026-01-10\n", ""),
        ("Printed 2026-03-17 Page 1 of 2\n", ""),
        ("Form QA-12\n", "Form QA-12\n"),
    ],
)
def test_a_remark_or_a_footer_parts_no_test(tmp_path, between, below):
    down = table({header: values[::-1] for header, values in PLAIN.items()})
    result = evaluate(tmp_path, f"Pump test\nDate: 2026-03-17\n{table(PLAIN)}{between}{down}{below}")
    assert [len(run.measured) for run in result.runs] == [16]
