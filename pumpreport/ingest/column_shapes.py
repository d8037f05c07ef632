"""Judges whether a column's numbers behave as those of a quantity do, as the flow rises."""

import numpy as np

from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.water import STANDARD_ATMOSPHERE

_SWEPT = 0.2  # of the highest flow: rows that span less show no trend
_SLOWEST = 50  # rpm; a column `n` with smaller numbers counts the rows
_POOREST_MOTOR = 0.5


def has_shape(quantity: str, values: Floats, flow: Floats | None) -> bool:
    """Whether the values, in base units, could be of this quantity. Most quantities need only be positive."""
    known = values[np.isfinite(values)]
    middle, varies = np.median(known), np.ptp(known) > 0
    match quantity:
        case "flow":
            return bool(varies and middle > 0)
        case "head" | "differential_pressure" | "outlet_pressure":
            return bool(varies and middle > 0 and not rises(values, flow))
        case "speed":
            return bool(middle > _SLOWEST)
        case "efficiency":  # it peaks, as a valve's opening, a motor's load or a power factor does not
            ordered = _by_flow(values, flow)
            return bool(len(ordered) and ordered[0] < ordered.max() / 2 and ordered[-1] < ordered.max())
        case "motor_efficiency":
            return bool(known.min() > _POOREST_MOTOR and known.max() < 1)
        case "barometric_pressure":
            return bool(0.5 < middle / STANDARD_ATMOSPHERE < 1.1 and np.ptp(known) < 0.02 * middle)
        case "inlet_pressure" | "temperature" | "water_level":
            return True
    return bool(middle > 0)


def rises(values: Floats, flow: Floats | None) -> bool:
    """Whether the values are higher at the highest third of the flows than at the lowest."""
    ordered = _by_flow(values, flow)
    third = len(ordered) // 3
    return bool(third and np.median(ordered[-third:]) > np.median(ordered[:third]))


def _by_flow(values: Floats, flow: Floats | None) -> Floats:
    """The values in the order of the flow; none if the sample does not show how they go with it."""
    if flow is None:
        return values[:0]
    known = np.isfinite(flow + values)
    swept = known.sum() >= 3 and np.ptp(flow[known]) > _SWEPT * np.abs(flow[known]).max()
    return values[known][np.argsort(flow[known])] if swept else values[:0]
