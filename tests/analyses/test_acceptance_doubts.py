import math

import pytest
from bench import PUMP, RAW, RAW_HEADER, REDUCED_HEADER, RIG, Pump, codes, csv_text, evaluate, guarantee
from pytest import approx
from verdict_samples import judged


@pytest.mark.parametrize(
    "promise",
    ['npsh = "3 m"', 'vibration = "4 mm/s"', 'overall_efficiency = "60 %"', 'shutoff_head = "60 m"', 'power = "20 kW"'],
)
def test_what_cannot_be_computed_is_inconclusive(tmp_path, promise):
    data = csv_text("flow [m3/h],head [m]", [row[:2] for row in PUMP.reduced_rows()[1:]])
    result = judged(tmp_path, data=data, more=promise)
    assert (result.verdict, "not-computable" in codes(result)) == ("inconclusive", True)


@pytest.mark.parametrize(("flow", "head"), [(200.0, 50.0), (200.0, 20.0), (10.0, 60.0), (128.0, 35.0)])
def test_no_curve_is_extended(tmp_path, flow, head):
    result = judged(tmp_path, flow, head, data=csv_text(REDUCED_HEADER, PUMP.reduced_rows()[2:]))
    assert (result.verdict, "outside-measured-range" in codes(result)) == ("inconclusive", True)


def test_vibration_and_bearing_temperature(tmp_path):
    rows = [[*row, 2 + place / 4, 55, 60 + place] for place, row in enumerate(PUMP.reduced_rows())]
    data = csv_text(REDUCED_HEADER + ",vibration [mm/s],bearing temp [°C],轴承温度 (℃)", rows)
    checks = judged(
        tmp_path, data=data, more='vibration = "4.5 mm/s"\nbearing_temperature = "149 degF"'
    ).acceptance.checks
    assert (checks.vibration.value, checks.vibration.passed) == (approx(4), True)
    assert (checks.bearing_temperature.value, checks.bearing_temperature.passed) == (approx(68), False)


def test_a_verdict_that_hangs_on_an_outlier_is_inconclusive(tmp_path):
    rows = PUMP.reduced_rows()
    rows[5][1] += 8
    result = judged(tmp_path, 100.0, 52.2, "1B", data=csv_text(REDUCED_HEADER, rows))
    assert (result.verdict, "outlier-decides" in codes(result)) == ("inconclusive", True)


@pytest.mark.parametrize("step", [5, 20])
def test_a_fixed_degree_that_misses_the_points_does_not_decide(tmp_path, step):
    """The parabola alone would pass."""
    saddle = [[q, 70 - 0.2 * q - 5 * math.exp(-(((q - 100) / 22) ** 2))] for q in range(0, 181, step)]
    result = judged(
        tmp_path, 100.0, 48.0, "1B", data=csv_text("flow [m3/h],head [m]", saddle), more="[curves]\nhead_degree = 2"
    )
    assert (result.verdict, "poor-fit" in codes(result)) == ("fail", True)
    assert result.acceptance.checks.head.value == approx(45, rel=0.01)  # the share to which a fixed degree stands


def test_a_margin_under_the_uncertainty_is_said_but_widens_nothing(tmp_path):
    instruments = '[instruments]\nflow = { uncertainty = "1 %" }\nhead = { uncertainty = "1 %" }'
    result = judged(tmp_path, 100.0, 52.8, more=instruments)
    assert (result.verdict, "margin-within-uncertainty" in codes(result)) == ("fail", True)
    assert result.acceptance.checks.head.uncertainty_pct == approx(math.hypot(1, 0.4 * 50 / 52.8), rel=1e-4)
    assert "margin-within-uncertainty" not in codes(judged(tmp_path, more=instruments))


def test_departures_stand_beside_the_verdict_or_make_it_inconclusive(tmp_path):
    assert evaluate(tmp_path, RAW, RIG + guarantee()).acceptance.departures == ()
    data = csv_text(RAW_HEADER, [PUMP.raw_row(flow, slip=0.55) for flow in (0, 60, 98, 125)])
    rest = '[test]\ndate = 2026-05-02\n[instruments.flow]\nuncertainty = "4 %"\ncalibration_due = 2026-05-01'
    result = evaluate(tmp_path, data, RIG + guarantee() + rest)
    assert [d.code for d in result.acceptance.departures] == [
        "points",
        "points",
        "speed",
        "uncertainty",
        "uncertainty",
        "calibration",
    ]
    assert result.verdict == "pass"
    assert (
        evaluate(tmp_path, data, RIG + guarantee(more='departures = "inconclusive"') + rest).verdict == "inconclusive"
    )


def test_of_several_runs_the_sheets_diameter_is_judged(tmp_path):
    rows = [[d, q * d / 210, h * (d / 210) ** 2] for d in (220, 210) for q, h, _ in PUMP.reduced_rows()]
    data = csv_text("impeller_diameter [mm],flow [m3/h],head [m]", rows)
    assert judged(tmp_path, data=data).acceptance.checks.head.value == approx(50)
    assert evaluate(tmp_path, data, guarantee()).verdict == "inconclusive"


def test_two_curves_in_one_file_decide_nothing(tmp_path):
    data = csv_text(REDUCED_HEADER, [*PUMP.reduced_rows(), *Pump(head=43).reduced_rows()])
    assert judged(tmp_path, data=data).verdict == "inconclusive"


def test_a_gap_so_wide_that_both_its_extremes_fail_is_no_fail(tmp_path):
    """A saddle with a plunge. The true head at the guarantee is within 1.3 % of it."""
    rows = [[0, 217.4], [2.847, 168.3], [3.538, 155.1], [7.011, 138.8], [7.558, 135.5], [7.681, 133.3], [12.9, 35.68]]
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m]", rows), RIG + guarantee(10.38, 99.62, "1B"))
    assert (result.verdict, "wide-gap" in codes(result), result.acceptance.trim_advice) == ("inconclusive", True, None)
