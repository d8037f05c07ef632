"""A trim series given as one row for each diameter."""

from dataclasses import replace

import numpy as np

from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.hydraulics.arrays import optional
from pumpreport.ingest.table import Table
from pumpreport.parts.provenance import RawReadings
from pumpreport.reduction.case import Impeller
from pumpreport.reduction.checks.validation import validate
from pumpreport.reduction.method import choose_method, report_missing
from pumpreport.reduction.missing_readings import report_left_out
from pumpreport.reduction.points import raw_readings
from pumpreport.reduction.reducer import Reducer
from pumpreport.reduction.runs import translate
from pumpreport.reduction.signals.conversion import as_in_file
from pumpreport.schemas.readings import TrimSeries
from pumpreport.sheet.model import Sheet


def is_series(table: Table, sheet: Sheet) -> bool:
    """Whether each row is one impeller's figures, and not a point of a curve."""
    if "bep_flow" in set(table.values) | table.unusable:
        return "flow" not in table.values
    diameters = table.values.get("impeller_diameter")
    return sheet.asks_for("trim") and diameters is not None and 1 < len(np.unique(diameters)) == len(diameters)


def read_series(table: Table, sheet: Sheet, findings: Findings) -> tuple[list[Impeller], RawReadings] | None:
    """The impellers of a series and their readings as written; None if the table is at fault."""
    if "bep_flow" not in table.values:
        findings.assume(tr("Each diameter has one row, which is taken as its best efficiency point."))
    plain = replace(
        table,
        values={name.removeprefix("bep_"): values for name, values in table.values.items()},
        columns={name.removeprefix("bep_"): column for name, column in table.columns.items()},
        unusable=frozenset(name.removeprefix("bep_") for name in table.unusable),
    )
    if "impeller_diameter" not in set(table.values) | table.unusable:
        report_missing("impeller_diameter", table, findings)
    method = choose_method(plain, sheet, findings)
    if method is None or "impeller_diameter" not in table.values:
        return None
    reduced = Reducer(method, plain.columns, sheet).reduce(plain.values)
    whole = np.isfinite(reduced["impeller_diameter"] + reduced["flow"] + reduced["head"] + reduced.get("speed", 0))
    report_left_out(table, ~whole, findings)
    if not whole.any():
        findings.error("too-few-points", tr("No row has all the readings of a test point."), table.header_line)
        return None
    reduced = {name: values[whole] for name, values in reduced.items()}
    validate(TrimSeries, reduced, table.lines[whole], plain, findings)
    speed = sheet.pump.speed or (float(reduced["speed"].mean()) if "speed" in reduced else None)
    density = float(reduced["density"].mean())
    rows = translate(reduced, speed, density, sheet.npsh.speed_exponent)
    # The efficiency index is defined on the stated efficiency; a mismatch with ρgQH/P has been reported.
    rows["efficiency"] = (
        np.where(np.isnan(stated := rows.get("stated_efficiency", np.nan)), rows.get("efficiency", np.nan), stated)
        + 0 * rows["flow"]
    )
    names = ("flow", "head", "power", "efficiency", "shutoff_head", "shutoff_power")
    impellers = [
        Impeller(
            float(rows["impeller_diameter"][row]),
            speed,
            density,
            {name: value for name in names if name in rows and (value := optional(rows[name][row]))},
            line=int(table.lines[whole][row]),
        )
        for row in range(int(whole.sum()))
    ]
    source = as_in_file(table)
    shown = {name: values for name, values in source.values.items() if name != "time"}
    return impellers, raw_readings(source, shown, table.lines, set())


def series_fates(table: Table, impellers: list[Impeller]) -> list[tuple[int, int, str]]:
    """Each row is one diameter's point, unless it lacks a reading."""
    used = {impeller.line for impeller in impellers}
    rows = enumerate(table.lines.tolist()) if impellers else ()
    return [(row, row, "point" if line in used else "incomplete") for row, line in rows]
