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
    SHARES,
    G,
    Pump,
    codes,
    csv_text,
    evaluate,
    found,
    velocity_head,
)
from pytest import approx

from pumpreport.hydraulics import water
from pumpreport.hydraulics.fitting import fit_curve
from pumpreport.hydraulics.outliers import find_outliers


def column(points, key):
    return [getattr(point, key) for point in points]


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


def with_cell(row, place, value):
    rows = PUMP.raw_rows()
    rows[row][place] = value
    return rows


def test_all_faults_come_at_once_each_with_its_place(tmp_path):
    rows = with_cell(1, 2, "5o1.2")
    rows[3][1], rows[5][3], rows[7][4] = -140, 3.0, -2900
    result = evaluate(tmp_path, csv_text(RAW_HEADER, rows), RIG + "[liquid]\n[guarantee]\nflow = 100")
    places = {(f.code, f.file, f.line, f.column) for f in result.findings}
    assert places >= {
        ("not-a-number", "job.csv", 3, "outlet_pressure [kPa]"),
        ("implausible", "job.csv", 5, "inlet_pressure [kPa]"),
        ("implausible", "job.csv", 7, "torque [N*m]"),
        ("implausible", "job.csv", 9, "speed [rpm]"),
        ("sheet-invalid", "job.toml", 12, None),
    }
    assert (result.status, result.verdict, result.runs) == ("rejected", None, ())


def test_validation_cannot_be_switched_off_from_outside(tmp_path):
    from pandera.config import config_context

    with config_context(validation_enabled=False):
        assert "implausible" in codes(evaluate(tmp_path, RAW.replace("[kPa]", "[psi]"), RIG))


@pytest.mark.parametrize(
    ("header", "code", "words"),
    [
        ("flow [m3/h],head [ft],power [kW],efficiency [%]", "efficiency-mismatch", "metres and feet"),
        ("flow [gpm],head [m],power [kW],efficiency [%]", "efficiency-mismatch", "gpm and m³/h"),
        ("flow [m3/h],head [m],power [MW],efficiency [%]", "efficiency-mismatch", "W and kW"),
        ("flow [m3/h],head [m],power [MW],remark", "implausible", "watts marked kW"),
        ("flow [m3/h],head [m],power [W],remark", "implausible", "no pump can do"),
    ],
)
def test_wrong_labels_are_caught_by_the_cross_checks(tmp_path, header, code, words):
    result = evaluate(tmp_path, csv_text(header, [[*row, PUMP.efficiency_at(row[0])] for row in PUMP.reduced_rows()]))
    assert result.status == "rejected"
    assert words in found(result, code)[0].message


@pytest.mark.parametrize("power", ["power [kW]", "remark"])
def test_fractions_marked_per_cent_are_caught(tmp_path, power):
    rows = [[*row, PUMP.efficiency_at(row[0]) / 100] for row in PUMP.reduced_rows()]
    assert evaluate(tmp_path, csv_text(f"flow [m3/h],head [m],{power},efficiency [%]", rows)).status == "rejected"


def test_raw_readings_win_and_a_stray_derived_value_is_a_warning(tmp_path):
    rows = [[*row, PUMP.efficiency_at(100 * share)] for row, share in zip(PUMP.raw_rows(), SHARES, strict=True)]
    rows[4][-1] += 1.1
    rows[5][-1] += 0.9
    result = evaluate(tmp_path, csv_text(RAW_HEADER + ",efficiency [%]", rows), RIG)
    assert [(f.code, f.severity, f.line) for f in result.findings] == [("efficiency-mismatch", "warning", 6)]
    assert result.runs[0].points[4].efficiency_pct == approx(PUMP.efficiency_at(85), rel=1e-5)


def test_an_outlier_is_flagged_and_kept_until_the_sheet_excludes_it(tmp_path):
    data = csv_text(RAW_HEADER, with_cell(4, 1, 16.0))
    result = evaluate(tmp_path, data, RIG)
    assert [f.line for f in found(result, "outlier")] == [6]
    assert len(result.runs[0].fits.head.residuals) == 9
    (run,) = evaluate(tmp_path, data, RIG + '[[exclude]]\nline = 6\nreason = "sign lost"').runs
    assert column(run.points, "excluded") == [None] * 4 + ["sign lost"] + [None] * 4
    assert run.bep.head_m == approx(50, rel=1e-4)
    assert evaluate(tmp_path, data, RIG + '[[exclude]]\nline = 60\nreason = "x"').status == "rejected"


def test_two_outliers_do_not_hide_each_other():
    flow = np.linspace(0, 130, 12)
    head = PUMP.head_at(flow) + np.random.default_rng(1).normal(0, 0.1, 12)
    head[[4, 7]] += (4, -5)
    assert set(find_outliers(flow, head).far) == {4, 7}


def test_noise_and_real_shapes_are_seldom_outliers():
    rng, flow = np.random.default_rng(2), np.array(SHARES) * 100
    drooping = PUMP.head_at(flow) - 3 * np.exp(-flow / 15)
    flagged = [
        bool(find_outliers(flow, curve * rng.normal(1, 0.007, 9)).far)
        for curve in (PUMP.head_at(flow), drooping)
        for _ in range(150)
    ]
    assert sum(flagged) <= 6


def test_a_missing_reading_is_reported_and_costs_no_more_than_it_must(tmp_path):
    rows = with_cell(2, 0, "NULL")
    rows[4][3] = "#N/A"
    result = evaluate(tmp_path, csv_text(RAW_HEADER, rows), RIG)
    assert [f.line for f in found(result, "value-missing")] == [4, 6]
    (run,) = result.runs
    assert (len(run.points), run.points[3].power_kw, run.points[3].head_m) == (
        8,
        None,
        approx(PUMP.head_at(85), rel=1e-5),
    )


def test_a_vacuum_gauge_that_is_not_named_so_draws_a_warning(tmp_path):
    rows = [[row[0], -row[1], *row[2:]] for row in PUMP.raw_rows()]
    assert 'reference = "vacuum"' in found(evaluate(tmp_path, csv_text(RAW_HEADER, rows), RIG), "ambiguous")[0].message
    signed = RAW.replace("inlet_pressure", "inlet vacuum")
    assert evaluate(tmp_path, signed, RIG).status == "rejected"
