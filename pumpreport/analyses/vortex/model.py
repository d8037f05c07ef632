"""The friction-drive model: the impeller's rim drags the liquid along a channel against the pressure rise.

Source: Tang and Sha (2017), equations 3 to 5. The flow is taken as laminar, so the viscosity must be an
effective one, from a test; water's own gives heads that are hundreds of times too low. See docs/vortex.md.
"""

import math
from dataclasses import dataclass

from pumpreport.base.unit_factors import SECONDS_PER_MINUTE
from pumpreport.hydraulics.arrays import Values
from pumpreport.hydraulics.pump import GRAVITY


def peripheral_speed(diameter: float, speed: Values) -> Values:
    """u = πDn/60 in m/s, of a diameter in m and a speed in rpm.

    >>> round(peripheral_speed(0.069, 2200), 3)  # u1 of the paper's section 3
    7.948
    """
    return math.pi * diameter * speed / SECONDS_PER_MINUTE


def ideal_efficiency(head_share: Values) -> Values:
    """η = 3x(1 − x)/(1 + 3x), with x = H/H_shutoff from 0 to 1.

    Output is highest at x = 1/2, which gives the paper's 30 %; efficiency is highest at x = 1/3.

    >>> round(ideal_efficiency(1 / 2), 4), round(ideal_efficiency(1 / 3), 4)
    (0.3, 0.3333)
    """
    return 3 * head_share * (1 - head_share) / (1 + 3 * head_share)


def effective_viscosity(diameter: float, width: float, height: float, beta: float, gravity: float = GRAVITY) -> float:
    """ν = B·h³·g/(12πDβ) in m²/s: what the measured slope β = −dq/dH, in m²/s, implies."""
    return width * height**3 * gravity / (12 * math.pi * diameter * beta)


@dataclass(frozen=True)
class FrictionPump:
    """Diameter D, width B and channel height h in m, viscosity in m²/s. Speeds are in rpm and heads in m."""

    diameter: float
    width: float
    height: float
    viscosity: float
    density: float = 1000.0
    gravity: float = GRAVITY

    def velocity(self, y: Values, speed: float, head: float) -> Values:
        """The liquid's velocity in m/s, at y from the casing (0) to the rim (h)."""
        gradient = self.gravity * head / (math.pi * self.diameter)
        return y / self.height * peripheral_speed(self.diameter, speed) - gradient * y * (self.height - y) / (
            2 * self.viscosity
        )

    def flow(self, speed: float, head: Values) -> Values:
        """q = B·h·u/2 − B·h³·g·H/(12πνD) in m³/s."""
        drag = self.width * self.height * peripheral_speed(self.diameter, speed) / 2
        return drag - self.width * self.height**3 * self.gravity * head / (
            12 * math.pi * self.viscosity * self.diameter
        )

    def torque(self, speed: float, head: Values) -> Values:
        """T = (πμBωD³/4h)·(1 + h²Δp/(πμωD²)) in N·m."""
        shear = math.pi * self.viscosity * self.density * speed * math.pi / (SECONDS_PER_MINUTE / 2) * self.diameter**2
        pressure = self.density * self.gravity * head
        return self.width * self.diameter / (4 * self.height) * (shear + self.height**2 * pressure)

    def power(self, speed: float, head: Values) -> Values:
        return self.torque(speed, head) * speed * math.pi / (SECONDS_PER_MINUTE / 2)

    def efficiency(self, speed: float, head: Values) -> Values:
        return self.density * self.gravity * head * self.flow(speed, head) / self.power(speed, head)
