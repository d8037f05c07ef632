"""Warns of an unread column with other readings of a quantity that is read, such as `Flow 2` or a further bearing."""

import re

import numpy as np

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.quantities import LIMITED, label
from pumpreport.ingest.candidates import Candidate, Candidates, Score
from pumpreport.ingest.column_mends import either, naming
from pumpreport.ingest.columns import same_readings
from pumpreport.ingest.proposals import mend_for
from pumpreport.ingest.table import Table
from pumpreport.sheet.guarantee import Guarantee
from pumpreport.sheet.model import Sheet

_ON_THE_CURVE = (
    "flow",
    "head",
    "inlet_pressure",
    "outlet_pressure",
    "differential_pressure",
    "power",
    "torque",
    "speed",
)
_CONVERTED = re.compile(r"\d{3}|[a-zA-Z]0\b")  # Flow@2950, Q0


def second_of(column: Candidate, found: Candidates, sheet: Sheet) -> str | None:
    """The quantity of which this column holds other readings that matter, unless the sheet has chosen its column."""
    table = found.table
    for quantity in sorted(table.values):
        entry = sheet.columns.get(quantity)
        is_chosen = entry and (entry.name or entry.position)
        if _matters(column, quantity, sheet.guarantee) and not is_chosen:
            position = table.columns[quantity].position
            is_derived = position >= len(table.headers) or table.headers[position].quantity != quantity
            if not is_derived and (read := found.readings(quantity)) is not None:
                without_gaps = np.where(np.isnan(read + column.values), read, column.values)
                return None if same_readings(read, without_gaps) else quantity
    return None


def _matters(column: Candidate, quantity: str, guarantee: Guarantee | None) -> bool:
    score = column.scores[quantity]
    if quantity in _ON_THE_CURVE:
        return bool(score == Score.NAME and column.kind and not _CONVERTED.search(column.header.text))
    if quantity not in LIMITED or guarantee is None or score < Score.WORDS:
        return False
    return bool(getattr(guarantee, quantity) or (quantity == "vibration" and guarantee.vibration_class))


def report_second(column: Candidate, quantity: str, table: Table, findings: Findings) -> None:
    """Warns, with a mend for each of the two."""
    mends = [Mend.of(naming(quantity, table.headers, table.columns[quantity].position))]
    mends.append(mend_for({quantity: column}, table))
    message = tr(
        'This column is not used, but looks like a second "{quantity}" beside "{header}". '
        "Say which one counts: {mends}.",
        quantity=label(quantity),
        header=quoted(table.header_of(quantity)),
        mends=either(mends),
    )
    findings.warning("column-unused", message, table.header_line, column.header.text, mends)
