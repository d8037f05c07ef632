"""One tested curve of a model, and how it is carried to another speed and diameter."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pumpreport.hydraulics import water
from pumpreport.hydraulics.arrays import Floats
from pumpreport.parts.model import ModelTest

DENSITY = float(water.density(20))  # a data sheet holds for clean, cold water
# The power of the speed, and by the classical law of the diameter, with which each curve grows.
EXPONENTS = {"head_m": 2, "power_kw": 3, "input_power_kw": 3, "efficiency_pct": 0}


@dataclass(frozen=True, eq=False)
class Specimen:
    """The curves of one run of one report, in the result's units."""

    test: ModelTest
    speed: float | None
    density: float
    flows: Floats
    curves: Mapping[str, Floats]  # by the keys of EXPONENTS; NaN where unknown
    npsh: Floats  # a row of flow and NPSH3 for each point
    npsh_exponent: float = 2.0

    def at_speed(self, speed: float | None) -> "Specimen":
        """By the affinity laws, and on the data sheet's water."""
        ratio, lighter = speed / self.speed if speed and self.speed else 1.0, DENSITY / self.density
        curves = {
            key: values * ratio ** EXPONENTS[key] * (lighter if key.endswith("_kw") else 1)
            for key, values in self.curves.items()
        }
        npsh = self.npsh * [ratio, ratio**self.npsh_exponent]
        return replace(self, speed=speed, density=DENSITY, flows=self.flows * ratio, curves=curves, npsh=npsh)

    def scale_to(self, diameter: float | None) -> float:
        return diameter / self.test.diameter_mm if diameter and self.test.diameter_mm else 1.0

    def read(self, key: str, flows: Floats, diameter: float | None) -> Floats:
        """The curve at these flows, carried to a diameter by the classical law. NaN beyond what was tested."""
        ratio = self.scale_to(diameter)
        similar, rounding = flows / ratio, 1e-6 * self.flows[-1]
        values = np.interp(similar, self.flows, self.curves[key]) * ratio ** EXPONENTS[key]
        return np.where((similar >= self.flows[0] - rounding) & (similar <= self.flows[-1] + rounding), values, np.nan)
