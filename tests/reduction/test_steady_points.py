import datetime

import numpy as np
import pytest
from bench import PUMP, REDUCED_HEADER, codes, csv_text, evaluate, guarantee
from log_samples import assert_nine_points, logged, read
from pytest import approx
from simulation.logs import one_trial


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


@pytest.mark.parametrize(("seed", "number"), [(77, 1226), (2026, 493), (2026, 2199), (2026, 2201), (5, 36)])
def test_no_window_lies_in_a_meters_tail_or_a_slow_movement(tmp_path, seed, number):
    counts = one_trial(tmp_path, seed, number)[2]
    assert (counts["windows invented"], counts["holds found"] >= 8) == (0, True)


def test_a_log_without_a_time_and_with_short_holds_is_told_by_the_rows_between(tmp_path):
    assert one_trial(tmp_path, 1225, 106)[1].log is not None
