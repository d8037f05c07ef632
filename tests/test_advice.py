"""Advice that is safe to follow: the cut, the station's options, the motor, vortex speeds and the prototype."""

from typing import get_args

import numpy as np
import pytest
from bench import PUMP, REDUCED, REDUCED_HEADER, codes, csv_text, evaluate, found, guarantee
from pytest import approx
from scipy.optimize import brentq
from simulation import models
from simulation.pumps import SHAPES, random_pump

from pumpreport.analyses.prototype.settings import MethodName
from pumpreport.report.headlines import headlines

HEAD = '[pump]\nspeed = "2900 rpm"\nimpeller_diameter = "210 mm"\n'
DENSE = np.linspace(0, 1.35, 19)


def table(pump, shares=DENSE):
    flows = pump.flow * np.array(shares)
    return csv_text(REDUCED_HEADER, zip(flows, pump.head_at(flows), pump.power_at(flows), strict=True))


def classical_ratio(flow, head):
    return brentq(lambda r: r * r * PUMP.head_at(flow / r) - head, 0.6, 1)


def said(result):
    return " ".join(headlines(result)).replace("\N{NO-BREAK SPACE}", " ")


def message(result, code):
    (finding,) = found(result, code)
    return finding.message.replace("\N{NO-BREAK SPACE}", " ")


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
    assert f"cut to {advice.diameter_mm:.4g} mm" in said(result)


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


def test_a_slight_cut_is_made_at_once(tmp_path):
    advice = evaluate(tmp_path, REDUCED, HEAD + guarantee(100.0, 47.5, "1B")).acceptance.trim_advice
    assert (advice.first_step_mm, [one.would_pass for one in advice.outcomes]) == (None, [True, True])


def test_a_cut_that_would_still_fail_is_not_advised(tmp_path):
    result = evaluate(tmp_path, REDUCED, HEAD + guarantee(90.0, 40.5, "1B", 'efficiency = "85 %"'))
    assert not result.acceptance.trim_advice.would_pass
    assert "No cut is advised" in said(result)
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


def station(static, loss, more="", flow=100):
    pipe = f'loss = {{ flow = "{flow} m3/h", head = "{loss} m" }}'
    return f'{HEAD}[station]\nstatic_head = "{static} m"\n{pipe}\nmotor_efficiency = "90 %"\n{more}\n'


@pytest.mark.parametrize("year", ['hours = "8000 h"', 'volume = "800000 m3"'])
def test_the_yearly_volume_is_a_minimum_flow(tmp_path, year):
    result = evaluate(tmp_path, REDUCED, station(30, 20, year)).station
    options = (result.trim, result.best_trim, result.speed_control, result.throttling)
    assert [option.flow_m3h for option in options] == approx([800_000 / 8760] * 4, abs=0.01)


@pytest.mark.parametrize(("year", "hours"), [('volume = "900000 m3"', None), ('hours = "8760 h"', approx(8760))])
def test_a_station_with_no_hours_to_spare_gets_no_option(tmp_path, year, hours):
    result = evaluate(tmp_path, REDUCED, station(30, 20, year))
    assert (result.station.ranking, result.station.operating.yearly_hours) == (("operating",), hours)
    assert any("No yearly figures" in one.message for one in result.findings) == (hours is None)


@pytest.mark.parametrize("least", [90, 40])
def test_a_closed_loop_is_ranked_by_energy(tmp_path, least):
    result = evaluate(tmp_path, REDUCED, station(0, 50, f'minimum_flow = "{least} m3/h"'))
    loop, ratio = result.station, least / 100
    assert loop.speed_control.speed_rpm == approx(2900 * ratio)
    assert loop.speed_control.energy_kwhm3 == approx(PUMP.power_at(100) * ratio**2 / 100 / 0.9)
    assert loop.throttling.energy_kwhm3 == approx(PUMP.power_at(least) / least / 0.9)
    assert (loop.ranking[0], loop.ranking[-2:]) == ("speed_control", ("operating", "throttling"))
    assert (loop.operating.station_efficiency_pct, bool(loop.trim)) == (None, least == 90)
    assert "0.0 %" not in said(result)


def test_a_closed_loop_without_a_minimum_flow_asks_for_one(tmp_path):
    result = evaluate(tmp_path, REDUCED, station(0, 50))
    assert (result.station.ranking, "minimum_flow" in message(result, "no-answer")) == (("operating",), True)


def test_an_optimum_under_the_measured_range_leaves_the_minimum_flow_to_aim_at(tmp_path):
    data = csv_text(REDUCED_HEADER, PUMP.reduced_rows()[3:])
    assert evaluate(tmp_path, data, station(2, 48, 'minimum_flow = "90 m3/h"')).station.trim.flow_m3h == approx(90)


@pytest.mark.parametrize("shape", SHAPES)
def test_no_option_of_any_station_needs_over_a_year_or_misses_the_system(tmp_path, shape):
    rng = np.random.default_rng(SHAPES.index(shape))
    for share in (0, 0.3, 0.7):
        pump = random_pump(rng, shape)
        sheet = station(share * pump.head, (1 - share) * pump.head, f'hours = "{rng.uniform(5000, 8700)} h"', pump.flow)
        whole = evaluate(tmp_path, table(pump), sheet)
        result = whole.station
        assert max(getattr(result, name).yearly_hours for name in result.ranking) <= 8760.01
        slowed = result.speed_control
        needed = pump.head * (share + (1 - share) * (slowed.flow_m3h / pump.flow) ** 2)
        flows, heads = np.array([(one.flow_m3h, one.head_m) for one in whole.runs[0].curve]).T
        assert np.interp(slowed.flow_m3h / slowed.ratio, flows, heads) * slowed.ratio**2 == approx(needed, rel=0.002)


def motor(kilowatts):
    return f'[motor]\nrated_power = "{kilowatts} kW"\n'


def test_the_motor_is_checked_at_the_specified_speed_and_density(tmp_path):
    data = csv_text(REDUCED_HEADER + ",speed [rpm]", [[*row, 2900] for row in PUMP.reduced_rows()])
    assert "motor-overloaded" not in codes(evaluate(tmp_path, data, HEAD + motor(22)))
    faster = evaluate(tmp_path, data, HEAD.replace("2900", "3190") + motor(22))
    assert f"at 143 m³/h it carries {100 * PUMP.power_at(130) * 1.1**3 / 22:.1f} %" in message(
        faster, "motor-overloaded"
    )
    denser = evaluate(tmp_path, data, HEAD + motor(22) + guarantee(more='density = "1300 kg/m3"'))
    assert "The duty point itself" in message(denser, "motor-overloaded")


@pytest.mark.parametrize("duty", [guarantee(), station(30, 20).removeprefix(HEAD)])
def test_an_overload_beyond_the_duty_point_says_so(tmp_path, duty):
    text = message(evaluate(tmp_path, REDUCED, HEAD + motor(19) + duty), "motor-overloaded")
    assert f"at 100 m³/h, does not overload it: {100 * PUMP.power_at(100) / 19:.2f} %" in text


@pytest.mark.parametrize(("rated", "overloaded"), [(20, True), (22, False)])
def test_the_motor_is_checked_from_efficiency_alone(tmp_path, rated, overloaded):
    rows = [[q, h, PUMP.efficiency_at(q)] for q, h, _ in PUMP.reduced_rows()]
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m],efficiency [%]", rows), HEAD + motor(rated))
    assert ("motor-overloaded" in codes(result)) == overloaded


@pytest.mark.parametrize(("rated", "expected"), [(15, {"motor-overloaded"}), (22, {"motor-load-unknown"}), (30, set())])
def test_motor_input_alone_bounds_the_load(tmp_path, rated, expected):
    data = csv_text("flow [m3/h],head [m],motor_power [kW]", [[q, h, p / 0.9] for q, h, p in PUMP.reduced_rows()])
    assert {code for code in codes(evaluate(tmp_path, data, HEAD + motor(rated))) if "motor" in code} == expected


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
    assert (line.shutoff_head_m, line.curve[0].power_kw, line.curve[20].power_kw) == approx(
        (57.6 * r**2.1, 0.72 * r**3.1, 0.435 * r**3.1), rel=1e-5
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


def test_an_ordinary_model_test_draws_no_warning(tmp_path):
    warned, misfit, errors, _ = models.summary(tmp_path, "ordinary", 20, seed=2)
    assert warned.sum() + misfit.sum() <= 2
    assert np.sqrt(np.mean(errors[warned == 0] ** 2)) < 1


def test_a_step_up_that_is_really_uncertain_is_warned_of(tmp_path):
    warned, _, errors, _ = models.summary(tmp_path, "ordinary, tight gaps", 10, seed=2)
    assert (errors > 1).sum() >= 5
    assert warned[errors > 1].all()


def test_only_the_agreed_method_is_warned_of(tmp_path):
    def warned(more):
        result, _ = models.scaled_test(tmp_path, np.random.default_rng(3), *models.KINDS["rough, tight gaps"], more)
        return "poorly-determined" in codes(result)

    assert (warned(""), warned('method = "ackeret"')) == (True, False)


def test_constants_that_miss_the_test_are_a_poor_fit(tmp_path):
    wrong = "constants = { mechanical = 0.05, leakage = 0.02, friction = 9, shock = 40 }"
    result, _ = models.scaled_test(tmp_path, np.random.default_rng(3), *models.KINDS["ordinary"], wrong)
    assert "poor-fit" in codes(result)
