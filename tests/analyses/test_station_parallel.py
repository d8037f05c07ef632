import math

import pytest
from advice_samples import station
from analysis_samples import HEAD
from bench import PUMP, REDUCED, evaluate
from pytest import approx

OPTIONS = ("operating", "trim", "best_trim", "speed_control", "throttling")


@pytest.mark.parametrize(
    "year", ['hours = "4000 h"', 'volume = "{volume} m3"', 'hours = "10 h"\nminimum_flow = "{least} m3/h"']
)
def test_three_pumps_on_three_times_the_flow_are_three_stations_of_one(tmp_path, year):
    one = evaluate(tmp_path, REDUCED, station(30, 20, year.format(volume=8e5, least=95))).station
    three = evaluate(
        tmp_path, REDUCED, station(30, 20, "pumps = 3\n" + year.format(volume=24e5, least=285), 300)
    ).station
    for name in OPTIONS:
        single, whole = getattr(one, name), getattr(three, name)
        for key in ("flow_m3h", "input_power_kw", "yearly_energy_kwh"):
            assert getattr(whole, key) == approx(3 * getattr(single, key), rel=1e-4)
        for key in ("head_m", "flow_given_up_pct", "energy_kwhm3", "yearly_hours", "station_efficiency_pct"):
            assert getattr(whole, key) == approx(getattr(single, key), rel=1e-4)
    assert (three.optimum.flow_m3h, three.similar.flow_m3h) == approx(
        (3 * one.optimum.flow_m3h, 3 * one.similar.flow_m3h)
    )
    assert three.resistance_s2m5 == approx(20 / (300 / 3600) ** 2)


def test_each_number_of_pumps_meets_the_system_curve(tmp_path):
    running = evaluate(tmp_path, REDUCED, station(40, 3, "pumps = 3")).station.running
    assert [some.pumps for some in running] == [1, 2, 3]
    for some in running:
        share = some.flow_m3h / some.pumps
        assert (some.head_m, some.head_m) == approx((40 + 3 * (some.flow_m3h / 100) ** 2, PUMP.head_at(share)))
        assert some.input_power_kw == approx(some.pumps * PUMP.power_at(share) / 0.9)


def test_a_pump_that_runs_off_its_curve_when_alone_draws_a_warning(tmp_path):
    result = evaluate(tmp_path, REDUCED, station(10, 40, "pumps = 3", 300))
    assert (result.station.running[0].flow_m3h, result.station.operating.flow_m3h) == (None, approx(300))
    assert [one for one in result.findings if "With 1 of the pumps" in one.message]


def test_the_pipes_carry_the_flow_of_all_pumps(tmp_path):
    pipe = '[[station.pipes]]\nlength = "0 m"\ndiameter = "200 mm"\nloss_coefficient = 60\n'
    now = evaluate(tmp_path, REDUCED, HEAD + '[station]\nstatic_head = "40 m"\npumps = 2\n' + pipe).station.operating
    assert now.head_m == approx(40 + 60 * (now.flow_m3h / 3600 / (math.pi * 0.01)) ** 2 / (2 * 9.80665))


def test_downhill_the_slowed_pump_meets_the_system(tmp_path):
    fall = evaluate(tmp_path, REDUCED, station(-5, 55, 'minimum_flow = "80 m3/h"')).station
    ratio = fall.speed_control.ratio
    assert ratio**2 * PUMP.head_at(80 / ratio) == approx(-5 + 55 * 0.8**2)
    similar = PUMP.efficiency_at(80 / ratio)
    slowed = 100 - (100 - similar) * ratio**-0.1  # Sârbu and Borza
    assert fall.speed_control.input_power_kw == approx(ratio**3 * PUMP.power_at(80 / ratio) / 0.9 * similar / slowed)
    assert (fall.operating.station_efficiency_pct, fall.gravity_flow_m3h) == (None, approx(100 * math.sqrt(5 / 55)))


def test_no_speed_gives_less_than_the_fall_alone(tmp_path):
    result = evaluate(tmp_path, REDUCED, station(-5, 55, 'minimum_flow = "20 m3/h"'))
    assert (result.station.speed_control, result.station.trim) == (None, None)
    assert [one for one in result.findings if "The fall alone" in one.message]
