"""The efficiencies that GB 19762-2025 asks at the best point, in per cent. See docs/energy.md.

Flows are the whole pump's, in m³/h. Specific speeds are the Chinese n_s, per eye and stage.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

ChinaKind = Literal[
    "single-suction", "double-suction", "inline", "multistage", "light-vertical", "light-horizontal", "petrochemical"
]
Thresholds = tuple[float, float, float]
SPECIFIC_SPEEDS = (20, 300)


class _Row(NamedTuple):
    flows: tuple[float, float]
    constants: Thresholds
    large_over: float = math.inf  # over this flow, the constant of grade 1 is one more
    multistage: bool = False


_CLEAN_WATER = {
    "single-suction": _Row((5, 10_000), (161.33, 163.33, 168.33), 300),
    "double-suction": _Row((50, 20_000), (161.33, 163.33, 168.33), 600),
    "inline": _Row((5, 3000), (163.33, 165.33, 171.33), 300),
    "multistage": _Row((5, 3000), (139.33, 142.33, 150.33), 100, multistage=True),
    "light-vertical": _Row((5, 300), (137.33, 139.33, 144.33), multistage=True),
    "light-horizontal": _Row((5, 300), (140.33, 142.33, 147.33), multistage=True),
}

# Petrochemical pumps. From the sixth power down; the terms nearly cancel, so every digit counts.
_BASE_ONE_STAGE = (4.7057338e-5, -6.6320555e-3, 0.15115754, -1.4023278, 5.5234828, -0.83298912, 41.951745)
_BASE_MULTISTAGE = (5.5836234e-4, -1.2499816e-2, 9.9576648e-2, -0.46811292, 1.9459872, 1.4371144, 41.467097)
_LOSS_UNDER_120 = (3.7873403e-10, -1.7898913e-7, 3.4269717e-5, -3.4148047e-3, 0.1905063, -6.0391904, 98.970658)
_LOSS_OVER_210 = (-1.1111111e-10, 1.6769231e-7, -1.0507265e-4, 3.498704e-2, -6.529872, 647.73909, -26684.155)
_SMALLEST_FLOW, _LARGE_FLOW, _FLOW_CAP = 5, 300, 3000
# By (multistage, large flow), and then for n_s under 60, under 120 and from 120.
_OFFSETS = {
    (False, False): ((10, 5, -4), (4, 1, -6), (3, 1, -6)),
    (False, True): ((11, 5, -5), (5, 1, -5), (3, 2, -5)),
    (True, False): ((5, 3, -5), (6, 4, -4), (1, -1, -5)),
    (True, True): ((3, 1, -4), (3, 1, -4), (1, -1, -5)),
}


def flow_range(kind: ChinaKind) -> tuple[float, float]:
    """The best flows for which this kind has grades."""
    if kind == "petrochemical":
        return math.nextafter(_SMALLEST_FLOW, math.inf), math.inf
    return _CLEAN_WATER[kind].flows


def thresholds(kind: ChinaKind, flow_m3h: float, specific_speed: float, stages: int = 1) -> Thresholds:
    """The least efficiencies of grades 1 to 3. The scope is not checked; `stages` matters to petrochemical pumps."""
    if kind == "petrochemical":
        return _petrochemical(flow_m3h, specific_speed, stages > 1)
    row, x, y = _CLEAN_WATER[kind], math.log(specific_speed), math.log(flow_m3h)
    if row.multistage:
        surface = -6.93 * x**2 - 0.19 * y**2 - 0.4 * x * y + 72.67 * x + 8.73 * y
    else:
        surface = -8.44 * x**2 - 0.48 * y**2 + 0.09 * x * y + 84.63 * x + 8.5 * y
    first, second, third = row.constants
    if flow_m3h > row.large_over:
        first += 1
    return surface - first, surface - second, surface - third


def _petrochemical(flow_m3h: float, specific_speed: float, multistage: bool) -> Thresholds:
    base = float(np.polyval(_BASE_MULTISTAGE if multistage else _BASE_ONE_STAGE, math.log(min(flow_m3h, _FLOW_CAP))))
    if specific_speed < 120:
        base -= float(np.polyval(_LOSS_UNDER_120, specific_speed))
    elif specific_speed > 210:
        base -= float(np.polyval(_LOSS_OVER_210, specific_speed))
    band = 0 if specific_speed < 60 else 1 if specific_speed < 120 else 2
    first, second, third = _OFFSETS[multistage, flow_m3h > _LARGE_FLOW][band]
    return base + first, base + second, base + third


def grade_of(efficiency_pct: float, limits: Sequence[float]) -> int | None:
    """The best grade whose threshold is reached, with no tolerance. None under the legal minimum."""
    return next((grade for grade, limit in enumerate(limits, 1) if efficiency_pct >= limit), None)
