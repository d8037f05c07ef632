"""All files are synthetic."""

import numpy as np
import pytest
from bench import PUMP, REDUCED_HEADER, csv_text, evaluate, guarantee
from mend_samples import SPEED, loud, mended
from pytest import approx
from simulation.pumps import random_pump

from pumpreport.reduction.curves_apart import second_curve


def two_curves(factor, labels=("", ""), back=False):
    second = PUMP.reduced_rows()[:: -1 if back else 1]
    return [[*row, labels[0]] for row in PUMP.reduced_rows()] + [[q, h * factor, p, labels[1]] for q, h, p in second]


@pytest.mark.parametrize(
    ("header", "labels", "factor"), [("Pump", "AB", 0.98), ("Laufrad", ("alt", "neu"), 0.9), ("方案", "12", 0.9)]
)
def test_a_column_of_labels_parts_curves(tmp_path, header, labels, factor):
    runs = evaluate(tmp_path, csv_text(f"{REDUCED_HEADER},{header}", two_curves(factor, labels))).runs
    assert {run.name: run.shutoff.head_m for run in runs} == approx({labels[0]: 61, labels[1]: 61 * factor})


def test_labels_that_are_not_certain_are_named_in_a_mend(tmp_path):
    data = csv_text(REDUCED_HEADER + ",Pump", two_curves(0.997, "AB"))
    (warning,) = loud(evaluate(tmp_path, data))
    assert len(evaluate(tmp_path, data, mended("", warning.mends[0])).runs) == 2


@pytest.mark.parametrize("labels", [("", ""), ("up", "down")])
def test_up_and_down_are_one_curve(tmp_path, labels):
    result = evaluate(tmp_path, csv_text(REDUCED_HEADER + ",Way", two_curves(0.99, labels, True)), SPEED + guarantee())
    assert (len(result.runs), result.verdict, loud(result)) == (1, "pass", [])


@pytest.mark.parametrize("form", ["stacked", "back", "sorted", "numbered"])
def test_two_curves_that_nothing_tells_apart_get_no_verdict(tmp_path, form):
    rows = two_curves(0.94, back=form == "back")
    rows = sorted(rows) if form == "sorted" else rows
    rows = [[*row[:3], str(place % 9 + 1)] for place, row in enumerate(rows)] if form == "numbered" else rows
    header = REDUCED_HEADER + (",point" if form == "numbered" else ",note")
    result = evaluate(tmp_path, csv_text(header, rows), SPEED + guarantee())
    assert result.verdict == "inconclusive"
    assert any("[columns] run" in finding.message for finding in loud(result))


def test_repeated_sweeps_of_real_shapes_are_one_curve():
    rng = np.random.default_rng(3)
    for _ in range(300):
        pump = random_pump(rng)
        sweeps = [np.linspace(0, 1.3, rng.integers(6, 12))[:: rng.choice([-1, 1])] for _ in range(2)]
        flow = np.concatenate(sweeps) * pump.flow
        assert second_curve(flow, pump.head_at(flow) * rng.normal(1, 0.007, len(flow))) is None


@pytest.mark.parametrize(("sheet", "speeds"), [("", [2100, 2700]), (SPEED + guarantee(), [2900, 2900])])
def test_each_speed_is_a_curve_and_the_nearest_is_judged(tmp_path, sheet, speeds):
    rows = [[q * n / 2900, h * (n / 2900) ** 2, n] for n in (2100, 2700) for q, h, _ in PUMP.reduced_rows()]
    result = evaluate(tmp_path, csv_text("Q (m3/h),H (m),n (1/min)", rows), sheet)
    assert [(run.name, run.speed_rpm) for run in result.runs] == list(
        zip(["2100 rpm", "2700 rpm"], speeds, strict=True)
    )
    if sheet:
        assert (result.verdict, result.acceptance.run) == ("pass", 1)


def test_captions_part_the_curves_of_one_test_in_an_export(tmp_path):
    blocks = [
        f"{caption}\n" + csv_text("SN,flow [m3/h],head [m]", [["K", q, h * share] for q, h, _ in PUMP.reduced_rows()])
        for caption, share in (("Before", 1), ("After", 0.98))
    ]
    runs = evaluate(tmp_path, "\n".join(blocks), '[test]\nsplit_by = "SN"').runs
    assert [(run.name, run.shutoff.head_m) for run in runs] == [("Before", approx(61)), ("After", approx(59.78))]
