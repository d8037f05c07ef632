"""Tells a continuous log from a table, and makes points of its windows."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.standards import FEWEST_POINTS
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, Indices, Mask
from pumpreport.hydraulics.fitting import FEWEST_FLOWS, distinct_flows
from pumpreport.hydraulics.steady.channel import Channel
from pumpreport.hydraulics.steady.holds import BRIEF_SECONDS, METER_LAG
from pumpreport.ingest.table import Table
from pumpreport.parts.log import LogResult, Window
from pumpreport.reduction.logs.kind import dwells, is_log, is_running
from pumpreport.reduction.logs.recording import Clock, Recording, Stretch, typical_top
from pumpreport.reduction.logs.sweeps import FASTEST_SWEEP, sweep_bins
from pumpreport.reduction.logs.windows import (
    Chosen,
    held_stretches,
    lines_of,
    overlap,
    report_set,
    report_unused,
    sheet_stretch,
)
from pumpreport.reduction.point_rows import Group, RowFates
from pumpreport.sheet.model import Sheet

_DRAWN_SAMPLES = 600


def read_log(
    table: Table,
    channels: Mapping[str, Channel],
    clock: Clock,
    run_of_row: Indices,
    complete: Mask,
    sheet: Sheet,
    findings: Findings,
) -> tuple[list[Group], LogResult, RowFates] | None:
    """Makes points of a log's windows. None for a table of points. Raises Refusal for a log that gives no curve."""
    certain = is_log(table, channels, clock, run_of_row, complete, sheet)
    if certain is False:
        return None
    running, breaks = is_running(channels), clock.breaks.copy()
    breaks[1:] |= run_of_row[1:] != run_of_row[:-1]
    recording = Recording(channels, clock, running, breaks, ~complete, clock.fewest_readings(sheet.log.min_duration))
    held, short = held_stretches(recording)
    if not certain and not dwells(held, clock):
        return None

    own = [(window, sheet_stretch(window, table, recording)) for window in sheet.log.windows]
    chosen = [Chosen(stretch, "sheet", window.reason) for window, stretch in own if not window.remove]
    _check_sheet_windows([one.stretch for one in chosen], [s for _, s in own], table, run_of_row)
    taken = held + [stretch for _, stretch in own]
    removed = [stretch for window, stretch in own if window.remove]
    removed += [stretch for stretch in held if any(overlap(stretch, other) for other in removed)]
    held, short = ([s for s in found if not any(overlap(s, other) for _, other in own)] for found in (held, short))
    chosen += [Chosen(stretch) for stretch in held if not stretch.fluctuating]
    chosen += _sweep_if_needed(recording, chosen, taken, channels["flow"].values)
    chosen.sort(key=lambda one: one.stretch.start)
    unused = [stretch for stretch in held if stretch.fluctuating]
    unused += [stretch for stretch in short if not any(overlap(stretch, one.stretch) for one in chosen)]

    for window, stretch in own:
        report_set(window, stretch, table, recording, findings)
    for stretch in unused:
        report_unused(stretch, table, recording, sheet.log.min_duration, findings)
    if _flows(chosen, channels["flow"].values) < FEWEST_FLOWS:
        raise _no_curve(len(chosen), table, channels, sheet)
    _report(chosen, channels["flow"].values, clock, findings)

    fates = RowFates(len(running), "moving")
    for stretch in unused:
        fates.mark(slice(stretch.start, stretch.stop), "unsteady")
    fates.mark(~complete, "incomplete")
    fates.mark(~running, "standstill")
    for stretch in removed:
        fates.mark(slice(stretch.start, stretch.stop), "excluded")
    groups = []
    for one in chosen:
        start, stop = one.stretch.start, one.stretch.stop
        fates.mark(slice(start, stop), "point")
        run = int(run_of_row[start])
        groups.append(Group(one.stretch.rows, start, stop - 1, run, damping=clock.damping, sweep_rate=one.sweep_rate))
    return groups, _for_drawing(table, channels, clock, chosen), fates


def _check_sheet_windows(added: list[Stretch], every: list[Stretch], table: Table, run_of_row: Indices) -> None:
    clashing = [one for one, other in combinations(every, 2) if overlap(one, other)]
    clashing += [one for one in added if np.ptp(run_of_row[one.start : one.stop])]
    if clashing:
        first, last = lines_of(clashing[0], table)
        message = tr(
            "The period that is set from line {first} to {last} overlaps another, or reaches into another run. "
            "Shorten it.",
            first=first,
            last=last,
        )
        raise Refusal("sheet-invalid", message, first)


def _flows(chosen: Sequence[Chosen], flow: Floats) -> int:
    return distinct_flows(np.array([np.mean(flow[one.stretch.rows]) for one in chosen]))


def _sweep_if_needed(
    recording: Recording, chosen: Sequence[Chosen], taken: Sequence[Stretch], flow: Floats
) -> list[Chosen]:
    """The parts of a sweep, where the holds give no curve, or are few and the lesser part of the test."""
    flows, interval = _flows(chosen, flow), recording.clock.interval
    # In a slow sweep, noise can feign a brief rest.
    lasting = [one for one in chosen if one.origin == "sheet" or one.stretch.samples * (interval or 0) >= BRIEF_SECONDS]
    if not interval or _flows(lasting, flow) >= FEWEST_POINTS:
        return []
    free = np.ones(recording.course.values.shape[1], dtype=bool)
    for stretch in taken:
        free[stretch.start // recording.size : -(-stretch.stop // recording.size)] = False
    bins = [Chosen(stretch, "sweep", sweep_rate=rate) for stretch, rate in sweep_bins(recording, free)]
    mostly_swept = sum(one.stretch.samples for one in bins) > 2 * sum(one.stretch.samples for one in chosen)
    return bins if len(bins) >= FEWEST_POINTS and (flows < FEWEST_FLOWS or mostly_swept) else []


def _no_curve(count: int, table: Table, channels: Mapping[str, Channel], sheet: Sheet) -> Refusal:
    message = tr(
        "The log has {count} steady stretches, and a curve needs three. In each, flow and head must stay within "
        "±{flow} and ±{head}, with steady "
        "power and speed, for {duration}. Hold each point longer. "
        "If each row is a point, set {mend}.",
        mend=Mend.of({"file.kind": "table"}),
        count=count,
        flow=amount(100 * channels["flow"].limit, "pct"),
        head=amount(100 * channels["head"].limit, "pct"),
        duration=amount(sheet.log.min_duration, "s"),
    )
    sweep = tr(
        "A sweep needs a time column, the same limits, and {duration} or more from shut-off to the largest flow.",
        duration=amount(1 / FASTEST_SWEEP, "s"),
    )
    return Refusal("no-steady-point", message + " " + sweep, int(table.lines[0]))


def _report(chosen: Sequence[Chosen], flow: Floats, clock: Clock, findings: Findings) -> None:
    if clock.interval is None:
        findings.assume(tr("The rows have no readable time with a unit: they are taken as equally spaced samples."))
    clock.state_damping(findings)
    if rates := [one.sweep_rate for one in chosen if one.origin == "sweep"]:
        message = tr(
            "{count} points are means over parts of a slow sweep, not steady points. A flow meter that lags by {lag} "
            "would shift them by {shift} of the largest flow, which is counted in their uncertainty. "
            "For an acceptance test, hold each point.",
            count=len(rates),
            lag=amount(METER_LAG, "s"),
            shift=amount(100 * METER_LAG * max(rates) / typical_top(flow), "pct", 2),
        )
        findings.warning("sweep", message)
        return
    message = tr(
        "The log has {windows} steady periods with {used} of its {count} samples. The rest are valve "
        "movements, unsteady running, spikes or standstill.",
        windows=len(chosen),
        used=sum(one.stretch.samples for one in chosen),
        count=len(flow),
    )
    findings.note("steady-windows", message)


def _for_drawing(table: Table, channels: Mapping[str, Channel], clock: Clock, chosen: Sequence[Chosen]) -> LogResult:
    count, flow, head = len(table.lines), channels["flow"].values, channels["head"].values
    drawn = np.arange(0, count, count // _DRAWN_SAMPLES + 1)
    drawn = drawn[np.isfinite(flow[drawn] + head[drawn])]

    def position(row: int) -> float:
        return float(row if clock.seconds is None else clock.seconds[row])

    windows = [
        Window(
            start=position(one.stretch.start),
            end=position(one.stretch.stop - 1),
            first_line=int(table.lines[one.stretch.start]),
            last_line=int(table.lines[one.stretch.stop - 1]),
            samples=one.stretch.samples,
            spikes=len(one.stretch.spikes),
            origin=one.origin,
            reason=one.reason,
        )
        for one in chosen
    ]
    return LogResult(
        axis="samples" if clock.seconds is None else "seconds",
        samples=count,
        position=tuple(map(position, drawn.tolist())),
        flow_m3h=tuple((flow[drawn] * SECONDS_PER_HOUR).tolist()),
        head_m=tuple(head[drawn].tolist()),
        windows=tuple(windows),
        sweep=any(one.origin == "sweep" for one in chosen),
        averaged_samples=clock.damping,
    )
