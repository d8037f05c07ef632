"""Takes points from a log in which the flow changes slowly and never rests."""

from itertools import pairwise

import numpy as np

from pumpreport.hydraulics.arrays import Mask
from pumpreport.hydraulics.steady.channel import spans_of
from pumpreport.hydraulics.steady.holds import FLOW
from pumpreport.hydraulics.steady.pieces import fitted
from pumpreport.reduction.logs.recording import Recording, Stretch, typical_top

# Of the largest flow in a second. At this pace a meter's lag is 2.5 %, all that it may be uncertain by.
FASTEST_SWEEP = 0.005
# Shares of the largest flow. Over the first a curve is straight, and the second is as far as slow loggers may go.
_BIN = 0.04
_WIDEST_BIN = 0.1


def sweep_bins(recording: Recording, free: Mask) -> list[tuple[Stretch, float]]:
    """The slow movements among the `free` readings, cut into parts, each with its change of flow in a second."""
    course, seconds, fewest = recording.course, recording.clock.reading_seconds, recording.fewest
    top = typical_top(course.values[FLOW])
    pace, breaks = np.full(len(free), np.inf), np.ones(len(free), dtype=bool)
    for piece in course.pieces:
        pace[piece.start : piece.stop] = abs(piece.change[FLOW]) / len(piece)
    for start, stop in recording.spans:
        breaks[start + 1 : stop] = False
    bins = []
    for start, stop in spans_of(free & (pace <= FASTEST_SWEEP * top * seconds), breaks):
        way = np.cumsum(pace[start:stop])
        if not way[-1] > _BIN * top:
            continue
        count = min(int(np.ceil(way[-1] / (_BIN * top))), (stop - start) // fewest)
        edges = [start]
        for edge in (start + np.searchsorted(way, np.linspace(0, way[-1], count + 1)[1:-1])).tolist():
            if edge - edges[-1] >= fewest and stop - edge >= fewest:
                edges.append(edge)
        for first, last in pairwise([*edges, stop]):
            change = abs(float(fitted(course.values, course.values, first, last).change[FLOW]))
            stretch = recording.stretch(first * recording.size, last * recording.size, sweeping=True)
            if last - first >= fewest and change <= _WIDEST_BIN * top and not stretch.fluctuating and stretch.samples:
                bins.append((stretch, float(pace[first:last].mean()) / seconds))
    return bins
