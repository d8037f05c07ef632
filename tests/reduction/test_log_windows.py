import numpy as np
import pytest
from bench import PUMP, REDUCED_HEADER, codes, csv_text, evaluate, found, guarantee
from log_samples import FLOWS, assert_nine_points, logged, read, repeated
from pytest import approx
from simulation.logs import simulate, smoothed


def course(*legs, rate=1.0):
    """Flows from (flow, seconds of movement, seconds of hold)."""
    flows = [legs[0][0]]
    for flow, move, hold in legs:
        flows += [*np.linspace(flows[-1], flow, int(move * rate) + 2)[1:-1], *[flow] * int(hold * rate)]
    return np.array(flows[1:], dtype=float)


def reduced_log(flows, rate=1.0, noise=0.002, shown=None, **more):
    rng = np.random.default_rng(0)
    columns = {
        "time [s]": np.arange(len(flows)) / rate,
        "flow [m3/h]": (flows if shown is None else shown) * rng.normal(1, noise, len(flows)),
        "head [m]": PUMP.head_at(flows) * rng.normal(1, noise, len(flows)),
    }
    return columns | {f"{name} [{'mm/s' if name == 'vibration' else 'degC'}]": v for name, v in more.items()}


def read_columns(folder, columns, sheet=""):
    return evaluate(folder, csv_text(",".join(columns), zip(*columns.values(), strict=True)), sheet)


def flows_of(result):
    return [point.flow_m3h for point in result.runs[0].measured]


EVEN = course(*[(flow, 5, 30) for flow in FLOWS])  # hold n has the rows 35·n + 5 to 35·n + 34


def test_holds_of_ten_seconds_and_of_an_hour_with_slow_moves_between(tmp_path):
    legs = [(0, 0, 10), (55, 8, 3600), (97, 10, 10), (100, 10, 10), (104, 60, 60), (120, 4, 600)]
    assert flows_of(read_columns(tmp_path, reduced_log(course(*legs)))) == approx([leg[0] for leg in legs], abs=0.3)


@pytest.mark.parametrize("lagged", [lambda q: smoothed(q, 5, 1), lambda q: np.append([q[0]] * 5, q[:-5])])
def test_a_lagging_flow_meter_biases_no_point(tmp_path, lagged):
    flows = course(*[(flow, 0, 40) for flow in FLOWS])
    assert flows_of(read_columns(tmp_path, reduced_log(flows, shown=lagged(flows)))) == approx(FLOWS, abs=0.25)


def test_pulsation_is_averaged_as_a_gauge_would(tmp_path):
    columns = reduced_log(course(*[(flow, 3, 15) for flow in FLOWS], rate=10), rate=10)
    columns["head [m]"] *= 1 + 0.05 * np.sin(2 * np.pi * 3.3 * columns["time [s]"])
    result = read_columns(tmp_path, columns, guarantee(grade="1B"))
    assert_nine_points(result)
    assert (result.log.averaged_samples, result.acceptance.departures) == (10, ())
    assert any("damped gauge" in assumption for assumption in result.assumptions)


@pytest.mark.parametrize("hold", [0, 60])
def test_a_slow_sweep_gives_a_curve_and_says_so(tmp_path, hold):
    result = read_columns(tmp_path, reduced_log(course((0, 0, hold), (130, 600, hold))))
    assert result.log.sweep
    assert found(result, "sweep")[0].severity == "warning"
    assert (min(flows_of(result)), max(flows_of(result))) == approx((0, 130), abs=3.5)
    assert [p.head_m for p in result.runs[0].points] == approx(PUMP.head_at(np.array(flows_of(result))), rel=0.004)


def test_the_sheet_moves_adds_and_removes_windows(tmp_path, fates):
    sheet = """log.windows = [
      { first_line = 45, last_line = 54, reason = "calmer" },
      { start = "70 s", end = "74 s" },
      { first_line = 120, last_line = 121, remove = true, reason = "air" },
    ]"""
    result = read_columns(tmp_path, reduced_log(EVEN), sheet)
    own = [(w.first_line, w.last_line, w.reason) for w in result.log.windows if w.origin == "sheet"]
    assert own == [(45, 54, "calmer"), (72, 76, None)]
    assert flows_of(result) == approx([0, 25, 37.5, 50, *FLOWS[4:]], abs=0.3)
    assert [f.line for f in found(result, "window-unsteady")] == [72]
    assert (fates[45], fates[60], fates[130]) == ("point", "moving", "excluded")


@pytest.mark.parametrize(
    "windows",
    [
        "{ first_line = 900, last_line = 950 }",
        "{ first_line = 50, last_line = 40 }",
        "{ first_line = 50 }",
        "{ first_line = 40, last_line = 50, remove = true }",
        "{ first_line = 40, last_line = 50 }, { first_line = 50, last_line = 60 }",
    ],
)
def test_a_window_that_cannot_be_is_refused(tmp_path, windows):
    result = read_columns(tmp_path, reduced_log(EVEN), f"log.windows = [{windows}]")
    assert (result.status, codes(result)) == ("rejected", {"sheet-invalid"})


def test_holds_that_are_not_used_draw_a_warning_whose_mend_works(tmp_path, fates):
    columns = reduced_log(course(*[(flow, 5, 12 if flow == 50 else 30) for flow in FLOWS]))
    columns["head [m]"][127:157] *= 1 + 0.06 * (-1) ** np.arange(30)
    sheet = '[log]\nmin_duration = "20 s"\n'
    warnings = found(read_columns(tmp_path, columns, sheet), "hold-unused")
    assert [f.line for f in warnings] == approx([77, 129], abs=4)
    assert (fates[81], fates[140]) == ("unsteady", "unsteady")
    mends = ["{" + f.message.split("]]")[1].rstrip(".") + "}" for f in warnings]
    mended = read_columns(tmp_path, columns, f"{sheet}windows = [{', '.join(mends)}]")
    assert flows_of(mended) == approx(FLOWS, abs=0.3)


def test_every_row_of_a_log_has_a_fate(tmp_path, fates):
    rows = logged()
    rows[102][1] = ""
    read(tmp_path, rows, sheet='[[exclude]]\nline = 200\nreason = "air"\n')
    assert len(fates) == len(rows)
    assert [fates[row] for row in (5, 70, 102, 163, 198)] == ["standstill", "point", "incomplete", "moving", "excluded"]


def test_every_labelled_row_has_a_fate(tmp_path, fates):
    rows = repeated([0] * 6)
    rows[14][2] *= 1.5
    rows[20][0], rows[30][1] = "", ""
    evaluate(tmp_path, csv_text("point," + REDUCED_HEADER, rows))
    assert fates == [{14: "spike", 20: "unlabelled", 30: "incomplete"}.get(row, "point") for row in range(54)]


@pytest.mark.parametrize("seconds", [None, 10, 60])
def test_a_typed_table_with_uneven_repeats_is_no_log(tmp_path, seconds):
    repeats = [10, 3, 7, 10, 4, 3, 9, 10, 8]
    columns = reduced_log(np.repeat(FLOWS, repeats), rate=1 / (seconds or 1))
    if not seconds:
        del columns["time [s]"]
    result = read_columns(tmp_path, columns)
    assert (result.log, [point.readings for point in result.runs[0].measured]) == (None, repeats)


def test_limits_judge_the_highest_lasting_value(tmp_path):
    heat, shake = np.full(len(EVEN), 60.0), np.full(len(EVEN), 2.0)
    heat[70:75], heat[150] = 88, 140  # during a valve movement, and a spike
    shake[195:203], shake[230] = 4.5, 30
    result = read_columns(tmp_path, reduced_log(EVEN, bearing_temperature=heat, vibration=shake))
    measured = result.runs[0].measured
    assert max(point.bearing_temperature_degc for point in measured) == approx(88)
    assert [point.vibration_mms for point in measured] == approx([2, 2, 2, 2, 2, 4.5, 2, 2, 2])


def test_of_a_few_typed_readings_the_highest_counts(tmp_path):
    rows = [[*row, 2.0 + place % 3] for place, row in enumerate(repeated([0, 0, 0]))]
    result = evaluate(tmp_path, csv_text(f"point,{REDUCED_HEADER},vibration [mm/s]", rows))
    assert [point.vibration_mms for point in result.runs[0].measured] == approx([4] * 9)


def test_a_sample_of_the_simulation_meets_its_targets():
    figures = simulate(40, seed=0)
    assert figures["holds found, %"] >= 99
    assert figures["sweeps read as such"] == figures["sweeps"]
    faults = ("windows invented", "tables losing a row", "refused", "wrong verdicts", "inconclusive, %")
    assert [figures[name] for name in faults] == [0] * len(faults)


@pytest.mark.parametrize(("seconds", "disturbed"), [(12, [6]), (100, [20, 50, 80])])
def test_a_few_readings_beyond_the_limit_cost_no_point(tmp_path, seconds, disturbed):
    columns = reduced_log(course(*[(flow, 0, seconds) for flow in FLOWS]))
    columns["head [m]"][3 * seconds + np.array(disturbed)] *= 1.07
    assert flows_of(read_columns(tmp_path, columns)) == approx(FLOWS, abs=0.3)


def test_a_slow_loggers_sweep_is_not_averaged_over_a_bend(tmp_path):
    columns = reduced_log(course((0, 0, 0), (130, 210, 0), rate=0.125), rate=0.125)
    assert codes(read_columns(tmp_path, columns, 'file.kind = "log"')) == {"no-steady-point"}
