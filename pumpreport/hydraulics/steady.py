"""Finds the stretches of a continuous log in which the pump ran steadily."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pumpreport.hydraulics.arrays import Floats, Indices, Mask

FEWEST_SAMPLES = 5
MOST_SPIKES = 0.05
_MOST_BLOCKS = 50_000


@dataclass(frozen=True)
class Channel:
    values: Floats
    limit: float  # the permitted fluctuation, as a share of the reading
    floor: float  # readings nearer to zero than this are held to the limit of this reading

    def band(self, level: Floats | float) -> Floats:
        return np.asarray(self.limit * np.maximum(np.abs(level), self.floor) + 1e-300)


@dataclass(frozen=True)
class Stretch:
    start: int
    stop: int
    spikes: Indices

    @property
    def samples(self) -> Indices | slice:
        if len(self.spikes):
            return np.delete(np.arange(self.start, self.stop), self.spikes - self.start)
        return slice(self.start, self.stop)

    def cut_to(self, start: int, stop: int) -> "Stretch":
        return Stretch(start, stop, self.spikes[(self.spikes >= start) & (self.spikes < stop)])


def steady_stretches(channels: Sequence[Channel], usable: Mask, fewest: int, block: int = 1) -> list[Stretch]:
    """The stretches of `fewest` samples or more in which every channel stays within its limit.

    The first channel is the flow. Neighbouring test points may lie closer together than the limits are wide,
    so the log is first cut wherever a channel moves by more than its own noise, and only then held to the limits.
    `usable` is false at standstill and across gaps; `block` samples at a time are averaged for the cutting.
    """
    block = max(block, len(usable) // _MOST_BLOCKS, 1)
    count = len(usable) // block
    if count < FEWEST_SAMPLES:
        return []
    levels = [_despiked(c.values[: count * block].reshape(count, block).mean(axis=1)) for c in channels]
    running = np.asarray(usable[: count * block].reshape(count, block).all(axis=1))
    found: list[Stretch] = []

    def search(start: int, stop: int, width: int) -> None:
        still = running[start:stop].copy()
        for channel, level in zip(channels, levels, strict=True):
            still &= ~_moving(channel, level[start:stop], width, running[start:stop])
        for first, last in _spans(still):
            first, last = start + first, start + last
            if (last - first) * block < max(fewest, FEWEST_SAMPLES):
                continue
            if stretch := _within_limits(channels, first * block, last * block):
                if (last - first) * block >= 3 * max(fewest, FEWEST_SAMPLES):
                    inner = _settled(channels[0], levels[0][first:last])
                    stretch = stretch.cut_to((first + inner[0]) * block, (first + inner[1]) * block)
                found.append(stretch)
            elif last - first >= 16 * width:
                search(first, last, 4 * width)  # a slow valve only shows over a longer span

    search(0, count, 2)
    return _without_pauses(channels[0], _joined(channels, usable, found))


def _despiked(values: Floats) -> Floats:
    return np.asarray(np.median(sliding_window_view(np.pad(values, 2, mode="reflect"), 5), axis=1))


def _moving(channel: Channel, level: Floats, width: int, running: Mask) -> Mask:
    """Where the mean just before a sample differs from the mean just after it."""
    means = np.convolve(np.pad(level, width, mode="edge"), np.ones(width) / width, mode="valid")
    change = np.abs(means[width + 1 :] - means[: len(level)]) / channel.band(level)
    typical = np.quantile(change[running], 0.4) if running.any() else 0
    return np.asarray(change > np.clip(9 * typical, 0.15, 1))


def _settled(channel: Channel, level: Floats) -> tuple[int, int]:
    """The part between the tails of slow valve movements, which stay inside the limits; at least the middle third."""
    middle = float(np.median(level))
    distance = np.abs(level - middle)
    near = np.flatnonzero(distance <= max(1.5 * float(np.median(distance)), 0.05 * float(channel.band(middle))))
    return min(int(near[0]), len(level) // 3), max(int(near[-1]) + 1, len(level) - len(level) // 3)


def _spans(mask: Mask) -> Iterator[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def _within_limits(channels: Sequence[Channel], start: int, stop: int) -> Stretch | None:
    spikes = np.zeros(stop - start, dtype=bool)
    for channel in channels:
        values = channel.values[start:stop]
        thinned = values[:: len(values) // 2000 + 1]
        level = float(np.median(thinned))
        band = channel.band(level)
        third = max(len(thinned) // 3, 1)
        if abs(np.median(thinned[:third]) - np.median(thinned[-third:])) > band * (0.5 if third > 5 else 1):
            return None
        spikes |= np.abs(values - level) > band
    if spikes.sum() > max(MOST_SPIKES * len(spikes), 2 if len(spikes) >= 15 else len(spikes) // 8):
        return None
    return Stretch(start, stop, start + np.flatnonzero(spikes))


def _joined(channels: Sequence[Channel], usable: Mask, stretches: list[Stretch]) -> list[Stretch]:
    """Makes one stretch of two at the same level, which a disturbance had parted."""
    joined = stretches[:1]
    for before, after in pairwise(stretches):
        between = np.arange(before.stop, after.start)
        brief = len(between) < (before.stop - before.start) + (after.stop - after.start)
        if brief and usable[between].all() and all(_same_level(c, before, after) for c in channels):
            last = joined.pop()
            after = Stretch(last.start, after.stop, np.concatenate([last.spikes, between, after.spikes]))
        joined.append(after)
    return joined


def _without_pauses(flow: Channel, stretches: list[Stretch]) -> list[Stretch]:
    """A stretch far shorter than the others, on the way from one to the next, is part of a slow valve movement."""
    lengths = np.array([stretch.stop - stretch.start for stretch in stretches])
    held = lengths >= np.quantile(lengths, 0.75) / 3 if stretches else []
    levels = [float(np.mean(flow.values[stretch.samples])) for stretch in stretches]
    places = np.flatnonzero(held).tolist()
    pauses = {
        place
        for before, after in pairwise(places)
        for place in range(before + 1, after)
        if (levels[place] - levels[before]) * (levels[after] - levels[place]) > 0
        and stretches[after].start - stretches[before].stop > 3 * lengths[place]
    }
    return [stretch for place, stretch in enumerate(stretches) if place not in pauses]


def _same_level(channel: Channel, before: Stretch, after: Stretch) -> bool:
    first, second = (float(np.mean(channel.values[stretch.samples])) for stretch in (before, after))
    return bool(abs(first - second) < 0.25 * channel.band(first))
