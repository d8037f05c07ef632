"""Guarantees as contracts write them. Expected values come from the bench's formulas and the standards' tables."""

import math

import pytest
from bench import PUMP, REDUCED, REDUCED_HEADER, RHO, G, Pump, codes, csv_text, evaluate, guarantee, write_job
from pytest import approx
from tools import pages_of, report_of
from verdict_samples import SPEED, judged

API = 'standard = "API 610"\n'
GAUGES = '[instruments]\nflow = { uncertainty = "1 %" }\nhead = { uncertainty = "1 %" }\n'


@pytest.mark.parametrize(("over", "verdict"), [(1.039, "pass"), (1.041, "fail")])
def test_motor_input_has_the_tolerance_of_power(tmp_path, over, verdict):
    data = csv_text("flow [m3/h],head [m],motor_power [kW]", [[q, h, p / 0.9] for q, h, p in PUMP.reduced_rows()])
    drawn = PUMP.power_at(100) / 0.9
    result = judged(tmp_path, grade="1B", more=f'input_power = "{drawn / over} kW"', data=data)
    assert (result.verdict, result.acceptance.checks.input_power.value) == (verdict, approx(drawn))


@pytest.mark.parametrize(("density", "more"), [(RHO, ""), (850, 'density = "850 kg/m3"')])
def test_a_pressure_is_a_head_of_the_guaranteed_liquid(tmp_path, density, more):
    sheet = f'[guarantee]\nflow = "100 m3/h"\nhead = "4.5 bar"\nshutoff_head = "600 kPa"\n{more}'
    acceptance = evaluate(tmp_path, REDUCED, SPEED + sheet).acceptance
    assert (acceptance.head_m, acceptance.pressure_kpa) == approx((4.5e5 / density / G, 450), rel=1e-5)
    assert acceptance.checks.shutoff_head.guaranteed == approx(6e5 / density / G, rel=1e-5)


def slower(speed, flow=100):
    ratio = speed / 2900
    duty = f'flow = "{flow * ratio} m3/h"\nhead = "{50 * ratio**2} m"\npower = "{PUMP.power_at(flow) * ratio**3} kW"'
    return f'[[guarantee.points]]\nspeed = "{speed} rpm"\n{duty}'


def test_a_point_at_its_own_speed(tmp_path):
    result = judged(tmp_path, more=slower(2610))
    (point,) = result.acceptance.further_points
    assert (result.verdict, point.speed_rpm, result.acceptance.departures) == ("pass", 2610, ())
    assert (point.checks.head.value, point.checks.power.value) == approx((40.5, PUMP.power_at(100) * 0.729))
    (departure,) = judged(tmp_path, more=slower(1450)).acceptance.departures
    assert "200" in departure.message


def test_a_run_at_the_points_speed_is_preferred_to_the_affinity_laws(tmp_path):
    rows = [[*row, 2900] for row in PUMP.reduced_rows()]
    rows += [[q / 2, h / 4 * 0.85, p / 8, 1450] for q, h, p in PUMP.reduced_rows()]
    result = judged(tmp_path, more=slower(1450), data=csv_text(REDUCED_HEADER + ",speed [rpm]", rows))
    assert (result.acceptance.verdict, result.verdict, result.acceptance.departures) == ("pass", "fail", ())
    assert result.acceptance.further_points[0].checks.head.value == approx(12.5 * 0.85)


@pytest.mark.parametrize(
    ("application", "grades"),
    [("irrigation", "3B 2B"), ("building", "2B 1B"), ("oil", "1B 1B"), ("paper", "2B 2B"), ("slurry", "3B 3B")],
)
def test_the_default_grade_by_application(tmp_path, application, grades):
    def grade_at(largest_kw):
        pump = Pump(flow=100 * largest_kw / PUMP.power_at(130))
        data = csv_text(REDUCED_HEADER, pump.reduced_rows())
        return judged(
            tmp_path, pump.flow, grade=None, more=f'application = "{application}"', data=data
        ).acceptance.grade

    assert [grade_at(9.9), grade_at(99.9), grade_at(100.1)] == ["small-pump", *grades.split()]


@pytest.mark.parametrize(
    ("grade", "shares", "count"),
    [("2", (0.85, 1, 1.15), 0), ("1", (0.85, 1, 1.15), 1), ("1", (0.8, 0.9, 1, 1.1, 1.2), 0), ("2", (0.6, 0.8, 1), 1)],
)
def test_the_edition_of_1999_has_its_own_count_of_points(tmp_path, grade, shares, count):
    data = csv_text(REDUCED_HEADER, PUMP.reduced_rows(shares))
    result = judged(tmp_path, grade=grade, more='standard = "ISO 9906:1999"', data=data)
    assert len(result.acceptance.departures) == count


@pytest.mark.parametrize(("slope", "verdict"), [(-0.04, "pass"), (0.25, "fail")])
def test_api_610_allows_a_low_shutoff_only_to_a_rising_curve(tmp_path, slope, verdict):
    data = csv_text(REDUCED_HEADER, Pump(slope=slope).reduced_rows())
    assert judged(tmp_path, grade=None, more=API + 'shutoff_head = "63 m"', data=data).verdict == verdict


@pytest.mark.parametrize(("shutoff", "slope", "verdict"), [(1.101, 0, "pass"), (1.099, 0, "fail"), (1.2, 0.25, "fail")])
def test_api_610_for_running_in_parallel(tmp_path, shutoff, slope, verdict):
    data = csv_text(REDUCED_HEADER, Pump(shutoff=shutoff, slope=slope).reduced_rows())
    assert judged(tmp_path, grade=None, more=API + "parallel = true", data=data).verdict == verdict


@pytest.mark.parametrize(("flow", "warned"), [(79.0, True), (81.0, False), (109.0, False), (111.0, True)])
def test_api_610_wants_the_rated_flow_near_the_best(tmp_path, flow, warned):
    result = judged(tmp_path, flow, PUMP.head_at(flow), None, API)
    assert (result.verdict, "outside-preferred-region" in codes(result)) == ("pass", warned)
    assert result.acceptance.preferred_region_m3h == approx((70, 120), rel=1e-4)


@pytest.mark.parametrize(
    ("kind", "level", "speed", "verdict"),
    [("horizontal", 3.0, 3600, "pass"), ("horizontal", 3.1, 2900, "fail"), ("horizontal", 1, 3700, "inconclusive"),
     ("vertical", 5.0, 2900, "pass"), ("vertical", 5.1, 2900, "fail")],
)  # fmt: skip
def test_api_610s_own_limits_of_vibration(tmp_path, kind, level, speed, verdict):
    data = csv_text(REDUCED_HEADER + ",vibration [mm/s]", [[*row, level] for row in PUMP.reduced_rows()])
    sheet = f'[pump]\nspeed = "{speed} rpm"\n' + guarantee(grade=None, more=f'{API}vibration_class = "{kind}"')
    assert evaluate(tmp_path, data, sheet).verdict == verdict


@pytest.mark.parametrize(
    ("margins", "verdict", "words"),
    [(1.05, "pass", ""), (0.95, "inconclusive", "conditional pass"), (-0.95, "inconclusive", "conditional fail"),
     (-1.05, "fail", "")],
)  # fmt: skip
def test_a_guarded_decision(tmp_path, margins, verdict, words):
    uncertainty = 50 * math.hypot(0.01, 0.4 * 0.01)  # in m; the curve's slope there is 0.4 H/Q
    result = judged(tmp_path, 100.0, (50 + margins * uncertainty) / 1.03, None, f'{API}decision = "guarded"\n{GAUGES}')
    assert (result.verdict, words in " ".join(result.acceptance.reservations)) == (verdict, True)


def test_nothing_is_guarded_with_an_unknown_uncertainty(tmp_path):
    result = judged(tmp_path, more='decision = "guarded"')
    assert (result.verdict, "instruments.head.uncertainty" in result.acceptance.reservations[0]) == (
        "inconclusive",
        True,
    )


def test_page_one_says_when_the_other_reading_of_the_cross_turns_the_verdict(tmp_path):
    result, pdf = report_of(write_job(tmp_path, REDUCED, SPEED + guarantee(head=52.2)))  # head −4.2 %, flow −12 %
    assert (result.verdict, "the verdict would be: Fail" in pages_of(pdf)[0]) == ("pass", True)
    assert judged(tmp_path, head=52.2, more='cross = "both"').acceptance.verdict_by_other_cross == "pass"
    assert judged(tmp_path).acceptance.verdict_by_other_cross is None


def test_a_pressure_on_the_service_liquid_takes_its_density(tmp_path):
    service = '[service]\nviscosity = "60 cSt"\ndensity = "880 kg/m3"\n'
    sheet = f'{SPEED}{service}[guarantee]\nflow = "95 m3/h"\nhead = "4.2 bar"\napplies_to = "service"'
    assert evaluate(tmp_path, REDUCED, sheet).acceptance.head_m == approx(4.2e5 / 880 / G)


@pytest.mark.parametrize("speed", [1450, 1600])
def test_naming_the_main_run_does_not_hide_the_slow_one(tmp_path, speed):
    rows = [["A", *row, 2900] for row in PUMP.reduced_rows()]
    rows += [["B", flow / 2, 0.94 * head / 4, power / 8, 1450] for flow, head, power in PUMP.reduced_rows()]
    data = csv_text(f"run,{REDUCED_HEADER},speed [rpm]", rows)
    point = judged(tmp_path, more='run = "A"\n' + slower(speed), data=data).acceptance.further_points[0]
    assert point.checks.head.value == approx(0.94 * 50 * (speed / 2900) ** 2)


def test_a_slow_point_makes_no_small_pump(tmp_path):
    result = evaluate(
        tmp_path,
        REDUCED,
        '[pump]\nspeed = "2900 rpm"\n' + guarantee(grade=None, more='application = "oil"\n' + slower(2000)),
    )
    assert [point.grade for point in (result.acceptance, *result.acceptance.further_points)] == ["1B", "1B"]
