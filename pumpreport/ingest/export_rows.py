"""Reads from an export's rows just enough to tell a test from its retest. Faults are reported later."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from pumpreport.base.dates import read_date
from pumpreport.base.quantities import METER_COLUMNS
from pumpreport.ingest.columns import Column
from pumpreport.ingest.numbers import decimal_marks, looks_like_number, read_number, without_unit
from pumpreport.ingest.records import Row
from pumpreport.ingest.retests import Reading, starts_of_tests
from pumpreport.ingest.times import clock_seconds
from pumpreport.sheet.model import Sheet

_FLOWS = ("flow", "mass_flow", "fill_time", *METER_COLUMNS)
_LOGGED_SECONDS = 10  # between rows: nobody sets a valve and reads the gauges so quickly
_LINES_APART = 3  # a blank line and a remark may lie between two rows, and another test needs more
_SAMPLED_ROWS = 300


def starts_among(rows: Sequence[Row], blocks: Sequence[int], columns: Sequence[Column], sheet: Sheet) -> list[int]:
    """The index of each test's first row, among the rows of one value. `blocks` counts its repeated headers."""

    def cells(*quantities: str) -> list[str]:
        held = (column for name in quantities for column in columns if column.quantity == name)
        place = next((column.position for column in held if column.has_unit or not column.is_number), None)
        return [row.cells[place] if place is not None and place < len(row.cells) else "" for row in rows]

    runs, times = cells("run"), cells("time")
    if len(set(runs)) == len(runs):  # it only counts the rows
        runs = [""] * len(rows)
    flows, speeds = (_numbers(texts, sheet.file.decimal) for texts in (cells(*_FLOWS), cells("speed")))
    day_of = cache(read_date)
    days = [day_of(date or (time if ":" in time else "")) for date, time in zip(cells("date"), times, strict=True)]
    curves = zip(_filled_down(runs), _filled_down(cells("impeller_diameter")), strict=True)
    gaps = [False, *(row.line - before.last_line > _LINES_APART for before, row in pairwise(rows))]
    readings = [Reading(*one) for one in zip(flows, speeds, days, curves, blocks, gaps, strict=True)]
    return starts_of_tests(readings, _is_log(times[:_SAMPLED_ROWS], sheet))


def _is_log(times: list[str], sheet: Sheet) -> bool:
    if sheet.file.kind or sheet.log.windows:
        return sheet.file.kind != "table"
    is_counted = any(map(looks_like_number, times))
    steps = np.diff(_numbers(times, sheet.file.decimal) if is_counted else clock_seconds(np.array(times, dtype=object)))
    return bool(np.any(steps > 0) and np.median(steps[steps > 0]) < _LOGGED_SECONDS)


def _numbers(cells: list[str], decimal: str | None) -> list[float]:
    mark = decimal or max(decimal_marks(cells[:_SAMPLED_ROWS]), default=".")

    @cache
    def number(cell: str) -> float:
        try:
            return read_number(without_unit(cell)[0], mark)
        except ValueError:
            return math.nan

    return list(map(number, cells))


def _filled_down(cells: list[str]) -> list[str]:
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled
