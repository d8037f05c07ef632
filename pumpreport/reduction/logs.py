"""Recognises a continuous log and finds its steady windows."""

import math
from collections.abc import Mapping

import numpy as np

from pumpreport.findings import Findings, Refusal
from pumpreport.hydraulics.arrays import Floats, Indices, Mask
from pumpreport.hydraulics.fitting import distinct_flows
from pumpreport.hydraulics.steady import FEWEST_SAMPLES, Channel, Stretch, steady_stretches
from pumpreport.ingest.table import Table
from pumpreport.language import amount, tr
from pumpreport.result.log import LogResult, Window
from pumpreport.sheet.model import Sheet

_FEWEST_ROWS = 20
_SLOWEST_LOGGER = 10.0  # seconds a sample; slower rows may be points that a person noted down with the time
_DRAWN_SAMPLES = 600
# Near shut-off and run-out a share of the reading is no usable limit, so it is taken of this share of the range.
_FLOORS = {"flow": 0.25, "head": 0.2}


def _typical_top(values: Floats) -> float:
    thinned = np.abs(values[:: len(values) // 5000 + 1])
    return float(np.quantile(thinned[np.isfinite(thinned)], 0.95)) if np.isfinite(thinned).any() else 0.0


def channels_of(signals: Mapping[str, Floats], fluctuation: Mapping[str, float]) -> dict[str, Channel]:
    return {
        name: Channel(values, fluctuation[name] / 100, _FLOORS.get(name, 0) * _typical_top(values))
        for name, values in signals.items()
    }


def find_windows(
    table: Table,
    signals: Mapping[str, Floats],
    channels: Mapping[str, Channel],
    run_of_row: Indices,
    sheet: Sheet,
    findings: Findings,
) -> tuple[list[Stretch], LogResult] | None:
    """None for a table of points. Raises Refusal for a log that never settles."""
    count, kind = len(table.lines), sheet.file.kind
    if kind == "table" or (kind is None and count < _FEWEST_ROWS):
        return None
    seconds, interval, gaps = _clock(table)
    # A few slow rows may be points with their time, and a column that jumps about is no clock.
    clocked = interval is not None and interval <= _SLOWEST_LOGGER and gaps.sum() < count / 10
    certain = kind == "log" or (clocked and (count >= 3 * _FEWEST_ROWS or (interval or 0) < _SLOWEST_LOGGER / 2))
    certain = certain or (interval is None and "time" in table.values and count >= 5 * _FEWEST_ROWS)
    usable = _running(signals) & ~gaps
    usable[1:] &= run_of_row[1:] == run_of_row[:-1]
    fewest = math.ceil(sheet.log.min_duration / interval - 1e-6) if interval else FEWEST_SAMPLES
    watched = [_bridged(channel) for name, channel in channels.items() if name != "torque"]
    stretches = steady_stretches(watched, usable, fewest, block=round(0.5 / interval) if interval else 1)
    stretches = [_without_gaps(stretch, signals) for stretch in stretches]
    stretches = [stretch for stretch in stretches if stretch.stop - stretch.start - len(stretch.spikes) >= 3]
    used = sum(stretch.stop - stretch.start - len(stretch.spikes) for stretch in stretches)
    if not certain and not (len(stretches) >= 3 and used > count / 2 and _dwells(signals["flow"], stretches)):
        return None
    if distinct_flows(np.array([np.mean(signals["flow"][stretch.samples]) for stretch in stretches])) < 3:
        message = tr(
            "The log has {count} steady stretches, and a curve needs three. In each, flow and head must stay within "
            "±{flow} and ±{head}, with steady "
            "power and speed, for {duration}. Hold each point longer. "
            'If each row is a point, set [file] kind = "table".',
            count=len(stretches),
            flow=amount(100 * channels["flow"].limit, "pct"),
            head=amount(100 * channels["head"].limit, "pct"),
            duration=amount(sheet.log.min_duration, "s"),
        )
        raise Refusal("no-steady-point", message, int(table.lines[0]))
    if interval is None:
        findings.assume(tr("The rows have no readable time with a unit: they are taken as equally spaced samples."))
    message = tr(
        "The log has {windows} steady windows with {used} of its {count} samples. The rest are valve movements, "
        "unsteady running, spikes or standstill.",
        windows=len(stretches),
        used=used,
        count=count,
    )
    findings.note("steady-windows", message)
    return stretches, _for_drawing(table, signals, seconds, stretches)


def _dwells(flow: Floats, stretches: list[Stretch]) -> bool:
    """A dense table of points climbs through each stretch; a log jumps between them."""
    inside = np.median([abs(flow[s.stop - 1] - flow[s.start]) for s in stretches])
    between = np.median(np.abs(np.diff([flow[s.start] for s in stretches])))
    return bool(inside < 0.25 * between)


def _clock(table: Table) -> tuple[Floats | None, float | None, Mask]:
    """The seconds of each sample, the time between samples, and the samples that follow a break."""
    count = len(table.lines)
    seconds = table.values.get("time")
    if seconds is None or not table.columns["time"].has_unit or count < 2:
        return None, None, np.zeros(count, dtype=bool)
    if not (known := np.isfinite(seconds)).all():
        seconds = np.interp(np.arange(count), np.flatnonzero(known), seconds[known])
    steps = np.diff(seconds, prepend=seconds[0])
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):  # newest first
        steps = -steps
    forward = steps[:20_000][steps[:20_000] > 0]
    if not len(forward):
        return None, None, np.zeros(count, dtype=bool)
    gaps = (steps < 0) | (steps > 10 * np.median(forward))
    steps[gaps] = 0
    # The mean, since a clock in whole seconds repeats itself in a faster log.
    interval = float(steps.sum() / max(count - 1 - gaps.sum(), 1))
    steps[gaps] = interval
    return np.cumsum(steps, out=steps), interval, gaps


def _running(signals: Mapping[str, Floats]) -> Mask:
    def low(name: str, share: float) -> Mask:
        return np.asarray(np.abs(signals[name]) <= share * _typical_top(signals[name]))

    still = low("flow", 0.05) & low("head", 0.1)
    for name, share in (("speed", 0.1), ("power", 0.02)):
        if name in signals:
            still |= low(name, share)
    # One lost sample is a spike, not a stop.
    still[1:-1] &= still[:-2] | still[2:]
    return ~still


def _bridged(channel: Channel) -> Channel:
    known = np.isfinite(channel.values)
    if known.all():
        return channel
    values = (
        np.interp(np.arange(len(known)), np.flatnonzero(known), channel.values[known]) if known.any() else known * 0.0
    )
    return Channel(values, channel.limit, channel.floor)


def _without_gaps(stretch: Stretch, signals: Mapping[str, Floats]) -> Stretch:
    part = slice(stretch.start, stretch.stop)
    lost = np.isnan(sum(signals[name][part] for name in ("flow", "head", "speed") if name in signals))
    return Stretch(stretch.start, stretch.stop, np.union1d(stretch.spikes, stretch.start + np.flatnonzero(lost)))


def _for_drawing(
    table: Table, signals: Mapping[str, Floats], seconds: Floats | None, stretches: list[Stretch]
) -> LogResult:
    count = len(table.lines)
    drawn = np.arange(0, count, count // _DRAWN_SAMPLES + 1)
    drawn = drawn[np.isfinite(signals["flow"][drawn] + signals["head"][drawn])]

    def position(row: int) -> float:
        return float(row if seconds is None else seconds[row])

    windows = [
        Window(
            start=position(s.start),
            end=position(s.stop - 1),
            first_line=int(table.lines[s.start]),
            last_line=int(table.lines[s.stop - 1]),
            samples=s.stop - s.start - len(s.spikes),
            spikes=len(s.spikes),
        )
        for s in stretches
    ]
    return LogResult(
        axis="samples" if seconds is None else "seconds",
        samples=count,
        position=tuple(map(position, drawn.tolist())),
        flow_m3h=tuple((signals["flow"][drawn] * 3600).tolist()),
        head_m=tuple(signals["head"][drawn].tolist()),
        windows=tuple(windows),
    )
