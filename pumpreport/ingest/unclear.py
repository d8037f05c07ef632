"""What to tell the user of a column that is unclear."""

from pumpreport.findings import quoted
from pumpreport.ingest.columns import Column
from pumpreport.language import tr
from pumpreport.quantities import QUANTITIES, label


def unit_problem(column: Column) -> str:
    mend = f'[columns] {column.quantity} = {{ unit = "{QUANTITIES[column.quantity].example_unit}" }}'
    if column.unit_text:
        return tr(
            '{quantity}: "{unit}" is not a known unit of this quantity. Correct the header, or state the unit '
            "in the sheet, for example {mend}.",
            quantity=label(column.quantity),
            unit=quoted(column.unit_text),
            mend=mend,
        )
    return tr(
        "{quantity} has no unit, and units are never guessed. Add it to the header in brackets, or state it "
        "in the sheet, for example {mend}.",
        quantity=label(column.quantity),
        mend=mend,
    )
