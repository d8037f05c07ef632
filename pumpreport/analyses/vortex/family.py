"""Head or power at any speed, carried there from the measured curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.vortex.exponent import Z95, Exponent, fit_exponent
from pumpreport.analyses.vortex.traces import RUN_OFFSET, Trace, traces_of
from pumpreport.hydraulics.arrays import Floats
from pumpreport.parts.duty import Range
from pumpreport.reduction.case import Run

# Leakage and the seal's drag follow laws of their own, so along the curve the exponent strays from its mean. This is
# one standard deviation. With 0.03, tests/simulation/vortices.py held power only 90 times in 100 at wide speeds.
_STRAY = 0.04


@dataclass(frozen=True)
class Family:
    """One quantity's curves at the tested speeds, and the exponent that links them."""

    traces: Sequence[Trace]
    exponent: Exponent

    def at(self, speed: float, places: Floats) -> Floats:
        """Three rows over q/n: the value, and the ends of its 95 % range. NaN where no run has been."""
        if not self.traces:
            return np.full((3, len(places)), np.nan)
        steps = np.log([[speed / trace.speed] for trace in self.traces])
        factors = np.exp(self.exponent.value * steps)
        carried = factors * [trace.values(places) for trace in self.traces]
        # By nearness, so that a tested speed gives that test, and between two runs the exponent's error cancels.
        weights = np.isfinite(carried) / np.hypot(steps, 1e-9)
        weights /= np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)
        value = np.sum(weights * np.nan_to_num(carried), axis=0)
        step = np.sum(weights * steps, axis=0)

        own = factors * [trace.deviation(places) for trace in self.traces]
        sensitivity = factors * [trace.sensitivity(places) for trace in self.traces]
        of_runs = np.sum(weights**2 * (own**2 + (RUN_OFFSET * sensitivity) ** 2), axis=0)
        stray = _STRAY * self.exponent.discord * step * np.sum(weights * sensitivity, axis=0)
        margin = Z95 * np.sqrt(of_runs + stray**2)
        ends = np.sort(value * np.exp(np.outer(np.subtract(self.exponent.range, self.exponent.value), step)), axis=0)
        # A pump may well sit on a known limit, so the curve's error comes on top. Two measured errors partly cancel.
        combined = np.hypot if self.exponent.measured_range else np.add
        below, above = combined(np.abs(ends - value), margin)
        return np.maximum([value, value - below, value + above], 0)


def fit_family(runs: Sequence[Run], readings: Sequence[Floats], assumed: float, limits: Range) -> Family:
    """Fits one family of curves to all speeds.

    `readings` holds each run's heads or powers. `assumed` is the exponent where they say nothing of it.
    """
    traces = traces_of(runs, readings, assumed)
    exponent = fit_exponent(traces, assumed, limits)
    if exponent.value != assumed and any(np.ptp(trace.speeds) for trace in traces):
        traces = traces_of(runs, readings, exponent.value)
    return Family(traces, exponent)
