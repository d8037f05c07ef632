"""A logged quantity as a damped gauge shows it, and the noise that remains."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pumpreport.hydraulics.arrays import Floats, Indices

# No bench resolves less than this share of a reading. It stands in for the noise of noise-free readings.
RESOLUTION = 0.001
SIGMA_PER_MEDIAN = 1.4826  # of the absolute values of normal noise
_SPIKE_SIGMAS = 5
_SPIKE_WIDTH = 5  # a median of five outvotes two bad readings
_LONGEST_SPIKE = 5.0  # seconds; two readings of a slow logger have lasted
_NOISE_WIDTH = 21  # readings: enough for a median, and few enough to follow the noise from one hold to the next
_COARSEST_DIGIT = 0.012  # of the largest reading; a larger step is the valve's


@dataclass(frozen=True)
class Channel:
    """One quantity of a log, with what the standard lets it fluctuate."""

    values: Floats
    limit: float  # the permitted fluctuation, as a share of the reading
    floor: float  # readings nearer to zero than this are held to the limit of this reading

    def scale(self, level: Floats | float) -> Floats:
        """What shares are taken of at this level."""
        return np.asarray(np.maximum(np.abs(level), self.floor) + 1e-30)

    def band(self, level: Floats | float) -> Floats:
        """The permitted distance from this level."""
        return self.limit * self.scale(level) + 1e-30


def running_median(values: Floats, width: int) -> Floats:
    """Over an odd `width`. It leaves steps and ramps as they are."""
    padded = np.pad(values, width // 2, mode="reflect")
    return np.asarray(np.sort(sliding_window_view(padded, width), axis=1)[:, width // 2])


def lasting(values: Floats) -> Floats:
    """The level about each reading, which no spike moves."""
    return running_median(values, _SPIKE_WIDTH)


def in_blocks(values: Floats, size: int) -> Floats:
    """One row for each `size` values; those left over at the end are dropped."""
    return values[: len(values) // size * size].reshape(-1, size)


def bridged(values: Floats) -> Floats:
    """With lost samples interpolated."""
    known = np.isfinite(values)
    if known.all():
        return values
    return np.interp(np.arange(len(known)), np.flatnonzero(known), values[known]) if known.any() else known * 0.0


def damped(channel: Channel, size: int) -> tuple[Channel, Indices]:
    """The means of `size` samples at a time, and the spikes that were kept out of them."""
    blocks = in_blocks(bridged(channel.values), size)
    if size == 1:
        return replace(channel, values=blocks[:, 0]), np.empty(0, np.intp)
    flat, starts = blocks.ravel(), np.arange(0, blocks.size, size)  # reduceat is faster than an axis of short rows
    means = np.add.reduceat(flat, starts) / size
    swing = np.maximum.reduceat(flat, starts) - np.minimum.reduceat(flat, starts)
    # Pulsation swings alike in every block, and a spike does not.
    reach = np.maximum(2 * running_median(swing, _NOISE_WIDTH), channel.band(means))
    odd = np.flatnonzero(swing > reach)
    middle = np.median(blocks[odd], axis=1, keepdims=True)
    spiked = np.abs(blocks[odd] - middle) > reach[odd, None]
    means[odd] = np.where(spiked, middle, blocks[odd]).mean(axis=1)
    block, place = np.nonzero(spiked)
    return replace(channel, values=means), odd[block] * size + place


def noise_of(channel: Channel) -> Floats:
    """The standard deviation at each reading, from what a valve cannot do: turn back and forth."""
    values = channel.values
    scale = channel.scale(lasting(values))
    bends = np.abs(np.diff(np.pad(values, 1, mode="reflect"), 2)) / np.sqrt(6) / scale
    swings = np.abs(values - running_median(values, _NOISE_WIDTH)) / scale
    swings = swings[swings < 2 * channel.limit]
    overall = max(np.median(bends), np.median(swings) if len(swings) else 0)
    # So few readings overstate the noise by chance, so they count only where they show twice as much.
    local = running_median(bends, _NOISE_WIDTH)
    share = SIGMA_PER_MEDIAN * np.where(local > 2 * overall, local, overall)
    return np.asarray(np.maximum(np.maximum(share, RESOLUTION) * scale, _last_digit(values) / 2))


def _last_digit(values: Floats) -> float:
    """The step of a display too coarse to show the noise; otherwise zero."""
    steps = np.abs(np.diff(values))
    lone = steps[1:-1][(steps[:-2] == 0) | (steps[2:] == 0)]
    lone = lone[(lone > 0) & (lone < _COARSEST_DIGIT * np.quantile(np.abs(values), 0.95))]
    return float(np.median(lone)) if len(lone) >= _SPIKE_WIDTH else 0.0


def despiked(values: Floats, noise: Floats) -> Floats:
    """With each reading that stands far out from its neighbours replaced by their median."""
    middle = lasting(values)
    return np.where(np.abs(values - middle) > _SPIKE_SIGMAS * noise, middle, values)


def highest_lasting(values: Floats, size: int, seconds: float) -> float:
    """The highest value that most of a few readings reach. Each is the median of `size` samples, in `seconds`."""
    width = _SPIKE_WIDTH if 2 * seconds < _LONGEST_SPIKE else 3
    if len(values) < size * width:
        return float(np.median(values))
    readings = np.median(in_blocks(values, size), axis=1)
    levels = np.median(sliding_window_view(readings, width), axis=1)
    # Medians stop short of the end, where a warming bearing is hottest. It counts as far as their rise leads there.
    rise = (levels[-1] - levels[-min(width, len(levels))]) / (width - 1)
    return float(max(levels.max(), min(readings[-1], levels[-1] + rise * (width // 2))))
