"""Pumps that choke, rows in any order, and the uncertainty of a figure that is read from a curve."""

import math

import numpy as np
import pytest
from bench import PUMP, REDUCED_HEADER, codes, csv_text, evaluate, found, guarantee
from pytest import approx
from simulation import chokes, sound_tests, uncertainties

HEADER = "flow [m3/h],head [m]"
SPEED = '[pump]\nspeed = "2900 rpm"\n'
CHOKED = np.array([[0, 76], [30, 75], [57, 71.5], [81, 61.5], [100, 50], [113.6, 36], [114.4, 27]])
INSTRUMENTS = "\n[instruments]\n" + "".join(f'{name}.uncertainty = "1 %"\n' for name in ("flow", "head", "power"))


def head_at_100(folder, rows):
    return evaluate(folder, csv_text(HEADER, rows.tolist()), SPEED + guarantee()).acceptance.checks.head.value


def test_a_choke_bends_no_part_of_the_curve_before_it(tmp_path):
    assert head_at_100(tmp_path, CHOKED) == approx(50, rel=0.01)


@pytest.mark.parametrize("rows", [CHOKED, np.array(PUMP.reduced_rows())[:, :2]], ids=["choked", "plain"])
def test_a_figure_changes_no_faster_than_the_readings(tmp_path, rows):
    moves = np.random.default_rng(0).uniform(-0.02, 0.02, rows.shape)
    heads = [head_at_100(tmp_path, rows * (1 + share * moves)) for share in np.linspace(0, 1, 21)]
    assert np.abs(np.diff(heads)).max() < 50 * 2 * 0.02 / 20


def test_the_order_of_the_rows_makes_no_second_curve(tmp_path):
    flows = np.array([0, 88, 98, 104, 135, 120, 70, 50, 30])
    assert "ambiguous" not in codes(
        evaluate(tmp_path, csv_text(HEADER, zip(flows, 87.5 - 0.00375 * flows**2, strict=True)))
    )


def test_recirculation_at_shut_off_is_no_outlier(tmp_path):
    rows = PUMP.reduced_rows()
    rows[0][2] *= 1.5
    assert "outlier" not in codes(evaluate(tmp_path, csv_text(REDUCED_HEADER, rows)))


def test_a_power_at_shut_off_that_is_ten_times_too_high_is_one(tmp_path):
    rows = PUMP.reduced_rows()
    rows[0][2] *= 10
    assert [one.line for one in found(evaluate(tmp_path, csv_text(REDUCED_HEADER, rows)), "outlier")] == [2]


def test_no_point_near_the_duty_is_one_departure(tmp_path):
    data = csv_text(REDUCED_HEADER, PUMP.reduced_rows([0, 0.3, 0.6, 0.9, 1.1, 1.3]))
    assert len(evaluate(tmp_path, data, SPEED + guarantee()).acceptance.departures) == 1


@pytest.mark.parametrize(("stated", "added"), [("", 0), ('efficiency_uncertainty = "2 %"', 2)])
def test_the_motors_efficiency_adds_its_uncertainty(tmp_path, stated, added):
    data = csv_text(f"{HEADER},motor_power [kW]", [[*row[:2], row[2] / 0.9] for row in PUMP.reduced_rows()])
    sheet = SPEED + guarantee(more='efficiency = "75 %"') + INSTRUMENTS + f'[motor]\nefficiency = "90 %"\n{stated}'
    check = evaluate(tmp_path, data, sheet).acceptance.checks.efficiency
    assert check.uncertainty_pct == approx(math.hypot(1, 1, 1, added), rel=0.01)


def test_simulated_chokes_pass_on_their_own_measured_point():
    figures = chokes.simulate(40, seed=0)
    assert (figures["wrong"], figures["curves with a hump of over 3 %"]) == (0, 0)


def test_simulated_uncertainties_hold_the_truth():
    figures = uncertainties.simulate(40, seed=0)
    assert 93 <= np.mean([share for name, share in figures.items() if "held" in name]) <= 98


def test_simulated_sound_tests_draw_no_warning():
    figures = sound_tests.simulate(30, seed=0)
    assert np.mean([share for name, share in figures.items() if "no warning" in name]) >= 97
