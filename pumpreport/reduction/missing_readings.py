"""Reports the rows that lack a reading, in one finding however many they are."""

import numpy as np

from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.hydraulics.arrays import Indices, Mask
from pumpreport.ingest.table import Table

_MOST_LISTED = 8


def listed(lines: Indices) -> str:
    """The first of these line numbers, for a message."""
    once = list(dict.fromkeys(lines.tolist()))  # tables that stand side by side share their lines
    return ", ".join(map(str, once[:_MOST_LISTED])) + (", …" if len(once) > _MOST_LISTED else "")


def empty_column(table: Table, row: int) -> str | None:
    """The header of the first column of numbers that is empty in this row."""
    return next(
        (c.header for name, c in table.columns.items() if c.is_number and np.isnan(table.values[name][row])), None
    )


def report_left_out(table: Table, incomplete: Mask, findings: Findings) -> None:
    """Warns of the rows that give no point for want of a reading, but for those whose fault has been reported."""
    rows = np.flatnonzero(incomplete & ~np.isin(table.lines, list(table.bad_lines)))
    if len(rows):
        message = tr("A reading is missing, so line {lines} is left out.", lines=listed(table.lines[rows]))
        if len(rows) > 1:
            message = tr(
                "A reading is missing in {count} rows, so they are left out: line {lines}.",
                count=len(rows),
                lines=listed(table.lines[rows]),
            )
        findings.warning("value-missing", message, int(table.lines[rows[0]]), empty_column(table, rows[0]))
