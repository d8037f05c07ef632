"""The one rule for spikes, in logs, drop tests and repeated readings.

A spike lies further from the median of the five samples about it than three times the permitted fluctuation, and than
five times the usual step from one sample to the next. This is Hampel's filter; the steps make it blind to pulsation.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.hydraulics.steady.channel import USUAL_WIDTH, Channel, bridged, in_blocks, median_about

SPIKE = 3  # times the permitted fluctuation; less than that is the pump's own, and must be judged
_NEIGHBOURS = 5  # a median of five outvotes two bad samples
_USUAL_STEPS = 5
_LONGEST_SPIKE = 5.0  # seconds; two readings of a slow logger have lasted


def lasting(values: Floats) -> Floats:
    """The level about each sample, which no spike moves. Steps and ramps stay as they are."""
    return median_about(values, np.arange(len(values)), _NEIGHBOURS)


def despiked(channel: Channel) -> tuple[Floats, Indices]:
    """The channel's values with its spikes replaced and its gaps bridged, and the places of the spikes.

    >>> clean, places = despiked(Channel(np.array([50.0, 50, 90, 50, 50, 50, 70, 70, 70]), limit=0.03, floor=0))
    >>> clean.tolist(), places.tolist()
    ([50.0, 50.0, 50.0, 50.0, 50.0, 50.0, 70.0, 70.0, 70.0], [2])
    """
    values = bridged(channel.values)
    if len(values) < _NEIGHBOURS:
        return values, np.empty(0, np.intp)
    steps = np.abs(np.diff(values))
    # A spike begins or ends with a leap. Looking only there spares a long log nearly all the medians.
    leaps = np.flatnonzero(steps > channel.band(values[1:]))
    places = np.unique(np.append(leaps, leaps + 1))
    middle = median_about(values, places, _NEIGHBOURS)
    away = np.abs(values[places] - middle)
    far = away > SPIKE * channel.band(middle)
    if len(steps) >= USUAL_WIDTH:  # fewer do not show what is usual
        far[far] = away[far] > _USUAL_STEPS * median_about(steps, places[far], USUAL_WIDTH)
    if far.any():
        values = values.copy()
        values[places[far]] = middle[far]
    return values, places[far]


def highest_lasting(values: Floats, size: int, seconds: float) -> float:
    """The highest value that most of a few readings reach. Each is the median of `size` samples, in `seconds`."""
    width = _NEIGHBOURS if 2 * seconds < _LONGEST_SPIKE else 3
    if len(values) < size * width:
        return float(np.median(values))
    readings = np.median(in_blocks(values, size), axis=1)
    levels = np.median(sliding_window_view(readings, width), axis=1)
    # Medians stop short of the end, where a warming bearing is hottest. It counts as far as their rise leads there.
    rise = (levels[-1] - levels[-min(width, len(levels))]) / (width - 1)
    return float(max(levels.max(), min(readings[-1], levels[-1] + rise * (width // 2))))
