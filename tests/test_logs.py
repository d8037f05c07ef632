import datetime
import math

import numpy as np
import pytest
from bench import PUMP, RAW_HEADER, REDUCED_HEADER, RIG, SHARES, codes, csv_text, evaluate, found, guarantee
from pytest import approx
from simulation.logs import one_trial, simulate, smoothed

from pumpreport.reduction import points

FLOWS = [100 * share for share in SHARES]


def logged(rate=2.0, hold=25, ramp=5, noise=0.003, ripple=0.0, seed=0):
    """Standstill, a run-up, then each point held between valve movements."""
    rng = np.random.default_rng(seed)
    rows = [[0, 0, 0, 0, 0, 20.0] for _ in range(int(15 * rate))]
    rows += [PUMP.raw_row(0, slip) for slip in np.linspace(0.95, 0, int(4 * rate) + 2)[:-1]]
    for before, flow in zip([0, *FLOWS], FLOWS, strict=False):
        path = [*np.linspace(before, flow, int(ramp * rate) + 2)[1:-1], *[flow] * int(hold * rate)]
        rows += [PUMP.raw_row(q) for q in path]
    table = np.array(rows)
    table[:, :4] *= rng.normal(1, noise, (len(table), 4)) + ripple * np.sin(np.arange(len(table)) / rate * 1.3)[:, None]
    table[:, 4] *= rng.normal(1, noise / 8, len(table))
    return [[place / rate, *row] for place, row in enumerate(table.tolist())]


def read(folder, rows, header="time [s]", sheet=""):
    return evaluate(folder, csv_text(f"{header},{RAW_HEADER}", rows), RIG + sheet)


def assert_nine_points(result, within=0.004):
    (run,) = result.runs
    assert [p.flow_m3h for p in run.points] == approx(FLOWS, rel=within, abs=0.05)
    assert [p.head_m for p in run.points] == approx([PUMP.head_at(q) for q in FLOWS], rel=within)


@pytest.mark.parametrize("grade", ["1B", "2B", "3B"])
@pytest.mark.parametrize(
    "kind",
    [
        {},
        {"rate": 1, "hold": 15, "ramp": 0},
        {"rate": 20},
        {"rate": 0.1, "hold": 60, "ramp": 0, "noise": 0.001},
        {"rate": 0.2, "hold": 90, "ramp": 20},
        {"noise": 0},
        {"ramp": 40, "hold": 60},
        {"noise": 0.006, "hold": 40},
        {"ripple": 0.008, "noise": 0.001, "hold": 40},
    ],
    ids=str,
)
def test_the_steady_points_are_found(tmp_path, kind, grade):
    assert_nine_points(read(tmp_path, logged(**kind), sheet=guarantee(grade=grade)))


def test_spikes_and_lost_samples_are_left_out(tmp_path):
    rows = logged()
    for place, column, value in (
        (130, 3, 9999.0),
        (250, 1, 0.0),
        (251, 1, 0.0),
        (370, 4, -5.0),
        (430, 3, ""),
        (490, 5, 0.0),
    ):
        rows[place][column] = value
    result = read(tmp_path, rows)
    assert_nine_points(result)
    assert sum(window.spikes for window in result.log.windows) >= 6


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d %H:%M:%S.%f", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%H:%M:%S", "%Y年%m月%d日 %H时%M分%S秒"],
)
def test_clock_times_in_their_usual_spellings(tmp_path, spelling):
    start = datetime.datetime(2026, 3, 4, 23, 58)
    result = read(
        tmp_path,
        [[(start + datetime.timedelta(seconds=row[0])).strftime(spelling), *row[1:]] for row in logged()],
        "Time",
    )
    assert_nine_points(result)
    assert result.log.axis == "seconds"
    assert result.log.windows[-1].end == approx(read(tmp_path, logged()).log.windows[-1].end, abs=0.5)


def test_a_log_without_a_time_column(tmp_path):
    assert_nine_points(read(tmp_path, logged(), "Tag"))


def test_a_dense_table_is_no_log(tmp_path):
    result = evaluate(tmp_path, csv_text(REDUCED_HEADER, PUMP.reduced_rows(np.linspace(0, 1.3, 200))))
    assert (result.log, len(result.runs[0].points)) == (None, 200)


@pytest.mark.parametrize(
    "rows",
    [logged(noise=0.06), [[t / 2, *PUMP.raw_row(q)] for t, q in enumerate(np.linspace(0, 130, 120))]],
    ids=["noisy", "fast sweep"],
)
def test_a_log_that_never_settles_is_rejected(tmp_path, rows):
    result = read(tmp_path, rows)
    assert (result.status, codes(result) - {"hold-unused"}) == ("rejected", {"no-steady-point"})


@pytest.mark.parametrize(("seed", "number"), [(77, 1226), (2026, 493), (2026, 2199), (2026, 2201)])
def test_no_window_lies_in_a_meters_tail_or_a_slow_movement(tmp_path, seed, number):
    counts = one_trial(tmp_path, seed, number)[2]
    assert (counts["windows invented"], counts["holds found"] >= 8) == (0, True)


def repeated(offsets):
    return [
        [str(point), q, h * (1 + offset), p]
        for point, (q, h, p) in enumerate(PUMP.reduced_rows(), 1)
        for offset in offsets
    ]


def test_repeated_readings_give_students_uncertainty(tmp_path):
    stated = {"flow": 1, "head": 0.5, "torque": 0.6, "speed": 0.8}
    sheet = "".join(f'instruments.{name}.uncertainty = "{value} %"\n' for name, value in stated.items())
    point = (
        evaluate(tmp_path, csv_text("point," + REDUCED_HEADER, repeated([-0.01, 0, 0.01])), sheet).runs[0].measured[4]
    )
    of_head = math.hypot(4.303 * 1 / math.sqrt(3), 0.5)
    assert (point.readings, point.head_m, point.fluctuation_pct.head) == (3, approx(PUMP.head_at(85)), approx(1))
    assert (point.uncertainty_pct.head, point.uncertainty_pct.efficiency) == approx(
        (of_head, math.hypot(1, of_head, 1)), rel=2e-4
    )


def test_fluctuation_over_the_grades_limit_is_a_departure(tmp_path):
    result = evaluate(
        tmp_path, csv_text("point," + REDUCED_HEADER, repeated([-0.035, 0, 0.035])), guarantee(grade="1B")
    )
    assert {d.code for d in result.acceptance.departures} == {"fluctuation", "uncertainty"}


def test_a_spike_among_repeated_readings_is_named(tmp_path):
    rows = repeated([0] * 6)
    rows[14][2] *= 1.5
    result = evaluate(tmp_path, csv_text("point," + REDUCED_HEADER, rows))
    assert ([f.line for f in found(result, "spike")], result.runs[0].points[2].head_m) == (
        [16],
        approx(PUMP.head_at(50)),
    )


def test_points_that_share_a_label_by_mistake_are_not_averaged(tmp_path):
    rows = [[str(place % 5), *row] for place, row in enumerate(PUMP.reduced_rows())]
    result = evaluate(tmp_path, csv_text("point," + REDUCED_HEADER, rows))
    assert (len(result.runs[0].points), codes(result)) == (9, {"ambiguous"})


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


@pytest.fixture
def fates(monkeypatch):
    """The fate of each row in the last evaluation."""
    seen, real = [], points.group_rows

    def watched(*arguments):
        grouping = real(*arguments)
        assert [first for first, _, _ in grouping.fates] == [0, *(last + 1 for _, last, _ in grouping.fates[:-1])]
        seen[:] = [fate for first, last, fate in grouping.fates for _ in range(first, last + 1)]
        return grouping

    monkeypatch.setattr(points, "group_rows", watched)
    return seen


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
