"""Exponents and predictions of a vortex pump. The truth is a hollow curve that is no polynomial."""

import numpy as np
import pytest
from bench import csv_text, evaluate, found
from pytest import approx
from simulation.vortices import simulate
from tools import DATA

import pumpreport
from pumpreport.report.headlines import headlines

WHOLE = (0, 0.9)


def head_at(speed, flow, exponent=2, hollow=1):
    ratio = speed / 2860
    return 58 * ratio**exponent * np.expm1(hollow * (1 - flow / (3 * ratio))) / np.expm1(hollow)


def analysed(folder, runs, wanted=2200, exponent=2, slip=0, gains=(1, 1), hollow=1):
    """`runs` gives each speed's span, in shares of its run-out."""
    rows = []
    for (nominal, ends), gain in zip(runs.items(), gains, strict=False):
        for share in np.linspace(*ends, 8):
            speed = nominal * (1 - slip * (1 - share))
            flow, power = 3 * share * speed / 2860, (0.35 + 0.4 * (1 - share) ** 2) * (speed / 2860) ** (exponent + 1)
            rows.append([str(nominal), speed, flow, gain * head_at(speed, flow, exponent, hollow), power])
    data = csv_text("run,speed [rpm],flow [m3/h],head [m],power [kW]", rows)
    return evaluate(folder, data, f'[vortex]\nspeeds = ["{wanted} rpm"]')


def warnings(result):
    return [one.message for one in result.findings if one.severity == "warning"]


def test_speeds_6_per_cent_apart_over_different_flows_give_the_true_exponent(tmp_path):
    vortex = analysed(tmp_path, {2700: (0.33, 0.93), 2860: (0.12, 0.93)}).vortex
    assert (vortex.head_exponent, vortex.power_exponent) == approx((2, 3), abs=0.02)


def test_the_papers_duty_is_predicted_as_measured_where_the_line_is_6_per_cent_high():
    vortex = pumpreport.evaluate(DATA / "vortex.csv").vortex
    flows, heads = np.array([(one.flow_m3h, one.head_m) for one in vortex.at_speed.curve]).T
    assert np.interp(1.44, flows, heads) == approx(25.2, rel=0.01)  # Table 4
    assert vortex.shutoff_head_m * (1 - 1.44 / vortex.runout_flow_m3h) == approx(1.06 * 25.2, rel=0.005)


@pytest.mark.parametrize("exponent", [1, 1.5, 2])
def test_slip_within_the_runs_does_not_move_the_exponent(tmp_path, exponent):
    vortex = analysed(tmp_path, {2600: (0.3, 0.9), 2860: (0, 0.7)}, exponent=exponent, slip=0.05).vortex
    assert vortex.head_exponent == approx(exponent, abs=0.02)


def test_the_range_grows_as_the_speeds_close_but_not_far_past_the_known_limits(tmp_path):
    speeds = (2000, 2600, 2780, 2830, 2855)
    ranges = [analysed(tmp_path, {n: WHOLE, 2860: WHOLE}, exponent=1.5).vortex.head_exponent_range for n in speeds]
    assert np.diff(np.ptp(ranges, axis=1)).min() > 0
    assert ranges[-1] == approx((1, 2), abs=0.1)


def test_a_gauge_offset_between_close_speeds_gives_no_wrong_exponent(tmp_path):
    # Taken at its word, 0.5 % over 2 % of speed is an exponent of 2.24.
    vortex = analysed(tmp_path, {2800: WHOLE, 2860: WHOLE}, gains=(1, 1.005)).vortex
    assert vortex.head_exponent == approx(2, abs=0.02)
    assert vortex.head_exponent_range[0] < 2 < vortex.head_exponent_range[1]


def test_an_exponent_that_no_pump_has_draws_a_warning(tmp_path):
    result = analysed(tmp_path, {2400: WHOLE, 2860: WHOLE}, gains=(1, 1.2))
    assert any("speed and gauges" in text for text in warnings(result))


def test_runs_that_do_not_overlap_give_no_exponent(tmp_path):
    vortex = analysed(tmp_path, {2400: (0, 0.4), 2860: (0.5, 0.9)}).vortex
    assert (vortex.head_exponent, vortex.head_exponent_range, vortex.power_exponent) == (None, None, None)


def test_a_speed_between_runs_that_do_not_overlap_asks_for_a_whole_curve(tmp_path):
    (note,) = found(analysed(tmp_path, {2400: (0, 0.4), 2860: (0.5, 0.9)}, wanted=2600), "outside-measured-range")
    assert "whole curve" in note.message


@pytest.mark.parametrize("exponent", [1, 2])
def test_after_one_speed_the_range_holds_either_law(tmp_path, exponent):
    for duty in analysed(tmp_path, {2860: WHOLE}, exponent=exponent).vortex.predictions[0].curve:
        assert duty.head_range_m[0] < head_at(2200, duty.flow_m3h, exponent) < duty.head_range_m[1]


def test_the_motor_is_sized_at_shutoff_though_only_a_further_run_reached_it(tmp_path):
    (predicted,) = analysed(tmp_path, {2300: (0.4, 0.9), 2860: WHOLE}).vortex.predictions
    assert 1 <= predicted.worst_case.power_kw / (0.75 * (2200 / 2860) ** 3) < 1.03


def test_a_very_hollow_curve_draws_no_warning(tmp_path):
    result = analysed(tmp_path, {2400: WHOLE, 2860: WHOLE}, hollow=1.8)
    assert found(result, "poor-fit")
    assert warnings(result) == []


def test_a_speed_far_from_the_test_draws_a_warning(tmp_path):
    assert any("1450" in text for text in warnings(analysed(tmp_path, {2860: WHOLE}, wanted=1450)))


def test_the_headline_names_the_motor_for_the_asked_speed():
    result = pumpreport.evaluate(DATA / "vortex.csv")
    needed = result.vortex.predictions[0].motor_needed_kw
    # 0.668 kW at shut-off, by the square of the speed, which is the safe side below the tested one.
    assert 1 <= needed / (0.668 * (2600 / 2860) ** 2) < 1.02
    assert f"at least {needed:.3f}" in next(line for line in headlines(result) if line.startswith("At 2600"))


@pytest.fixture(scope="module")
def figures():
    return simulate(150, 2)


@pytest.mark.parametrize("name", ["head exponent", "power exponent", "predicted head", "predicted power"])
def test_each_simulated_range_holds_the_truth(figures, name):
    assert 90 <= figures[f"held %, {name}"] <= 99
