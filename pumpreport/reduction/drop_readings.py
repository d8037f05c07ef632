"""The readings of one drop test."""

from dataclasses import dataclass

import numpy as np

from pumpreport.hydraulics.arrays import Curve, Floats, Indices
from pumpreport.hydraulics.performance import Performance

# Nobody types more readings than this for one test; more are a log.
MOST_TYPED = 60
DROP = 0.03  # of one stage's head


@dataclass(frozen=True)
class Drop:
    """One drop test, at the specified speed."""

    name: str
    lines: Indices
    flow: Floats
    head: Floats
    npsh: Floats
    test_speed: float | None
    rows: Indices  # of the table
    recovery: Indices  # the rows that belong to the test, but not to its way down
    curve: Performance | None = None  # the pump's own, from the main test
    curve_miss: Curve = np.zeros_like  # the share by which that curve misses its points, over flow
    rising: bool = False  # the flow is raised at a fixed suction level
    is_log: bool = False
    lacks_velocity_head: bool = False
    speed_is_assumed: bool = False
