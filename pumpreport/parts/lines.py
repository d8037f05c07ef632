"""What became of each line of the data files."""

from typing import Literal

from pumpreport.base.frozen import Frozen

Fate = Literal[
    "header", "comment", "blank", "summary", "outside", "faulty", "read",
    "point", "excluded", "moving", "unsteady", "standstill", "incomplete", "unlabelled", "spike", "recovery",
]  # fmt: skip


class Span(Frozen):
    """Neighbouring lines with one fate."""

    file: str
    first: int
    last: int
    fate: Fate
    """A row of a rejected test that got no further is `read`."""
    worksheet: str | None = None
    """Where the sheet lists several worksheets, the one whose lines these are."""
