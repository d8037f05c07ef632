"""The `key: value` lines around the table."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pumpreport.ingest.records import SPACES, Row
from pumpreport.ingest.vocabulary import fact_named


class Fact(NamedTuple):
    key: str
    value: str
    line: int


def facts_in(row: Row, delimiter: str) -> Iterator[Fact]:
    """From `Model: X`, from a key and its value in neighbouring cells, and from several such in one line."""
    cells = [row.text] if delimiter == SPACES else row.cells
    pieces = [piece.strip("#/ ") for cell in cells for piece in re.split(r"\s{2,}|\t", cell)]
    pieces = [piece for piece in pieces if piece][:40]
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=False):
        name, *value = re.split(r"\s*[:：=]\s*", piece, maxsplit=1)
        stated = "".join(value)
        if not stated and not re.search(r"[^\d][:：]", following) and not fact_named(following):
            stated = following
        if stated.strip("_ .-") and (key := fact_named(name)):
            yield Fact(key, stated[:200], row.line)
