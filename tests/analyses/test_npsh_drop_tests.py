import numpy as np
import pytest
from bench import PUMP, RAW, RAW_HEADER, RIG, csv_text, evaluate, found, guarantee
from pytest import approx
from simulation.drops import simulate

import pumpreport
from pumpreport.analyses.npsh import npsh3
from pumpreport.base.findings import Findings
from pumpreport.ingest.table import read_table
from pumpreport.reduction.drops import drop_fates, read_drops
from pumpreport.sheet.model import Sheet

HEADER = "flow [m3/h],head [m],npsh_available [m],speed [rpm]"
FINE = (10, 8, 6.5, 5.5, 5, 4.6, 4.3, 4.1, 3.9, 3.7, 3.5)


def reading(npsh, flow=100, required=4.0, stages=1, width=0.08):
    """The first stage has lost 3 % at `required`."""
    loss = min(0.03 * np.exp((1 - npsh / required) / width), 0.5)
    return [flow, PUMP.head_at(flow) * (1 - loss / stages), npsh, 2900]


def judged(folder, rows, promised=4.5, header=HEADER, stages=1, main=RAW):
    (folder / "drop.csv").write_text(csv_text(header, rows))
    rig = RIG.replace("[bench]", f"stages = {stages}\n[bench]")
    return evaluate(folder, main, f'{rig}[npsh]\ndata = "drop.csv"\n' + guarantee(more=f'npsh = "{promised} m"'))


def logged(seed, flows=(100,), noise=0.015):
    """For each flow: the valve is set, NPSH is lowered, and it is raised again."""
    rng, rows = np.random.default_rng(seed), []
    for before, flow in zip((flows[0], *flows), flows, strict=False):
        required = 4 * (flow / 100) ** 2
        rows += [reading(14, on_the_way) for on_the_way in np.linspace(before, flow, 40)]
        course = [*np.linspace(14, 0.88 * required, 2000), *np.linspace(0.88 * required, 14, 150)]
        rows += [reading(npsh, flow, required) for npsh in course]
    return np.array(rows) * (1 + rng.standard_normal((len(rows), 4)) * [0.004, noise, 0.004, 0])


@pytest.mark.parametrize(("promised", "verdict"), [(4.6, "pass"), (4.5, "inconclusive")])
def test_a_head_that_holds_proves_only_the_guarantees_above(tmp_path, promised, verdict):
    result = judged(tmp_path, [reading(npsh) for npsh in FINE[:6]], promised)
    check = result.acceptance.checks.npsh
    assert (result.verdict, check.value, check.at_least, check.at_most) == (verdict, None, None, approx(4.6))


@pytest.mark.parametrize(("promised", "verdict"), [(5.1, "pass"), (4.9, "inconclusive"), (3.3, "fail")])
def test_a_step_into_breakdown_gives_only_a_bracket(tmp_path, promised, verdict):
    result = judged(tmp_path, [reading(npsh) for npsh in (*FINE[:5], 3.4)], promised)
    test = result.npsh.tests[0]
    assert (result.verdict, test.npsh3_m, test.at_least_m, test.at_most_m) == (verdict, None, 3.4, 5)


def test_a_drift_of_flow_is_no_cavitation(tmp_path):
    rows = [reading(npsh, 100 if npsh > 6 else 101.5, stages=6) for npsh in FINE]
    point = judged(tmp_path, rows, stages=6).npsh.points[0]
    assert (point.flow_m3h, point.npsh3_m) == approx((101.5, 4), rel=0.01)


def test_the_flow_may_break_down_after_the_head(tmp_path):
    rows = [*map(reading, FINE[:8]), [90, 44, 3.7, 2900]]
    point = judged(tmp_path, rows).npsh.points[0]
    assert (point.flow_m3h, point.npsh3_m) == approx((100, 4), rel=0.02)


def test_an_early_sag_is_no_part_of_the_level():
    npsh = np.array([12, 7, 6, 5.5, 5, 4.7, 4.4, 4.1, 3.8, 3.5])
    assert npsh3(npsh, 50 * (1 - 0.03 * np.exp((4 - npsh) / 1.2))) == approx(4, abs=0.02)


def test_a_slip_in_the_first_reading_does_not_set_the_level(tmp_path):
    rows = [reading(npsh) for npsh in FINE]
    rows[0][1] *= 0.985
    assert judged(tmp_path, rows).npsh.points[0].npsh3_m == approx(4, rel=0.01)


def test_a_head_that_fell_and_came_back_proves_nothing_there(tmp_path):
    rows = [*map(reading, FINE[:8]), reading(3.9), reading(3.7), [100, 49.5, 3.5, 2900]]
    assert judged(tmp_path, rows, 3.6).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("flow", "promised", "verdict"),
    [
        (96, 4.5, "pass"),
        (96, 4.2, "inconclusive"),
        (104, 3.5, "fail"),
        (104, 3.9, "inconclusive"),
        (94, 9, "inconclusive"),
    ],
)
def test_a_test_near_the_guaranteed_flow_decides_beyond_what_q_squared_moves(tmp_path, flow, promised, verdict):
    assert judged(tmp_path, [reading(npsh, flow) for npsh in FINE], promised).verdict == verdict


@pytest.mark.parametrize(("ratio", "expected"), [(0.85, approx(4, rel=0.01)), (1, None)])
def test_a_file_without_a_speed_takes_the_main_tests_if_its_heads_agree(tmp_path, ratio, expected):
    main = csv_text(RAW_HEADER, [PUMP.raw_row(flow, 0.15) for flow in (0, 40, 70, 97, 103, 120, 135)])
    rows = np.array([reading(npsh)[:3] for npsh in FINE]) * [ratio, ratio**2, ratio**2]
    result = judged(tmp_path, rows, header=HEADER.rpartition(",")[0], main=main)
    assert result.npsh.tests[0].npsh3_m == expected


def test_flow_raised_at_fixed_suction_levels(tmp_path):
    rows = [
        reading(level - 0.5 * (flow / 100) ** 2, flow, 4 * (flow / 100) ** 2)
        for level, last in ((3.645, 90), (5.445, 110))  # NPSH meets 4 m · (Q/100)² at 90 and at 110 m³/h
        for flow in last * np.array([0.6, 0.7, 0.8, 0.88, 0.93, 0.96, 0.99, 1.015, 1.04])
    ]
    result = judged(tmp_path, rows)
    assert [(point.flow_m3h, point.npsh3_m) for point in result.npsh.points] == [
        approx((90, 3.24), rel=0.005),
        approx((110, 4.84), rel=0.005),
    ]
    assert result.verdict == "pass"


def test_a_raised_flow_that_falls_back_in_breakdown_still_shows_the_drop(tmp_path):
    rows = [[flow, PUMP.head_at(flow), 4.5 - 0.5 * (flow / 100) ** 2, 2900] for flow in (60, 70, 80, 90, 95, 99)]
    rows.append([96, 0.85 * PUMP.head_at(96), 3.97, 2900])
    (test,) = judged(tmp_path, rows).npsh.tests
    assert (len(test.readings), test.npsh3_m) == (7, approx(4, rel=0.02))


def test_one_noisy_log_of_several_tests(tmp_path):
    result = judged(tmp_path, logged(1, (80, 100, 120)))
    assert [point.npsh3_m for point in result.npsh.points] == approx([2.56, 4, 5.76], rel=0.025)
    assert max(len(test.readings) for test in result.npsh.tests) <= 121
    assert result.verdict == "pass"


@pytest.mark.parametrize("step", [1, -1], ids=["falling", "rising"])
def test_typed_tests_need_no_run_column(tmp_path, step):
    rows = [reading(npsh, flow) for flow in (97, 100, 120) for npsh in FINE[::step]]
    points = judged(tmp_path, rows).npsh.points
    assert [(round(point.flow_m3h), round(point.npsh3_m, 1)) for point in points] == [(97, 4), (100, 4), (120, 4)]


def test_a_recovery_before_the_flow_is_set_anew_is_no_part_of_the_next_test(tmp_path):
    rows = [*(reading(npsh, 120) for npsh in (*FINE, 12)), *map(reading, FINE)]
    assert [point.npsh3_m for point in judged(tmp_path, rows).npsh.points] == approx([4, 4], rel=0.01)


def test_a_drop_file_alone(tmp_path):
    (tmp_path / "drop.csv").write_text(csv_text(HEADER, map(reading, FINE)))
    result = evaluate(tmp_path, '[npsh]\ndata = "drop.csv"\n', suffix=".toml")
    assert result.npsh.points[0].npsh3_m == approx(4, rel=0.01)


def test_a_test_beyond_the_curve_is_not_compared_with_it(tmp_path):
    result = judged(tmp_path, [reading(npsh, 150) for npsh in FINE])
    assert (result.npsh.points[0].npsh3_m, len(found(result, "outside-measured-range"))) == (approx(4, rel=0.01), 1)


def test_every_row_has_a_fate():
    rows = [[0, 0, 10, 0], *map(reading, FINE), reading(5), reading(9)]
    rows[3][1] = ""
    sheet, findings = Sheet(), Findings()
    table = read_table(csv_text(HEADER, rows).encode(), sheet.file, {}, findings)
    assert drop_fates(table, read_drops(table, sheet, [], findings)) == [
        (0, 0, "standstill"), (1, 2, "point"), (3, 3, "incomplete"), (4, 11, "point"), (12, 13, "recovery"),
    ]  # fmt: skip
    assert [(finding.code, finding.line) for finding in findings.listed()] == [
        ("row-skipped", 2), ("value-missing", 5), ("row-skipped", 14),
    ]  # fmt: skip


@pytest.mark.parametrize(
    "rows",
    [
        [reading(5)],
        [reading(5)] * 5,
        [reading(5)] * 200,
        [[0, 0, 10, 0]] * 4,
        [[100, 0, 0.1 * n, 2900] for n in range(9)],
    ],
    ids=["one row", "one NPSH", "a log at one NPSH", "standstill", "no head"],
)
def test_readings_that_show_nothing_pass_nothing(tmp_path, rows):
    assert judged(tmp_path, rows, 4.5).verdict != "pass"


def test_simulated_drop_tests():
    figures = simulate(80, seed=3)
    assert figures["clear"] > 40
    assert (figures["wrong"], figures["inconclusive"] <= 3, abs(figures["bias %, all"]) < 1) == (0, True, True)


def test_many_typed_tests_in_one_file_are_no_log(tmp_path):
    rows = [reading(npsh, flow) for flow in (70, 80, 90, 100, 110, 120) for npsh in FINE]
    result = judged(tmp_path, [*rows, [0, 0, 10, 0]])
    assert [len(test.readings) for test in result.npsh.tests] == [len(FINE)] * 6
    assert [finding.line for finding in found(result, "row-skipped")] == [len(rows) + 2]


def test_a_logs_run_up_is_no_part_of_its_drop_test(tmp_path):
    run_up = [[100 * share, 50 * share**2, 14, 2900 * share] for share in np.linspace(0.05, 0.7, 60)]
    result = judged(tmp_path, [*run_up, *logged(0, noise=0.003).tolist()])
    assert [span.last for span in result.lines if (span.file, span.fate) == ("drop.csv", "standstill")] == [61]


def test_a_logged_drop_test_begins_once_its_flow_is_set(tmp_path):
    setting = [reading(14, flow) for flow in np.linspace(60, 100, 80)]
    result = judged(tmp_path, [*setting, *logged(0, noise=0.003).tolist()])
    assert min(one.line for one in result.npsh.tests[0].readings) > 70


def test_a_drop_test_may_drift_just_past_the_end_of_the_curve(tmp_path):
    result = judged(tmp_path, [reading(npsh, flow=132) for npsh in FINE])
    assert not found(result, "outside-measured-range")


def test_without_a_curve_a_wandering_flow_widens_the_bounds(tmp_path):
    def width(wander):
        rows = [[100 + wander * (-1) ** place, *reading(npsh)[1:]] for place, npsh in enumerate(FINE)]
        (tmp_path / "drop.csv").write_text(csv_text(HEADER, rows))
        (tmp_path / "job.toml").write_text('[npsh]\ndata = "drop.csv"')
        test = pumpreport.evaluate(tmp_path / "job.toml").npsh.tests[0]
        return test.at_most_m - test.at_least_m

    assert width(1.5) > 2 * width(0)
