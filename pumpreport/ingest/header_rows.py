"""Joins a header of several rows: a group row above the names, and units and qualifiers below them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from pumpreport.base import limits
from pumpreport.ingest import vocabulary
from pumpreport.ingest.captions import is_row_of_diameters
from pumpreport.ingest.headers import Header, loose, read_header
from pumpreport.ingest.records import SPACES, Row, split_cells
from pumpreport.sheet.units import read_unit


def joined_headers(
    names: Row, above: Row | None, units: Row | None, below: Sequence[Row], width: int, delimiter: str
) -> list[Header]:
    """One header for each column.

    `below` are all the rows between the names and the readings; `width` is that of the readings, if known.
    """
    cells = names.cells
    unit_cells = units.cells if units else []
    if delimiter == SPACES:
        cells = split_cells(names.text.lstrip("#% "), SPACES, width)
        unit_cells = _under(names, cells, units) if units else []
        above, below = None, ()
    if is_row_of_diameters(unit_cells):
        cells, unit_cells = _with_diameters(cells, unit_cells), []
    groups = above.cells if above and len(above.cells) > 1 else []
    headers, group = [], ""
    for position, name in enumerate(cells[: limits.COLUMNS]):
        own_group = _at(groups, position)
        group = own_group or (group if name else "")
        header = _one_header(name, _at(unit_cells, position), group, own_group)
        # A vacuum is one gauge's matter, but `absolute` may stand over both.
        words = [own_group, *(_at(row.cells, position) for row in below)]
        words += [group] if vocabulary.reference_in(group) == "absolute" else []
        reference = next(filter(None, map(vocabulary.reference_in, words)), None)
        if header.reference in (None, "gauge") and reference:
            header = replace(header, reference=reference)
        headers.append(header)
    while headers and not headers[-1].text:
        headers.pop()
    return headers


def _with_diameters(names: Sequence[str], diameters: Sequence[str]) -> list[str]:
    """Each name with the diameter below it. A merged name stands over its first column alone."""
    joined, name = [], ""
    for own, diameter in zip_longest(names, diameters, fillvalue=""):
        name = own or name
        joined.append(f"{name} {diameter}" if diameter else own)
    return joined


def _at(cells: Sequence[str], position: int) -> str:
    return cells[position][:200] if position < len(cells) else ""


def _one_header(name: str, unit: str, group: str, own_group: str) -> Header:
    bracketed = re.match(r"[([（]", unit) or (re.search(r"[([（]", unit) and not read_unit(unit))
    suffix = "" if not unit else f" {unit}" if bracketed else f" [{unit}]"
    header = read_header(name + suffix)
    grouped = read_header(f"{group} {name}{suffix}".strip()) if group else header
    names = header.names | grouped.names | {loose(name)}
    if grouped.quantity and (grouped.quantity != header.quantity or not header.unit or not header.named):
        header = grouped
    elif own_group and not header.named and header.unit_text:
        # A name with a symbol below it, as `Motor input` over `P`.
        upper = read_header(f"{own_group} [{header.unit_text.strip('[]()')}]")
        header = replace(upper, text=grouped.text) if upper.named and upper.unit else header
    return replace(header, names=names)


def _under(names: Row, cells: list[str], units: Row) -> list[str]:
    """The units of an aligned table. Where some columns have none, each goes to the name above it."""
    spellings = split_cells(units.text.lstrip("#% "), SPACES, len(cells))
    if len(spellings) == len(cells):
        return spellings

    def middles(text: str, parts: list[str]) -> list[float]:
        found, start = [], 0
        for part in parts:
            start = max(text.find(part, start), start) + len(part)
            found.append(start - len(part) / 2)
        return found

    columns, placed = middles(names.text, cells), [""] * len(cells)
    for spelling, middle in zip(spellings, middles(units.text, spellings), strict=True):
        placed[min(range(len(cells)), key=lambda column: abs(columns[column] - middle))] = spelling
    return placed
