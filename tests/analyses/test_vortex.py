import math

import numpy as np
from analysis_samples import assert_consistent
from bench import REDUCED_HEADER, G, codes, csv_text, evaluate
from pytest import approx
from scipy.integrate import quad

import pumpreport
from pumpreport.analyses.vortex import FrictionPump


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


def test_a_shutoff_head_that_was_not_measured_is_said_to_be_extended(tmp_path):
    rows = [[3 * x, 60 * (1 - x) * (1 - 0.35 * x)] for x in np.linspace(0.35, 0.85, 6)]
    sheet = '[pump]\nspeed = "2900 rpm"\nimpeller_diameter = "70 mm"\n[vortex]'
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m]", rows), sheet)
    assert result.vortex.shutoff_head_m < 54
    assert any("extended" in one.message for one in result.findings if one.severity == "warning")
