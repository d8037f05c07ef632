import math

import pytest
from bench import PUMP, REDUCED_HEADER, Pump, codes, csv_text
from pytest import approx
from scipy.optimize import brentq
from verdict_samples import judged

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
HAIR = 1e-5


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
