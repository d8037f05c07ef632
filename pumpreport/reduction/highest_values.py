"""Vibration and bearing temperature: a limit judges the highest value that lasts, never the mean."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pumpreport.base.quantities import LIMITED
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.hydraulics.steady.spikes import highest_lasting
from pumpreport.reduction.point_rows import Group, Grouping

SAME_SPEED = 0.03  # as near as API 610 wants the test speed
# Between the windows a value counts if it is the median of this long, so not the jolt of a valve.
_SECONDS_BETWEEN = 20.0


@dataclass(frozen=True)
class OffPointValue:
    """A lasting value in rows that gave no point: at their own flow, beside the point of this index."""

    name: str
    value: float
    flow: float
    line: int
    fate: str
    point: int


def highest_values(raw: Mapping[str, Floats], grouping: Grouping) -> dict[str, Floats]:
    """The highest lasting vibration and bearing temperature at each point, where the file has them."""
    highest = {
        name: np.array([_highest(raw[name][_rows(group, grouping)], group, grouping) for group in grouping.groups])
        for name in LIMITED
        if name in raw
    }
    # Vibration belongs to the flow at which it was read, but a hot bearing is hot whatever the valve does.
    if grouping.log and "bearing_temperature" in raw:
        between = _between_points(raw["bearing_temperature"], grouping)
        highest["bearing_temperature"] = np.fmax(highest["bearing_temperature"], between)
    return highest


def _rows(group: Group, grouping: Grouping) -> Indices | slice:
    if grouping.log:
        return slice(group.first, group.last + 1)
    return group.rows if group.members is None else group.members


def _highest(values: Floats, group: Group, grouping: Grouping) -> float:
    known = values[np.isfinite(values)]
    if not len(known):
        return np.nan
    # Whatever a person noted down, be it now and then in a log, has lasted.
    if group.damping is None or len(known) < len(values) / 2:
        return float(known.max())
    return highest_lasting(known, group.damping, grouping.reading_seconds)


def _between_points(values: Floats, grouping: Grouping) -> Floats:
    """For each point in use, the highest value of the running pump up to halfway to its neighbours."""
    running = np.zeros(len(values), dtype=bool)
    for first, last, fate in grouping.fates:
        running[first : last + 1] = fate not in ("standstill", "excluded")
    highest = np.full(len(grouping.groups), np.nan)
    used = [(index, group) for index, group in enumerate(grouping.groups) if index not in grouping.excluded]
    start = 0
    for place, (index, group) in enumerate(used):
        stop = (group.last + used[place + 1][1].first) // 2 + 1 if place + 1 < len(used) else len(values)
        # A peak on the border must not be cut in two.
        part = slice(max(start - 2 * (group.damping or 1), 0), stop + 2 * (group.damping or 1))
        highest[index], start = _highest(values[part][running[part]], group, grouping), stop
    return highest


def off_point_values(raw: Mapping[str, Floats], lines: Indices, grouping: Grouping) -> list[OffPointValue]:
    """What the running pump showed in the rows that gave no point. A pump on its way to its speed does not count."""
    names, speed = [name for name in LIMITED if name in raw], raw.get("speed")
    firsts, lasts = np.array([(group.first, group.last) for group in grouping.groups]).T
    off_points = []
    for rows, fate in _parts_without_a_point(grouping) if names else ():
        point = int(np.argmin(np.maximum(firsts - rows.start, rows.start - lasts)))
        if (
            speed is not None
            and abs(_median(speed[rows]) / _median(speed[grouping.groups[point].rows]) - 1) > SAME_SPEED
        ):
            continue
        flow, line = _median(raw["flow"][rows]), int(lines[rows.start])
        off_points += [OffPointValue(name, _median(raw[name][rows]), flow, line, fate, point) for name in names]
    return [
        off_point for off_point in off_points if np.isfinite(off_point.value + off_point.flow)
    ]  # a row of limits has no flow


def _parts_without_a_point(grouping: Grouping) -> Iterator[tuple[slice, str]]:
    """Each typed row, or a log's rows some seconds at a time."""
    size = 1
    if grouping.log:
        size = max(round(_SECONDS_BETWEEN / grouping.reading_seconds), 3) * grouping.log.averaged_samples
    for first, last, fate in grouping.fates:
        count = last + 1 - first
        if fate not in ("point", "standstill") and (parts := round(count / size)):
            for part in range(parts):
                yield slice(first + count * part // parts, first + count * (part + 1) // parts), fate


def _median(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return np.median(known) if len(known) else np.nan
