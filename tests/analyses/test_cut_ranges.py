"""The range of a cut, against the catalogues' percentiles, the paper's pumps and a loss model."""

import numpy as np
import pytest
from advice_samples import HEAD, said
from analysis_samples import family
from bench import PUMP, REDUCED, codes, csv_text, evaluate, guarantee
from pytest import approx
from scipy.optimize import brentq
from simulation import cuts, families

from pumpreport.analyses.trim.comparison import Uncut
from pumpreport.analyses.trim.learning import LearntLaw, learn
from pumpreport.reduction.case import Impeller

SERIES = "impeller_diameter [mm],bep_flow [m3/h],bep_head [m],bep_power [kW],shutoff_head [m]"
# Zhang et al. (2014), Table 3.
PAPER = {
    "80QW": [(235, 54.6, 16.25, 3.84, 21.02), (225, 49.75, 13.9, 3.21, 18.82), (215, 47.25, 12.47, 2.69, 16.63)],
    "100QW": [(240, 106.52, 16, 6.56, 22.15), (230, 100.23, 14.05, 5.44, 19.9), (220, 96.56, 12.21, 4.71, 17.97)],
}


def duty(flow, head):
    return f'[trim]\nduty = {{ flow = "{flow} m3/h", head = "{head} m" }}\n'


def test_before_any_cut_the_laws_are_spread_as_in_catalogues():
    n = LearntLaw(learn(Uncut(Impeller(0.2, None, 1000, {}), None, 1), []).draws).indices(0.88)
    # At 65 % of the largest flow, head falls by about 0.35 % for each per cent of flow.
    steepness = (n["head"] + 0.35 * n["flow"]) / 2.35
    assert np.percentile(steepness, [5, 25, 50, 75, 95]) == approx([0.82, 1.09, 1.19, 1.36, 1.9], abs=0.05)
    assert np.percentile(n["shutoff_head"], [5, 25, 50, 75, 95]) == approx([1.76, 2.02, 2.2, 2.51, 3.28], abs=0.15)
    assert np.percentile(n["efficiency"], [2.5, 97.5]) == approx([0, 0.7], abs=0.05)


@pytest.mark.parametrize("pump", PAPER)
def test_the_first_step_does_not_spoil_the_papers_pumps(tmp_path, pump):
    full, _, (diameter, flow, head, *_) = PAPER[pump]
    result = evaluate(tmp_path, csv_text(SERIES, [full]), duty(flow, head))
    found = result.trim.duty
    assert found.diameter_mm < diameter - 5  # the classical law
    assert found.range_mm[0] < diameter < found.range_mm[1] == found.first_step_mm < full[0]
    assert said(result).startswith(
        f"For {head} m at {flow} m³/h, trim the impeller to {found.first_step_mm:.4g} mm first"
    )


def test_with_one_diameter_the_figure_is_classical_and_nothing_warns(tmp_path):
    result = evaluate(tmp_path, REDUCED, HEAD + duty(90, 40.5))
    assert (result.trim.law, result.trim.duty.diameter_mm, codes(result)) == ("classical", approx(189), set())


def test_a_named_law_keeps_its_figure_and_the_tested_diameters_give_the_range(tmp_path):
    flow, head = 100 * (190 / 210) ** 1.4, 50 * (190 / 210) ** 2.6
    result = evaluate(tmp_path, family(noise=0.002), HEAD + duty(flow, head) + 'law = "classical"')
    found = result.trim.duty
    assert found.diameter_mm == approx(210 * brentq(lambda r: r * r * PUMP.head_at(flow / r) - head, 0.6, 1), abs=0.4)
    assert found.diameter_mm < found.range_mm[0] < 190 < found.range_mm[1]
    assert "poor-fit" in codes(result)


def test_one_shallow_cut_gives_no_wild_flow_index(tmp_path):
    rng, indices = np.random.default_rng(8), []
    for _ in range(12):
        pump = families.random_impeller(rng)
        data = families.file_of(rng, [pump, pump.cut(0.97)], 0.006)
        indices.append(evaluate(tmp_path, data, families.SHEET + "[trim]").trim.cuts[0].indices.flow)
    assert 0.3 < min(indices) < max(indices) < 2


def test_an_odd_impeller_in_a_family_widens_the_range(tmp_path):
    def width(labels):
        rows = [
            [label, *row]
            for label, diameter in zip(labels, (210, 200, 185, 170), strict=True)
            for row in np.round(np.array(PUMP.reduced_rows()) * (diameter / 210) ** np.array([1.4, 2.6, 3.7]), 2)
        ]
        data = csv_text("impeller_diameter [mm],flow [m3/h],head [m],power [kW]", rows)
        return np.ptp(evaluate(tmp_path, data, HEAD + duty(88, 39.6)).trim.duty.range_mm)

    assert 3 * width([210, 200, 185, 170]) < width([210, 200, 188, 170])


def test_a_small_change_in_a_reading_moves_the_range_little(tmp_path):
    data = family(noise=0.004)
    lines = data.splitlines()
    cells = lines[14].split(",")
    lines[14] = ",".join([*cells[:2], str(float(cells[2]) * 1.001), cells[3]])
    ranges = [evaluate(tmp_path, one, HEAD + duty(88, 39.6)).trim.duty.range_mm for one in (data, "\n".join(lines))]
    assert ranges[0] == approx(ranges[1], abs=0.15)


def test_the_ranges_of_cuts_hold_on_a_loss_model():
    figures = cuts.simulate(12, 5, [cuts.cut_for_a_duty])
    held = [value for name, value in figures.items() if name.endswith("held %")]
    assert np.mean(held) > 90
    assert (
        figures["cuts on both sides, diameter: median width"] < 2 < figures["one shallow cut, diameter: median width"]
    )
    assert figures["one shallow cut, diameter: median width"] < figures["one diameter, diameter: median width"]


def test_a_steep_family_that_is_tested_to_run_out_is_followed(tmp_path):
    def head(flow, ratio):
        return 60 * ratio**3.4 * (1 - (flow / 140 / ratio**1.9) ** 3.5)

    rows = [
        [d, q, round(head(q, d / 240), 1)] for d in (240, 226, 200) for q in np.linspace(0, 135 * (d / 240) ** 1.9, 10)
    ]
    result = evaluate(
        tmp_path, csv_text("impeller_diameter [mm],flow [m3/h],head [m]", rows), duty(75, head(75, 212 / 240))
    )
    assert result.trim.duty.diameter_mm == approx(212, abs=0.5)


def test_the_allowed_cut_counts_from_the_largest_diameter(tmp_path):
    ratio = 168 / 210  # a fifth off the full impeller, and less than a tenth off this one
    sheet = HEAD.replace("210", "185") + guarantee(100 * ratio**1.4, 50 * ratio**2.6, "1B")
    assert evaluate(tmp_path, family(), sheet).acceptance.trim_advice.within_allowance is False
