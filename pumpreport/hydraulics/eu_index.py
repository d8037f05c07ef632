"""The minimum efficiency index (MEI) of Regulation (EU) 547/2012. Efficiencies are in per cent. See docs/energy.md."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from pumpreport.base.unit_factors import SECONDS_PER_HOUR

EuKind = Literal["ESOB", "ESCC", "ESCCi", "MS-V", "MSS"]
INDICES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
LEGAL_INDEX = 0.4
# Part load, best point and overload: the share of the best flow, and of the best point's minimum efficiency.
LOADS = {0.75: 0.947, 1.0: 1.0, 1.1: 0.985}
# C at each index, by kind and nominal speed.
CONSTANTS: dict[tuple[EuKind, int], tuple[float, ...]] = {
    ("ESOB", 1450): (132.58, 130.68, 129.35, 128.07, 126.97, 126.10, 124.85),
    ("ESOB", 2900): (135.60, 133.43, 131.61, 130.27, 129.18, 128.12, 127.06),
    ("ESCC", 1450): (132.74, 131.20, 129.77, 128.46, 127.38, 126.57, 125.46),
    ("ESCC", 2900): (135.93, 133.82, 132.23, 130.77, 129.86, 128.80, 127.75),
    ("ESCCi", 1450): (136.67, 134.60, 133.44, 132.30, 131.00, 130.32, 128.98),
    ("ESCCi", 2900): (139.45, 136.53, 134.91, 133.69, 132.65, 131.34, 129.83),
    ("MS-V", 2900): (138.19, 135.41, 134.89, 133.95, 133.43, 131.87, 130.37),
    ("MSS", 2900): (134.31, 132.43, 130.94, 128.79, 127.27, 125.22, 123.84),
}


def eu_specific_speed(speed: float, flow_m3h: float, head: float, stages: int = 1) -> float:
    """n·√Q/H^0.75 in rpm, m³/s and m per stage, without the Chinese factor 3.65."""
    return float(speed * math.sqrt(flow_m3h / SECONDS_PER_HOUR) / (head / stages) ** 0.75)


def _surface(flow_m3h: float, specific_speed: float) -> float:
    x, y = math.log(specific_speed), math.log(flow_m3h)
    return 88.59 * x + 13.46 * y - 11.48 * x**2 - 0.85 * y**2 - 0.38 * x * y


def minimum_efficiency(kind: EuKind, nominal_speed: int, flow_m3h: float, specific_speed: float) -> float:
    """What the law asks at the best point. It does not check the scope."""
    return _surface(flow_m3h, specific_speed) - CONSTANTS[kind, nominal_speed][INDICES.index(LEGAL_INDEX)]


def efficiency_index(
    kind: EuKind, nominal_speed: int, flow_m3h: float, specific_speed: float, efficiencies: Sequence[float]
) -> float:
    """The pump's own index, from its efficiencies at the three `LOADS`. Beyond the table it is −inf or inf."""
    weakest = min(efficiency / share for efficiency, share in zip(efficiencies, LOADS.values(), strict=True))
    constant, row = _surface(flow_m3h, specific_speed) - weakest, CONSTANTS[kind, nominal_speed]
    return float(np.interp(constant, row[::-1], INDICES[::-1], left=math.inf, right=-math.inf))
