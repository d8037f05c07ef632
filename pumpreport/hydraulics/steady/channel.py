"""One logged quantity, and the small tools for a series of readings."""

from dataclasses import dataclass

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Indices, Mask

# No bench resolves less than this share of a reading. It stands in for the noise of noise-free readings.
_RESOLUTION = 0.001
_COARSEST_DIGIT = 0.012  # of the largest reading; a larger step is the valve's
USUAL_WIDTH = 21  # values: enough for a median, and few enough to follow the noise from one hold to the next
SIGMA_PER_MEDIAN = 1.4826  # of the absolute values of normal noise


@dataclass(frozen=True)
class Channel:
    """One quantity of a series, with what the standard lets it fluctuate."""

    values: Floats
    limit: float  # the permitted fluctuation, as a share of the reading
    floor: float  # readings nearer to zero than this are held to the limit of this reading

    def scale(self, level: Floats | float) -> Floats:
        """The value of which shares are taken at this level."""
        return np.asarray(np.maximum(np.abs(level), self.floor) + 1e-30)

    def band(self, level: Floats | float) -> Floats:
        """The permitted distance from this level."""
        return self.limit * self.scale(level) + 1e-30

    def noise(self) -> Floats:
        """The standard deviation at each reading, from what a valve cannot do: turn back at every reading.

        A display too coarse to show its noise has half its last digit.
        """
        scale, steps = self.scale(self.values), np.abs(np.diff(self.values))
        bends = np.abs(np.diff(np.pad(self.values, 1, mode="edge"), 2)) / np.sqrt(6) / scale
        overall, local = np.median(bends), median_about(bends, np.arange(len(bends)), USUAL_WIDTH)
        # So few readings overstate the noise by chance, so they count only where they show twice as much.
        share = np.maximum(SIGMA_PER_MEDIAN * np.where(local > 2 * overall, local, overall), _RESOLUTION)
        digit = steps[steps > 0].min(initial=np.inf)
        return np.asarray(np.maximum(share * scale, digit / 2 if digit < _COARSEST_DIGIT * scale.max() else 0))


def median_about(values: Floats, places: Indices, width: int) -> Floats:
    """The median of an odd `width` of values about each of these places. The ends are mirrored."""
    around = np.abs(np.add.outer(places, np.arange(width) - width // 2))
    mirrored = np.minimum(around, 2 * (len(values) - 1) - around).clip(0)
    return np.asarray(np.sort(values[mirrored])[:, width // 2])


def in_blocks(values: Floats, size: int) -> Floats:
    """One row for each `size` values. Those left over at the end are dropped."""
    return values[: len(values) // size * size].reshape(-1, size)


def bridged(values: Floats) -> Floats:
    """The values with lost samples interpolated."""
    known = np.isfinite(values)
    if known.all():
        return values
    return np.interp(np.arange(len(known)), np.flatnonzero(known), values[known]) if known.any() else known * 0.0


def spans_of(usable: Mask, breaks: Mask) -> list[tuple[int, int]]:
    """The start and stop of each unbroken span of usable readings. `breaks` marks those after a break."""
    linked = usable[1:] & usable[:-1] & ~breaks[1:]
    starts, lasts = usable & ~np.append(False, linked), usable & ~np.append(linked, False)
    return list(zip(np.flatnonzero(starts).tolist(), (np.flatnonzero(lasts) + 1).tolist(), strict=True))
