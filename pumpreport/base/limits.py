"""How much is read. Each limit is far above real use, and is checked before the memory is spent."""

from pumpreport.base.findings import Refusal
from pumpreport.base.language import tr

FILE_BYTES = 2**30
LINE_BYTES = 2**20
COLUMNS = 2000
CELL_CHARACTERS = 32_767
PREAMBLE_LINES = 1000
WORKBOOK_BYTES = 256 * 2**20
WORKSHEET_CELLS = 10_000_000
POINTS = 2000
RUNS = 100
LOGO_BYTES = 10 * 2**20
FONT_BYTES = 32 * 2**20
SHEET_DEPTH = 32


def too_large(what: str, limit: str | int, line: int | None = None) -> Refusal:
    """The refusal to raise when `what` is over its limit."""
    message = tr(
        "{what} is over the limit of {limit}. Check that this is the right file, or export less at a time.",
        what=what,
        limit=limit,
    )
    return Refusal("too-large", message, line)
