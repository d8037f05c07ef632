import math

from bench import PUMP, REDUCED_HEADER, codes, csv_text, evaluate, found, guarantee
from log_samples import repeated
from pytest import approx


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
