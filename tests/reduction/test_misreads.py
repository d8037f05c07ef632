"""All files are synthetic."""

import pytest
from bench import PUMP, RAW_HEADER, REDUCED_HEADER, RIG, Pump, csv_text, evaluate, found, guarantee
from mend_samples import SPEED, loud, mended
from pytest import approx

from pumpreport.ingest.headers import read_header


def test_no_verdict_hangs_on_an_unmarked_vacuum(tmp_path):
    data = csv_text(RAW_HEADER, [[row[0], -row[1], *row[2:]] for row in PUMP.raw_rows()])
    result = evaluate(tmp_path, data, RIG + guarantee(grade="1B"))
    assert result.verdict == "inconclusive"
    (mends,) = [finding.mends for finding in result.findings if finding.mends]
    assert evaluate(tmp_path, data, mended(RIG + guarantee(grade="1B"), mends[0])).verdict == "pass"


@pytest.mark.parametrize("header", ["D P1 (kPa)", "dP1 [mbar]", "d p2 (bar)", "ΔP1 (kPa)", "dT (°C)"])
def test_a_difference_is_no_gauge(header):
    assert read_header(header).quantity not in ("inlet_pressure", "outlet_pressure", "temperature")


def test_a_meters_difference_is_not_the_pumps(tmp_path):
    data = csv_text(REDUCED_HEADER + ",Δp (kPa)", [[*row, row[0] ** 2 / 200] for row in PUMP.reduced_rows()])
    (fault,) = found(evaluate(tmp_path, data), "implausible")
    assert evaluate(tmp_path, data, mended("", fault.mends[0])).runs[0].bep.head_m == approx(50, rel=1e-4)


@pytest.mark.parametrize(("factor", "status"), [(1000, "rejected"), (1.341, "rejected"), (1, "evaluated")])
def test_shaft_power_over_the_motors_input(tmp_path, factor, status):
    rows = [[q, h, p * factor, p / 0.9] for q, h, p in PUMP.reduced_rows()]
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m],shaft power [kW],motor power [kW]", rows))
    assert (result.status, len(loud(result))) == (status, int(factor != 1))


@pytest.mark.parametrize(
    ("pump", "header", "warned"),
    [
        (PUMP, REDUCED_HEADER.replace("[m]", "[ft]"), True),
        (PUMP, REDUCED_HEADER.replace("m3/h", "gpm"), True),
        (Pump(flow=50, head=16, efficiency=0.38), REDUCED_HEADER, False),  # as a vortex pump
        (Pump(flow=2, head=30, efficiency=0.15), REDUCED_HEADER, False),
    ],
)
def test_an_efficiency_too_poor_for_its_size(tmp_path, pump, header, warned):
    assert bool(found(evaluate(tmp_path, csv_text(header, pump.reduced_rows()), SPEED), "implausible")) == warned


def test_a_stated_head_shows_the_rig_that_the_sheet_leaves_out(tmp_path):
    flows = [row[0] for row in PUMP.reduced_rows()]
    rows = [[*PUMP.raw_row(q), PUMP.head_at(q), PUMP.efficiency_at(q)] for q in flows]
    data = csv_text(RAW_HEADER + ",head [m],efficiency [%]", rows)
    result = evaluate(tmp_path, data, SPEED + guarantee(head=51, grade="1B"))
    (mismatch,) = [finding for finding in result.findings if finding.code.endswith("mismatch")]
    assert "100/65 mm" in mismatch.message
    assert "0.35" in mismatch.message
    assert result.verdict == "inconclusive"
    assert evaluate(tmp_path, data, RIG + guarantee(head=51, grade="1B")).verdict == "pass"
    assert evaluate(tmp_path, data, SPEED + guarantee(head=70)).verdict == "fail"
