"""Words the fault of a quantity that has no column."""

from pumpreport.base.findings import Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import joined
from pumpreport.base.quantities import label
from pumpreport.ingest.column_mends import either
from pumpreport.ingest.proposals import proposals_for
from pumpreport.ingest.table import Table


def missing_column(quantity: str, table: Table, advice: str = "") -> Refusal:
    """The fault of a quantity without a column, with the unread columns that may hold it."""
    mends = proposals_for(quantity, table)
    if len(mends) == 1:
        proposal = tr("If this is what the file holds, say so in the test settings: {mend}.", mend=mends[0])
    elif mends:
        proposal = tr("Say in the test settings which of these is right: {mends}.", mends=either(mends))
    else:
        keys = ("name",) if any(header.text for header in table.headers) else ("position", "unit")
        mends = [Mend.of({f"columns.{quantity}.{key}": None for key in keys})]
        proposal = tr("Name its column in the test settings: {mend}.", mend=mends[0])
    used = {column.position for column in table.columns.values()}
    others = [
        quoted(header.text, 30) for place, header in enumerate(table.headers) if header.text and place not in used
    ]
    unread = tr("Not used: {headers}.", headers=", ".join(others[:12])) if others else ""
    fault = tr('No column with readings was recognised as "{quantity}".', quantity=label(quantity))
    return Refusal(
        "column-missing", joined(" ", filter(None, [fault, proposal, advice, unread])), table.header_line, mends
    )
