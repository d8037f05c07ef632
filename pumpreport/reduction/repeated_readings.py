"""Repeated readings of one point: rows that share a label, or that follow each other at one flow."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpreport.base import limits
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.hydraulics.arrays import Floats, Indices, Mask
from pumpreport.hydraulics.steady.channel import Channel
from pumpreport.hydraulics.steady.holds import FEWEST_READINGS, SAME_FLOW
from pumpreport.hydraulics.steady.spikes import despiked
from pumpreport.ingest.table import Table
from pumpreport.reduction.logs.recording import Clock, Recording
from pumpreport.reduction.point_rows import Group, RowFates
from pumpreport.sheet.model import Sheet

LOGGED_ROWS = 30  # nobody types so many readings of one point
_CLIMB = SAME_FLOW / 2  # rows that climb by so much may be points that lie close together


def chains_of(flow: Channel, rows: Indices, run_of_row: Indices) -> list[Indices]:
    """The rows, parted wherever the flow steps or the run changes."""
    values = flow.values[rows]
    parted = (np.abs(np.diff(values)) > SAME_FLOW * flow.scale(values[1:])) | (np.diff(run_of_row[rows]) != 0)
    return np.split(rows, np.flatnonzero(parted) + 1)


def _are_repeats(rows: Indices, channels: Mapping[str, Channel]) -> bool:
    """Whether a chain is beyond doubt the readings of one point: it scatters about one level, within the limits."""
    if len(rows) < FEWEST_READINGS:
        return False
    flow = channels["flow"].values[rows]
    scale = channels["flow"].scale(flow[0])
    half = len(flow) // 2
    climbs = abs(flow[-1] - flow[0]) > 0.9 * np.abs(np.diff(flow)).sum() and np.ptp(flow) > _CLIMB * scale
    shifts = abs(flow[:half].mean() - flow[half:].mean()) > _CLIMB * scale
    return not (climbs or shifts or np.ptp(flow) > SAME_FLOW * scale) and _excess(channels, rows).max() <= 1


def by_flow(
    table: Table, run_of_row: Indices, usable: Mask, channels: Mapping[str, Channel], sheet: Sheet, findings: Findings
) -> list[Group]:
    """A point for each row, or for each set of repeats. A row that the sheet excludes stays on its own."""
    labels = table.labels.get("point")
    single, groups = usable.copy(), []
    if labels is None and sheet.file.kind != "table" and "npsh_available" not in table.values:
        named = np.isin(table.lines, [exclusion.line or 0 for exclusion in sheet.exclude])
        for rows in chains_of(channels["flow"], np.flatnonzero(usable & ~named), run_of_row):
            if _are_repeats(rows, channels):
                groups.append(Group(rows, int(rows[0]), int(rows[-1]), int(run_of_row[rows[0]])))
                single[rows] = False
    if groups:
        findings.assume(tr("Three or more successive rows at one flow are taken as repeated readings of one point."))
    for row in np.flatnonzero(single).tolist():
        label = None if labels is None else labels[row] or None
        groups.append(Group(slice(row, row + 1), row, row, int(run_of_row[row]), label))
    return sorted(groups, key=lambda group: group.first)


def by_label(
    table: Table,
    labels: NDArray[Any],
    run_of_row: Indices,
    usable: Mask,
    channels: Mapping[str, Channel],
    clock: Clock,
    findings: Findings,
) -> tuple[list[Group], RowFates]:
    """A point for each label in each run, and the fates of the usable rows."""
    fates = RowFates(len(usable), "point")
    blank = usable & (labels == "")
    fates.mark(blank, "unlabelled")
    if blank.any():
        message = tr("{count} rows have no point label and are left out.", count=int(blank.sum()))
        findings.warning("row-skipped", message, int(table.lines[np.argmax(blank)]), table.header_of("point"))
    rows = np.flatnonzero(usable & ~blank)
    keys = pd.factorize(pd.factorize(labels[rows])[0] * limits.RUNS + run_of_row[rows])[0]
    if keys.max(initial=0) >= limits.POINTS:
        raise limits.too_large(tr("The number of points"), limits.POINTS)
    groups = []
    for members in np.split(rows[np.argsort(keys, kind="stable")], np.cumsum(np.bincount(keys))[:-1]):
        if not len(members):
            continue
        first, last, damping = int(members[0]), int(members[-1]), None
        if len(members) >= LOGGED_ROWS:
            own_clock = Clock(None, clock.interval, np.zeros(len(members), dtype=bool))
            own_clock.state_damping(findings)
            held, kept = _hold_among(members, channels, own_clock)
            damping = own_clock.damping
            fates.mark(members, "moving")
            fates.mark(held, "point")
        else:
            kept = _without_spikes(members, channels)
            fates.mark(np.setdiff1d(members, kept), "spike")
        if len(kept) < len(members):
            message = tr(
                'Point "{name}": {count} of {total} readings lie far outside the permitted '
                "fluctuation and are not averaged.",
                name=quoted(labels[first]),
                count=len(members) - len(kept),
                total=len(members),
            )
            findings.warning("spike", message, int(table.lines[np.setdiff1d(members, kept)[0]]))
        groups.append(Group(kept, first, last, int(run_of_row[first]), str(labels[first]), damping, members=members))
    return groups, fates


def _excess(channels: Mapping[str, Channel], rows: Indices) -> Floats:
    """Each row's distance from the median of all, over the permitted one, in its worst channel."""
    worst = np.zeros(len(rows))
    for channel in channels.values():
        values = channel.values[rows]
        if (known := np.isfinite(values)).any():
            level = float(np.median(values[known]))
            worst = np.fmax(worst, np.abs(values - level) / channel.band(level))
    return worst


def _without_spikes(rows: Indices, channels: Mapping[str, Channel]) -> Indices:
    spikes = [despiked(replace(channel, values=channel.values[rows]))[1] for channel in channels.values()]
    return np.delete(rows, np.concatenate(spikes)) if 2 * len(np.unique(np.concatenate(spikes))) < len(rows) else rows


def _hold_among(rows: Indices, channels: Mapping[str, Channel], clock: Clock) -> tuple[Indices, Indices]:
    """The rows of the longest hold, with and without its spikes. The way to a point may carry its label too."""
    if _excess(channels, rows).max() <= 1:
        return rows, rows
    own = {name: replace(channel, values=channel.values[rows]) for name, channel in channels.items()}
    recording = Recording(own, clock, ~clock.breaks, clock.breaks, clock.breaks, FEWEST_READINGS)
    hold = max(recording.course.holds, key=len, default=None)
    if hold is None or 3 * len(hold) * recording.size < len(rows):
        return rows, rows
    start, stop = hold.start * recording.size, hold.stop * recording.size
    stretch = recording.stretch(start, stop)
    return (rows, rows) if stretch.fluctuating else (rows[start:stop], rows[stretch.rows])
