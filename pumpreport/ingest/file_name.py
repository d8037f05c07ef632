"""Reads what a data file's name states, under `[test] name_pattern`."""

import re
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import PurePosixPath
from typing import Any

from pumpreport.base.dates import read_date
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName
from pumpreport.ingest.stated import FACT_TABLES
from pumpreport.sheet.layers import merged, same_name, setting
from pumpreport.sheet.name_pattern import FIELDS, SKIP, pieces_of
from pumpreport.sheet.resolve import is_unjudged

# What Windows, macOS, browsers and our own page add to the name of a copy.
_COPY = re.compile(
    r"(?: ?[(（]\d{1,3}[)）]| (?:- )?(?:copy|副本|复件|kopie|copie|copia|cópia)(?: \d+)?)$", re.IGNORECASE
)
_DAY = re.compile(r"\d{8}|\d{4}[-._年]\d\d?[-._月]\d\d?日?|\d\d?[-._]\d\d?[-._]\d{4}")


def names_in(file: str, pattern: str, models: Collection[str] = ()) -> dict[str, str] | None:
    """What the name states; None if it does not fit. Of several ways to fit, one with a model of `models` wins."""
    name, pieces = PurePosixPath(file).stem, pieces_of(pattern)
    while copy := _COPY.search(name):
        name = name[: copy.start()]

    def ends(piece: str, start: int) -> Iterable[int]:
        later = range(start + (piece != SKIP), len(name) + 1)
        if piece == "{model}":
            known = [end for end in reversed(later) if any(same_name(name[start:end], one) for one in models)]
            # Separators to spare belong to the model, unless a star is there to take them.
            return [*known, *(later if SKIP in pieces else reversed(later))]
        if piece == "{date}":
            return reversed(later)
        if piece in (*FIELDS, SKIP):
            return later
        return [start + len(piece)] if name[start : start + len(piece)].casefold() == piece.casefold() else []

    @cache  # so that no name takes long
    def fit(index: int, start: int) -> dict[str, str] | None:
        if index == len(pieces):
            return {} if start == len(name) else None
        piece = pieces[index]
        for end in ends(piece, start):
            if (rest := fit(index + 1, end)) is None:
                continue
            if piece not in FIELDS:
                return rest
            if value := _day(name[start:end]) if piece == "{date}" else name[start:end].strip():
                return {piece.strip("{}"): value} | rest
        return None

    return fit(0, 0)


def _day(text: str) -> str | None:
    day = read_date(text.replace("_", "-")) if _DAY.fullmatch(text) else None
    return day.isoformat() if day else None


def with_file_name(
    facts: dict[str, Any], own: dict[str, Any], file: str, pattern: str, models: Collection[str], findings: Findings
) -> dict[str, Any]:
    """The facts of a file, as a sheet's tables, with those that only its name gives.

    `own` are the test's own settings. A name that does not fit is no loss where they make up for it, or judge nothing.
    """
    names = names_in(file, pattern, models)
    if names is None:
        wanted = [piece.strip("{}") for piece in pieces_of(pattern) if piece in FIELDS]
        known = merged([facts, own])
        if any(setting(known, FACT_TABLES[key], key) is None for key in wanted) and not is_unjudged(own):
            message = tr(
                'The file\'s name does not fit {setting} "{pattern}", so nothing is taken from it. Rename the file, '
                "or correct the pattern.",
                setting=SettingName("name_pattern"),
                pattern=quoted(pattern),
            )
            findings.warning("name-unread", message)
        return facts
    tables = {table: dict(values) for table, values in facts.items()}
    for key, value in names.items():
        table = tables.setdefault(FACT_TABLES[key], {})
        stated = table.setdefault(key, value)
        if key != "date" and same_name(_without_zeros(stated), _without_zeros(value)):
            table[key] = max(stated, value, key=lambda text: text.count("0"))
        elif key != "date" or read_date(stated) != read_date(value):
            message = tr(
                'The file gives {key} as "{value}" and its name as "{other}". What is in the file is used.',
                key=SettingName(key),
                value=quoted(stated),
                other=quoted(value),
            )
            findings.warning("identity-mismatch", message)
    return tables


def _without_zeros(text: str) -> str:
    """The text without leading zeros, as a spreadsheet leaves a serial number that it takes for a number."""
    return text.lstrip("0")
