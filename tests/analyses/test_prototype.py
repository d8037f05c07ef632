import math

import numpy as np
import pytest
from analysis_samples import HEAD, PROTOTYPE, assert_consistent, pumps
from bench import PUMP, REDUCED_HEADER, Pump, codes, csv_text, evaluate, guarantee
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx


def component(q, h, kd=1.0, ka=1.0, kp=1.0, ks=1.0, s=0.0):
    return (
        100
        * q
        * (h - s * ks * q * q)
        / (0.015 * kd * h + (h + 2.5 * kp * q * q + 40 * (q - 0.3) ** 2) * (q + 0.008 * ka * math.sqrt(h)))
    )


MODEL = [(q, 4.4 + 10.5 * (0.3 - q) - 70 * (q - 0.3) ** 2) for q in np.linspace(0.24, 0.37, 11).tolist()]
AXIAL = '[pump]\nspeed = "1450 rpm"\nimpeller_diameter = "300 mm"\n[prototype]\ndiameter = "3 m"\nspeed = "145 rpm"\n'
KNOWN = 'optimum_flow = "0.3 m3/s"\nbearing_factor = 0.8\nleakage_factor = 0.6\n'
CONSTANTS = "constants = { mechanical = 0.015, leakage = 0.008, friction = 2.5, shock = 40, passage = %s }\n"


def model_test(passage=0.0, across=False, points=MODEL):
    rows = [[q, h - (passage * q * q if across else 0), component(q, h, s=passage)] for q, h in points]
    return csv_text("flow [m3/s],head [m],efficiency [%]", rows)


@pytest.mark.parametrize(
    ("passage", "across", "more", "friction"),
    [
        (0, False, "", 0.1 ** (2 / 9)),
        (0, False, CONSTANTS % 0 + 'regime = "smooth"', 10**-0.25),
        (4, False, CONSTANTS % 4 + "roughness_ratio = 3", 0.3 ** (2 / 9)),
        (4, True, CONSTANTS % 4, 0.1 ** (2 / 9)),
        (4, True, "passages = true", 0.1 ** (2 / 9)),
    ],
)
def test_the_component_method(tmp_path, passage, across, more, friction):
    prototype = evaluate(tmp_path, model_test(passage, across), AXIAL + KNOWN + more).prototype
    expected = [component(q, h, 0.8, 0.6, 0.3 + 0.7 * friction, 0.75 + 0.25 * friction, passage) for q, h in MODEL]
    assert [point.efficiency_pct for point in prototype.points] == approx(expected, abs=0.005)
    assert prototype.points[0].flow_m3h == approx(0.24 * 3600 * 100)
    assert len(prototype.methods) == 12


def test_mixed_flow_lies_between_smooth_and_rough(tmp_path):
    def friction(regime):
        return evaluate(
            tmp_path, model_test(), f'{AXIAL}regime = "{regime}"\nmodel_roughness = "0.01 mm"\nroughness_ratio = 3'
        ).prototype.factors["friction"]

    assert friction("smooth") < friction("mixed") < friction("rough")


def test_too_few_points_take_the_short_cut(tmp_path):
    result = evaluate(tmp_path, model_test(points=MODEL[::3]), AXIAL)
    prototype, hydraulic = result.prototype, 1 - 0.42 / (math.log10(0.3) + 2.828) ** 2
    scaled = 1 / (1 + (1 / hydraulic - 1) * (0.3 + 0.7 * 0.1 ** (2 / 9)))
    assert (prototype.constants.source, "too-few-points" in codes(result)) == ("shortcut", True)
    assert prototype.bep.efficiency_pct == approx(prototype.model_bep.efficiency_pct * scaled / hydraulic)


def test_constants_that_noise_leaves_open_are_reported(tmp_path):
    rng = np.random.default_rng(5)
    rows = [[q, h, component(q, h) + rng.normal(0, 0.3)] for q, h in MODEL]
    result = evaluate(tmp_path, csv_text("flow [m3/s],head [m],efficiency [%]", rows), AXIAL + KNOWN)
    low, high = result.prototype.step_up_range_pct
    best = result.prototype.model_bep
    q, h = best.flow_m3h / 3600, best.head_m
    assert low < component(q, h, 0.8, 0.6, 0.3 + 0.7 * 0.1 ** (2 / 9)) - component(q, h) < high
    assert high - low > 2


def test_each_blade_angle_is_a_set_and_the_prototype_is_judged(tmp_path):
    rows = [[name, *row] for name, pump in (("-2°", Pump(90, 48, 0.74)), ("0°", PUMP)) for row in pump.reduced_rows()]
    flow, head = 100 * 6**3 * 490 / 2900, 50 * (6 * 490 / 2900) ** 2
    promised = guarantee(flow, head, "1E", 'applies_to = "prototype"\nrun = "0°"\nefficiency = "80 %"')
    result = evaluate(
        tmp_path, csv_text("run," + REDUCED_HEADER, rows), HEAD + PROTOTYPE + 'method = "moody_1942"\n' + promised
    )
    assert [one.name for one in result.prototype.sets] == ["-2°", "0°"]
    assert (result.acceptance.checks.efficiency.value, result.verdict) == (approx(100 - 24 * 6**-0.2, rel=1e-5), "pass")


@settings(max_examples=10)
@given(pumps, st.floats(1.5, 12))
def test_no_scale_changes_nothing_and_any_scale_keeps_the_energy_balance(tmp_path_factory, pump, scale):
    folder, data = tmp_path_factory.mktemp("scale"), csv_text(REDUCED_HEADER, pump.reduced_rows())
    same = evaluate(folder, data, f'{HEAD}[prototype]\ndiameter = "210 mm"\nspeed = "2900 rpm"').prototype
    assert [method.step_up_pct for method in same.methods.values()] == approx([0] * 12, abs=1e-9)
    larger = evaluate(
        folder, data, f'{HEAD}[prototype]\ndiameter = "{210 * scale} mm"\nspeed = "{2900 / scale} rpm"'
    ).prototype
    assert_consistent([*larger.curve, *larger.points])


def test_a_flow_without_shock_that_the_points_contradict_is_fitted_instead(tmp_path):
    given, fitted = (evaluate(tmp_path, model_test(), AXIAL + key) for key in ('optimum_flow = "0.25 m3/s"', ""))
    assert given.prototype.constants.shock_free_flow_m3h == approx(0.3 * 3600, rel=0.01)
    assert codes(given) - codes(fitted) == {"poor-fit"}
