"""A quantity without a column, and the unread columns that may hold it."""

from itertools import permutations

from pumpreport.base.findings import Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.quantities import label
from pumpreport.ingest.headers import Header
from pumpreport.ingest.likeness import likeness_of, meaning_of
from pumpreport.ingest.proposals import Proposals
from pumpreport.ingest.table import Table
from pumpreport.ingest.unclear import either
from pumpreport.sheet.columns import signal_mend

_MOST_PAIRS = 6


def missing_column(quantity: str, table: Table, advice: str = "") -> Refusal:
    """The fault of a quantity without a column, with the unread columns that may hold it."""
    mends = Proposals(table).for_quantity(quantity) or _as_signals(quantity, table)
    if len(mends) == 1:
        proposal = tr("If this is what the file holds, say so in the sheet: {mend}.", mend=mends[0])
    elif mends:
        proposal = tr("Say in the sheet which of these is right: {mends}.", mends=either(mends))
    else:
        keys = ("name",) if any(header.text for header in table.headers) else ("position", "unit")
        mends = [Mend.of({f"columns.{quantity}.{key}": None for key in keys})]
        proposal = tr("Name its column in the sheet: {mend}.", mend=mends[0])
    used = {column.position for column in table.columns.values()}
    others = [
        quoted(header.text, 30) for place, header in enumerate(table.headers) if header.text and place not in used
    ]
    unread = tr("Not used: {headers}.", headers=", ".join(others[:12])) if others else ""
    fault = tr('No column with readings was recognised as "{quantity}".', quantity=label(quantity))
    return Refusal(
        "column-missing", " ".join(filter(None, [fault, proposal, advice, unread])), table.header_line, mends
    )


def _as_signals(quantity: str, table: Table) -> list[Mend]:
    """Any unread column in mA or V may be the quantity's transmitter."""
    used = {column.position for column in table.columns.values()}
    spare = [header for place, header in enumerate(table.headers) if place not in used and not header.quantity]
    spare = [header for header in spare if signal_mend(quantity, header.text, header.unit)]
    gauges = [header for header in spare if likeness_of(header).gauges]
    if quantity == "head" and (len(spare) > 1 or gauges):
        named = [header for header in spare if meaning_of(header) == "head"]
        if not named:  # one gauge of a pair is never offered as the head
            return [
                Mend(settings=_signal("inlet_pressure", inlet).settings + _signal("outlet_pressure", outlet).settings)
                for inlet, outlet in permutations(gauges if len(gauges) > 1 else spare, 2)
                if likeness_of(inlet).gauges != {"outlet_pressure"} and likeness_of(outlet).gauges != {"inlet_pressure"}
            ][:_MOST_PAIRS]
        spare = named
    return [_signal(quantity, header) for header in spare if quantity.endswith("pressure") or header not in gauges]


def _signal(quantity: str, header: Header) -> Mend:
    return signal_mend(quantity, header.text, header.unit) or Mend.of({f"columns.{quantity}.name": header.text})
