"""The component method (分部效率换算法): each loss is scaled by its own factor. In m³/s and m at model scale."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pumpreport.hydraulics.arrays import Values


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

    optimum_flow: Values
    mechanical: Values = 0.0
    leakage: Values = 0.0
    friction: Values = 0.0
    shock: Values = 0.0
    passage: Values = 0.0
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


def ratio_bounds(efficiency: Values, factors: Factors) -> tuple[Values, Values]:
    """The least and the most η_p/η_m where nothing says how the loss divides: all of it is of one kind.

    >>> [round(ratio, 3) for ratio in ratio_bounds(0.8, Factors(friction=0.5))]
    [1.0, 1.111]
    """
    low, high = (1 / (efficiency + (1 - efficiency) * pick(1.0, *factors)) for pick in (max, min))  # shock keeps 1
    return low, high


def best_hydraulic_efficiency(diameter: float) -> float:
    """1 − 0.42/(log₁₀D + 2.828)², D in m, for axial pumps. The paper's equation 28 lacks the "1 −".

    >>> round(best_hydraulic_efficiency(0.3), 3)
    0.921
    """
    return 1 - 0.42 / (math.log10(diameter) + 2.828) ** 2


def shortcut_losses(start: Losses, hydraulic: float, flow: Values, head: Values, efficiency_share: Values) -> Losses:
    """The losses by the paper's shortcut.

    With Kz at each point from equation 30. `start` has Kf; `efficiency_share` is η over the best η.
    """
    off_optimum = (flow - start.optimum_flow) ** 2
    shock_head = head * (1 / (hydraulic * np.maximum(efficiency_share, 1e-9)) - 1) - start.friction * flow**2
    near = off_optimum < (1e-6 * start.optimum_flow) ** 2
    return replace(start, shock=np.where(near, 0, shock_head / np.where(near, 1, off_optimum)))
