import math

from analysis_samples import HEAD, STATION, family
from bench import PUMP, RAW, REDUCED, RIG, G, evaluate
from pytest import approx
from scipy.optimize import brentq, minimize_scalar


def system(flow):
    return 35 + 8 * (flow / 100) ** 2


def test_the_station_from_raw_readings(tmp_path):
    station = evaluate(
        tmp_path, RAW, RIG + STATION + 'hours = "4000 h"\ntariff = 0.5\ntarget_efficiency = "54.4 %"'
    ).station
    present = brentq(lambda q: PUMP.head_at(q) - system(q), 50, 130)
    best = minimize_scalar(lambda q: -PUMP.efficiency_at(q) / system(q), bounds=(30, 130)).x
    similar = brentq(lambda q: PUMP.head_at(q) - system(best) * (q / best) ** 2, 50, 130)
    assert (station.operating.flow_m3h, station.optimum.flow_m3h, station.similar.flow_m3h) == approx(
        (present, best, similar), rel=1e-4
    )
    assert (station.trim.diameter_mm, station.speed_control.speed_rpm) == approx(
        (210 * best / similar, 2900 * best / similar), rel=1e-4
    )
    energy = {
        "operating": PUMP.power_at(present) / present,
        "throttling": PUMP.power_at(best) / best,
        "trim": PUMP.power_at(similar) * (best / similar) ** 3 / best,
    }
    for name, kwh in energy.items():
        assert getattr(station, name).energy_kwhm3 == approx(kwh / 0.9, rel=1e-4)
    assert station.trim.yearly_saving == approx(
        0.5 * 4000 * present * (energy["operating"] - energy["trim"]) / 0.9, rel=1e-3
    )
    assert (station.operating.meets_target, station.best_speed.meets_target) == (False, True)
    assert station.best_trim.station_efficiency_pct > station.trim.station_efficiency_pct


def test_a_minimum_flow_binds_every_option(tmp_path):
    station = evaluate(tmp_path, REDUCED, HEAD + STATION + 'minimum_flow = "95 m3/h"').station
    flows = [option.flow_m3h for option in (station.trim, station.best_trim, station.speed_control, station.throttling)]
    assert flows == approx([95] * 4, abs=0.01)


def test_the_station_under_another_law(tmp_path):
    trim = evaluate(tmp_path, family(), HEAD + STATION + 'law = "measured"').station.trim
    assert PUMP.head_at(trim.flow_m3h / trim.ratio**1.4) * trim.ratio**2.6 == approx(system(trim.flow_m3h), rel=1e-5)


def test_a_system_of_pipes_and_fittings(tmp_path):
    pipe = '[[station.pipes]]\nlength = "300 m"\ndiameter = "125 mm"\nroughness = "0.2 mm"\nloss_coefficient = 2\n'
    sheet = f'{HEAD}[station]\nstatic_head = "35 m"\n{pipe}fittings = {{ entrance = 1, exit = 1, elbow_90 = 3 }}'
    operating = evaluate(tmp_path, REDUCED, sheet).station.operating
    speed = operating.flow_m3h / 3600 / (math.pi * 0.125**2 / 4)
    reynolds = speed * 0.125 / 1.0034e-6
    friction = brentq(lambda f: f**-0.5 + 2 * math.log10(0.2 / 125 / 3.7 + 2.51 / reynolds / f**0.5), 0.005, 0.1)
    elbow = 800 / reynolds + 0.25 * (1 + 25.4 / 125)  # Hooper (1981)
    assert operating.head_m == approx(35 + (friction * 2400 + 3.5 + 3 * elbow) * speed**2 / (2 * G), rel=1e-5)


def test_every_fitting_has_a_loss(tmp_path):
    from typing import get_args

    from pumpreport.analyses.station import pipe_resistance
    from pumpreport.analyses.station.settings import Fitting, Pipe

    for name in get_args(Fitting):
        assert (
            pipe_resistance(
                [Pipe.model_validate({"length": "0 m", "diameter": "100 mm", "fittings": {name: 1}})], 0.02, 1e-6
            )
            > 0
        )


def test_the_station_takes_a_motor_curve_at_its_operating_point(tmp_path):
    motor = '[motor]\nrated_power = "25 kW"\nefficiency = [{ load = "0 %", efficiency = "80 %" }, '
    motor += '{ load = "100 %", efficiency = "90 %" }]'
    station = evaluate(tmp_path, REDUCED, HEAD + STATION.replace('motor_efficiency = "90 %"', motor)).station
    assert station.motor_efficiency_pct == approx(80 + 10 * PUMP.power_at(station.operating.flow_m3h) / 25)
