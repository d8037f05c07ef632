import numpy as np
import pytest
from bench import PUMP, codes, csv_text, evaluate, found
from pytest import approx
from scipy.signal import sawtooth
from simulation.hunting import simulate

FLOWS = [0, 30, 55, 75, 98.5, 101.5, 112, 120]  # two of them 3 % apart


def course(corners):
    """The flow in each second, from (seconds since the corner before, flow)."""
    seconds, flows = np.array(corners, dtype=float).T
    return np.interp(np.arange(seconds.sum()), seconds.cumsum(), flows)


def held(flows, seconds=120):
    return course([corner for flow in flows for corner in ((10, flow), (seconds, flow))])


def hunting(flows, size, period, shape=np.sin):
    return flows * (1 + size * shape(2 * np.pi * np.arange(len(flows)) / period))


def read(folder, flows, of_head=1):
    noise = np.random.default_rng(0).normal(1, 0.001, (2, len(flows)))
    rows = zip(range(len(flows)), flows * noise[0], PUMP.head_at(flows) * of_head * noise[1], strict=True)
    return evaluate(folder, csv_text("time [s],flow [m3/h],head [m]", rows))


def flows_of(result):
    return [point.flow_m3h for point in result.runs[0].measured]


@pytest.mark.parametrize("shape", [np.sin, sawtooth])
@pytest.mark.parametrize(("size", "period"), [(0.005, 40), (0.008, 10), (0.008, 60), (0.012, 40)])
def test_a_hold_that_hunts_is_one_point(tmp_path, size, period, shape):
    result = read(tmp_path, hunting(held(FLOWS), size, period, shape))
    assert flows_of(result) == approx(FLOWS, abs=0.3)
    assert "hold-unused" not in codes(result)


@pytest.mark.parametrize("size", [0, 0.005])
def test_going_back_and_forth_between_two_points_is_no_hunting(tmp_path, size):
    flows = [0, 50, 100, 103, 100, 103, 100, 103, 120]
    result = read(tmp_path, hunting(held(flows, 60), size, 20))
    assert [w.end - w.start < 75 for w in result.log.windows] == [True] * len(flows)


def test_a_sweep_that_hunts_stays_a_sweep(tmp_path):
    assert read(tmp_path, hunting(course([(0, 0), (600, 125)]), 0.005, 20)).log.sweep


def test_a_valve_that_overshoots_adds_no_point(tmp_path):
    flows = [0, 30, 55, 75, 100, 120]
    corners = [corner for q in flows[1:] for corner in ((8, q + 4), (5, q + 4), (6, q), (40, q))]
    assert flows_of(read(tmp_path, course([(0, 0), (40, 0), *corners]))) == approx(flows, abs=0.3)


def test_a_level_stretch_that_gives_no_point_draws_a_warning(tmp_path):
    flows = held(FLOWS, 30)
    of_head = np.ones(len(flows))
    of_head[130:160] = np.linspace(0.985, 1.015, 30)  # within the limit, but too fast for a drift
    result = read(tmp_path, flows, of_head)
    assert [warning.line for warning in found(result, "hold-unused")] == approx([132], abs=3)


def test_a_sample_of_hunting_logs_meets_the_targets():
    figures = simulate(25, seed=0)
    assert figures["holds found, %"] >= 99
    faults = ("windows invented", "holds split", "refused", "wrong verdicts")
    assert [figures[name] for name in faults] == [0] * len(faults)
