import math

import numpy as np
import pytest
from bench import (
    PUMP,
    RAW,
    RAW_HEADER,
    REDUCED,
    REDUCED_HEADER,
    RHO,
    RIG,
    G,
    Pump,
    codes,
    csv_text,
    evaluate,
    velocity_head,
)
from pytest import approx
from reading_samples import column

from pumpreport.hydraulics import water
from pumpreport.hydraulics.fitting import fit_curve


def test_raw_readings_give_the_curves_that_they_were_made_from(tmp_path):
    (run,) = evaluate(tmp_path, RAW, RIG).runs
    flows, heads, powers = zip(*PUMP.reduced_rows(), strict=True)
    assert column(run.points, "flow_m3h") == approx(flows)
    assert column(run.points, "head_m") == approx(heads, rel=1e-5)
    assert column(run.points, "power_kw") == approx(powers, rel=1e-5)
    assert (run.bep.flow_m3h, run.bep.head_m, run.bep.efficiency_pct) == approx((100, 50, 76), rel=1e-4)
    assert run.bep.specific_speed == approx(3.65 * 2900 * math.sqrt(100 / 3600) / 50**0.75, rel=1e-4)
    assert run.shutoff.head_m == approx(61, rel=1e-5)
    assert run.fits.head.degree == 2


@pytest.mark.parametrize(
    ("celsius", "density", "kilopascal"), [(4, 999.97, 0.8135), (60, 983.2, 19.946), (150, 917.0, 476.1)]
)
def test_water_agrees_with_the_steam_tables(celsius, density, kilopascal):
    assert water.density(celsius) == approx(density, abs=0.05)
    assert water.vapour_pressure(celsius) == approx(kilopascal * 1000, rel=3e-4)


def test_specific_speed_is_per_stage_and_eye(tmp_path):
    (run,) = evaluate(tmp_path, REDUCED, '[pump]\nspeed = "2900 rpm"\nstages = 2\neyes = 2').runs
    assert run.bep.specific_speed == approx(3.65 * 2900 * math.sqrt(50 / 3600) / 25**0.75, rel=1e-4)


def test_without_a_specified_speed_a_run_goes_to_its_mean(tmp_path):
    (run,) = evaluate(tmp_path, RAW, RIG.replace('speed = "2900 rpm"', "")).runs
    mean = np.mean([row[4] for row in PUMP.raw_rows()])
    assert run.speed_rpm == approx(mean)
    assert run.shutoff.head_m == approx(61 * (mean / 2900) ** 2, rel=1e-5)


def test_a_tiny_pump_in_si_units_fits_as_well(tmp_path):
    rows = [[q / 3600, h, p * 1000] for q, h, p in Pump(flow=0.02, head=1.5, efficiency=0.2).reduced_rows()]
    (run,) = evaluate(tmp_path, csv_text("flow [m3/s],head [m],power [W]", rows)).runs
    assert (run.bep.flow_m3h, run.bep.efficiency_pct) == approx((0.02, 20), rel=1e-4)


def test_the_degree_follows_the_data_unless_the_sheet_fixes_it(tmp_path):
    quartic = csv_text("flow [m3/h],head [m]", [[q, 60 - 20 * (q / 100) ** 4] for q in range(0, 121, 15)])
    assert evaluate(tmp_path, quartic).runs[0].fits.head.coefficients == approx([60, 0, 0, 0, -20 * 1.2**4], abs=1e-6)
    assert evaluate(tmp_path, quartic, "[curves]\nhead_degree = 2").runs[0].fits.head.degree == 2


def test_leave_one_out_error_is_that_of_refitting():
    x, y = np.linspace(0, 1, 8), np.array([9.0, 8.9, 8.4, 8.2, 7.1, 6.6, 5.0, 3.9])
    misses = [y[i] - np.polyval(np.polyfit(np.delete(x, i), np.delete(y, i), 3), x[i]) for i in range(8)]
    assert fit_curve(x, y, 3).leave_one_out_error == approx(np.sqrt(np.mean(np.square(misses))))


def test_a_best_point_at_the_edge_is_none(tmp_path):
    result = evaluate(tmp_path, csv_text(REDUCED_HEADER, PUMP.reduced_rows((0.2, 0.4, 0.6, 0.8))))
    assert (result.runs[0].bep, result.runs[0].shutoff) == (None, None)
    assert "no-bep" in codes(result)


def electrical(header, value_of):
    return csv_text(f"flow [m3/h],head [m],{header}", [[q, h, value_of(p)] for q, h, p in PUMP.reduced_rows()])


@pytest.mark.parametrize(("phases", "factor"), [(3, math.sqrt(3)), (1, 1)])
def test_power_from_current(tmp_path, phases, factor):
    data = electrical("current [A]", lambda kw: kw * 1000 / 0.9 / (factor * 400 * 0.85))
    sheet = f'[motor]\nefficiency = "90 %"\nvoltage = "400 V"\npower_factor = 0.85\nphases = {phases}'
    assert evaluate(tmp_path, data, sheet).runs[0].bep.efficiency_pct == approx(76, rel=1e-4)


def test_motor_input_alone_gives_overall_efficiency_under_that_name(tmp_path):
    bep = evaluate(tmp_path, electrical("motor_power [kW]", lambda kw: kw / 0.9)).runs[0].bep
    assert (bep.efficiency_pct, bep.power_kw) == (None, None)
    assert bep.overall_efficiency_pct == approx(68.4, rel=1e-4)


def test_a_motor_curve_is_read_at_each_points_load(tmp_path):
    data = electrical("motor_power [kW]", lambda kw: kw / (0.8 + 0.12 * (kw / 22 - 0.25) / 0.75))
    curve = '[{ load = "25 %", efficiency = "80 %" }, { load = "100 %", efficiency = "92 %" }]'
    result = evaluate(tmp_path, data, f'[motor]\nrated_power = "22 kW"\nefficiency = {curve}')
    assert column(result.runs[0].points, "power_kw") == approx([row[2] for row in PUMP.reduced_rows()], rel=1e-6)
    assert "outside-calibration" not in codes(result)
    assert "outside-calibration" in codes(
        evaluate(tmp_path, data, f'[motor]\nrated_power = "15 kW"\nefficiency = {curve}')
    )


def test_friction_between_tap_and_flange_is_added(tmp_path):
    plain = evaluate(tmp_path, RAW, RIG).runs[0].measured[-1]
    rubbed = evaluate(tmp_path, RAW, RIG + 'outlet_tap_distance = "0.5 m"').runs[0].measured[-1]
    reynolds, factor = 4 * plain.flow_m3h / 3600 / (math.pi * 0.065 * 1.0034e-6), 0.02
    for _ in range(30):
        factor = (2 * math.log10(0.05 / 65 / 3.7 + 2.51 / reynolds / math.sqrt(factor))) ** -2
    assert rubbed.head_m - plain.head_m == approx(factor * 0.5 / 0.065 * velocity_head(plain.flow_m3h, 0.065), rel=1e-4)


@pytest.mark.parametrize(("header", "cells", "level"), [("", [], 'water_level = "-12 m"'), (",动水位 (m)", [12], "")])
def test_a_submersible_pump_has_a_water_level(tmp_path, header, cells, level):
    rows = [[q, (h - 12.8 - velocity_head(q, 0.08)) * RHO * G / 1000, *cells] for q, h, _ in PUMP.reduced_rows()]
    sheet = f'[bench]\noutlet_diameter = "80 mm"\noutlet_gauge_height = "0.8 m"\n{level}'
    (run,) = evaluate(tmp_path, csv_text(f"flow [m3/h],outlet_pressure [kPa]{header}", rows), sheet).runs
    assert column(run.points, "head_m") == approx([row[1] for row in PUMP.reduced_rows()], rel=1e-5)


def test_a_differential_gauge_takes_velocity_heads_but_no_heights(tmp_path):
    rows = [
        [q, (h - velocity_head(q, 0.065) + velocity_head(q, 0.1)) * RHO * G / 1e5] for q, h, _ in PUMP.reduced_rows()
    ]
    assert evaluate(tmp_path, csv_text("Q (m3/h),Δp (bar)", rows), RIG).runs[0].points[-1].head_m == approx(
        PUMP.head_at(130), rel=1e-5
    )


def test_defaults_are_stated(tmp_path):
    data = csv_text(RAW_HEADER.rsplit(",", 1)[0], [row[:5] for row in PUMP.raw_rows()])
    said = " ".join(evaluate(tmp_path, data).assumptions)
    assert all(words in said for words in ("20\N{NO-BREAK SPACE}°C", "inlet gauge", "outlet gauge", "taken as equal"))
