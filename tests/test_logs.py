import datetime
import math

import numpy as np
import pytest
from bench import PUMP, RAW_HEADER, REDUCED_HEADER, RIG, SHARES, codes, csv_text, evaluate, found, guarantee
from pytest import approx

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
    [logged(noise=0.06), [[t / 2, *PUMP.raw_row(q)] for t, q in enumerate(np.linspace(0, 130, 500))]],
    ids=["noisy", "sweep"],
)
def test_a_log_that_never_settles_is_rejected(tmp_path, rows):
    result = read(tmp_path, rows)
    assert (result.status, codes(result)) == ("rejected", {"no-steady-point"})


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
