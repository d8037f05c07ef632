"""Whether a pump model's results are moving over time."""

import math
import statistics
from collections.abc import Sequence
from itertools import pairwise

FEWEST_TESTS = 10
_MOST_RECENT = 20
_STANDARD_ERRORS = 4
_SMALLEST_SHIFT = 0.005


def drift(values: Sequence[float]) -> float | None:
    """The shift of the latest values' mean from that of the earlier half, as a share; None if it may be chance.

    The scatter comes from the steps between neighbours, which a trend hardly inflates.
    """
    if len(values) < FEWEST_TESTS:
        return None
    early = values[: len(values) // 2]
    recent = values[-min(max(len(values) // 4, 5), _MOST_RECENT) :]
    scatter = statistics.fmean(abs(after - before) for before, after in pairwise(values)) / 1.128
    base = statistics.fmean(early)
    shift = statistics.fmean(recent) - base
    beyond_chance = abs(shift) > _STANDARD_ERRORS * scatter * math.sqrt(1 / len(early) + 1 / len(recent))
    return shift / base if base and beyond_chance and abs(shift) > _SMALLEST_SHIFT * abs(base) else None
