"""The serial numbers that one cell of an order list stands for."""

import re

from pumpreport.ingest.numbers import normal

_BETWEEN = re.compile(r"[,;，；、]")
_UP_TO = re.compile(r"\s*(?:[~～〜至到…]|\.{2,}|\s(?:to|bis|thru|through)\s)\s*", re.IGNORECASE)
_DASH = re.compile(r"\s*[-–—]\s*")
_NUMBERED = re.compile(r"(.*?)([0-9]{1,18})")
_LONGEST_RANGE = 1000


def serials_in(cell: str) -> list[str]:
    """Each number of a list such as `P101, P104~P106`."""
    texts = filter(None, map(str.strip, _BETWEEN.split(normal(cell))))
    return [serial for text in texts for serial in _range_of(text) or [text]]


def _range_of(text: str) -> list[str]:
    if len(ends := _UP_TO.split(text)) == 2:
        first, last = ends
        # The last may give only its final digits, as in 2026001~010.
        return _counted(first, first[: -len(last)] + last if last.isdecimal() and not _counted(first, last) else last)
    # A dash is also a part of many serial numbers, so it needs two whole ends that are clearly of one series.
    for dash in _DASH.finditer(text[:200]):
        first, last = text[: dash.start()], text[dash.end() :]
        if len(first) == len(last) and (not first.isdecimal() or first[:4] == last[:4]):
            return _counted(first, last)
    return []


def _counted(first: str, last: str) -> list[str]:
    """All from the first to the last, if they differ only in a final number that rises."""
    low, high = _NUMBERED.fullmatch(first), _NUMBERED.fullmatch(last)
    if not (low and high and low[1] == high[1] and 0 < int(high[2]) - int(low[2]) < _LONGEST_RANGE):
        return []
    return [f"{low[1]}{number:0{len(low[2])}}" for number in range(int(low[2]), int(high[2]) + 1)]
