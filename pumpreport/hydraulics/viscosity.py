"""A pump's curves on a viscous liquid, from those on water, by ANSI/HI 9.6.7. Arguments are in SI units and rpm."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Values
from pumpreport.hydraulics.performance import Performance

Inlet = Literal["end", "side"]

CENTISTOKES = 1e-6  # in m²/s
THICKEST_WATER = 2 * CENTISTOKES  # at 0 °C it has 1.8
HIGHEST_B = 40
SAME_VISCOSITY = 0.2  # relative; a few kelvin change an oil's by so much
_INLET_CONSTANTS: dict[Inlet, float] = {"end": 0.1, "side": 0.5}


def parameter_b(viscosity: float, best_flow: float, stage_head: float, speed: float) -> float:
    """The method's parameter B, of a kinematic viscosity and the best efficiency point on water.

    >>> round(parameter_b(120e-6, 110 / 3600, 77, 2950), 3)
    5.521
    """
    liquid = math.sqrt(viscosity / CENTISTOKES)
    return float(16.5 * liquid * stage_head**0.0625 / ((best_flow * SECONDS_PER_HOUR) ** 0.375 * speed**0.25))


def _check_scope(b: float) -> None:
    if b >= HIGHEST_B:
        raise ValueError(f"the method holds for B under {HIGHEST_B}, not for {b}")


def flow_factor(b: float) -> float:
    """C_Q, which is also the head's factor at the best efficiency point."""
    _check_scope(b)
    # The standard prints 2.71, and not e.
    return 1.0 if b <= 1 else float(2.71 ** (-0.165 * math.log10(b) ** 3.15))


def efficiency_factor(b: float, best_efficiency: float, viscosity_ratio: float) -> float:
    """C_η. The best efficiency on water, and the viscosity over that of water, count only up to B = 1."""
    _check_scope(b)
    if b <= 1:
        return float((1 - (1 - best_efficiency) * viscosity_ratio**0.07) / best_efficiency)
    return float(b ** (-0.0547 * b**0.69))


def npsh_factor(b: float, best_npsh: float, best_flow: float, speed: float, inlet: Inlet) -> float:
    """An estimate of NPSH3 on the liquid over that on water, from the NPSH3 at the best efficiency point."""
    suction = 274_000 * best_npsh / ((best_flow * SECONDS_PER_HOUR) ** 0.667 * speed**1.33)
    return float(1 + _INLET_CONSTANTS[inlet] * (1 / flow_factor(b) - 1) * suction)


@dataclass(frozen=True)
class Correction:
    """The factors of one pump on one liquid. `best_flow` is on water; `efficiency` is NaN where it is unknown."""

    best_flow: float
    flow: float
    efficiency: float
    density: float

    def head(self, water_flow: Values) -> Values:
        """C_H, which is 1 at shut-off."""
        return 1 - (1 - self.flow) * (np.maximum(water_flow, 0) / self.best_flow) ** 0.75

    def power(self, water_flow: Values, water_density: float) -> Values:
        """The shaft power on the liquid over that on water."""
        return self.density / water_density * self.flow * self.head(water_flow) / self.efficiency

    def curves(self, water: Performance) -> Performance:
        """The curves on the liquid. They have no motor input, since the motor's efficiency moves with its load."""

        def head(flow: Values) -> Values:
            return self.head(flow / self.flow) * water.head(flow / self.flow)

        def efficiency(flow: Values) -> Values:
            return self.efficiency * water.efficiency(flow / self.flow)

        lowest, highest = self.flow * water.lowest_flow, self.flow * water.highest_flow
        known = efficiency if water.has_efficiency else None
        return Performance(head, lowest, highest, self.density, water.gravity, efficiency_curve=known)
