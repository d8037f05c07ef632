"""The score of an unread column, and what is proposed from it. All files are synthetic."""

import numpy as np
import pytest
from bench import csv_text, evaluate, found
from mend_samples import SPEED, loud, mended

from pumpreport.base.findings import Findings
from pumpreport.base.quantities import DRIVE_COLUMNS, QUANTITIES
from pumpreport.ingest import vocabulary
from pumpreport.ingest.candidates import Candidates, Score
from pumpreport.ingest.proposals import proposals_for
from pumpreport.ingest.table import read_table
from pumpreport.sheet.reading import File

FLOW = np.array([0.0, 12, 24, 36, 48, 54, 66, 78])
HEAD = 42 - 0.003 * FLOW**2
PLAIN = {"Flow (m3/h)": FLOW, "Head (m)": HEAD}


def table(columns):
    return csv_text(",".join(columns), zip(*np.broadcast_arrays(*columns.values()), strict=True))


def read(columns):
    return read_table(table(columns).encode(), File(), {}, Findings())


def proposed(quantity, columns):
    return [(mend.settings[0].key[1], mend.settings[0].value) for mend in proposals_for(quantity, read(columns))]


@pytest.mark.parametrize(
    ("header", "values", "quantity", "score"),
    [
        ("Flwo (m3/h)", FLOW, "flow", Score.NAME),
        ("Flow 2 (m3/h)", 7, "flow", Score.NAME),
        ("Flow ultrasonic (m3/h)", FLOW, "flow", Score.WORDS),
        ("Flow ultrasonic (m3/h)", 7, "flow", Score.NONE),
        ("Q", FLOW, "flow", Score.SYMBOL),
        ("FT01 (m3/h)", FLOW, "flow", Score.UNIT),
        ("FT01 (m3/h)", FLOW, "head", Score.NONE),
        ("LT01 (m)", HEAD, "head", Score.UNIT),
        ("LT01 (m)", HEAD[::-1], "head", Score.NONE),
        ("Umdrehungen", 2610, "speed", Score.SIZE),
        ("Batch", 2610, "speed", Score.NONE),
        ("Speed (V)", 5, "speed", Score.NAMED_SIGNAL),
        ("AI3 (mA)", 5, "speed", Score.SIGNAL),
        ("Bypass flow (m3/h)", FLOW, "flow", Score.NONE),
        ("Rated speed (rpm)", 2900, "speed", Score.NONE),
    ],
)
def test_the_score_follows_the_evidence(header, values, quantity, score):
    (column,) = Candidates(read(PLAIN | {header: values}), specified_speed=2900).columns
    assert column.scores[quantity] == score


def test_a_signal_that_names_one_quantity_is_not_offered_as_another():
    assert proposed("head", {"Flow (m3/h)": FLOW, "Speed (V)": 5.2}) == []


def test_a_named_signal_is_offered_before_any_other():
    columns = {"AI1 (mA)": 4 + HEAD / 4, "Flow (mA)": 4 + FLOW / 6, "Head (m)": HEAD}
    assert proposed("flow", columns) == [("flow", "Flow (mA)")]


def test_the_outlets_transmitter_is_not_offered_as_the_inlets():
    columns = {"Flow (m3/h)": FLOW, "Outlet (mA)": 4 + HEAD / 4, "AI1 (mA)": 12 - FLOW / 20}
    assert proposed("inlet_pressure", columns) == [("inlet_pressure", "AI1 (mA)")]


def test_ignoring_the_load_on_the_arm_settles_its_warning(tmp_path):
    data, sheet = table(PLAIN | {"Balance load (kgf)": 4 + FLOW / 9}), SPEED + '[bench]\ntorque_arm = "250 mm"'
    (warning,) = loud(evaluate(tmp_path, data, sheet))
    assert loud(evaluate(tmp_path, data, mended(sheet, warning.mends[-1]))) == []


def test_every_quantity_has_names():
    assert set(vocabulary.source()["columns"]) == set(QUANTITIES) - {*DRIVE_COLUMNS, "ambient_temperature"}


@pytest.mark.parametrize("name", [name for name, quantity in QUANTITIES.items() if quantity.plausible])
def test_a_quantitys_range_is_enforced_from_its_own_row(tmp_path, name):
    sheet = '[bench]\nspeed = "2900 rpm"\n'
    sheet += f'[columns]\n{name} = {{ name = "X", unit = "{QUANTITIES[name].example_unit}" }}'
    result = evaluate(tmp_path, table(PLAIN | {"X": -1e6}), sheet)
    assert "X" in [finding.column for finding in found(result, "implausible")]
