import math

import numpy as np
import pytest
from bench import (
    PUMP,
    RAW,
    RAW_HEADER,
    REDUCED,
    REDUCED_HEADER,
    RHO,
    RIG,
    G,
    Pump,
    codes,
    csv_text,
    evaluate,
    found,
    guarantee,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

import pumpreport
from pumpreport.analyses.vortex import FrictionPump
from pumpreport.batch.replay import compare

HEAD = '[pump]\nspeed = "2900 rpm"\nimpeller_diameter = "210 mm"\n'
STATION = '[station]\nstatic_head = "35 m"\nloss = { flow = "100 m3/h", head = "8 m" }\nmotor_efficiency = "90 %"\n'
PROTOTYPE = '[prototype]\ndiameter = "1.26 m"\nspeed = "490 rpm"\n'
pumps = st.builds(Pump, st.floats(5, 3000), st.floats(8, 150), st.floats(0.4, 0.88), st.floats(1.12, 1.35))
laws = st.sampled_from(["classical", "double-channel"])


def family(columns=4, indices=(1.4, 2.6, 3.7), noise=0.0):
    rng, rows = np.random.default_rng(3), []
    for diameter in (210, 200, 185, 170):
        scaled = np.array(PUMP.reduced_rows()) * (diameter / 210) ** np.array(indices) * rng.normal(1, noise, (9, 3))
        rows += [[diameter, *row][:columns] for row in scaled.tolist()]
    return csv_text(",".join(f"impeller_diameter [mm],{REDUCED_HEADER}".split(",")[:columns]), rows)


def assert_consistent(duties, density=RHO):
    powered = [duty for duty in duties if duty.power_kw]
    assert len(powered) > 5
    for duty in powered:
        assert duty.efficiency_pct == approx(
            density * G * duty.flow_m3h / 3600 * duty.head_m / duty.power_kw / 10, rel=1e-5
        )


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


def system(flow):
    return 35 + 8 * (flow / 100) ** 2


def test_the_station_from_raw_readings(tmp_path):
    station = evaluate(
        tmp_path, RAW, RIG + STATION + 'hours = "4000 h"\ntariff = 0.5\ntarget_efficiency = "54.4 %"'
    ).station
    present = brentq(lambda q: PUMP.head_at(q) - system(q), 50, 130)
    best = minimize_scalar(lambda q: -PUMP.efficiency_at(q) / system(q), bounds=(30, 130)).x
    similar = brentq(lambda q: PUMP.head_at(q) - system(best) * (q / best) ** 2, 50, 130)
    assert (station.operating.flow_m3h, station.optimum.flow_m3h, station.similar.flow_m3h) == approx(
        (present, best, similar), rel=1e-4
    )
    assert (station.trim.diameter_mm, station.speed_control.speed_rpm) == approx(
        (210 * best / similar, 2900 * best / similar), rel=1e-4
    )
    energy = {
        "operating": PUMP.power_at(present) / present,
        "throttling": PUMP.power_at(best) / best,
        "trim": PUMP.power_at(similar) * (best / similar) ** 3 / best,
    }
    for name, kwh in energy.items():
        assert getattr(station, name).energy_kwhm3 == approx(kwh / 0.9, rel=1e-4)
    assert station.trim.yearly_saving == approx(
        0.5 * 4000 * present * (energy["operating"] - energy["trim"]) / 0.9, rel=1e-3
    )
    assert (station.operating.meets_target, station.trim.meets_target) == (False, True)
    assert station.best_trim.station_efficiency_pct > station.trim.station_efficiency_pct


def test_a_minimum_flow_binds_every_option(tmp_path):
    station = evaluate(tmp_path, REDUCED, HEAD + STATION + 'minimum_flow = "95 m3/h"').station
    flows = [option.flow_m3h for option in (station.trim, station.best_trim, station.speed_control, station.throttling)]
    assert flows == approx([95] * 4, abs=0.01)


def test_the_station_under_another_law(tmp_path):
    trim = evaluate(tmp_path, family(), HEAD + STATION + 'law = "measured"').station.trim
    assert PUMP.head_at(trim.flow_m3h / trim.ratio**1.4) * trim.ratio**2.6 == approx(system(trim.flow_m3h), rel=1e-5)


def test_a_system_of_pipes_and_fittings(tmp_path):
    pipe = '[[station.pipes]]\nlength = "300 m"\ndiameter = "125 mm"\nroughness = "0.2 mm"\nloss_coefficient = 2\n'
    sheet = f'{HEAD}[station]\nstatic_head = "35 m"\n{pipe}fittings = {{ entrance = 1, exit = 1, elbow_90 = 3 }}'
    operating = evaluate(tmp_path, REDUCED, sheet).station.operating
    speed = operating.flow_m3h / 3600 / (math.pi * 0.125**2 / 4)
    reynolds = speed * 0.125 / 1.0034e-6
    friction = brentq(lambda f: f**-0.5 + 2 * math.log10(0.2 / 125 / 3.7 + 2.51 / reynolds / f**0.5), 0.005, 0.1)
    elbow = 800 / reynolds + 0.25 * (1 + 25.4 / 125)  # Hooper (1981)
    assert operating.head_m == approx(35 + (friction * 2400 + 3.5 + 3 * elbow) * speed**2 / (2 * G), rel=1e-5)


def test_every_fitting_has_a_loss(tmp_path):
    from typing import get_args

    from pumpreport.analyses.station import pipe_resistance
    from pumpreport.analyses.station.settings import Fitting, Pipe

    for name in get_args(Fitting):
        assert (
            pipe_resistance(
                [Pipe.model_validate({"length": "0 m", "diameter": "100 mm", "fittings": {name: 1}})], 0.02, 1e-6
            )
            > 0
        )


@pytest.mark.parametrize(
    ("data", "table", "words"),
    [
        (REDUCED, STATION.replace("35 m", "70 m"), "never reaches the static head"),
        (REDUCED, STATION.replace("35 m", "55 m").replace("8 m", "1 m"), "larger impeller"),
        (REDUCED, STATION.replace("35 m", "5 m"), "does not meet the system curve"),
        (family(3), STATION, 'needs "Efficiency"'),
        (REDUCED, '[trim]\nlaw = "measured"', "two diameters"),
        (REDUCED, '[trim]\nduty = { flow = "100 m3/h", head = "55 m" }', "larger impeller"),
        (REDUCED, '[trim]\ndiameters = ["230 mm"]', "no cut"),
        (family(), "[vortex]", "several diameters"),
        (csv_text(REDUCED_HEADER, PUMP.reduced_rows()[:4]), PROTOTYPE, "not within the measured range"),
    ],
)
def test_an_analysis_without_an_answer_says_why_and_leaves_the_rest(tmp_path, data, table, words):
    result = evaluate(tmp_path, data, HEAD + table)
    assert (result.status, bool(result.runs)) == ("evaluated", True)
    assert [finding for finding in result.findings if words in finding.message]


def test_the_vortex_velocity_profile_integrates_to_the_flow():
    pump = FrictionPump(0.07, 0.008, 0.004, 3e-4)
    assert 0.008 * quad(lambda y: pump.velocity(y, 2800, 20), 0, 0.004)[0] == approx(pump.flow(2800, 20))
    shear = 3e-4 * 1000 * (pump.velocity(0.004, 2800, 20) - pump.velocity(0.004 - 1e-9, 2800, 20)) / 1e-9
    assert pump.torque(2800, 20) == approx(shear * math.pi * 0.07 * 0.008 * 0.035, rel=1e-5)


def vortex_rows(speed):
    rim = math.pi * 0.07 * speed / 60
    heads = np.linspace(1, 0.1, 6) * 6e-5 * rim / 1.5e-5
    return [[str(speed), speed, 3600 * (6e-5 * rim - 1.5e-5 * h), h, 0.002 * rim**2 + 0.0008 * rim * h] for h in heads]


def test_vortex_runs_at_several_speeds_predict_another(tmp_path):
    data = csv_text("run,speed [rpm]," + REDUCED_HEADER, [row for speed in (2200, 3000) for row in vortex_rows(speed)])
    sheet = '[pump]\nimpeller_diameter = "70 mm"\n[vortex]\n'
    sheet += 'impeller_width = "8 mm"\nchannel_height = "4 mm"\nspeeds = ["2600 rpm"]'
    result = evaluate(tmp_path, data, sheet)
    vortex, (_, _, _, shutoff, power) = result.vortex, vortex_rows(2600)[0]
    assert (vortex.alpha_m2, vortex.beta_m2s) == approx((6e-5, 1.5e-5))
    assert vortex.effective_viscosity_m2s == approx(0.008 * 0.004**3 * G / (12 * math.pi * 0.07 * 1.5e-5))
    assert (vortex.predictions[0].shutoff_head_m, vortex.predictions[0].curve[0].power_kw) == approx((shutoff, power))
    assert vortex.worst_case.power_kw == approx(vortex_rows(3000)[0][4])
    assert_consistent(vortex.predictions[0].curve)
    assert "outside-measured-range" not in codes(result)


def test_vortex_sizing_needs_no_data_file(tmp_path):
    (tmp_path / "new.toml").write_text('[vortex]\ndesign = { flow = "3 m3/h", head = "20 m", speed = "2860 rpm" }')
    result = pumpreport.evaluate(tmp_path)
    assert (result.vortex.design.return_hole_mm2, codes(result)) == (approx(159), {"outside-calibration"})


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
    assert "poorly-determined" in codes(
        evaluate(tmp_path, csv_text("flow [m3/s],head [m],efficiency [%]", rows), AXIAL + KNOWN)
    )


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


@settings(max_examples=8)
@given(
    st.sampled_from([("L/s", 3.6), ("gpm", 0.22712470704), ("m3/min", 60)]),
    st.sampled_from([("ft", 0.3048), ("cm", 0.01)]),
    st.sampled_from([("hp", 0.74569987158227), ("W", 0.001)]),
)
def test_results_do_not_depend_on_the_units_of_the_input(tmp_path_factory, flow, head, power):
    sheet = (
        HEAD
        + STATION
        + '[trim]\nlaw = "double-channel"\ndiameters = ["190 mm"]\n[vortex]\n'
        + PROTOTYPE
        + "shortcut = true\n"
    )
    rows = (np.array(PUMP.reduced_rows()) / [flow[1], head[1], power[1]]).tolist()
    folder = tmp_path_factory.mktemp("units")
    metric = evaluate(folder, REDUCED, sheet).to_dict()
    converted = sheet.replace("35 m", f"{35 / head[1]} {head[0]}").replace("100 m3/h", f"{100 / flow[1]} {flow[0]}")
    other = evaluate(
        folder, csv_text(f"flow [{flow[0]}],head [{head[0]}],power [{power[0]}]", rows), converted
    ).to_dict()
    for name in ("trim", "station", "vortex", "prototype"):
        assert metric[name]
        assert [
            path for path, one, two in compare(metric[name], other[name]) if one != approx(two, rel=1e-4, abs=1e-4)
        ] == []


def test_curves_that_change_their_shape_give_the_indices_of_their_best_points(tmp_path):
    ratio = 185 / 210
    smaller = Pump(100 * ratio, 50 * ratio**3.3, 0.76 * ratio**0.7, shutoff=1.22 * ratio ** (2.3 - 3.3))
    rows = [[diameter, *row] for diameter, pump in ((210, PUMP), (185, smaller)) for row in pump.reduced_rows()]
    (cut,) = evaluate(tmp_path, csv_text("impeller_diameter [mm]," + REDUCED_HEADER, rows), HEAD + "[trim]").trim.cuts
    assert list(dict(cut.indices).values())[:5] == approx([1, 3.3, 3.6, 0.7, 2.3], abs=0.05)


def test_the_station_takes_a_motor_curve_at_its_operating_point(tmp_path):
    motor = '[motor]\nrated_power = "25 kW"\nefficiency = [{ load = "0 %", efficiency = "80 %" }, '
    motor += '{ load = "100 %", efficiency = "90 %" }]'
    station = evaluate(tmp_path, REDUCED, HEAD + STATION.replace('motor_efficiency = "90 %"', motor)).station
    assert station.motor_efficiency_pct == approx(80 + 10 * PUMP.power_at(station.operating.flow_m3h) / 25)
