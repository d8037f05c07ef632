"""Each option's range of energy, and the ranking by it."""

import numpy as np
from advice_samples import said, station
from analysis_samples import family
from bench import PUMP, REDUCED, evaluate, found
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from simulation import cuts


def test_the_best_speed_is_searched_for(tmp_path):
    def energy(speed):
        flow = brentq(lambda q: speed**2 * PUMP.head_at(q / speed) - 35 - 8 * (q / 100) ** 2, 1, 130)
        return (35 + 8 * (flow / 100) ** 2) / (100 - (100 - PUMP.efficiency_at(flow / speed)) * speed**-0.1)

    result = evaluate(tmp_path, REDUCED, station(35, 8, 'converter_efficiency = "100 %"'))
    assert result.station.best_speed.ratio == approx(minimize_scalar(energy, bounds=(0.8, 1)).x, abs=1e-4)
    assert result.station.ranking[0] == "best_speed"
    assert said(result).startswith(f"For the least energy: Slow the pump to {result.station.best_speed.speed_rpm:.0f}")


def test_a_converter_that_is_not_given_loses_up_to_five_per_cent(tmp_path):
    option = evaluate(tmp_path, REDUCED, station(35, 8)).station.best_speed
    assert option.energy_range_kwhm3 == approx((option.energy_kwhm3, option.energy_kwhm3 / 0.95), rel=0.002)


def test_a_cut_costs_efficiency_and_the_files_diameters_tell_how_much(tmp_path):
    result = evaluate(tmp_path, family(noise=0.002), station(35, 8)).station
    trim = result.trim
    ratio = brentq(lambda r: PUMP.head_at(trim.flow_m3h / r**1.4) * r**2.6 - trim.head_m, 0.6, 1)
    true = PUMP.power_at(trim.flow_m3h / ratio**1.4) * ratio**3.7 / trim.flow_m3h / 0.9
    assert result.law == "measured"
    assert 0.98 * true < trim.energy_range_kwhm3[0] < true < trim.energy_range_kwhm3[1] < 1.02 * true


def test_a_cut_beyond_the_allowance_is_neither_ranked_nor_advised(tmp_path):
    result = evaluate(tmp_path, REDUCED, station(12, 38))
    assert result.station.best_trim.within_allowance is False
    assert not {"trim", "best_trim"} & set(result.station.ranking)
    assert result.station.allowed_trim.cut_pct == approx(result.station.allowed_cut_pct)
    assert f"until the station runs at {result.station.allowed_trim.flow_m3h:.4g}" in said(result)
    assert {finding.severity for finding in found(result, "cut-too-deep")} == {"note"}


def test_a_target_within_the_range_is_neither_met_nor_missed(tmp_path):
    trim = evaluate(tmp_path, REDUCED, station(35, 8, 'target_efficiency = "58 %"')).station.trim
    assert (trim.station_efficiency_pct > 58, trim.meets_target) == (True, None)


def test_the_ranges_of_energy_hold_on_a_loss_model():
    figures = cuts.simulate(8, 5, [cuts.station])
    assert np.mean([value for name, value in figures.items() if name.endswith("held %")]) > 88
    assert figures["energy of the first option over the best %"] < 1
