"""Finds the lines that head an order list, or a further block of it."""

from collections.abc import Sequence
from typing import NamedTuple

from pumpreport.base import limits
from pumpreport.ingest.numbers import is_missing, looks_like_number
from pumpreport.ingest.orders.headers import OrderHeader, read_order_header
from pumpreport.ingest.records import Row
from pumpreport.sheet.orders import OrderList
from pumpreport.sheet.units import read_unit

_MOST_LINES_BELOW = 2  # the names under a group's title, and their units


class Heading(NamedTuple):
    """The headers of a block of rows."""

    headers: list[OrderHeader]
    last: int  # the place of its last line among the rows

    @property
    def score(self) -> int:
        return len({header.column for header in self.headers} - {None})


def heading_at(rows: Sequence[Row], place: int, settings: OrderList) -> Heading | None:
    """The heading, if this row has the header of the serial numbers. Groups may stand above it, and units below."""
    names = rows[place].cells[: limits.COLUMNS]
    if not _is_words(names):
        return None
    columns = [header.column for header in _headers([[name] for name in names], settings)]
    if "serial" not in columns:
        return None
    serial, lines, last = columns.index("serial"), [names], place
    for below in rows[place + 1 : place + 1 + _MOST_LINES_BELOW]:
        under_serial = _cell(below.cells, serial)
        if not (_is_words(below.cells) and (is_missing(under_serial) or under_serial == names[serial])):
            break
        lines, last = [*lines, below.cells[: limits.COLUMNS]], last + 1
    above = rows[place - 1] if place and not settings.header_line else None
    if above and above.last_line + 1 == rows[place].line and _is_groups(above.cells):
        lines = [above.cells[: limits.COLUMNS], *lines]
    return Heading(_headers(_stacked(lines), settings), last)


def _cell(cells: Sequence[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _is_words(cells: Sequence[str]) -> bool:
    return any(cells) and not any(map(looks_like_number, cells))


def _is_groups(cells: Sequence[str]) -> bool:
    """A title is one text that begins in the first column."""
    return _is_words(cells) and (not cells[0] or len(set(cells) - {""}) > 1)


def _stacked(lines: Sequence[Sequence[str]]) -> list[list[str]]:
    """Each column's texts, from the top. A CSV file has a group's title only over its first column."""
    stacks: list[list[str]] = []
    for place in range(max(map(len, lines))):
        stack = [_cell(line, place) for line in lines]
        names_below = [depth for depth, text in enumerate(stack) if text and not _is_unit(text)]
        if stacks and names_below:
            stack[: names_below[0]] = [
                own or left for own, left in zip(stack[: names_below[0]], stacks[-1], strict=False)
            ]
        stacks.append(stack)
    return stacks


def _is_unit(cell: str) -> bool:
    return cell.strip("-1") != "" and cell.casefold() != "min" and read_unit(cell) is not None


def _parts(stack: Sequence[str]) -> list[str]:
    texts = [text for text in dict.fromkeys(stack) if not is_missing(text)]
    if len(texts) > 1 and _is_unit(unit := texts[-1]):
        texts[-2:] = [f"{texts[-2]} {unit if unit[0] in '([（' else f'[{unit}]'}"]
    return texts


def _headers(stacks: Sequence[Sequence[str]], settings: OrderList) -> list[OrderHeader]:
    """A word that may mean something else gives way to one that cannot."""
    headers = [read_order_header(_parts(stack), dict(settings.columns.items())) for stack in stacks]
    sure = {header.column for header in headers if header.is_sure}
    return [
        header._replace(column=None) if not header.is_sure and header.column in sure else header for header in headers
    ]
