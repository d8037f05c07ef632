import numpy as np
import pytest
from advice_samples import DENSE, HEAD, message, said, table
from analysis_samples import family
from bench import PUMP, REDUCED, codes, csv_text, evaluate, found, guarantee
from pytest import approx
from scipy.optimize import brentq
from simulation.pumps import SHAPES, random_pump


def classical_ratio(flow, head):
    return brentq(lambda r: r * r * PUMP.head_at(flow / r) - head, 0.6, 1)


@pytest.mark.parametrize(("ratio", "retest"), [(0.955, False), (0.9, True)])
def test_advice_for_a_pump_that_is_too_high(tmp_path, ratio, retest):
    flow, head = 100 * ratio, 50 * ratio**2
    advice = evaluate(tmp_path, REDUCED, HEAD + guarantee(flow, head, "1B")).acceptance.trim_advice
    assert (advice.diameter_mm, advice.efficiency_pct, advice.power_kw) == approx(
        (210 * ratio, 76, PUMP.power_at(100) * ratio**3), rel=1e-5
    )
    edges = [210 * classical_ratio(flow, share * head) for share in (0.97, 1.03)]
    assert [advice.smallest_passing_mm, advice.largest_passing_mm] == approx(edges, abs=0.01)
    assert (advice.retest_needed, advice.would_pass, advice.aim) == (retest, True, "guarantee")


def test_no_cut_is_advised_for_a_pump_that_is_too_low(tmp_path):
    result = evaluate(tmp_path, REDUCED, HEAD + guarantee(100.0, 58.0))
    assert (result.acceptance.trim_advice, len(found(result, "advice"))) == (None, 1)


def test_without_a_minus_tolerance_the_cut_aims_at_the_middle(tmp_path):
    result = evaluate(tmp_path, REDUCED, HEAD + guarantee(95.0, 45.0, "1U", 'cross = "both"'))
    advice, hitting = result.acceptance.trim_advice, classical_ratio(95, 45)
    largest = min(classical_ratio(95, 45 * 1.06), classical_ratio(95 * 1.1, 45))
    assert (advice.hitting_mm, advice.diameter_mm) == approx((210 * hitting, 105 * (hitting + largest)), abs=0.01)
    assert f"Classical law: {advice.diameter_mm:.4g} mm" in said(result)


def test_a_deep_cut_is_made_in_two_steps_and_the_first_cannot_go_too_far(tmp_path):
    result = evaluate(tmp_path, REDUCED, HEAD + guarantee(90.0, 40.5, "1B"))
    advice = result.acceptance.trim_advice

    def steep(ratio):
        uncut = 90 / ratio**1.5
        return PUMP.head_at(uncut) * ratio ** (2.5 + 0.5 * min(uncut / 100, 1))

    assert [(one.law, one.head_m, one.would_pass) for one in advice.outcomes] == [
        ("classical", approx(40.5), True),
        ("steep", approx(steep(0.9)), False),
    ]
    assert advice.diameter_mm < advice.first_step_mm < 210
    assert steep(advice.first_step_ratio) >= 40.5 - 1e-3
    assert "first" in said(result)


def test_a_cut_is_made_at_once_only_where_every_likely_law_lets_it_pass(tmp_path):
    advice = evaluate(tmp_path, REDUCED, HEAD + guarantee(100.0, 46.0, "3B", 'cross = "both"')).acceptance.trim_advice
    known = evaluate(tmp_path, family(), HEAD + guarantee(100.0, 46.0, "3B", 'cross = "both"')).acceptance.trim_advice
    assert (advice.first_step_mm is None, known.first_step_mm, known.law) == (False, None, "measured")


def test_the_second_step_learns_from_the_first(tmp_path):
    rows = [
        [d, *row] for d in (210, 200) for row in np.array(PUMP.reduced_rows()) * (d / 210) ** np.array([1.6, 3.2, 4.4])
    ]
    ratio = 192 / 210
    sheet = HEAD.replace("210", "200") + guarantee(100 * ratio**1.6, 50 * ratio**3.2, "1B")
    data = csv_text("impeller_diameter [mm],flow [m3/h],head [m],power [kW]", rows)
    advice = evaluate(tmp_path, data, sheet).acceptance.trim_advice
    classical = 200 * brentq(
        lambda r: r * r * 0.855 * PUMP.head_at(100 * ratio**1.6 / r / 0.925) - 50 * ratio**3.2, 0.6, 1
    )
    assert abs(advice.diameter_mm - 192) < abs(classical - 192) / 2
    assert advice.range_mm[0] < 192 < advice.range_mm[1]


def test_a_cut_that_would_still_fail_is_not_advised(tmp_path):
    result = evaluate(tmp_path, REDUCED, HEAD + guarantee(90.0, 40.5, "1B", 'efficiency = "85 %"'))
    assert not result.acceptance.trim_advice.would_pass
    assert "No trim is advised" in said(result)
    assert "Efficiency" in message(result, "advice")


def test_a_cut_beyond_the_allowance_says_so(tmp_path):
    result = evaluate(tmp_path, REDUCED, HEAD + guarantee(75.0, 50 * 0.75**2, "1B"))
    assert "cut-too-deep" in codes(result)
    assert "deeper than is allowed" in said(result)


@pytest.mark.parametrize("shape", SHAPES)
def test_any_pump_passes_with_a_margin_after_the_advised_cut(tmp_path, shape):
    rng = np.random.default_rng(SHAPES.index(shape))
    for grade in ("1U", "1B", "2U"):
        pump, ratio = random_pump(rng, shape), rng.uniform(0.86, 0.9)
        sheet = HEAD + guarantee(float(pump.flow * ratio), float(pump.head * ratio**2), grade)
        advised = evaluate(tmp_path, table(pump), sheet).acceptance.trim_advice.ratio
        for made in (0.997 * advised, 1.003 * advised):
            flows = pump.flow * DENSE
            data = csv_text("flow [m3/h],head [m]", zip(flows * made, pump.head_at(flows) * made**2, strict=True))
            assert evaluate(tmp_path, data, sheet).verdict == "pass"
