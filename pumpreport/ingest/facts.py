"""The `key: value` lines around the table."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pumpreport.ingest.headers import read_header
from pumpreport.ingest.numbers import without_unit
from pumpreport.ingest.records import SPACES, Row
from pumpreport.ingest.vocabulary import fact_named, is_rating
from pumpreport.sheet.units import read_unit

_SPEED = re.compile(r"\b\d{3,5} ?(?:rpm|[r1u]/min)\b", re.IGNORECASE)


class Fact(NamedTuple):
    """One thing that the file states outside its table, and the line where it does."""

    key: str
    value: str
    line: int
    in_passing: bool = False  # mentioned in a title, and not stated under a key


def facts_in(row: Row, delimiter: str) -> Iterator[Fact]:
    """From `Model: X`, from a key and its value in neighbouring cells, and from several such in one line."""
    cells = [row.text] if delimiter == SPACES else row.cells
    pieces = [piece.strip("#/ ") for cell in cells for piece in re.split(r"\s{2,}|\t", cell)]
    pieces = [piece for piece in pieces if piece][:40]
    for piece in pieces:
        if (
            (match := _SPEED.search(piece))
            and not re.search("[:：=]", piece)
            and match[0] != piece
            and not is_rating(piece)
        ):
            yield Fact("speed", match[0], row.line, in_passing=True)
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=False):
        name, *value = re.split(r"\s*[:：=]\s*", piece, maxsplit=1)
        stated = "".join(value)
        if not stated and not re.search(r"[^\d][:：]", following) and not fact_named(following):
            stated = following
        unit = read_unit(without_unit(stated)[1]) or read_header(name).unit
        of_unit = unit.kind if unit and unit.kind in ("speed", "density") and not is_rating(name) else None
        if stated.strip("_ .-") and (key := fact_named(name) or of_unit):
            yield Fact(key, stated[:200], row.line)
