"""Curves agree with the points wherever a figure is read."""

import numpy as np
import pytest
from bench import REDUCED_HEADER, codes, csv_text, evaluate, found, guarantee
from pytest import approx
from simulation import tables
from simulation.pumps import TruePump

SPEED = '[pump]\nspeed = "2900 rpm"\n'
SADDLE = TruePump(efficiency=84, shutoff=2, exponent=1.4, saddle=0.22, peakedness=2)
PLUNGE = TruePump(plunge=0.3)


def table(pump, flows, noise=0.0, rng=None):
    flows = np.array(flows, dtype=float)
    rows = np.column_stack([flows, pump.head_at(flows), pump.power_at(flows)])
    return csv_text(REDUCED_HEADER, (rows * rng.normal(1, noise, rows.shape) if noise else rows).tolist())


def test_a_saddle_does_not_raise_the_best_efficiency(tmp_path):
    (run,) = evaluate(tmp_path, table(SADDLE, [0, 20, 40, 60, 80, 95, 100, 104, 125])).runs
    assert (run.bep.efficiency_pct, run.bep.flow_m3h) == (approx(84, abs=0.15), approx(100, rel=0.02))
    assert run.fits.head.replaced_within > 1


def test_every_guarantee_point_is_read_through_the_points(tmp_path):
    further = f'efficiency = "80 %"\n[[guarantee.points]]\nflow = "58 m3/h"\nhead = "{SADDLE.head_at(58)} m"'
    result = evaluate(tmp_path, table(SADDLE, range(0, 131, 10)), SPEED + guarantee(grade="1B", more=further))
    assert result.acceptance.further_points[0].checks.head.value == approx(SADDLE.head_at(58), rel=0.003)
    assert (result.verdict, result.acceptance.checks.efficiency.value) == ("pass", approx(84, abs=0.1))


def test_a_plunge_is_no_outlier_and_does_not_pull_the_best_flow(tmp_path):
    rng, flows = np.random.default_rng(3), [0, 25, 50, 70, 85, 97, 103, 115, 135]
    results = [evaluate(tmp_path, table(PLUNGE, flows, 0.002, rng)) for _ in range(20)]
    assert not any("outlier" in codes(result) for result in results)
    assert {finding.line for result in results for finding in found(result, "plunge")} == {10}
    assert np.mean([result.runs[0].bep.flow_m3h for result in results]) == approx(100, rel=0.015)


def test_a_vertical_end_is_followed_no_further_than_it_reaches(tmp_path):
    pump = TruePump()
    rows = [[q, pump.head_at(q)] for q in (0, 30, 60, 80, 97, 103, 120)] + [[130, 38], [130.4, 30], [130.5, 20]]
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m]", rows), SPEED + guarantee(grade="1B"))
    assert (result.verdict, result.acceptance.checks.head.value) == ("pass", approx(50, rel=0.005))


def test_the_end_of_the_flow_bar_in_a_wide_gap_decides_nothing(tmp_path):
    """The pump misses the bar by 1 % of head; a polynomial through five points touches it."""
    sheet = SPEED + guarantee(100.0, float(PLUNGE.head_at(110)) / 1.01, "1U")
    sparse = evaluate(tmp_path, table(PLUNGE, [0, 50, 97, 103, 135]), sheet)
    assert (sparse.verdict, sparse.acceptance.checks.flow.passed) == ("inconclusive", None)
    assert "110\N{NO-BREAK SPACE}m³/h" in found(sparse, "wide-gap")[0].message
    assert evaluate(tmp_path, table(PLUNGE, [0, 50, 97, 103, 110, 135]), sheet).verdict == "fail"


def test_a_best_point_far_from_every_point_draws_a_warning(tmp_path):
    assert "wide-gap" in codes(evaluate(tmp_path, table(PLUNGE, [0, 20, 40, 60, 135])))
    assert "wide-gap" not in codes(evaluate(tmp_path, table(PLUNGE, [0, 40, 70, 100, 115, 135])))


def test_without_a_specified_speed_the_points_are_judged_as_measured(tmp_path):
    pump = TruePump()
    rows = [[q * r, pump.head_at(q) * r * r, 2900 * r] for q in range(0, 131, 10) for r in [1.04 - 0.0004 * q]]
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m],speed [rpm]", rows), guarantee(100.0, 52.5, "1B"))
    assert (result.verdict, result.acceptance.checks.head.value) == ("fail", approx(50, abs=0.05))
    assert (result.acceptance.as_measured, result.acceptance.run) == (True, 0)


@pytest.mark.parametrize(
    ("terms", "values", "value", "verdict"),
    [
        ('standard = "API 610"', [9, 3.6, 3, 2, 2, 2, 2], 3.6, "pass"),
        ('standard = "API 610"', [9, 5.1, 3, 2, 2, 2, 2], 5.1, "pass"),
        ('standard = "API 610"', [9, 5.3, 3, 2, 2, 2, 2], 5.3, "fail"),
        ('standard = "API 610"', [9, 5.1, 3, 4.1, 2, 2, 2], 4.1, "fail"),
        ('standard = "API 610"\nminimum_flow = "55 m3/h"', [9, 7, 3, 2, 2, 2, 2], 3, "pass"),
        ('grade = "2B"', [9, 3, 3, 2, 2, 2, 2], 9, "fail"),
        ('grade = "2B"\nminimum_flow = "30 m3/h"', [9, 4.1, 3, 2, 2, 2, 2], 4.1, "fail"),
    ],
)
def test_vibration_is_judged_where_its_limit_holds(tmp_path, terms, values, value, verdict):
    rows = [[q, TruePump().head_at(q), v] for q, v in zip((0, 30, 55, 80, 97, 103, 130), values, strict=True)]
    sheet = SPEED + guarantee(grade=None, more=f'{terms}\nvibration = "4 mm/s"')
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m],vibration [mm/s]", rows), sheet)
    assert (result.verdict, result.acceptance.checks.vibration.value) == (verdict, approx(value))


def test_simulated_tables_get_no_wrong_verdict():
    figures = tables.simulate(180, seed=9906)
    assert (figures["wrong"], figures["clear"] > 100, figures["clear passes"] > 25) == (0, True, True)
    assert figures["inconclusive"] <= 0.02 * figures["clear"]
