"""Vibration and bearing temperature: a limit judges the highest value that lasts, never the mean."""

from collections.abc import Mapping

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.hydraulics.steady.gauge import highest_lasting
from pumpreport.reduction.point_rows import Group, Grouping


def highest_values(raw: Mapping[str, Floats], grouping: Grouping) -> dict[str, Floats]:
    """For each of the two that the file has, its value at each point."""
    highest = {
        name: np.array([_highest(raw[name][_rows(group, grouping)], group) for group in grouping.groups])
        for name in ("vibration", "bearing_temperature")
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


def _highest(values: Floats, group: Group) -> float:
    known = values[np.isfinite(values)]
    if not len(known):
        return np.nan
    # Whatever a person noted down, be it now and then in a log, has lasted.
    if group.damping is None or len(known) < len(values) / 2:
        return float(known.max())
    return highest_lasting(known, group.damping)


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
        highest[index], start = _highest(values[part][running[part]], group), stop
    return highest
