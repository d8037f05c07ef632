"""The rows that make up each point, and what became of every row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from pumpreport.hydraulics.arrays import Indices, Mask
from pumpreport.parts.log import LogResult

Fate = Literal["point", "excluded", "moving", "unsteady", "standstill", "incomplete", "unlabelled", "spike"]
_FATES: tuple[Fate, ...] = get_args(Fate)


@dataclass(frozen=True)
class Group:
    """The rows that are averaged to one point."""

    rows: Indices | slice
    first: int
    last: int
    run: int
    label: str | None = None
    damping: int | None = None  # for logged rows, the samples that make one reading; None for typed ones
    sweep_rate: float = 0.0  # the change of flow in a second, for a part of a sweep
    members: Indices | None = None  # all the rows with its label, averaged or not


@dataclass(frozen=True)
class Grouping:
    """The points of one data file."""

    groups: Sequence[Group]
    run_names: Sequence[str | None]
    log: LogResult | None = None
    excluded: Mapping[int, str] = field(default_factory=dict)  # by index in `groups`
    fates: Sequence[tuple[int, int, str]] = ()  # first row, last row and fate, covering each row once, in order
    reading_seconds: float = 1.0  # from one reading of a log to the next


class RowFates:
    """The fate of each row. A later mark replaces an earlier one."""

    def __init__(self, count: int, fate: Fate) -> None:
        self._codes = np.full(count, _FATES.index(fate), dtype=np.int8)

    def mark(self, rows: Indices | Mask | slice, fate: Fate) -> None:
        self._codes[rows] = _FATES.index(fate)

    def spans(self) -> list[tuple[int, int, str]]:
        """First row, last row and fate of each span of rows with one fate."""
        if not len(self._codes):
            return []
        firsts = np.flatnonzero(np.append(True, self._codes[1:] != self._codes[:-1])).tolist()
        stops = [*firsts[1:], len(self._codes)]
        return [(first, stop - 1, _FATES[self._codes[first]]) for first, stop in zip(firsts, stops, strict=True)]
