"""The serial numbers that one cell of an order list stands for."""

import re
from collections.abc import Iterator

from pumpreport.base.names import as_compared
from pumpreport.ingest.numbers import normal

_BETWEEN = re.compile(r"[,;，；、]")
_UP_TO = re.compile(r"\s*(?:[~～〜至到…]|\.{2,}|\s(?:to|bis|thru|through)\s)\s*", re.IGNORECASE)
_DASH = re.compile(r"\s*[-–—]\s*")
_AND = re.compile(r"\s*[&/+和]\s*|\s+")  # a line break in a workbook's cell is read as a space
_NUMBERED = re.compile(r"(.*?)([0-9]{1,18})")
_DIGITS = re.compile(r"[0-9]+")
_LONGEST_RANGE = 1000


def serials_in(cell: str) -> list[str]:
    """Each number of a list such as `P101, P104~P106`."""
    texts = filter(None, map(str.strip, _BETWEEN.split(normal(cell))))
    return [serial for text in texts for serial in _range_of(text) or _several(text) or [text]]


def _several(text: str) -> list[str]:
    parts = _AND.split(text)
    return parts if len(parts) > 1 and all(_are_of_one_series(parts[0], one) for one in parts[1:]) else []


def _are_of_one_series(one: str, other: str) -> bool:
    first, second = _NUMBERED.fullmatch(one), _NUMBERED.fullmatch(other)
    return bool(first and second and first[1] == second[1] and (first[1] or one[:4] == other[:4]))


def _range_of(text: str) -> list[str]:
    if len(ends := _UP_TO.split(text)) == 2:
        first, last = ends
        # The last may give only its final digits, as in 2026001~010.
        return _counted(first, first[: -len(last)] + last if last.isdecimal() and not _counted(first, last) else last)
    # A dash is also a part of many serial numbers, so it needs two whole ends that are clearly of one series.
    for dash in _DASH.finditer(text[:200]):
        first, last = text[: dash.start()], text[dash.end() :]
        if len(first) == len(last) and _are_of_one_series(first, last):
            return _counted(first, last)
    return []


def possible_ranges(cell: str) -> Iterator[tuple[str, range]]:
    """The prefix and the numbers that a cell such as `F101-103` may stand for, though it may be one serial number."""
    text = as_compared(normal(cell))[:200]
    for low in _DIGITS.finditer(text):
        prefix = text[: low.start()]
        high = _DIGITS.search(text[low.end() :].replace(prefix, " ") if prefix else text[low.end() :])
        if high and len(high[0]) <= len(low[0]):
            numbers = range(int(low[0]), int(low[0][: -len(high[0])] + high[0]) + 1)
            if 1 < len(numbers) <= _LONGEST_RANGE:
                yield prefix, numbers


def counter_of(serial: str) -> tuple[str, int] | None:
    """The last number in a serial number, with what stands before it."""
    text = as_compared(serial)[:200]
    found = list(_DIGITS.finditer(text))
    return (text[: found[-1].start()], int(found[-1][0])) if found else None


def _counted(first: str, last: str) -> list[str]:
    """All from the first to the last, if they differ only in a final number that rises."""
    low, high = _NUMBERED.fullmatch(first), _NUMBERED.fullmatch(last)
    if not (low and high and low[1] == high[1] and 0 < int(high[2]) - int(low[2]) < _LONGEST_RANGE):
        return []
    return [f"{low[1]}{number:0{len(low[2])}}" for number in range(int(low[2]), int(high[2]) + 1)]
