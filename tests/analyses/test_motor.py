import pytest
from advice_samples import HEAD, message, motor, station
from bench import PUMP, REDUCED, REDUCED_HEADER, codes, csv_text, evaluate, guarantee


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


def test_the_motor_is_checked_at_a_guarantees_own_speed(tmp_path):
    sheet = HEAD + motor(23) + guarantee(115.0, 50 * 1.15**2, more='speed = "3335 rpm"')
    text = message(evaluate(tmp_path, REDUCED, sheet), "motor-overloaded")
    assert text.startswith("At 3335 r/min")
    assert f"at 115 m³/h, overloads it: {100 * PUMP.power_at(100) * 1.15**3 / 23:.1f} %" in text
