"""Reads the `key: value` lines around the table."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pumpreport.ingest.headers import read_header
from pumpreport.ingest.numbers import without_unit
from pumpreport.ingest.records import SPACES, Row
from pumpreport.ingest.vocabulary import fact_named, is_rating, meanings
from pumpreport.sheet.units import read_unit

_SPEED = re.compile(
    r"(?<![\d.,])(?:\d{3,5}|\d[.,]\d{3})(?:[.,]\d)? ?"
    r"(?:rpm|r\.p\.m|(?:[ru]|tr|rev| 1)/min|min\^?[-−⁻][1¹]|[转轉]/分)(?![a-z\d])",
    re.IGNORECASE,
)
_DRIVE = re.compile(r"(?![56]0 ?hz)[2-6]\d(?:[.,]\d)? ?hz", re.IGNORECASE)  # a frequency other than that of the mains


class Fact(NamedTuple):
    """One thing that the file states outside its table, and the line where it does."""

    key: str
    value: str
    line: int
    in_passing: bool = False  # mentioned in a title, and not stated under a key


def facts_in(row: Row, delimiter: str) -> Iterator[Fact]:
    """The facts of one line: `Model: X`, a key and its value in neighbouring cells, or several such."""
    cells = [row.text] if delimiter == SPACES else row.cells
    pieces = [piece.strip("#/ ") for cell in cells for piece in re.split(r"\s{2,}|\t", cell)]
    pieces = [piece for piece in pieces if piece][:40]
    for before, piece in zip(["", *pieces], pieces, strict=False):
        match = _SPEED.search(piece) or (None if before else _DRIVE.fullmatch(piece))
        is_a_value = re.search("[:：=]", piece) or (match and match[0] == piece and _is_key(before))
        if match and not is_a_value and not is_rating(piece):
            yield Fact("speed", match[0], row.line, in_passing=True)
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=False):
        name, *value = re.split(r"\s*[:：=]\s*", piece, maxsplit=1)
        stated = "".join(value)
        if not stated and _is_key(name) and not re.search(r"[^\d][:：]", following) and not fact_named(following):
            stated = following
        if stated.strip("_ .-") and (key := fact_named(name) or _by_unit(name, stated)):
            yield Fact(key, stated[:200], row.line)


def _is_key(piece: str) -> bool:
    return bool(piece) and not _SPEED.search(piece)


def _by_unit(name: str, stated: str) -> str | None:
    unit = read_unit(without_unit(stated)[1]) or read_header(name).unit
    is_symbol = any(meaning.quantity == "speed" for meaning in meanings(name))
    kind = "speed" if is_symbol and _SPEED.match(stated) else unit.kind if unit else None
    return kind if kind in ("speed", "density") and not is_rating(name) else None
