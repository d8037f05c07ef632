"""The component method (分部效率换算法): each loss is scaled by its own factor. In m³/s and m at model scale."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Values

_DIFFERENCE = 1e-6  # the step of a numerical derivative


class Factors(NamedTuple):
    """Kd, Ka, Kp and Ks. All are 1 for the model."""

    bearing: float = 1.0
    leakage: float = 1.0
    friction: float = 1.0
    passage: float = 1.0


MODEL = Factors()


@dataclass(frozen=True)
class Losses:
    """Km, Kv, Kf, Kz and S, about the flow at which there is no shock.

    The paper's constants for TJ04-ZL-23 give 86.20 % at its best point:

    >>> round(100 * float(Losses(0.2909, 0.0162, 0.0084, 2.1414, 48.1912).efficiency(0.2909, 4.349)), 2)
    86.2
    """

    optimum_flow: float
    mechanical: float = 0.0
    leakage: float = 0.0
    friction: float = 0.0
    shock: Values = 0.0
    passage: float = 0.0
    head_includes_passages: bool = False  # `head` is measured across the installation, so the pump's is S·Q² more

    def efficiency(self, flow: Values, head: Values, factors: Factors = MODEL) -> Values:
        pump_head = np.maximum(head + (self.passage * flow**2 if self.head_includes_passages else 0), 0)
        theoretical = (
            pump_head + self.friction * factors.friction * flow**2 + self.shock * (flow - self.optimum_flow) ** 2
        )
        absorbed = self.mechanical * factors.bearing * pump_head + theoretical * (
            flow + self.leakage * factors.leakage * np.sqrt(pump_head)
        )
        return flow * (pump_head - self.passage * factors.passage * flow**2) / absorbed

    def ratio(self, flow: Values, head: Values, factors: Factors) -> Values:
        """η_p/η_m; 1 where the model does no work."""
        model = self.efficiency(flow, head)
        return np.where(model > 0, self.efficiency(flow, head, factors) / np.where(model > 0, model, 1), 1.0)[()]


def fit_losses(
    start: Losses,
    free: list[str],
    flow: Floats,
    head: Floats,
    efficiency: Floats,
    optimum_head: float,
    factors: Factors,
) -> tuple[Losses, float]:
    """Fits the `free` constants, none negative. Also gives the standard error of η_p/η_m at the optimum."""
    from scipy.optimize import least_squares

    q, h = start.optimum_flow, optimum_head
    # In these units each constant is the share of the input that it takes, so the fit is the same at any size.
    units: Mapping[str, float] = {"mechanical": q, "leakage": q / math.sqrt(h)}

    def losses(shares: Floats) -> Losses:
        return replace(
            start,
            **{name: share * units.get(name, h / q**2) for name, share in zip(free, shares.tolist(), strict=True)},
        )

    def ratio(shares: Floats) -> float:
        return float(losses(shares).ratio(q, h, factors))

    solution = least_squares(
        lambda shares: losses(shares).efficiency(flow, head) - efficiency,
        np.full(len(free), 0.05),
        bounds=(0, np.inf),
        xtol=1e-14,
        ftol=1e-14,
        gtol=1e-14,
    )
    variance = 2 * solution.cost / max(len(flow) - len(free), 1)
    slopes = np.array(
        [(ratio(solution.x + _DIFFERENCE * step) - ratio(solution.x)) / _DIFFERENCE for step in np.eye(len(free))]
    )
    # Two standard errors to the farther side, as the bounds make the range lopsided.
    reach = max(_reach(solution.jac, solution.fun, solution.x, side * slopes, 4 * variance) for side in (1, -1))
    # The solver never quite reaches a bound; a constant that rests on it is zero.
    return losses(solution.x.round(9)), reach / 2


def _reach(jacobian: Floats, misses: Floats, shares: Floats, slopes: Floats, allowance: float) -> float:
    """How far the ratio can move along `slopes` before the squared error grows by `allowance`.

    The losses can stand in for each other, so a plain standard error is huge. But none can be negative,
    which leaves far less room. Each trial is a linear fit under that bound, with the ratio pinned by a heavy row.
    """
    from scipy.optimize import nnls

    pin = 1e4
    matrix, target = np.vstack([jacobian, pin * slopes]), jacobian @ shares - misses
    reached, beyond = 0.0, 0.5
    for _ in range(20):
        trial = (reached + beyond) / 2
        error = nnls(matrix, np.append(target, pin * (slopes @ shares + trial)), maxiter=1000)[1] ** 2
        reached, beyond = (trial, beyond) if error <= misses @ misses + allowance else (reached, trial)
    return reached


def best_hydraulic_efficiency(diameter: float) -> float:
    """1 − 0.42/(log₁₀D + 2.828)², D in m, for axial pumps. The paper's equation 28 lacks the "1 −".

    >>> round(best_hydraulic_efficiency(0.3), 3)
    0.921
    """
    return 1 - 0.42 / (math.log10(diameter) + 2.828) ** 2


def shortcut_losses(start: Losses, hydraulic: float, flow: Values, head: Values, efficiency_share: Values) -> Losses:
    """With Kz at each point from equation 30. `start` has Kf; `efficiency_share` is η over the best η."""
    off_optimum = (flow - start.optimum_flow) ** 2
    shock_head = head * (1 / (hydraulic * np.maximum(efficiency_share, 1e-9)) - 1) - start.friction * flow**2
    near = off_optimum < (1e-6 * start.optimum_flow) ** 2
    return replace(start, shock=np.where(near, 0, shock_head / np.where(near, 1, off_optimum)))
