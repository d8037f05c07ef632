"""The lines of the data files that gave no point, gathered by the reason."""

from collections.abc import Sequence
from typing import TypedDict

from pumpreport.base.language import later, tr
from pumpreport.parts.lines import Fate, Span

# A header, a blank line and another test's lines hide no reading of this test, so they are not listed.
_REASONS: dict[Fate, str] = {
    "excluded": later("Excluded by the test settings"),
    "unsteady": later("Unsteady, or held too briefly"),
    "moving": later("On the way from one point to the next"),
    "standstill": later("The pump stands still"),
    "incomplete": later("A reading is missing"),
    "unlabelled": later("No point label"),
    "spike": later("Far from the point's other readings"),
    "recovery": later("After the lowest NPSH"),
    "summary": later("A sum, a mean or a guaranteed value"),
    "comment": later("A title or a remark"),
}
_OTHER_FATES: dict[Fate, str] = {
    "point": later("Used"),
    "header": later("Header"),
    "blank": later("Empty"),
    "outside": later("Outside the table"),
    "faulty": later("Faulty"),
    "read": later("Read"),
}
_MOST_LISTED = 12


def fate_in_words(fate: Fate) -> str:
    """What became of a line."""
    return tr((_REASONS | _OTHER_FATES)[fate])


class Unused(TypedDict):
    """One row of the report's table."""

    lines: str
    count: int
    reason: str


def unused_lines(spans: Sequence[Span]) -> dict[str, list[Unused]]:
    """The lines of each file that gave no point. Titles above the header count only beside other such lines."""
    files: dict[str, list[Span]] = {}
    for span in spans:
        files.setdefault(f"{span.file} ({span.worksheet})" if span.worksheet else span.file, []).append(span)
    return {file: _rows(own) for file, own in files.items()}


def _rows(spans: Sequence[Span]) -> list[Unused]:
    header = next((span.first for span in spans if span.fate == "header"), 0)
    if not any(span.fate in _REASONS and span.first > header for span in spans):
        return []
    rows = []
    for fate, reason in _REASONS.items():
        if own := [span for span in spans if span.fate == fate]:
            ranges = [str(span.first) if span.first == span.last else f"{span.first}–{span.last}" for span in own]
            listed = ", ".join(ranges[:_MOST_LISTED] + ["…"] * (len(ranges) > _MOST_LISTED))
            rows.append(Unused(lines=listed, count=sum(span.last - span.first + 1 for span in own), reason=tr(reason)))
    return rows
