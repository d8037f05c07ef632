import numpy as np
import pytest
from bench import PUMP, RAW, RAW_HEADER, RIG, SHARES, codes, csv_text, evaluate, found
from pytest import approx
from reading_samples import column

from pumpreport.hydraulics.outliers import find_outliers, leeway


def with_cell(row, place, value):
    rows = PUMP.raw_rows()
    rows[row][place] = value
    return rows


def test_all_faults_come_at_once_each_with_its_place(tmp_path):
    rows = with_cell(1, 2, "5o1.2")
    rows[3][1], rows[5][3], rows[7][4] = -140, 3.0, -2900
    result = evaluate(tmp_path, csv_text(RAW_HEADER, rows), RIG + "[liquid]\n[guarantee]\nflow = 100")
    places = {(f.code, f.file, f.line, f.column) for f in result.findings}
    assert places >= {
        ("not-a-number", "job.csv", 3, "outlet_pressure [kPa]"),
        ("implausible", "job.csv", 5, "inlet_pressure [kPa]"),
        ("implausible", "job.csv", 7, "torque [N*m]"),
        ("implausible", "job.csv", 9, "speed [rpm]"),
        ("sheet-invalid", "job.toml", 12, None),
    }
    assert (result.status, result.verdict, result.runs) == ("rejected", None, ())


def test_validation_cannot_be_switched_off_from_outside(tmp_path):
    from pandera.config import config_context

    with config_context(validation_enabled=False):
        assert "implausible" in codes(evaluate(tmp_path, RAW.replace("[kPa]", "[psi]"), RIG))


@pytest.mark.parametrize(
    ("header", "code", "words"),
    [
        ("flow [m3/h],head [ft],power [kW],efficiency [%]", "efficiency-mismatch", "metres and feet"),
        ("flow [gpm],head [m],power [kW],efficiency [%]", "efficiency-mismatch", "gpm and m³/h"),
        ("flow [m3/h],head [m],power [MW],efficiency [%]", "efficiency-mismatch", "W and kW"),
        ("flow [m3/h],head [m],power [MW],remark", "implausible", "watts marked kW"),
        ("flow [m3/h],head [m],power [W],remark", "implausible", "no pump can do"),
    ],
)
def test_wrong_labels_are_caught_by_the_cross_checks(tmp_path, header, code, words):
    result = evaluate(tmp_path, csv_text(header, [[*row, PUMP.efficiency_at(row[0])] for row in PUMP.reduced_rows()]))
    assert result.status == "rejected"
    assert words in found(result, code)[0].message


@pytest.mark.parametrize("power", ["power [kW]", "remark"])
def test_fractions_marked_per_cent_are_caught(tmp_path, power):
    rows = [[*row, PUMP.efficiency_at(row[0]) / 100] for row in PUMP.reduced_rows()]
    assert evaluate(tmp_path, csv_text(f"flow [m3/h],head [m],{power},efficiency [%]", rows)).status == "rejected"


def test_raw_readings_win_and_a_stray_derived_value_is_a_warning(tmp_path):
    rows = [[*row, PUMP.efficiency_at(100 * share)] for row, share in zip(PUMP.raw_rows(), SHARES, strict=True)]
    rows[4][-1] += 1.1
    rows[5][-1] += 0.9
    result = evaluate(tmp_path, csv_text(RAW_HEADER + ",efficiency [%]", rows), RIG)
    assert [(f.code, f.severity, f.line) for f in result.findings] == [("efficiency-mismatch", "warning", 6)]
    assert result.runs[0].points[4].efficiency_pct == approx(PUMP.efficiency_at(85), rel=1e-5)


def test_an_outlier_is_flagged_and_kept_until_the_sheet_excludes_it(tmp_path):
    data = csv_text(RAW_HEADER, with_cell(4, 1, 16.0))
    result = evaluate(tmp_path, data, RIG)
    assert [f.line for f in found(result, "outlier")] == [6]
    assert len(result.runs[0].fits.head.residuals) == 9
    (run,) = evaluate(tmp_path, data, RIG + '[[exclude]]\nline = 6\nreason = "sign lost"').runs
    assert column(run.points, "excluded") == [None] * 4 + ["sign lost"] + [None] * 4
    assert run.bep.head_m == approx(50, rel=1e-4)
    assert evaluate(tmp_path, data, RIG + '[[exclude]]\nline = 60\nreason = "x"').status == "rejected"


def test_two_outliers_do_not_hide_each_other():
    flow = np.linspace(0, 130, 12)
    head = PUMP.head_at(flow) + np.random.default_rng(1).normal(0, 0.1, 12)
    head[[4, 7]] += (4, -5)
    assert set(find_outliers(flow, head, leeway("head", flow, lambda _: 1)).far) == {4, 7}


def test_noise_and_real_shapes_are_seldom_outliers():
    rng, flow = np.random.default_rng(2), np.array(SHARES) * 100
    drooping = PUMP.head_at(flow) - 3 * np.exp(-flow / 15)
    flagged = [
        bool(find_outliers(flow, curve * rng.normal(1, 0.007, 9), leeway("head", flow, lambda _: 1)).far)
        for curve in (PUMP.head_at(flow), drooping)
        for _ in range(150)
    ]
    assert sum(flagged) <= 6


def test_a_missing_reading_is_reported_and_costs_no_more_than_it_must(tmp_path):
    rows = with_cell(2, 0, "NULL")
    rows[4][3] = "#N/A"
    result = evaluate(tmp_path, csv_text(RAW_HEADER, rows), RIG)
    assert [f.line for f in found(result, "value-missing")] == [4, 6]
    (run,) = result.runs
    assert (len(run.points), run.points[3].power_kw, run.points[3].head_m) == (
        8,
        None,
        approx(PUMP.head_at(85), rel=1e-5),
    )


def test_a_vacuum_gauge_that_is_not_named_so_draws_a_warning(tmp_path):
    rows = [[row[0], -row[1], *row[2:]] for row in PUMP.raw_rows()]
    assert 'reference = "vacuum"' in found(evaluate(tmp_path, csv_text(RAW_HEADER, rows), RIG), "ambiguous")[0].message
    signed = RAW.replace("inlet_pressure", "inlet vacuum")
    assert evaluate(tmp_path, signed, RIG).status == "rejected"
