import math

import pytest
from bench import PUMP, RAW, RAW_HEADER, REDUCED, REDUCED_HEADER, RIG, Pump, codes, csv_text, evaluate, guarantee
from pytest import approx
from scipy.optimize import brentq

# Typed anew from the standards' tables, in per cent: flow, head, power, efficiency.
GRADES = {
    ("ISO 9906", "1U"): ((0, 10), (0, 6), 10, 0),
    ("ISO 9906", "1E"): ((-5, 5), (-3, 3), 4, 0),
    ("GB/T 3216", "1B"): ((-5, 5), (-3, 3), 4, -3),
    ("ISO 9906", "2B"): ((-8, 8), (-5, 5), 8, -5),
    ("HI 14.6", "2U"): ((0, 16), (0, 10), 16, -5),
    ("ISO 9906", "3B"): ((-9, 9), (-7, 7), 9, -7),
    ("ISO 9906:1999", "1"): ((-4.5, 4.5), (-3, 3), None, -3),
    ("GB/T 3216-2005", "2"): ((-8, 8), (-5, 5), None, -5),
}
SPEED = '[pump]\nspeed = "2900 rpm"\nimpeller_diameter = "210 mm"\n'
HAIR = 1e-5


def judged(folder, *terms, data=REDUCED, **more):
    return evaluate(folder, data, SPEED + guarantee(*terms, **more))


@pytest.mark.parametrize(("standard", "grade"), GRADES)
def test_every_band_at_its_edges(tmp_path, standard, grade):
    """The pump gives 50 m at 100 m³/h; the guarantee is moved until that lies on a limit, or a hair to a side of it."""
    flow, head, power, efficiency = GRADES[standard, grade]
    edges = [
        ("flow", flow[0], -1),
        ("flow", flow[1], 1),
        ("head", head[0], -1),
        ("head", head[1], 1),
        ("efficiency", efficiency, -1),
    ]
    for quantity, limit, outwards in edges + ([("power", power, 1)] if power else []):
        for step, expected in ((-HAIR, True), (HAIR, False)):
            ratio = (1 + limit / 100) * (1 + outwards * step)
            promised = {
                "efficiency": f'efficiency = "{76 / ratio} %"',
                "power": f'power = "{PUMP.power_at(100) / ratio} kW"',
            }
            result = judged(
                tmp_path,
                100 / ratio if quantity == "flow" else 100.0,
                50 / ratio if quantity == "head" else 50.0,
                grade,
                more=f'standard = "{standard}"\n{promised.get(quantity, "")}',
            )
            assert getattr(result.acceptance.checks, quantity).passed is expected, (quantity, limit, step)


def test_a_value_on_the_limit_passes(tmp_path):
    line = csv_text("flow [m3/h],head [m]", [[q, 62.5 - q / 10] for q in range(0, 141, 20)])
    assert judged(tmp_path, 100.0, 50.0, data=line).acceptance.checks.head.passed
    assert judged(tmp_path, 100.0, 52.5, "1U", data=line).verdict == "pass"


@pytest.mark.parametrize(("cross", "verdict"), [("either", "pass"), ("both", "fail")])
def test_the_cross(tmp_path, cross, verdict):
    result = judged(tmp_path, 100.0, 52.0, more=f'cross = "{cross}"')
    checks = result.acceptance.checks
    assert (checks.head.passed, checks.flow.passed, result.verdict) == (True, False, verdict)
    assert checks.flow.value == approx(brentq(lambda q: PUMP.head_at(q) - 52, 50, 130))
    assert checks.head.margin_pct == approx(100 * (50 - 52 * 0.95) / 52)


def test_efficiency_and_power_are_read_on_the_line_through_the_origin(tmp_path):
    flow = brentq(lambda q: PUMP.head_at(q) - q * 53 / 70, 50, 130)
    checks = judged(
        tmp_path, 70.0, 53.0, more='efficiency = "70 %"\npower = "15 kW"\ndensity = "1200 kg/m3"'
    ).acceptance.checks
    assert checks.efficiency.value == approx(PUMP.efficiency_at(flow), rel=1e-5)
    assert checks.power.value == approx(PUMP.power_at(flow) * 1200 / 998.206, rel=1e-5)
    assert (checks.efficiency.lower, checks.power.passed) == (approx(66.5), False)


def test_a_drooping_curve_meets_the_head_twice_or_never(tmp_path):
    drooping = Pump(shutoff=1.0, slope=0.3)
    data = csv_text(REDUCED_HEADER, drooping.reduced_rows())
    assert judged(tmp_path, 92.0, 51.0, data=data).acceptance.checks.flow.value == approx(
        brentq(lambda q: drooping.head_at(q) - 51, 50, 130)
    )
    result = judged(tmp_path, 60.0, 55.0, data=data)
    assert (result.acceptance.checks.flow.value, result.acceptance.checks.flow.passed, result.verdict) == (
        None,
        False,
        "pass",
    )


@pytest.mark.parametrize(("flow", "grade"), [(3, "3B"), (20, "small-pump"), (100, "3B"), (600, "2B")])
def test_default_grades_follow_the_largest_power(tmp_path, flow, grade):
    pump = Pump(flow=flow)
    promised = f'efficiency = "70 %"\npower = "{pump.power_at(flow)} kW"'
    result = judged(
        tmp_path, float(flow), 50.0, None, more=promised, data=csv_text(REDUCED_HEADER, pump.reduced_rows())
    )
    assert (result.acceptance.grade, result.acceptance.grade_is_default) == (grade, True)
    if grade == "small-pump":
        slack, checks = 10 * (1 - pump.power_at(26) / 10) + 7, result.acceptance.checks
        assert (checks.flow.lower, checks.head.upper, checks.efficiency.lower) == approx(
            (18, 54, 70 * (1 - slack / 100))
        )
        assert checks.power.upper == approx(pump.power_at(20) * (1 + math.hypot(7, slack) / 100))


def test_an_unknown_default_grade_decides_nothing(tmp_path):
    data = csv_text("flow [m3/h],head [m]", [row[:2] for row in Pump(flow=350).reduced_rows()])
    assert judged(tmp_path, 350.0, 50.0, None, data=data).verdict == "pass"
    assert judged(tmp_path, 350.0, 53.2, None, data=data).verdict == "inconclusive"


@pytest.mark.parametrize(("head", "band"), [(75, 10), (75.1, 8), (300, 8), (301, 5)])
def test_api_610(tmp_path, head, band):
    data = csv_text(REDUCED_HEADER, Pump(head=head * 1.031).reduced_rows())
    result = judged(
        tmp_path,
        100.0,
        float(head),
        None,
        data=data,
        more='standard = "API 610"\nshutoff_head = "100 m"\nefficiency = "99 %"',
    )
    checks = result.acceptance.checks
    assert (checks.flow, checks.efficiency, checks.head.passed, result.verdict) == (None, None, False, "fail")
    assert (checks.shutoff_head.lower, checks.shutoff_head.upper) == approx((100 - band, 100 + band))
    assert "not-judged" in codes(result)


def test_an_override_is_used_and_named(tmp_path):
    limits = (
        'standard = "API 610"\nefficiency = "80 %"\n[guarantee.limits]\nhead = ["-1 %", "12 %"]\nefficiency = "-2 %"'
    )
    acceptance = judged(tmp_path, 100.0, 45.0, None, more=limits).acceptance
    assert (acceptance.checks.head.upper, acceptance.checks.head.mark) == (approx(50.4), "agreed")
    assert (acceptance.checks.efficiency.lower, acceptance.checks.efficiency.passed) == (approx(78.4), False)
    assert len(acceptance.overrides) == 2


def test_every_guarantee_point_must_hold(tmp_path):
    result = judged(tmp_path, more='[[guarantee.points]]\nflow = "50 m3/h"\nhead = "65 m"')
    assert (result.acceptance.verdict, result.acceptance.further_points[0].verdict, result.verdict) == (
        "pass",
        "fail",
        "fail",
    )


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
