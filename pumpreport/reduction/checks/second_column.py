"""An unread column with other readings of a quantity that is read, such as `Flow 2` or a further bearing."""

import re

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.quantities import LIMITED, label
from pumpreport.ingest.proposals import Proposals, Unread
from pumpreport.ingest.table import Table
from pumpreport.ingest.unclear import either, naming
from pumpreport.ingest.vocabulary import is_rating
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
_NO_READING = re.compile(r"limit|alarm|trip|rise|grenz|限|允许|报警|温升", re.IGNORECASE)


def second_of(column: Unread, proposals: Proposals, table: Table, sheet: Sheet) -> str | None:
    """That quantity, unless the sheet has chosen its column."""
    for quantity in sorted(column.likeness.named & set(table.values)):
        entry = sheet.columns.get(quantity)
        is_chosen = entry and (entry.name or entry.position)
        is_derived = table.headers[table.columns[quantity].position].quantity != quantity
        if _matters(column, quantity, sheet.guarantee) and not (is_chosen or is_derived):
            return quantity if proposals.differs_from(column, quantity) else None
    return None


def _matters(column: Unread, quantity: str, guarantee: Guarantee | None) -> bool:
    likeness, text = column.likeness, column.header.text
    if quantity in _ON_THE_CURVE:
        return bool(likeness.whole and column.kind and not (likeness.is_other or _CONVERTED.search(text)))
    if quantity not in LIMITED or guarantee is None or _NO_READING.search(text) or is_rating(text):
        return False
    return bool(getattr(guarantee, quantity) or (quantity == "vibration" and guarantee.vibration_class))


def report_second(column: Unread, quantity: str, proposals: Proposals, table: Table, findings: Findings) -> None:
    """Warns, with a mend for each of the two."""
    mends = [Mend.of(naming(quantity, table.headers, table.columns[quantity].position))]
    mends.append(proposals.mend(**{quantity: column}))
    message = tr(
        'This column is not used, but looks like a second "{quantity}" beside "{header}". '
        "Say which one counts: {mends}.",
        quantity=label(quantity),
        header=quoted(table.header_of(quantity)),
        mends=either(mends),
    )
    findings.warning("column-unused", message, table.header_line, column.header.text, mends)
