"""Synthetic pumps whose impellers can be cut, from Euler's head less its losses. No cutting index enters.

In m³/h, m and kW, with none of the product's code. Inside, heads are shares of u²/g and flows of the design flow.
"""

from dataclasses import dataclass, replace

import numpy as np

from simulation.pumps import RHO, G

FULL = 250.0  # mm
SHEET = f'[pump]\nspeed = "2900 rpm"\nimpeller_diameter = "{FULL} mm"\n'


@dataclass(frozen=True)
class Impeller:
    flow: float
    head: float
    eye: float  # the blades' inner diameter, over the full one
    slip: float
    overlap: float  # how fast slip grows as the blades get shorter
    blades: float  # the fall of Euler's head with flow
    widening: float  # of the outlet area towards the eye
    friction: float
    shock: float
    volute: float
    mixing: float  # in the gap that a cut opens
    leakage: float
    disc: float
    bearings: float
    churning: float
    ratio: float = 1.0
    casting: float = 1.0  # this one impeller's head, over its design's
    speed: float = 1.0

    def cut(self, ratio, casting=1.0):
        return replace(self, ratio=ratio, casting=casting)

    def _euler(self, x):
        slip = self.slip * ((1 - self.eye) / (self.ratio - self.eye)) ** self.overlap
        return self.casting * (
            self.ratio**2 * (1 - slip) - self.blades * (x + self.leakage) * self.ratio**self.widening
        )

    def head_at(self, flow):
        x, r = np.maximum(flow, 0) / self.flow / self.speed, self.ratio
        euler = self._euler(x)
        friction = self.friction * x**1.8 * self.speed**-0.2
        shock = self.shock * np.abs(x - 1.05) ** 2.2
        volute = self.volute * (euler / r - (1 - self.slip - self.blades) * x) ** 2
        mixing = self.mixing * (1 - r) * (euler / r) ** 2
        return self.head * self.speed**2 * (euler - friction - shock * r - volute - mixing)

    def power_at(self, flow):
        x, r = np.maximum(flow, 0) / self.flow / self.speed, self.ratio
        churning = self.churning * r**3.5 * np.exp(-((x / 0.5) ** 1.5))
        idle = self.disc * r**4.8 * self.speed**-0.2 + self.bearings / self.speed**0.5
        return (
            RHO
            * G
            * self.flow
            * self.head
            / 3.6e6
            * self.speed**3
            * (self._euler(x) * (x + self.leakage * r) + idle + churning)
        )

    def best_flow(self):
        flows = self.flow * self.speed * np.linspace(0.1, 1.6, 3001)
        return flows[np.argmax(flows * self.head_at(flows) / self.power_at(flows))]

    def figures(self):
        """What the cutting indices are defined on."""
        q = self.best_flow()
        head, power = self.head_at(q), self.power_at(q)
        return {
            "flow": q, "head": head, "power": power, "efficiency": q * head / power,
            "shutoff_head": self.head_at(0), "shutoff_power": self.power_at(0),
        }  # fmt: skip

    def ratio_for(self, flow, head, casting=1.0):
        """The slightest cut that reaches the duty."""
        ratios = np.linspace(1.05, self.eye + 0.05, 2001)
        heads = self.cut(ratios, casting).head_at(flow)
        last = np.argmax(heads < head) if heads.min() < head else heads.argmin()
        return float(np.interp(head, heads[[last, last - 1]], ratios[[last, last - 1]]))


def random_impeller(rng):
    """With a curve that rises to shut-off. Some lose much head to a cut, and some, like filed blades, gain a little."""
    low = (0.3, 0.12, 0.0, 0.14, -0.3, 0.02, 0.0, 0.05, 0.0, 0.015, 0.015, 0.003, 0.08)
    high = (0.5, 0.26, 0.0, 0.34, 1.6, 0.07, 0.05, 0.3, 0.5, 0.06, 0.07, 0.03, 0.2)
    while True:
        pump = Impeller(10 ** rng.uniform(1.2, 2.8), 10 ** rng.uniform(1.6, 2.1), *rng.uniform(low, high))
        pump = replace(pump, overlap=float(np.clip(0.2 + 0.7 * rng.standard_t(3), -3, 1.7)))
        rise = pump.head_at(0) / pump.head_at(pump.best_flow())
        left = pump.cut(0.78).figures()["head"] / pump.figures()["head"]
        if 1.08 < rise < 1.5 and 0.25 < left < 0.75:
            return pump


def rows_of(rng, impeller, noise):
    """Six to twelve points at uneven steps, to four digits, with a gauge that is off a little on each day."""
    count = rng.integers(6, 13)
    shares = np.linspace(0, 1.3, count) + np.append(0, rng.uniform(-0.35, 0.35, count - 1) * 1.3 / count)
    flows = impeller.best_flow() * shares
    true = np.column_stack([flows, impeller.head_at(flows), impeller.power_at(flows)])
    read = true * rng.normal(1, noise, true.shape) * rng.normal(1, noise / 4, 3)
    return [f"{FULL * impeller.ratio:.6g}," + ",".join(f"{value:.4g}" for value in row) for row in read]


def file_of(rng, impellers, noise):
    rows = [row for impeller in impellers for row in rows_of(rng, impeller, noise)]
    return "\n".join(["impeller_diameter [mm],flow [m3/h],head [m],power [kW]", *rows])
