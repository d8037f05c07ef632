"""Tests of one or two points, and guarantees just beyond a curve's end."""

import numpy as np
import pytest
from bench import PUMP, REDUCED_HEADER, codes, csv_text, evaluate, found, guarantee, write_job
from pytest import approx
from simulation.spot_tests import simulate
from tools import file_all

from pumpreport.archive.verify import verify

SPEED = '[pump]\nspeed = "2900 rpm"\n'
FIRE = '[guarantee]\nstandard = "NFPA 20"\nflow = "1000 gpm"\nhead = "100 m"\n'


def spot(folder, flows, sheet):
    return evaluate(folder, csv_text(REDUCED_HEADER, PUMP.reduced_rows(np.array(flows) / 100)), SPEED + sheet)


@pytest.mark.parametrize("flows", [[100.4], [0, 99], [96, 104]])
@pytest.mark.parametrize(("head", "verdict"), [(50, "pass"), (60, "fail"), (38, "fail")])
def test_a_point_near_the_duty_decides(tmp_path, flows, head, verdict):
    result = spot(tmp_path, flows, guarantee(head=head))
    assert (result.verdict, codes(result)) == (verdict, {"departure"})


def test_the_bounds_are_those_of_the_slope(tmp_path):
    check = spot(tmp_path, [90], guarantee()).acceptance.checks.head
    assert (check.at_least, check.at_most) == approx((PUMP.head_at(90) * 0.81, PUMP.head_at(90)))
    assert check.value is None


@pytest.mark.parametrize("flows", [[86], [0, 60]])
def test_a_point_far_from_the_duty_decides_nothing(tmp_path, flows):
    result = spot(tmp_path, flows, guarantee(grade="1B"))
    assert result.verdict == "inconclusive"
    assert "Measure a point at 100" in found(result, "outside-measured-range")[0].message


@pytest.mark.parametrize(("promised", "verdict"), [(1, "pass"), (1.1, "fail")])
def test_a_spot_test_judges_the_efficiency(tmp_path, promised, verdict):
    efficiency = 100 * 998.206 * 9.80665 * 100 / 3600 * 50 / (1000 * PUMP.power_at(100))
    assert spot(tmp_path, [101], guarantee(more=f'efficiency = "{promised * efficiency} %"')).verdict == verdict


def test_a_spot_test_is_translated_to_the_specified_speed(tmp_path):
    result = evaluate(tmp_path, "flow [m3/h],head [m],speed [rpm]\n90,40.5,2610\n", SPEED + guarantee())
    assert result.acceptance.checks.head.value == approx(50)


def test_without_a_guarantee_it_gives_its_figures(tmp_path):
    run = spot(tmp_path, [0, 100], "").runs[0]
    assert (run.shutoff.head_m, run.points[1].head_m, run.curve) == (approx(PUMP.head_at(0)), approx(50), ())


def test_an_analysis_says_that_it_needs_a_curve(tmp_path):
    result = spot(tmp_path, [100], '[energy]\nchina = "single-suction"')
    assert result.energy is None
    assert "measured curve" in found(result, "no-answer")[0].message


@pytest.mark.parametrize(("last", "verdict"), [(78, "pass"), (66, "inconclusive"), (64, "fail")])
def test_a_fire_test_that_ends_just_short(tmp_path, last, verdict):
    """0.4 % short, the head may fall by 2.4 % more."""
    data = csv_text("flow [gpm],head [m]", [[0, 120], [1000, 103], [1494, last]])
    assert evaluate(tmp_path, data, SPEED + FIRE).verdict == verdict


def test_a_curve_that_ends_just_short_of_the_duty(tmp_path):
    assert spot(tmp_path, [0, 30, 60, 80, 99.6], guarantee()).verdict == "pass"


def test_no_simulated_spot_test_gets_a_wrong_verdict():
    figures = simulate(60, seed=0)
    assert figures["wrong"] == 0
    assert figures["decided"] >= 20


def test_a_spot_test_is_archived_with_its_report(tmp_path):
    write_job(tmp_path / "in", "flow [m3/h],head [m]\n100,50\n", SPEED + guarantee())
    assert [outcome.action for outcome in file_all(tmp_path / "in", tmp_path / "out")] == ["issued"]
    assert verify(tmp_path / "out").problems == []


def test_an_open_flow_bar_says_where_to_measure(tmp_path):
    """15 % too high, a steep curve may still touch the bar at 8 % more flow."""
    assert found(spot(tmp_path, [100], guarantee(head=43.5)), "outside-measured-range")
