"""What is known of a cut before it is made. docs/cutting.md gives the sources, and the tests hold it to them.

Write Q ∝ λ^m and H ∝ λ^2m. Usual and unusual pumps together give the percentiles of m and of the
shut-off index that catalogue families show.
"""

from typing import NamedTuple

import numpy as np

from pumpreport.hydraulics.arrays import Floats

# The indices that describe a cut. See `laws.index_along` for the bend and the run-out.
TERMS = (
    "flow", "head", "shutoff_head", "head_bend", "head_runout", "power", "shutoff_power", "power_bend", "power_runout",
)  # fmt: skip
# With a flow index higher by 1, these others leave the curves of a usual pump where they are.
_SHIFT = (1, -0.5, 0, 0.15, -1.8, 0.5, 0, 0, 0)


class Causes(NamedTuple):
    """Independent ways in which cuts differ, each as the size of an index or as its standard deviation."""

    steepness: float  # m
    shift: float = 0.0  # more of the loss in flow and less in head
    shutoff: float = 0.0  # beyond what m gives
    bend: float = 0.0
    runout: float = 0.0
    efficiency: float = 0.0  # n4
    shutoff_power: float = 0.0
    power_bend: float = 0.0
    power_runout: float = 0.0

    def effects(self) -> Floats:
        """A row for each of TERMS and a column for each cause. Power is flow times head over efficiency."""
        cause = Causes(*np.diag(self))
        head, shutoff = 2 * cause.steepness, cause.steepness + cause.shutoff
        lost = cause.steepness - cause.efficiency
        of_head = [head, shutoff, cause.bend, cause.runout]
        of_power = [head + lost, shutoff + lost + cause.shutoff_power, cause.bend + cause.power_bend]
        effects = np.array([cause.steepness, *of_head, *of_power, cause.runout + cause.power_runout])
        return np.asarray(effects + np.outer(_SHIFT, cause.shift))


class Kind(NamedTuple):
    """A kind of pump: its share of all pumps, its mean indices and their scatter."""

    odds: float
    mean: Causes
    scatter: Causes


USUAL = Kind(
    0.6,
    Causes(1.17, shift=-0.15, shutoff=0.98, efficiency=0.35, shutoff_power=0.3),
    Causes(0.1, 0.25, 0.14, 0.1, 0.35, 0.11, 0.45, 0.2, 0.3),
)
UNUSUAL = Kind(
    0.2,
    Causes(1.38, shift=-0.15, shutoff=1.25, efficiency=0.35, shutoff_power=0.3),
    Causes(0.43, 0.6, 0.5, 0.3, 1, 0.3, 0.9, 0.45, 0.8),
)
# A pump may lose unusually much or little, and keep the usual shape.
KINDS = (USUAL, UNUSUAL, UNUSUAL._replace(scatter=USUAL.scatter._replace(steepness=UNUSUAL.scatter.steepness)))
# For the indices of one tested cut, which are defined at shut-off and the best point, whatever the curves do elsewhere.
ANY_SHAPE = Kind(1, USUAL.mean, Causes(0.6, 0.55, 0.8, 1, 3, 0.5, 1.5, 1.5, 3))

# How much one pump's indices change with the depth of the cut, as a share of UNUSUAL's scatter; and the odds of that.
DRIFTS = {0.0: 0.05, 0.08: 0.35, 0.2: 0.4, 0.5: 0.2}
# One impeller lies off its family's law, by its casting, machining and day of test. It acts as if its diameter were
# off by the first of these shares, and its curves have a shape of their own by the second.
OFF_SIZES = {0.0: 0.03, 0.001: 0.47, 0.003: 0.42, 0.01: 0.08}
ODDITIES = {0.0: 0.05, 0.001: 0.2, 0.003: 0.4, 0.008: 0.25, 0.02: 0.1}
# In what its shape differs, for an oddity of 1.
ONE_IMPELLER = Causes(0.25, 0.5, 0.7, 0.4, 0.8, 0.6, 1.5, 0.4, 0.8)
