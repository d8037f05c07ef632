"""Limits on vibration and bearing temperature see every reading of the running pump, and claim no more than those."""

import numpy as np
import pytest
from bench import csv_text, evaluate, found
from layout_samples import book
from pytest import approx

SHEET = '[pump]\nspeed = "1480 rpm"\n[guarantee]\nstandard = "API 610"\nflow = "400 m3/h"\nhead = "80 m"\n'
SHAKE = SHEET + 'vibration = "3 mm/s"\nminimum_flow = "120 m3/h"\n'
HEAT = SHEET + 'bearing_temperature = "82 degC"\n'
FLOWS = (0, 120, 220, 300, 390, 410, 480)
HEADER = "flow [m3/h],head [m],speed [rpm],"
VIBRATION, BEARING = "vibration [mm/s]", "bearing temperature [degC]"


def head(flow):
    return 96 - 16 * (np.abs(flow) / 400) ** 2.2


def typed(folder, sheet, columns, values, flows=FLOWS, ratio=1.0):
    rows = [[flow * ratio, head(flow) * ratio**2, 1480 * ratio, *np.ravel(values(flow))] for flow in flows]
    return evaluate(folder, csv_text(HEADER + columns, rows), sheet)


def logged(folder, sheet, column, values, hold=60, move=10, step=1, noise=lambda flow: 0.003):
    starts = np.arange(len(FLOWS)) * (hold + move)
    time = np.arange(0, starts[-1] + hold, step)
    flow = np.interp(time, np.column_stack([starts, starts + hold]).ravel(), np.repeat(FLOWS, 2))
    scatter = 1 + noise(flow) * np.random.default_rng(1).normal(size=(2, len(time)))
    rows = zip(time, flow * scatter[0], head(flow) * scatter[1], 1480 + 0 * time, values(time, flow), strict=True)
    return evaluate(folder, csv_text(f"time [s],{HEADER}{column}", rows), sheet)


def outcome(result):
    checks = result.acceptance.checks
    return result.verdict, (checks.vibration or checks.bearing_temperature).value


@pytest.mark.parametrize(
    "columns",
    [
        "vibration DE [mm/s],vibration NDE [mm/s]",
        "Vib 1H (mm/s),Vib 2V (mm/s)",
        "驱动端水平振动(mm/s),非驱动端轴承振动(mm/s)",
    ],
)
def test_the_highest_of_several_places_counts(tmp_path, columns):
    assert outcome(typed(tmp_path, SHAKE, columns, lambda _: (2, 5))) == ("fail", approx(5))


@pytest.mark.parametrize("columns", [f"{BEARING},bearing temperature 2 [degC]", "前轴承温度(℃),后轴承温度(℃)"])
def test_the_hotter_bearing_counts(tmp_path, columns):
    assert outcome(typed(tmp_path, HEAT, columns, lambda _: (70, 90))) == ("fail", approx(90))


def test_every_place_counts_in_several_worksheets(tmp_path):
    header = f"{HEADER}{BEARING},bearing temperature 2 [degC]".split(",")
    rows = [[flow, float(head(flow)), 1480, 70, 90] for flow in FLOWS]
    content = book({"A": [header, *rows], "B": [header, *rows]})
    sheet = 'file.worksheet = ["A", "B"]\n' + HEAT + 'run = "B"\n'
    assert outcome(evaluate(tmp_path, content, sheet, suffix=".xlsx")) == ("fail", approx(90))


def test_a_row_without_a_head_still_shakes(tmp_path):
    rows = [[flow, "" if flow == 220 else head(flow), 1480, 6.5 if flow == 220 else 2] for flow in FLOWS]
    assert outcome(evaluate(tmp_path, csv_text(HEADER + VIBRATION, rows), SHAKE)) == ("fail", approx(6.5))


def test_a_hold_too_rough_for_a_point_still_shakes(tmp_path):
    def rough(flow):
        return abs(flow - 220) < 5

    shake, noise = (lambda _, flow: np.where(rough(flow), 7.5, 2)), (lambda flow: np.where(rough(flow), 0.025, 0.003))
    result = logged(tmp_path, SHAKE, VIBRATION, shake, noise=noise)
    assert (outcome(result), len(found(result, "hold-unused"))) == (("fail", approx(7.5)), 1)


def test_what_the_sheet_leaves_out_is_told(tmp_path):
    sheet = SHAKE + '[[exclude]]\nline = 4\nreason = "air in the gauge line"'
    result = typed(tmp_path, sheet, VIBRATION, lambda flow: 6.5 if flow == 220 else 2)
    (warning,) = found(result, "not-judged")
    assert (result.verdict, warning.severity, warning.line, "6.5\N{NO-BREAK SPACE}mm/s" in warning.message) == (
        "pass",
        "warning",
        4,
        True,
    )


@pytest.mark.parametrize(("move", "verdict"), [(90, "inconclusive"), (6, "pass")])
def test_a_peak_between_two_holds_decides_nothing_unless_it_is_a_jolt(tmp_path, move, verdict):
    result = logged(tmp_path, SHAKE, VIBRATION, lambda _, flow: np.where(abs(flow - 345) < 20, 7, 2), move=move)
    assert result.verdict == verdict


def test_a_slow_logger_has_no_long_spikes_and_sees_the_last_reading(tmp_path):
    def bursts(time, flow):
        return np.where((time % 60 < 20) & (flow == 390), 6, 2)

    assert outcome(logged(tmp_path, SHAKE, VIBRATION, bursts, 300, 30, 10)) == ("fail", approx(6))
    warming = logged(tmp_path, HEAT, BEARING, lambda time, _: 83 - (time[-1] - time) / 50, 300, 30, 10)
    assert outcome(warming) == ("fail", approx(83))


@pytest.mark.parametrize(
    ("ratio", "value", "verdict"),
    [(0.66, 2.4, "inconclusive"), (0.66, 4, "fail"), (0.98, 2.4, "pass"), (1.1, 2.4, "pass"), (1.1, 4, "inconclusive")],
)
def test_another_speed_decides_only_one_way(tmp_path, ratio, value, verdict):
    assert typed(tmp_path, SHAKE, VIBRATION, lambda _: value, ratio=ratio).verdict == verdict


@pytest.mark.parametrize(
    ("sheet", "column", "read_at", "verdict"),
    [(SHAKE, VIBRATION, 120, "inconclusive"), (SHAKE, VIBRATION, 410, "pass"), (SHAKE, VIBRATION, 480, "inconclusive"),
     (HEAT, BEARING, 0, "inconclusive"), (HEAT, BEARING, 390, "pass"), (HEAT, BEARING, 480, "pass")],
)  # fmt: skip
def test_one_reading_passes_only_where_it_tells(tmp_path, sheet, column, read_at, verdict):
    assert typed(tmp_path, sheet, column, lambda flow: "2.5" if flow == read_at else "").verdict == verdict


@pytest.mark.parametrize(("below", "verdict"), [(116, "inconclusive"), (0, "inconclusive"), (None, "pass")])
def test_the_minimum_flow_lies_in_a_gap(tmp_path, below, verdict):
    flows = [flow for flow in (below, 300, 350, 390, 410, 480) if flow is not None]
    result = typed(tmp_path, SHAKE, VIBRATION, lambda flow: 2 + 6 * np.exp(-((flow / 200) ** 2)), flows)
    assert result.verdict == verdict


def test_a_row_of_limits_is_no_reading(tmp_path):
    data = csv_text(HEADER + BEARING, [[flow, head(flow), 1480, 55] for flow in FLOWS]) + "/,/,/,85\n"
    assert outcome(evaluate(tmp_path, data, HEAT)) == ("pass", 55)


def test_a_column_that_may_be_another_bearing_draws_a_warning(tmp_path):
    result = typed(tmp_path, HEAT, f"{BEARING},Upper bearing temperature [degC]", lambda _: (70, 90))
    assert [one.column for one in found(result, "column-unused")] == ["Upper bearing temperature [degC]"]
