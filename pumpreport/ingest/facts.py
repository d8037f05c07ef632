"""Reads the `key: value` lines around the table."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pumpreport.base.quantities import DRIVE_COLUMNS
from pumpreport.ingest.headers import read_header
from pumpreport.ingest.numbers import looks_like_number, without_unit
from pumpreport.ingest.records import SPACES, Row
from pumpreport.ingest.similar_headers import as_drive_setting
from pumpreport.ingest.vocabulary import fact_named, is_rating, meanings
from pumpreport.sheet.units import read_unit

_SPEED = re.compile(
    r"(?<![\d.,])(?:\d{3,5}|\d[.,]\d{3})(?:[.,]\d)? ?"
    r"(?:rpm|r\.p\.m|(?:[ru]|tr|rev| 1)/min|min\^?[-−⁻][1¹]|[转轉]/分)(?![a-z\d])",
    re.IGNORECASE,
)
_DRIVE = re.compile(r"(?![56]0 ?hz)[2-6]\d(?:[.,]\d)? ?hz", re.IGNORECASE)  # a frequency other than that of the mains
CONDITIONS = frozenset(["speed", "temperature", "density", "viscosity", "barometric_pressure", "drive_frequency"])
_PIECES = re.compile(r"\s{2,}|\t|\s*[;|；]\s*(?=[^;|:：=]{1,40}[:：=])")


class Fact(NamedTuple):
    """One thing that the file states outside its table, and the line where it does."""

    key: str
    value: str
    line: int
    in_passing: bool = False  # mentioned in a title, and not stated under a key
    name: str = ""  # its key as written, which may hold its unit
    unit: str = ""  # in a cell of its own
    is_named: bool = False  # the key leaves no doubt of what it is


def facts_in(row: Row, delimiter: str) -> Iterator[Fact]:
    """The facts of one line: `Model: X`, a key and its value in neighbouring cells, or several such."""
    cells = [row.text] if delimiter == SPACES else row.cells
    pieces = [piece.strip("#/ ") for cell in cells for piece in _PIECES.split(cell)]
    pieces = [piece for piece in pieces if piece][:40]
    for before, piece in zip(["", *pieces], pieces, strict=False):
        match = _SPEED.search(piece) or (None if before else _DRIVE.fullmatch(piece))
        is_a_value = re.search("[:：=]", piece) or (match and match[0] == piece and _is_key(before))
        if match and not is_a_value and not is_rating(piece):
            yield Fact("speed", match[0], row.line, in_passing=True)
    for place, piece in enumerate(pieces):
        name, *value = re.split(r"\s*[:：=]\s*", piece, maxsplit=1)
        stated, (following, later) = "".join(value), [*pieces[place + 1 : place + 3], "", ""][:2]
        if not stated and _is_key(name) and not re.search(r"[^\d][:：]", following) and not _key_of(following):
            stated, following = following, later
        elif (
            stated.isdigit()
            and following[:1].isdigit()
            and f"{stated},{following}" in row.text
            and _key_of(name) in CONDITIONS
        ):
            stated, following = f"{stated},{following}", later  # the number's own comma was taken for a delimiter
        if stated.strip("_ .-") and (key := _key_of(name) or _by_unit(name, stated)):
            # `Speed, rpm, 2950` has its unit first.
            swap = looks_like_number(following) and read_unit(stated) and key in CONDITIONS
            stated, unit = (following, stated) if swap else (stated, following if len(following) < 12 else "")
            yield Fact(key, stated[:200], row.line, False, name, unit, _is_named(name, key))


def speeds_in(name: str, line: int) -> list[Fact]:
    """The speed that a worksheet's name mentions."""
    return [
        fact._replace(in_passing=True) for fact in facts_in(Row(line, line, [name], name), "\t") if fact.key == "speed"
    ]


def _key_of(name: str) -> str | None:
    header = read_header(name)
    is_clear = header.quantity in {*CONDITIONS, "impeller_diameter"} and (
        header.named or header.quantity == "temperature"
    )
    return fact_named(name) or (header.quantity if is_clear else None)


def _is_named(name: str, key: str) -> bool:
    """Whether the key says what the value is. `Motor speed` may be a nameplate's."""
    if key != "speed":
        return _key_of(name) == key
    header = read_header(name)
    is_symbol = re.fullmatch(r"n\s*(?:[([].*)?", name) is not None
    return is_symbol or header.named or (as_drive_setting(read_header(f"{name} %"), True).named and "otor" not in name)


def _is_key(piece: str) -> bool:
    return bool(piece) and not _SPEED.search(piece)


def _by_unit(name: str, stated: str) -> str | None:
    unit = read_unit(without_unit(stated)[1]) or read_header(name).unit
    is_symbol = any(meaning.quantity == "speed" for meaning in meanings(name))
    kind = "speed" if is_symbol and _SPEED.match(stated) else unit.kind if unit else None
    if (
        not is_rating(name)
        and as_drive_setting(read_header(f"{name} {without_unit(stated)[1]}"), True).quantity in DRIVE_COLUMNS
    ):
        return "speed"
    return kind if kind in ("speed", "density") and not is_rating(name) else None
