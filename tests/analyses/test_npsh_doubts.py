"""What drop tests do not show: NPSH3 far from their flows, at a stray NPSH, or from a level that has dropped."""

import numpy as np
import pytest
from analyses.test_npsh_drop_tests import FINE, judged, reading
from bench import PUMP, found
from pytest import approx

from pumpreport.analyses.npsh.over_flow import Known, between


def exact(curve, flows):
    return [Known(flow, curve(flow), curve(flow), curve(flow)) for flow in flows]


def quartic(flow):
    return 3 + 2 * (flow / 400) ** 4


CURVES = {
    "quartic": quartic,
    "square": lambda flow: 3 + 2 * (flow / 400) ** 2,
    "wall": lambda flow: 4 + np.exp((flow - 400) / 60),
    "trough": lambda flow: 3 + ((flow - 330) / 150) ** 2,
}


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(
    "flows", [(250, 500), (160, 500), (200, 320, 490), (125, 300, 500), (300, 450, 520), (200, 300, 390, 410, 480)]
)
def test_the_bounds_between_tests_hold_the_truth(curve, flows):
    known = between(exact(CURVES[curve], flows), 400)
    assert known.at_least <= CURVES[curve](400) <= known.at_most


def test_a_bend_downwards_raises_the_upper_bound_over_the_chord():
    known = between(exact(lambda flow: 5 - ((flow - 420) / 200) ** 2, (200, 320, 500)), 400)
    assert known.at_least <= 4.99 <= known.at_most


@pytest.mark.parametrize("flows", [(250, 400), (399, 500), (390, 410), (300, 350, 450, 500)])
def test_near_or_many_tests_leave_little_open(flows):
    known = between(exact(quartic, flows), 400)
    assert (known.at_least, known.value, known.at_most) == approx((5, 5, 5), rel=0.06)


@pytest.mark.parametrize(("promised", "verdict"), [(3.1, "fail"), (5.4, "inconclusive"), (6.2, "pass")])
def test_two_distant_tests_give_bounds_and_no_value(tmp_path, promised, verdict):
    needs = {flow: quartic(4 * flow) for flow in (62.5, 125)}  # 3.31 and 7.88 m; the chord gives 6.05 m, truth 5 m
    rows = [reading(npsh * need / 4, flow, need) for flow, need in needs.items() for npsh in FINE]
    result = judged(tmp_path, rows, promised)
    assert (result.verdict, result.acceptance.checks.npsh.value) == (verdict, None)


@pytest.mark.parametrize("typed", [0, 0.8, 2.5])
@pytest.mark.parametrize("row", range(len(FINE)))
def test_no_mistyped_npsh_proves_a_guarantee(tmp_path, row, typed):
    rows = [reading(npsh) for npsh in FINE]
    rows[row][2] = typed
    assert judged(tmp_path, rows, 3.6).verdict != "pass"


@pytest.mark.parametrize("row", [2, 5])
def test_a_mistyped_npsh_is_named_and_the_rest_is_judged(tmp_path, row):
    rows = [reading(npsh) for npsh in FINE]
    rows[row][2] -= 3
    result = judged(tmp_path, rows, 3.6)
    assert [point.npsh3_m for point in result.npsh.points] == approx([4], rel=0.01)
    assert (result.verdict, [finding.line for finding in found(result, "row-skipped")]) == ("fail", [row + 2])


@pytest.mark.parametrize("row", range(4))
def test_a_mistyped_npsh_does_not_extend_a_head_that_holds(tmp_path, row):
    rows = [reading(npsh) for npsh in FINE[:6]]
    rows[row][2] = 1
    assert judged(tmp_path, rows).npsh.tests[0].at_most_m == approx(4.6)


def test_a_head_lost_at_a_higher_npsh_voids_a_proof(tmp_path):
    rows = [reading(npsh) for npsh in FINE[:9]]
    rows[7][2] = 3.1
    assert judged(tmp_path, rows, 3.6).verdict == "inconclusive"


def test_readings_that_go_back_to_refine_the_knee_are_used(tmp_path):
    result = judged(tmp_path, [reading(npsh) for npsh in (10, 8, 6.5, 5, 3.4, 4.5, 4.3, 4.1, 3.9)])
    assert (result.npsh.points[0].npsh3_m, found(result, "row-skipped")) == (approx(4, rel=0.01), [])


@pytest.mark.parametrize(("samples", "stuck"), [(4, 0), (40, 0), (12, 0.4)])
def test_a_dropout_does_not_split_a_log(tmp_path, samples, stuck):
    rows = np.array([reading(npsh) for npsh in np.linspace(10, 3.4, 900)])
    rows[400 : 400 + samples, 2] = stuck
    result = judged(tmp_path, rows, 3.6)
    assert [test.npsh3_m for test in result.npsh.tests] == approx([4], rel=0.01)
    assert (result.verdict, [finding.line for finding in found(result, "row-skipped")]) == ("fail", [402])


@pytest.mark.parametrize(
    ("under", "verdict"), [(0.06, "inconclusive"), (0.033, "inconclusive"), (0.028, "inconclusive"), (0.01, "pass")]
)
def test_a_test_that_may_start_in_cavitation_is_held_against_the_curve(tmp_path, under, verdict):
    heads = PUMP.head_at(100) * (1 - under - 0.002 * np.arange(5))
    rows = [[100, head, npsh, 2900] for head, npsh in zip(heads, (6, 5.7, 5.4, 5.2, 5), strict=True)]
    assert judged(tmp_path, rows, 5.3).verdict == verdict


@pytest.mark.parametrize(("stages", "share", "expected"), [(1, 0.967, None), (8, 0.985, approx(4, rel=0.01))])
def test_a_long_level_may_lie_under_the_curve_by_less_than_3_per_cent(tmp_path, stages, share, expected):
    rows = np.array([reading(npsh, stages=stages) for npsh in FINE]) * [1, share, 1, 1]
    assert judged(tmp_path, rows, stages=stages).npsh.tests[0].npsh3_m == expected
