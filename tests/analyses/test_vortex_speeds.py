from typing import get_args

import numpy as np
import pytest
from advice_samples import HEAD, message, motor, table
from bench import REDUCED_HEADER, csv_text, evaluate, found, guarantee
from pytest import approx
from simulation.pumps import random_pump

from pumpreport.analyses.prototype.settings import MethodName


def vortex_runs(exponents):
    """Shut-off is 57.6 m and 0.72 kW at 2860 rpm, and power bends. Each speed follows its own exponent."""
    rows = []
    for speed, exponent in exponents.items():
        r = speed / 2860
        for x in np.linspace(1, 0.1, 7):
            power = (0.3 + 0.12 * x + 0.3 * x * x) * r ** (exponent + 1)
            rows.append([str(speed), speed, 2.74 * r * (1 - x), 57.6 * x * r**exponent, power])
    return csv_text("run,speed [rpm]," + REDUCED_HEADER, rows)


@pytest.mark.parametrize("exponent", [1, 1.6, 2])
def test_the_vortex_exponent_is_fitted_and_predicts(tmp_path, exponent):
    data = vortex_runs(dict.fromkeys((2200, 2600, 3000), exponent))
    vortex = evaluate(tmp_path, data, '[vortex]\nspeeds = ["3450 rpm"]').vortex
    line, r = vortex.predictions[0], 3450 / 2860
    assert (vortex.head_exponent, line.shutoff_head_m, line.shutoff_power_kw) == approx(
        (exponent, 57.6 * r**exponent, 0.72 * r ** (exponent + 1))
    )


def test_a_tested_speed_is_predicted_as_tested_though_no_one_law_holds(tmp_path):
    data = vortex_runs({2000: 1.5, 2400: 2.1, 3300: 1.7})
    (line,) = evaluate(tmp_path, data, '[vortex]\nspeeds = ["2400 rpm"]').vortex.predictions
    r = 2400 / 2860
    # The curve spans the measured flows, so its middle is at x = 0.55: 0.3 + 0.12x + 0.3x² = 0.45675.
    assert (line.shutoff_head_m, line.curve[0].power_kw, line.curve[20].power_kw) == approx(
        (57.6 * r**2.1, 0.72 * r**3.1, 0.45675 * r**3.1), rel=1e-5
    )


@pytest.mark.parametrize(("speed", "exponent"), [(3450, 3), (2400, 2)])
def test_with_one_speed_the_vortex_motor_is_good_for_either_law(tmp_path, speed, exponent):
    result = evaluate(tmp_path, vortex_runs({2860: 2}), f'[pump]\nspeed = "{speed} rpm"\n{motor(0.5)}[vortex]')
    assert result.vortex.motor_load_pct == approx(144 * (speed / 2860) ** exponent)
    assert (result.vortex.head_exponent, len(found(result, "motor-overloaded"))) == (None, 1)
    assert "second speed" in message(result, "outside-measured-range")


@pytest.mark.parametrize("method", get_args(MethodName))
def test_the_prototype_power_keeps_its_ratio_at_low_flow(tmp_path, method):
    pump = random_pump(np.random.default_rng(4), "plain")
    ratio, flow_ratio = (360 / 2900) ** 3 * 8**5, 360 / 2900 * 8**3
    sheet = f'{HEAD}[prototype]\ndiameter = "1680 mm"\nspeed = "360 rpm"\nmethod = "{method}"\n'
    flow, head = float(0.1 * pump.flow * flow_ratio), float(pump.head_at(0.1 * pump.flow) * (8 * 360 / 2900) ** 2)
    result = evaluate(tmp_path, table(pump), sheet + guarantee(flow, head, more='applies_to = "prototype"'))
    prototype = result.prototype
    edge = 0.7 * pump.efficiency
    step = prototype.methods[method].step_up_pct
    low = [one for one in (*prototype.points, *prototype.curve) if one.flow_m3h < 2.5 * flow]
    shares = [
        one.power_kw / ratio / pump.power_at(one.flow_m3h / flow_ratio) for one in [*low, result.acceptance.read_at]
    ]
    if method in ("component", "jis_b8327"):
        assert edge / (edge + step) < min(shares) <= max(shares) < 1.01
    else:
        assert shares == approx([edge / (edge + step)] * len(shares), rel=0.015)
