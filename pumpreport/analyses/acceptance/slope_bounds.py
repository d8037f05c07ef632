"""What a reading says of a flow near its own, where no curve reaches: a pump's curves are only so steep.

Each bound is an exponent, dlnY/dlnQ. Near a duty the head's lies between −2 and 0, and at run-out it may reach −6.
Where the pump has a reference, the bounds lie about its slope instead.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from pumpreport.hydraulics.arrays import Curve, Floats, Values
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import Check, JudgedPoint

NEAR_A_DUTY, AT_RUN_OUT = (-2.0, 0.0), (-6.0, 0.0)
_POWER, _EFFICIENCY = (-1.0, 1.0), (-2.0, 1.0)
_REACH = 1.2  # a reading says nothing of a flow that is further from its own than this factor
# A pump's slope may differ from its model's by this share of it, and by this much more where the curve is flat.
# tests/simulation/references.py holds them to the figures in docs/reference.md.
_OF_THE_SHAPE, _WHERE_FLAT = 0.4, 0.05
_STEPS = np.linspace(0, 1, 9)  # from the lowest head to the highest, closer than the narrowest band
_NARROW = 0.05  # of a value: bounds within this still give a figure


@dataclass(frozen=True)
class _Readings:
    """The readings of one quantity that say something of a flow, and how far its curve may run from them."""

    flows: Floats
    values: Floats
    slopes: tuple[float, float]
    shape: Curve | None = None

    def _factors(self, flow: Values) -> Floats:
        """From each reading to `flow`, by the two extreme curves."""
        steps = np.divide.outer(flow, self.flows)
        if self.shape is None:
            return np.stack([steps**slope for slope in self.slopes])
        change = np.log(np.divide.outer(self.shape(flow), self.shape(self.flows)))
        doubt = _OF_THE_SHAPE * np.abs(change) + _WHERE_FLAT * np.abs(np.log(steps))
        return np.asarray(np.exp([change - doubt, change + doubt]))

    def between(self, share: float) -> Curve:
        """The curve that runs this `share` of the way from the lowest possible one to the highest."""

        def curve(flow: Values) -> Values:
            ends = self.values * self._factors(flow)
            # Two readings may contradict the bounds; then the truth may lie with either.
            low, high = np.sort([ends.min(axis=0).max(axis=-1), ends.max(axis=0).min(axis=-1)], axis=0)
            return low + share * (high - low)

        return curve


def _near(
    points: Mapping[str, Floats], key: str, flow: float, slopes: tuple[float, float], shape: Performance | None = None
) -> _Readings | None:
    flows, values = points["flow"], points.get(key, points["flow"] * np.nan)
    if shape and getattr(shape, key)(flow) > 0:
        curve = getattr(shape, key)
        on_it = shape.covers(flows) & (flows > 0) & (values > 0) & (curve(flows) > 0)
        if on_it.any():
            return _Readings(flows[on_it], values[on_it], slopes, curve)
    near = (flows >= flow / _REACH) & (flows <= flow * _REACH) & (values > 0)
    return _Readings(flows[near], values[near], slopes) if near.any() else None


def head_bounds(points: Mapping[str, Floats], flow: float) -> tuple[float, float] | None:
    """The lowest and highest head at a flow at run-out; None if no point lies near it."""
    heads = _near(points, "head", flow, AT_RUN_OUT)
    return (float(heads.between(0)(flow)), float(heads.between(1)(flow))) if heads else None


def possible_curves(
    points: Mapping[str, Floats],
    like: Performance,
    flow: float,
    slopes: tuple[float, float],
    shape: Performance | None = None,
) -> list[Performance]:
    """Curves about `flow` that span all that the points near it allow, from the lowest to the highest."""
    if not (heads := _near(points, "head", flow, slopes, shape)):
        return []

    def side(key: str, bounds: tuple[float, float], share: float) -> Curve | None:
        readings = _near(points, key, flow, bounds, shape)
        return readings.between(share) if readings else None

    def power(key: str, efficiency: str, head: Curve, share: float) -> Curve | None:
        own, least, most = side(key, _POWER, share), side(efficiency, _EFFICIENCY, 0), side(efficiency, _EFFICIENCY, 1)
        if not (own and least and most):
            return own
        # Not every head goes with every power: the efficiency has its bounds too.
        output = replace(like, head=head).output
        return lambda at: np.clip(own(at), output(at) / most(at), output(at) / least(at))

    return [
        replace(
            like,
            head=(head := heads.between(step)),
            lowest_flow=max(flow / _REACH, shape.lowest_flow if shape else 0),
            highest_flow=min(flow * _REACH, shape.highest_flow if shape else np.inf),
            power_curve=power("power", "efficiency", head, share),
            efficiency_curve=None if "power" in points else side("efficiency", _EFFICIENCY, share),
            input_power_curve=power("input_power", "overall_efficiency", head, share),
        )
        for step, share in product(_STEPS.tolist(), (0, 0.5, 1))
    ]


def agreed(judgements: Sequence[JudgedPoint]) -> JudgedPoint:
    """One judgement from those on all possible curves. It decides only what they all decide alike."""
    middle = judgements[len(judgements) // 2]
    checks = {name: _agreed([getattr(one.checks, name) for one in judgements]) for name, has in middle.checks if has}
    verdict = middle.verdict if len({one.verdict for one in judgements}) == 1 else "inconclusive"
    return middle.model_copy(update={"checks": middle.checks.model_copy(update=checks), "verdict": verdict})


def _agreed(checks: Sequence[Check]) -> Check:
    middle, values = checks[len(checks) // 2], [one.value for one in checks if one.value is not None]
    if all(one == middle for one in checks):
        return middle
    passed = middle.passed if len({one.passed for one in checks}) == 1 else None
    return within(middle, passed, (min(values), max(values)) if len(values) == len(checks) else None)


def within(middle: Check, passed: bool | None, bounds: tuple[float, float] | None) -> Check:
    """The check with its bounds. It keeps its figure only where they are narrow."""
    update: dict[str, float | None] = {"passed": passed}
    if bounds:
        update |= {"at_least": bounds[0], "at_most": bounds[1]}
    if not bounds or bounds[1] - bounds[0] > _NARROW * bounds[1]:
        update |= dict.fromkeys(("value", "deviation_pct", "margin_pct", "uncertainty_pct", "unguarded"))
    return middle.model_copy(update=update)
