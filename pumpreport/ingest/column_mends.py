"""The mends that name a column, state its unit or ignore it, and the words that offer them."""

from collections.abc import Sequence

from pumpreport.base.findings import quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend, Value
from pumpreport.base.phrase import joined
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.ingest.headers import Header


def either(mends: Sequence[Mend]) -> str:
    """Alternatives, as a message words them."""
    return joined(tr(" or "), mends)


def naming(quantity: str, headers: Sequence[Header], position: int) -> dict[str, Value]:
    """The setting that picks this column and no other: its header if that can be pasted, else its number."""
    text = headers[position].text
    if text and text == quoted(text) and sum(header.text == text for header in headers) == 1:
        return {f"columns.{quantity}.name": text}
    return {f"columns.{quantity}.position": position + 1}


def ignoring(quantity: str) -> Mend:
    """Says that the file's columns do not give this quantity."""
    return Mend.of({f"columns.{quantity}.ignore": True})


def stating_unit(quantity: str) -> Mend:
    """Asks for a column's unit. A unit is never guessed, so the value is left to the user."""
    return Mend.of({f"columns.{quantity}.unit": None})


def unit_problem(quantity: str, unit_text: str | None) -> str:
    """The message for a column whose unit is absent or unknown."""
    words = {"quantity": label(quantity), "mend": stating_unit(quantity), "example": QUANTITIES[quantity].example_unit}
    if unit_text:
        return tr(
            '{quantity}: "{unit}" is not a known unit of this quantity, as {example} is. State the unit in the '
            "test settings: {mend}.",
            unit=quoted(unit_text),
            **words,
        )
    return tr(
        "{quantity} has no unit, such as {example}, and units are never guessed. State it in the test "
        "settings: {mend}.",
        **words,
    )
