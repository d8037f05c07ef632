"""Notices a file that ends in the middle of a number, as after a copy that was broken off."""

import re

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.ingest.records import split_cells
from pumpreport.ingest.table import Table

_TAIL = 4096  # bytes
_COMPARED = 5  # rows above the last
_NUMBER = re.compile(r"-?(\d+)(?:[.,](\d*))?")


def warn_if_cut_off(content: bytes, table: Table, findings: Findings) -> None:
    """Warns if no line break ends the file, and its last number has fewer digits than all of those above it."""
    if not content[-1:].strip(b"\0 \t\r\n") or not len(table.lines) or table.lines[-1] != len(table.fates.codes):
        return
    lines = content[-_TAIL:].decode(errors="ignore").splitlines()[-min(_COMPARED + 1, len(table.lines)) :]
    rows = [split_cells(line, table.delimiter, len(table.headers)) for line in lines]
    place = len(rows[-1]) - 1
    column = next((one for one in table.columns.values() if one.position == place and one.is_number), None)
    numbers = [_NUMBER.fullmatch(row[place]) if place < len(row) else None for row in rows]
    if column is None or len(rows) < 3 or not all(numbers):
        return
    *above, last = [(len(number[1]), len(number[2] or "")) for number in numbers if number]
    # Where the decimals vary, as in a spreadsheet's export, a short one is only a round number.
    lost_decimals = len({decimals for _, decimals in above}) == 1 and last[1] < above[0][1]
    value, before = table.values[column.quantity][[-1, -2]]
    lost_digits = not last[1] and last[0] < min(digits for digits, _ in above) and 0 < value < before / 4
    if lost_decimals or lost_digits or rows[-1][place][-1] in ".,":
        message = tr(
            'The file ends with "{cell}", which is shorter than the numbers above it, so it may be cut off. '
            "Check it against the bench's record, and end the line if it is whole.",
            cell=quoted(rows[-1][place]),
        )
        findings.warning("cut-off", message, int(table.lines[-1]), column.header)
