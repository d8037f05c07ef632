"""A log's clock, and its channels as a gauge would show them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.hydraulics.arrays import Floats, Indices, Mask
from pumpreport.hydraulics.steady.channel import Channel, bridged, in_blocks, spans_of
from pumpreport.hydraulics.steady.holds import FEWEST_READINGS, trace
from pumpreport.hydraulics.steady.pieces import fitted
from pumpreport.hydraulics.steady.spikes import despiked
from pumpreport.ingest.table import Table

_GAUGE_SECONDS = 1.0  # what a damped gauge averages over
_FEWEST_DAMPED = 3  # samples; a mean of two damps too little to be worth the lost resolution
_MOST_READINGS = 100_000  # a log of more than a day is averaged further, to bound the search's time
_MOST_DISTURBED = 0.05
# Near shut-off and run-out a share of the reading is no usable limit, so it is taken of this share of the range.
_FLOORS = {"flow": 0.25, "head": 0.2}


def typical_top(values: Floats) -> float:
    """The largest magnitude, spikes aside."""
    thinned = np.abs(values[:: len(values) // 5000 + 1])
    return float(np.quantile(thinned[np.isfinite(thinned)], 0.95)) if np.isfinite(thinned).any() else 0.0


def channels_of(signals: Mapping[str, Floats], fluctuation: Mapping[str, float]) -> dict[str, Channel]:
    """Each signal with its permitted fluctuation, which is given in per cent."""
    return {
        name: Channel(values, fluctuation[name] / 100, _FLOORS.get(name, 0) * typical_top(values))
        for name, values in signals.items()
    }


@dataclass(frozen=True)
class Clock:
    """When the rows were read. `seconds` and `interval` are None without a readable time."""

    seconds: Floats | None
    interval: float | None
    breaks: Mask  # the rows that follow a break in time

    @property
    def damping(self) -> int:
        """The samples that make one reading."""
        size = round(_GAUGE_SECONDS / self.interval) if self.interval else 1
        size = min(size, len(self.breaks) // FEWEST_READINGS)
        return max(size if size >= _FEWEST_DAMPED else 1, len(self.breaks) // _MOST_READINGS)

    @property
    def reading_seconds(self) -> float:
        """The time from one reading to the next. Rows without a time count as a second each."""
        return (self.interval or 1.0) * self.damping

    def fewest_readings(self, duration: float) -> int:
        """How many readings it takes to last so long."""
        # Three readings may be level by chance.
        return max(math.ceil(duration / self.reading_seconds - 0.05), FEWEST_READINGS + 1)

    def state_damping(self, findings: Findings) -> None:
        """Says so if samples were averaged."""
        if self.damping > 1 and self.interval:
            message = tr(
                "Each {count} samples ({duration}) are averaged to one reading, as a damped gauge would. "
                "Steadiness, fluctuation and random uncertainty are those of these readings.",
                count=self.damping,
                duration=amount(self.reading_seconds, "s", 2),
            )
            findings.assume(message)


def clock_of(table: Table) -> Clock:
    """The rows' times, from a time column that may run backwards, repeat itself or jump."""
    count = len(table.lines)
    untimed = Clock(None, None, np.zeros(count, dtype=bool))
    seconds = table.values.get("time")
    if seconds is None or not table.columns["time"].has_unit or count < 2:
        return untimed
    seconds = bridged(seconds)
    steps = np.diff(seconds, prepend=seconds[0])
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):  # newest first
        steps = -steps
    forward = steps[:20_000][steps[:20_000] > 0]
    if not len(forward):
        return untimed
    breaks = (steps < 0) | (steps > 10 * np.median(forward))
    steps[breaks] = 0
    # The mean, since a clock in whole seconds repeats itself in a faster log.
    interval = float(steps.sum() / max(count - 1 - breaks.sum(), 1))
    steps[breaks] = interval
    return Clock(np.cumsum(steps, out=steps), interval, breaks)


@dataclass(frozen=True)
class Stretch:
    """The rows from `start` up to `stop`, of which `spikes` are not averaged."""

    start: int
    stop: int
    spikes: Indices
    fluctuating: str | None = None  # a quantity that is over its limit, in which case no reading is called a spike
    wandering: bool = False  # it stays near one level, but was not told from a slow movement

    @cached_property
    def rows(self) -> Indices | slice:
        if len(self.spikes):
            return np.delete(np.arange(self.start, self.stop), self.spikes - self.start)
        return slice(self.start, self.stop)

    @property
    def samples(self) -> int:
        return self.stop - self.start - len(self.spikes)


class Recording:
    """The readings of a log and their course.

    `breaks` marks the rows that do not follow on from the one before, and a point needs `fewest` readings.
    """

    def __init__(
        self, channels: Mapping[str, Channel], clock: Clock, running: Mask, breaks: Mask, lost: Mask, fewest: int
    ) -> None:
        self.clock, self.size, self.fewest = clock, clock.damping, fewest
        self.gauges: dict[str, Channel] = {}
        self._left_out = lost | ~running
        for name, channel in channels.items():
            if name != "torque":  # power and speed cover it
                clean, spikes = despiked(channel)
                self.gauges[name] = replace(channel, values=in_blocks(clean, self.size).mean(axis=1))
                self._left_out[spikes] = True
        whole = len(running) // self.size * self.size
        # A pump does not stop for part of a second: such samples are dropouts.
        usable = 2 * running[:whole].reshape(-1, self.size).sum(axis=1) > self.size
        broken = breaks[:whole].reshape(-1, self.size)
        self.spans = spans_of(np.asarray(usable & ~broken[:, 1:].any(axis=1)), broken[:, 0])
        self.course = trace(list(self.gauges.values()), self.spans, clock.reading_seconds, fewest)

    def stretch(self, start: int, stop: int, sweeping: bool = False) -> Stretch:
        """These rows, held to the fluctuation limits: about their level, or in a sweep about their trend."""
        first, last = -(-start // self.size), stop // self.size
        left_out, fluctuating = self._left_out[start:stop].copy(), None
        if last > first:
            values = self.course.values
            trends = fitted(values, values, first, last).line() if sweeping else None
            beyond = np.zeros(last - first, dtype=bool)
            for place, (name, gauge) in enumerate(self.gauges.items()):
                part = gauge.values[first:last]
                level = np.median(part) if trends is None or name == "speed" else trends[place]
                beyond |= np.abs(part - level) > gauge.band(level)
                if not fluctuating and not _are_disturbances(beyond):
                    fluctuating = name
            if not fluctuating:
                left_out[first * self.size - start : last * self.size - start] |= beyond.repeat(self.size)
        return Stretch(start, stop, start + np.flatnonzero(left_out), fluctuating)


def _are_disturbances(beyond: Mask) -> bool:
    """Whether the readings beyond the limit are few, or one or two brief disturbances."""
    events = np.count_nonzero(np.diff(beyond, prepend=False) & beyond)
    return bool(beyond.mean() <= _MOST_DISTURBED or (events <= 2 and beyond.mean() <= 0.25))
