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

    @property
    def resolution(self) -> float:
        """The least change that counts, as a share of the band. Wide limits must not blur neighbouring points."""
        return min(0.15, 0.003 / self.limit) if self.limit else 0.15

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
        spans = [(start + first, start + last) for first, last in _spans(still)]
        for first, last in _rejoined(channels, levels, running, spans) if width == 2 else spans:
            first, last = _widened(channels, levels, running, first, last, found[-1].stop // block if found else 0)
            if (last - first) * block < max(fewest, FEWEST_SAMPLES):
                continue
            # A slow valve only shows over a longer span.
            level, long_enough = levels[0][first:last], last - first >= 16 * width
            if long_enough and _is_sloping(channels[0], level) and width < 32:
                search(first, last, 4 * width)
            elif stretch := _within_limits(channels, first * block, last * block):
                if (last - first) * block >= 3 * max(fewest, FEWEST_SAMPLES):
                    inner = _settled(channels[0], level)
                    stretch = stretch.cut_to((first + inner[0]) * block, (first + inner[1]) * block)
                found.append(stretch)
            elif long_enough:
                search(first, last, 4 * width)

    search(0, count, 2)
    return _without_pauses(channels[0], _joined(channels, usable, found))


def _despiked(values: Floats) -> Floats:
    return np.asarray(np.median(sliding_window_view(np.pad(values, 2, mode="reflect"), 5), axis=1))


def _moving(channel: Channel, level: Floats, width: int, running: Mask) -> Mask:
    """Where the mean just before a sample differs from the mean just after it."""
    means = np.convolve(np.pad(level, width, mode="edge"), np.ones(width) / width, mode="valid")
    change = np.abs(means[width + 1 :] - means[: len(level)]) / channel.band(level)
    noise = 9 * np.quantile(change[running], 0.4) if running.any() else 0  # some five standard deviations
    return np.asarray(change > np.clip(noise, channel.resolution, min(10 * channel.resolution, 1)))


def _is_sloping(channel: Channel, level: Floats) -> bool:
    start, *_, end = (float(np.mean(part)) for part in np.array_split(level, 8))
    return bool(abs(end - start) > 8 * channel.resolution * channel.band(start))


def _rejoined(
    channels: Sequence[Channel], levels: Sequence[Floats], running: Mask, spans: list[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Makes one span of neighbours at one level, which a disturbance or a slow fluctuation had parted."""
    sums = [np.concatenate([[0], np.cumsum(level)]) for level in levels]

    def same_level(one: tuple[int, int], other: tuple[int, int]) -> bool:
        for channel, total in zip(channels, sums, strict=True):
            before, after = ((total[last] - total[first]) / (last - first) for first, last in (one, other))
            if abs(before - after) > min(0.6, 5 * channel.resolution) * channel.band(before):
                return False
        return True

    joined = spans[:1]
    for span in spans[1:]:
        first, last = joined[-1]
        if (
            span[0] - last <= 4 + (span[1] - first) / 3
            and running[last : span[0]].all()
            and same_level(joined[-1], span)
        ):
            joined[-1] = (first, span[1])
        else:
            joined.append(span)
    return joined


def _widened(
    channels: Sequence[Channel], levels: Sequence[Floats], running: Mask, first: int, last: int, earliest: int
) -> tuple[int, int]:
    """The cutting also takes the two samples beside a step, which a short hold cannot spare."""
    if last - first >= 2 * FEWEST_SAMPLES:
        return max(first, earliest), last
    middles = [float(np.mean(level[first:last])) for level in levels]

    def belongs(place: int) -> bool:
        sides = zip(channels, levels, middles, strict=True)
        return bool(running[place]) and all(
            abs(level[place] - middle) < 0.3 * c.band(middle) for c, level, middle in sides
        )

    for _ in range(2):
        first -= first > earliest and belongs(first - 1)
        last += last < len(running) and belongs(last)
    return max(first, earliest), last


def _settled(channel: Channel, level: Floats) -> tuple[int, int]:
    """The part between the tails of slow valve movements, which stay inside the limits; at least the middle third."""
    middle = float(np.median(level))
    distance = np.abs(level - middle)
    near = np.flatnonzero(
        distance <= max(1.5 * float(np.median(distance)), channel.resolution / 3 * float(channel.band(middle)))
    )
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
        if abs(np.median(thinned[:third]) - np.median(thinned[-third:])) > band * min(
            7 * channel.resolution, 0.75 if third > 5 else 1
        ):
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
    first, second = (channel.values[stretch.samples] for stretch in (before, after))
    step, band = abs(first.mean() - second.mean()), channel.band(float(first.mean()))
    return bool(step < 2 * channel.resolution * band or step < min(band, 3 * max(first.std(), second.std())))
