"""True pumps whose curves are no polynomials. In m³/h, m, kW and per cent, with none of the product's code."""

from dataclasses import dataclass, replace

import numpy as np

G = 9.80665
RHO = 998.206
SHAPES = ("plain", "flat", "steep", "droop", "saddle", "plunge")


@dataclass(frozen=True)
class TruePump:
    """The best efficiency lies at `flow`. Each method takes a float or an array."""

    flow: float = 100.0
    head: float = 50.0
    efficiency: float = 76.0
    shutoff: float = 1.2  # over the head at the best point
    exponent: float = 2.3  # of the fall in head
    peakedness: float = 1.3  # of the efficiency curve
    droop: float = 0.0  # head lost at shut-off
    saddle: float = 0.0  # depth of the dip at 58 % of the best flow
    plunge: float = 0.0  # head and efficiency lost at 135 % of the best flow
    speed: float = 2900.0

    def _plunged(self, x):
        return 1 - self.plunge * (np.maximum(x - 1.15, 0) / 0.2) ** 3

    def _smooth_head(self, x):
        fall = self.shutoff - (self.shutoff - 1) * x**self.exponent
        return self.head * (fall - self.droop * np.exp(-x / 0.15) - self.saddle * np.exp(-(((x - 0.58) / 0.16) ** 2)))

    def _efficiency_per_share(self, x):
        return self.efficiency * np.exp((1 - x**self.peakedness) / self.peakedness)

    def head_at(self, flow):
        x = np.maximum(flow, 0) / self.flow
        return self._smooth_head(x) * self._plunged(x)

    def efficiency_at(self, flow):
        x = np.maximum(flow, 0) / self.flow
        return x * self._efficiency_per_share(x) * self._plunged(x)

    def power_at(self, flow):
        x = np.maximum(flow, 0) / self.flow
        return RHO * G * self.flow / 3600 * self._smooth_head(x) / self._efficiency_per_share(x) / 10


def random_pump(rng, shape=None):
    """Of 3 to 2,000 m³/h and 6 to 200 m. Its curves hold to 135 % of the best flow."""
    pump = TruePump(
        flow=10 ** rng.uniform(0.5, 3.3),
        head=10 ** rng.uniform(0.8, 2.3),
        efficiency=rng.uniform(62, 86),
        shutoff=rng.uniform(1.15, 1.3),
        exponent=rng.uniform(1.7, 2.8),
        peakedness=rng.uniform(1.1, 1.7),
    )
    shapes = {
        "plain": {},
        "flat": {"shutoff": rng.uniform(1.05, 1.1), "exponent": rng.uniform(2.5, 3.6)},
        "steep": {"shutoff": rng.uniform(1.4, 1.6), "exponent": rng.uniform(1.2, 1.7)},
        "droop": {"droop": rng.uniform(0.04, 0.1)},
        "saddle": {
            "shutoff": rng.uniform(1.8, 2.1),
            "exponent": 1.4,
            "saddle": rng.uniform(0.1, 0.22),
            "peakedness": 2,
        },
        "plunge": {"plunge": rng.uniform(0.12, 0.4)},
    }
    return replace(pump, **shapes[shape or rng.choice(SHAPES)])
