"""Expected values are worked from the formulas of HI 9.6.7, apart from the program."""

import math

import pytest
from bench import codes, evaluate, found

from pumpreport.analyses.service.settings import kinematic_viscosity
from pumpreport.hydraulics import viscosity

B, FLOW_FACTOR, EFFICIENCY_FACTOR = 5.52081, 0.937762, 0.738007  # 110 m³/h, 77 m, 2950 rpm and 120 cSt
FLOWS = (0, 33, 66, 88, 106, 110, 114, 132, 143)
GUARANTEE = '[guarantee]\napplies_to = "service"\ngrade = "1B"\nflow = "103.154 m3/h"\nhead = "72.2077 m"\n'


def readings(head=77, efficiency=True, extra=None):
    """Best at 110 m³/h, with 68 %. `extra` is a further column's header and its value."""
    rows = [["flow [m3/h]", "head [m]"] + ["efficiency [%]"] * efficiency + ([extra[0]] if extra else [])]
    for flow in FLOWS:
        x = flow / 110
        rows.append(
            [flow, head * (1.2 - 0.2 * x * x)] + [68 * x * (2 - x)] * efficiency + ([extra[1]] if extra else [])
        )
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def sheet(liquid="120 cSt", pump="", more=""):
    return f'[pump]\nspeed = "2950 rpm"\n{pump}\n[service]\nviscosity = "{liquid}"\ndensity = "900 kg/m3"\n{more}'


def test_each_point_is_carried_to_the_liquid(tmp_path):
    service = evaluate(tmp_path, readings(), sheet()).service
    factors = (service.b, service.flow_factor, service.efficiency_factor)
    assert factors == pytest.approx((B, FLOW_FACTOR, EFFICIENCY_FACTOR), rel=1e-3)
    shutoff, part, best = (service.points[index] for index in (0, 2, 5))
    assert (shutoff.head_m, shutoff.power_kw) == (pytest.approx(92.4), None)
    assert part.head_m == pytest.approx(83.1707, abs=0.01)
    assert (best.head_m, best.power_kw) == pytest.approx((72.2077, 36.3881), abs=0.02)


@pytest.mark.parametrize("text", ["120 cSt", "120 mm²/s", "108 cP", "108 mPa·s", "108mPa.s", "0,1080 Pa s"])
def test_viscosity_in_each_unit(text):
    assert kinematic_viscosity(text, 900) == pytest.approx(120e-6)


@pytest.mark.parametrize("text", ["120", "120 SSU", "0 cSt", "-3 cP", "1,200 cSt", "1e999 cSt"])
def test_an_unclear_viscosity_is_refused(tmp_path, text):
    result = evaluate(tmp_path, readings(), sheet(text))
    assert any(one.severity == "error" and text.split()[-1] in one.message for one in result.findings)


def test_b_takes_the_head_of_one_stage_and_the_whole_flow(tmp_path):
    result = evaluate(tmp_path, readings(head=3 * 77), sheet(pump="stages = 3\neyes = 2"))
    assert result.service.b == pytest.approx(B, rel=1e-3)
    assert "outside-calibration" not in codes(result)


def test_a_pump_beyond_the_methods_tests_is_warned_of(tmp_path):
    result = evaluate(tmp_path, readings(head=140), sheet())
    assert result.service
    assert "140" in found(result, "outside-calibration")[0].message


def test_up_to_b_of_one_only_efficiency_changes(tmp_path):
    service = evaluate(tmp_path, readings(), sheet("3 cSt")).service
    assert service.b == pytest.approx(B * math.sqrt(3 / 120), rel=1e-3)
    assert (service.flow_factor, service.bep.head_m) == pytest.approx((1, 77), abs=0.01)
    assert service.bep.efficiency_pct == pytest.approx(100 - 32 * (3 / 1.0034) ** 0.07, abs=0.01)


def test_the_formulas_end_at_b_of_forty():
    assert viscosity.flow_factor(39.999) == pytest.approx(0.4839, abs=1e-3)
    with pytest.raises(ValueError, match="under 40"):
        viscosity.flow_factor(40)


@pytest.mark.parametrize(
    ("data", "settings", "reason"),
    [
        (readings(), sheet("4001 cSt"), "1 to 4000"),
        (readings(), sheet("0.5 cSt"), "1 to 4000"),
        (readings(), sheet("3900 cSt").replace("2950", "980"), "B is 41.4"),
        (readings(head=17), sheet(), "This pump has 61.5"),
        (readings(efficiency=False), sheet(), "no power was measured"),
        (readings(), sheet(more='[liquid]\ndensity = "850 kg/m3"\n'), "test on water"),
    ],
)
def test_outside_the_scope_there_is_a_reason_and_no_answer(tmp_path, data, settings, reason):
    result = evaluate(tmp_path, data, settings + GUARANTEE)
    assert (result.service, result.verdict) == (None, "inconclusive")
    assert any(reason in one.message for one in result.findings)


@pytest.mark.parametrize(("pump", "constant"), [("", 0.1), ("eyes = 2", 0.5)])
def test_npsh_is_estimated_and_never_judged(tmp_path, pump, constant):
    result = evaluate(tmp_path, readings(extra=("npsh [m]", 4)), sheet(pump=pump, more=GUARANTEE + 'npsh = "9 m"\n'))
    factor = 1 + constant * (1 / FLOW_FACTOR - 1) * 274000 * 4 / (110**0.667 * 2950**1.33)
    assert result.service.npsh[0].npsh3_m == pytest.approx(4 * factor, rel=1e-4)
    assert (result.verdict, result.acceptance.checks.npsh.passed) == ("inconclusive", None)


@pytest.mark.parametrize(("subject", "verdict"), [("service", "pass"), ("tested", "fail")])
def test_the_guarantee_is_judged_on_its_own_liquid(tmp_path, subject, verdict):
    assert evaluate(tmp_path, readings(), sheet(more=GUARANTEE.replace("service", subject))).verdict == verdict


def test_a_motor_that_suffices_on_water_is_overloaded_on_the_liquid(tmp_path):
    # At the largest flow, water takes 41.7 kW and the oil 44.1 kW.
    result = evaluate(tmp_path, readings(), sheet(more='[motor]\nrated_power = "43 kW"\n' + GUARANTEE))
    (warning,) = found(result, "motor-overloaded")
    assert warning.message.startswith("On the service liquid")
    assert "does not overload it: 84.6" in warning.message


def test_with_only_the_motors_input_flow_and_head_are_corrected(tmp_path):
    rows = ["flow [m3/h],head [m],motor input power [kW]"]
    for flow in FLOWS[1:]:
        x = flow / 110
        head = 77 * (1.2 - 0.2 * x * x)
        rows.append(f"{flow},{head},{9.79 * flow / 3600 * head / (0.6 * x * (2 - x))}")
    result = evaluate(tmp_path, "\n".join(rows), sheet(more='[motor]\nrated_power = "90 kW"\n'))
    assert result.service.flow_factor == pytest.approx(FLOW_FACTOR, abs=0.002)
    assert (result.service.efficiency_factor, result.service.bep.power_kw) == (None, None)
    assert "service liquid" in found(result, "motor-load-unknown")[0].message


@pytest.mark.parametrize(
    ("liquid", "error"), [("20 cSt", None), ("120 cSt", "7"), ("300 cSt", "18"), ("800 cSt", "46")]
)
def test_the_methods_known_error_is_stated_from_b_of_three(tmp_path, liquid, error):
    """B is 2.3, 5.5, 8.7 and 14."""
    findings = evaluate(tmp_path, readings(), sheet(liquid)).findings
    said = [one.message for one in findings if one.code == "method-error"]
    assert [f"about {error}\xa0%" in message for message in said] == ([True] if error else [])
