"""The flow without shock, the range of the step-up, and the verdict. Truths come from the paper's equation 17."""

import numpy as np
import pytest
from bench import codes, csv_text, evaluate, found, guarantee
from pytest import approx
from scipy import optimize, stats

SHEET = '[pump]\nspeed = "1450 rpm"\nimpeller_diameter = "300 mm"\n[prototype]\ndiameter = "3 m"\nspeed = "145 rpm"\n'
TRUE = (0.015, 0.008, 2.5, 40, 0.33)  # Km, Kv, Kf, Kz and the flow without shock
CONSTANTS = "constants = { mechanical = 0.015, leakage = 0.008, friction = 2.5, shock = 40 }\n"
KP = 0.3 + 0.7 * 0.1 ** (2 / 9)
FLOWS = np.linspace(0.22, 0.38, 13)
NOISE = np.random.default_rng(1).normal(0, 0.15, len(FLOWS))


def head(q):
    return 4.4 + 10.5 * (0.3 - q) - 70 * (q - 0.3) ** 2


def efficiency(q, constants=TRUE, kp=1.0):
    km, kv, kf, kz, shock_free = constants
    h = head(q)
    return 100 * q * h / (km * h + (h + kf * kp * q**2 + kz * (q - shock_free) ** 2) * (q + kv * np.sqrt(h)))


BEST = optimize.minimize_scalar(lambda q: -efficiency(q), bounds=(0.22, 0.38)).x
STEP = efficiency(BEST, kp=KP) - efficiency(BEST)


def scaled(folder, more="", noise=0.0, every=1):
    rows = np.column_stack([FLOWS, head(FLOWS), efficiency(FLOWS) + noise])[::every].tolist()
    return evaluate(folder, csv_text("flow [m3/s],head [m],efficiency [%]", rows), SHEET + more)


def promise(more, head_share=1.0):
    return guarantee(0.3 * 360_000, head_share * head(0.3), "1E", f'applies_to = "prototype"\n{more}')


@pytest.mark.parametrize("more", ["", CONSTANTS, 'optimum_flow = "0.33 m3/s"'])
def test_the_flow_without_shock_is_not_the_best_flow(tmp_path, more):
    prototype = scaled(tmp_path, more).prototype
    assert prototype.constants.shock_free_flow_m3h == approx(0.33 * 3600, rel=1e-3)
    assert prototype.methods["component"].step_up_pct == approx(STEP, abs=0.02)


@pytest.mark.parametrize("method", ["jis_b8327", "ackeret"])
def test_giving_that_flow_moves_no_best_point(tmp_path, method):
    plain, given = (
        scaled(tmp_path, f'method = "{method}"\n{more}').prototype for more in ("", 'optimum_flow = "0.33 m3/s"')
    )
    assert given.bep == plain.bep


def test_the_range_is_that_of_a_general_optimiser(tmp_path):
    prototype = scaled(tmp_path, noise=NOISE).prototype
    best, bounds = prototype.model_bep, [(0, None)] * 4 + [(0.5, 2)]

    def error(shares):
        return np.sum((efficiency(FLOWS, shares * TRUE) - efficiency(FLOWS) - NOISE) ** 2)

    def step(shares, side=1):
        model, full = (efficiency(best.flow_m3h / 3600, shares * TRUE, kp) for kp in (1, KP))
        return side * best.efficiency_pct * (full / model - 1)

    search = {"method": "SLSQP", "bounds": bounds, "options": {"ftol": 1e-10, "maxiter": 1000}}
    fit = optimize.minimize(error, np.ones(5), **search)
    within = {"type": "ineq", "fun": lambda shares: fit.fun * (1 + stats.f.ppf(0.95, 1, 8) / 8) - error(shares)}
    ends = [step(optimize.minimize(step, fit.x, (side,), constraints=within, **search).x) for side in (1, -1)]
    assert prototype.step_up_range_pct == approx(ends, abs=0.02)


@pytest.mark.parametrize("more", [CONSTANTS, "shortcut = true", 'method = "hutton"'])
def test_what_the_sheet_fixes_has_no_range(tmp_path, more):
    assert scaled(tmp_path, more, NOISE).prototype.step_up_range_pct is None


def test_too_few_points_leave_anything_from_no_friction_to_all_friction(tmp_path):
    prototype = scaled(tmp_path, every=3).prototype
    model = prototype.model_bep.efficiency_pct
    assert prototype.step_up_range_pct == approx((0, 100 / (1 + KP * (100 / model - 1)) - model), abs=1e-6)


def test_a_good_pump_passes(tmp_path):
    assert scaled(tmp_path, promise(f'efficiency = "{efficiency(0.3, kp=KP) - 0.1} %"')).verdict == "pass"


@pytest.mark.parametrize(("step", "verdict"), [(-0.5, "pass"), (STEP, "inconclusive"), (4, "fail")])
def test_only_a_guarantee_outside_the_range_is_decided(tmp_path, step, verdict):
    result = scaled(tmp_path, promise(f'efficiency = "{efficiency(0.3) + step} %"'), NOISE)
    check = result.acceptance.checks.efficiency
    assert result.verdict == verdict
    assert len(found(result, "poorly-determined")) == (verdict == "inconclusive")
    assert check.at_least < efficiency(0.3, kp=KP) < check.at_most


def test_power_follows_the_range(tmp_path):
    power = 998.2 * 9.80665 * 30 * head(0.3) / efficiency(0.3, kp=KP) / 10
    result = scaled(tmp_path, promise(f'power = "{power} kW"\n[guarantee.limits]\npower = "0 %"'), NOISE)
    check = result.acceptance.checks.power
    assert result.verdict == "inconclusive"
    assert check.at_least < power < check.at_most


def test_a_pump_that_misses_its_head_fails_whatever_the_step_up(tmp_path):
    result = scaled(tmp_path, promise(f'efficiency = "{efficiency(0.28) + 1} %"', 1.15), NOISE)
    assert result.acceptance.checks.efficiency.passed is None
    assert result.verdict == "fail"
    assert "poorly-determined" not in codes(result)
