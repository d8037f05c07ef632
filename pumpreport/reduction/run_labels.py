"""An unread column that tells curves apart, such as "Pump" with A and B."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.ingest.column_mends import ignoring, naming
from pumpreport.ingest.columns import cells_at
from pumpreport.ingest.numbers import is_missing, looks_like_number
from pumpreport.ingest.table import Table
from pumpreport.reduction.curves_apart import APART, SPEED_STEP, are_curves, widest_distance

# Of the highest head. Sweeps with names of their own need differ only by more than a bench repeats itself.
_APART_IF_NAMED = 0.01
_PAGE = re.compile(
    r"\b(?:page|sheet|shift|seite|blatt|schicht|p[aá]gina|hoja|turno)\b|页|班", re.IGNORECASE
)  # of one form
_MOST_COLUMNS = 100
_MOST_ALTERNATIVES = 3


def filled_down(labels: NDArray[Any]) -> NDArray[Any]:
    """A label written once, as in merged cells, holds for the blank rows below it."""
    written = labels != ""
    if not written[0] or written.all() or (written[1:] & (labels[1:] == labels[:-1])).any():
        return labels
    return labels[np.maximum.accumulate(np.where(written, np.arange(len(labels)), 0))]


def _unread_labels(table: Table) -> Iterator[tuple[int, NDArray[Any]]]:
    """The position and sampled cells of each unread column that has a value for every row, and few values."""
    used = {column.position for column in table.columns.values()}
    for position, header in enumerate(table.headers[:_MOST_COLUMNS] if table.sample else ()):
        if position not in used and not header.quantity:
            cells = ["" if is_missing(cell) else cell for cell in cells_at(table.sample, position)]
            labels = filled_down(np.array(cells, dtype=object))
            if all(labels) and 3 * len(set(labels)) <= len(labels):
                yield position, labels


def run_mends(table: Table) -> list[Mend]:
    """The sheet's lines that may part this table's curves."""
    sees_all = len(table.sample) >= len(table.lines)
    positions = [
        position
        for position, labels in _unread_labels(table)
        if len(set(labels)) > 1 or not (sees_all or looks_like_number(labels[0]))
    ]
    mends = [Mend.of(naming("run", table.headers, position)) for position in positions[:_MOST_ALTERNATIVES]]
    return mends or [Mend.of({"columns.run.name": None})]


def labels_of_curves(table: Table, signals: Mapping[str, Floats], findings: Findings) -> NDArray[Any] | None:
    """Each row's label, if an unread column parts the rows into whole curves that differ."""
    if len(table.sample) != len(table.lines):
        return None
    speed = signals.get("speed", np.ones(len(table.lines)))
    flow, head = signals["flow"] / speed, signals["head"] / speed**2
    known = np.isfinite(flow + head) & (speed > 0)
    alike = []
    for position, labels in _unread_labels(table):
        parts = [np.flatnonzero(known & (labels == name)) for name in pd.unique(labels)]
        in_blocks = np.count_nonzero(labels[1:] != labels[:-1]) < len(parts)
        # A logger's column of states, such as "hold" and "move", comes and goes.
        if not are_curves([flow[part] for part in parts]) or ("time" in table.values and not in_blocks):
            continue
        if np.all(np.diff(np.log(sorted(np.median(speed[part]) for part in parts))) > SPEED_STEP):
            continue  # their speeds part them
        are_named = (
            in_blocks
            and not _PAGE.search(table.headers[position].text)
            and (labels[0].isdigit() or not looks_like_number(labels[0]))
            and not _up_and_down(flow, parts)
        )
        if widest_distance(flow, head, parts) > (_APART_IF_NAMED if are_named else APART):
            header = quoted(table.headers[position].text or position + 1)
            findings.assume(tr('Each value of the column "{header}" is a curve of its own.', header=header))
            return labels
        if are_named:
            alike.append(position)
    for position in alike[:1]:
        mends = [Mend.of(naming("run", table.headers, position)), ignoring("run")]
        message = tr(
            "This column parts the rows into sweeps that agree, so they make one curve. If each is a curve of its "
            "own, say {mend}; if not, {other}.",
            mend=mends[0],
            other=mends[1],
        )
        findings.warning("column-unused", message, table.header_line, table.headers[position].text, mends)
    return None


def _up_and_down(flow: Floats, parts: list[Indices]) -> bool:
    return len(parts) == 2 and len({bool(flow[part[-1]] > flow[part[0]]) for part in parts}) == 2
