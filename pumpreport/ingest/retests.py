"""Finds where the rows of one value of an export begin another test."""

import datetime
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

_SAME_FLOW = 0.02  # of the largest flow: the scatter of repeated readings
_SAME_SPEED = 0.03  # sweeps further apart are runs of their own
_FEWEST_FLOWS = 3  # that show a direction


class Reading(NamedTuple):
    """What one row says of the test that it belongs to. A missing number is NaN."""

    flow: float
    speed: float
    day: datetime.date | None
    curve: tuple[str, ...]  # its run and diameter
    block: int  # how often the header has been repeated within its value
    after_others: bool  # rows of other values lie between it and the one before


class _Sweep(NamedTuple):
    """Flows that only rise or only fall. Each step is the rows at one flow."""

    steps: list[list[int]]
    rises: bool
    low: float
    high: float
    speed: float
    middle: Reading


def starts_of_tests(rows: Sequence[Reading], is_log: bool) -> list[int]:
    """The index of each test's first row."""
    days = [0, *_new_days(rows, is_log)]
    return [
        start + offset
        for start, end in pairwise([*days, len(rows)])
        for offset in [0, *([] if is_log else _new_sweeps(rows[start:end]))]
    ]


def _new_days(rows: Sequence[Reading], is_log: bool) -> Iterator[int]:
    """The rows at which a new day begins a new test.

    Another curve may be measured on any day, and a log or a sweep may go on past midnight.
    """
    last: dict[tuple[str, ...], datetime.date] = {}
    for index, row in enumerate(rows):
        if row.day:
            days = (row.day - last.get(row.curve, row.day)).days
            if days and not (days == 1 and (not row.after_others if is_log else _goes_on(rows, index))):
                last.clear()
                yield index
            last[row.curve] = row.day


def _goes_on(rows: Sequence[Reading], index: int) -> bool:
    """Whether the flow keeps its direction from before this row, to it and beyond it."""
    flows = [row.flow for row in rows[: index + 2]]
    scatter = _SAME_FLOW * max(filter(math.isfinite, flows), default=0)
    rises = [(place, b > a) for place, (a, b) in enumerate(pairwise(flows), 1) if abs(b - a) > scatter]
    before = [way for place, way in rises if place < index][-1:]
    return len({*before, *(way for place, way in rises if place >= index)}) <= 1


def _new_sweeps(rows: Sequence[Reading]) -> Iterator[int]:
    earlier: list[_Sweep] = []
    for sweep in _sweeps(rows):
        first = next((one for one in earlier if _goes_over(sweep, one)), None)
        start = None
        if first and first.rises == sweep.rises:
            # Where the way back ended at this flow, the new test takes as many readings of it as the first did.
            start = sweep.steps[0][-len(first.steps[0]) :][0]
        if first and not any(rows[row].after_others for step in sweep.steps[2:] for row in step):
            # Where pumps are tested one after the other, no way back begins after another pump.
            turn = [*sweep.steps[0], sweep.steps[1][0]]
            start = next((row for row in turn if row and rows[row].after_others), start)
        if start is not None:
            earlier.clear()
            yield start
        if start is not None or not first:
            earlier.append(sweep)


def _goes_over(sweep: _Sweep, first: _Sweep) -> bool:
    """Whether it measures most of the same curve again; points that are filled in do not."""
    if (sweep.middle.curve, sweep.middle.block) != (first.middle.curve, first.middle.block):
        return False
    if abs(sweep.speed - first.speed) > _SAME_SPEED * first.speed:
        return False
    shared = min(sweep.high, first.high) - max(sweep.low, first.low)
    return shared > (first.high - first.low) / 2 and len(sweep.steps) > len(first.steps) / 2


def _sweeps(rows: Sequence[Reading]) -> Iterator[_Sweep]:
    flows = {index: row.flow for index, row in enumerate(rows) if not math.isnan(row.flow)}
    # Of the flows, a high one and not the highest, which may be a slip of the pen.
    scatter = _SAME_FLOW * sorted(map(abs, flows.values()))[len(flows) * 4 // 5] if flows else 0
    steps: list[list[int]] = []
    for index, flow in flows.items():
        if not steps or abs(flow - flows[steps[-1][0]]) > scatter:
            steps.append([])
        steps[-1].append(index)
    rises = [flows[after[0]] > flows[before[0]] for before, after in pairwise(steps)]
    turns = [place for place in range(1, len(rises)) if rises[place] != rises[place - 1]]
    for start, end in pairwise([0, *turns, len(rises)]):
        if len(own := steps[start : end + 1]) >= _FEWEST_FLOWS:
            low, high = sorted((flows[own[0][0]], flows[own[-1][0]]))
            speeds = [speed for step in own if not math.isnan(speed := rows[step[0]].speed)]
            yield _Sweep(own, rises[start], low, high, median(speeds or [math.nan]), rows[own[len(own) // 2][0]])
