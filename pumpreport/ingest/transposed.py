"""Turns a form that has a row for each quantity and a column for each point into a table with a row for each point."""

import csv
import io
from itertools import zip_longest
from typing import NamedTuple

from pumpreport.base import limits
from pumpreport.base.findings import Refusal
from pumpreport.ingest.facts import Fact
from pumpreport.ingest.headers import read_header
from pumpreport.ingest.numbers import looks_like_number, without_unit
from pumpreport.ingest.records import DELIMITERS, SPACES, Row, rows_of
from pumpreport.ingest.statements import facts_among

_LARGEST_FORM = 2**18  # bytes
_FEWEST_POINTS = 3  # fewer numbers beside a name may be a fact and its tolerance
_NAME_CELLS = 3  # a name may follow a number or a blank


class Turned(NamedTuple):
    """The table with column n of the file on line n, and the facts of the rows that are no part of it."""

    text: bytes
    facts: tuple[Fact, ...]


def turned(text: bytes, delimiter: str | None, mapped: frozenset[str]) -> Turned | None:
    """The form as a table, if rows of numbers stand beside the names of a flow and of something else."""
    if len(text) > _LARGEST_FORM:
        return None
    lines = text.decode(errors="ignore").split("\n")[: limits.COLUMNS]
    for one in [delimiter] if delimiter else [one for one in DELIMITERS if one != SPACES and one.encode() in text]:
        try:
            rows = list(rows_of(lines, one))
        except Refusal:
            continue
        for place in range(_NAME_CELLS):
            readings = [row for row in rows if _numbers_after(row, place) >= _FEWEST_POINTS]
            headers = [read_header(row.cells[place]) for row in readings]
            known = {header.quantity or header.text for header in headers if header.quantity or header.names & mapped}
            if len(known - {"point"}) >= 2:
                facts = facts_among([row for row in rows if row not in readings], one)
                return Turned(_as_text(readings, place, one), tuple(fact._replace(line=place + 1) for fact in facts))
    return None


def _numbers_after(row: Row, place: int) -> int:
    name, cells = "".join(row.cells[place : place + 1]), [cell for cell in row.cells[place + 1 :] if cell]
    numbers = sum(looks_like_number(without_unit(cell)[0]) for cell in cells)
    return numbers if name and not looks_like_number(name) and 2 * numbers > len(cells) else 0


def _as_text(rows: list[Row], place: int, delimiter: str) -> bytes:
    columns = zip_longest(*([" ".join(cell.split()) for cell in row.cells[place:]] for row in rows), fillvalue="")
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(columns)
    return b"\n" * place + text.getvalue().encode()
