import numpy as np
import pytest
from analysis_samples import HEAD, assert_consistent, family, pumps
from bench import PUMP, RAW_HEADER, REDUCED, REDUCED_HEADER, RIG, Pump, csv_text, evaluate, found, guarantee
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

laws = st.sampled_from(["classical", "double-channel"])


@pytest.mark.parametrize("columns", [3, 4], ids=["head only", "with power"])
def test_indices_from_whole_curves(tmp_path, columns):
    ratio = 177 / 210
    duty = f'duty = {{ flow = "{100 * ratio**1.4} m3/h", head = "{50 * ratio**2.6} m" }}'
    trim = evaluate(tmp_path, family(columns), f'{HEAD}[trim]\ndiameters = ["177 mm"]\n{duty}').trim
    for cut in trim.cuts:
        assert (cut.indices.flow, cut.indices.head, cut.indices.shutoff_head) == approx((1.4, 2.6, 2.6), abs=1e-4)
        assert cut.indices.power == (approx(3.7, abs=1e-4) if columns == 4 else None)
    assert trim.predictions[0].shutoff.head_m == approx(61 * ratio**2.6)
    assert trim.duty.diameter_mm == approx(177, abs=1e-3)
    assert trim.leave_one_out_error_pct[trim.form] < 0.01 < 5 < trim.leave_one_out_error_pct["classical"]


def test_noisy_curves_still_predict_an_untested_diameter(tmp_path):
    trim = evaluate(tmp_path, family(noise=0.004), f'{HEAD}[trim]\ndiameters = ["177 mm"]').trim
    ratio = 177 / 210
    for point in trim.predictions[0].curve:
        assert point.head_m == approx(PUMP.head_at(point.flow_m3h / ratio**1.4) * ratio**2.6, rel=0.01)


def test_indices_from_raw_readings(tmp_path):
    rows = [[d, *row] for d in (210, 189) for row in Pump(100 * d / 210, 50 * (d / 210) ** 2).raw_rows()]
    result = evaluate(tmp_path, csv_text("impeller_diameter [mm]," + RAW_HEADER, rows), RIG + "[trim]")
    assert list(dict(result.trim.cuts[0].indices).values()) == approx([1, 2, 3, 0, 2, 3], abs=1e-3)


def test_the_measured_law_cuts_a_smaller_impeller_further(tmp_path):
    ratio = 176 / 210
    sheet = HEAD.replace("210", "185") + "[trim]\n" + guarantee(100 * ratio**1.4, 50 * ratio**2.6, "1B")
    assert evaluate(tmp_path, family(), sheet).acceptance.trim_advice.diameter_mm == approx(176, abs=0.01)


def test_the_published_law_is_held_at_the_edge_of_its_range(tmp_path):
    result = evaluate(tmp_path, REDUCED, f'{HEAD}[trim]\nlaw = "double-channel"\ndiameters = ["140 mm", "165.27 mm"]')
    deep, edge = result.trim.predictions
    assert dict(deep.indices) == approx(dict(edge.indices))
    assert (len(found(result, "outside-calibration")), deep.within_allowance) == (1, False)


@settings(max_examples=15)
@given(pumps, laws, st.floats(0.75, 0.99))
def test_no_cut_changes_nothing_and_any_cut_keeps_the_energy_balance(tmp_path_factory, pump, law, ratio):
    sheet = f'{HEAD}[trim]\nlaw = "{law}"\ndiameters = ["210 mm", "{210 * ratio} mm"]'
    result = evaluate(tmp_path_factory.mktemp("cut"), csv_text(REDUCED_HEADER, pump.reduced_rows()), sheet)
    uncut, cut = result.trim.predictions
    assert np.array([(p.flow_m3h, p.head_m, p.power_kw) for p in uncut.points]) == approx(np.array(pump.reduced_rows()))
    assert_consistent([*cut.curve, *cut.points, cut.bep])


def test_curves_that_change_their_shape_give_the_indices_of_their_best_points(tmp_path):
    ratio = 185 / 210
    smaller = Pump(100 * ratio, 50 * ratio**3.3, 0.76 * ratio**0.7, shutoff=1.22 * ratio ** (2.3 - 3.3))
    rows = [[diameter, *row] for diameter, pump in ((210, PUMP), (185, smaller)) for row in pump.reduced_rows()]
    (cut,) = evaluate(tmp_path, csv_text("impeller_diameter [mm]," + REDUCED_HEADER, rows), HEAD + "[trim]").trim.cuts
    assert list(dict(cut.indices).values())[:5] == approx([1, 3.3, 3.6, 0.7, 2.3], abs=0.05)
