"""Recognises a data file that holds drop tests alone, and gives a drop file the conditions of the main test."""

import numpy as np
import pandas as pd

from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.phrase import joined
from pumpreport.base.quantities import label
from pumpreport.hydraulics.pump import GRAVITY
from pumpreport.ingest.table import Table
from pumpreport.reduction.descents import FULL_TEST, OTHER_FLOW
from pumpreport.sheet.model import Sheet

_LOWERED = 1.0  # m of suction head; in a performance test it stays within this at one flow
_SAMPLED_ROWS = 5000
_TAKEN_OVER = {"temperature": "liquid", "density": "liquid", "barometric_pressure": "bench"}


def holds_drop_tests(table: Table, sheet: Sheet) -> bool:
    """Whether most rows follow each other at a few fixed flows, at each of which the suction head is lowered."""
    name = next((name for name in ("npsh_available", "inlet_pressure", "npsh") if name in table.values), None)
    if name is None or "flow" not in table.values or sheet.npsh.data or sheet.file.kind or table.unusable:
        return False
    unit, step = table.columns[name].unit, len(table.lines) // _SAMPLED_ROWS + 1
    suction = table.values[name][::step] / (1000 * GRAVITY if unit and unit.kind == "pressure" else 1)
    rows = pd.DataFrame({"flow": table.values["flow"][::step], "suction": suction}).dropna()
    if len(rows) < FULL_TEST or "impeller_diameter" in table.values or not rows["flow"].max() > 0:
        return False
    share = rows["flow"] / rows["flow"].max()
    tests = rows["suction"].groupby((share / OTHER_FLOW).round())
    is_lowered = (tests.size() >= FULL_TEST) & (tests.quantile(0.9) - tests.quantile(0.1) > _LOWERED)
    return bool(share.diff().abs().median() < OTHER_FLOW / 2 and tests.size()[is_lowered].sum() > len(rows) / 2)


def with_main_conditions(sheet: Sheet, main: Table | None, drops: Table, findings: Findings) -> Sheet:
    """The sheet with the main test's temperature, density and barometer, where the drop file has none of its own."""
    if main is None:
        return sheet
    taken = [name for name in _TAKEN_OVER if name in main.values and name not in drops.values]
    taken = [name for name in taken if name != "density" or sheet.liquid.density is None]
    for name in taken:
        table = getattr(sheet, _TAKEN_OVER[name]).model_copy(update={name: float(np.nanmedian(main.values[name]))})
        sheet = sheet.model_copy(update={_TAKEN_OVER[name]: table})
    if taken and "inlet_pressure" in drops.values:
        names = joined(", ", map(label, taken))
        findings.assume(tr("Where the drop tests do not give these, the main test's hold: {names}.", names=names))
    return sheet
