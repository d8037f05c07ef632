"""Flow and torque from what a rig measures, in SI units. Each formula takes floats or arrays."""

import math
from typing import NamedTuple

import numpy as np

from pumpreport.hydraulics.arrays import Values

STANDARD_GRAVITY = 9.80665
BUOYANCY = 1.00105  # air lifts water on a scale more than the steel weights that adjusted it
# The V-notch's angle in degrees, its C_e, and its head correction k in m (Kindsvater and Shen).
_NOTCH = np.array(
    [(20, 0.59, 2.8e-3), (40, 0.58, 1.7e-3), (60, 0.575, 1.2e-3), (80, 0.575, 1e-3), (90, 0.578, 0.85e-3),
     (100, 0.58, 1e-3)]
).T  # fmt: skip
_HIGHEST_REYNOLDS = 1e9


class Validity(NamedTuple):
    """Where ISO 5167 gives an element's discharge coefficient."""

    pipe: tuple[float, float]
    beta: tuple[float, float]
    reynolds: float  # the lowest, in the pipe


def validity(design: str, pipe: float, throat: float) -> Validity:
    """The range in which an element's equation holds.

    `design` is an orifice's taps, or the make of a nozzle or venturi tube.

    >>> validity("corner", 0.1, 0.05).reynolds
    5000
    """
    beta = throat / pipe
    orifice = max(5000, 170_000 * beta**2 * pipe if design == "flange" else 16_000 * beta**2)
    return {
        "isa-1932": Validity((0.05, 0.5), (0.3, 0.8), 7e4 if beta < 0.44 else 2e4),
        "long-radius": Validity((0.05, 0.63), (0.2, 0.8), 1e4),
        "as-cast": Validity((0.1, 0.8), (0.3, 0.75), 2e5),
        "machined": Validity((0.05, 0.25), (0.4, 0.75), 2e5),
        "rough-welded": Validity((0.2, 1.2), (0.4, 0.7), 2e5),
    }.get(design, Validity((0.05, 1), (0.1, 0.75), orifice))


def throat_flow(difference: Values, density: Values, pipe: float, throat: float, coefficient: Values = 1.0) -> Values:
    """Q = C·(πd²/4)·√(2Δp/ρ)/√(1 − β⁴), by ISO 5167-1 for a liquid. A negative Δp gives a negative flow.

    >>> round(float(throat_flow(17e3, 999.1, 0.07366, 0.05, 0.615)) * 999.1, 2)
    7.93
    """
    area = math.pi * throat**2 / 4 / math.sqrt(1 - (throat / pipe) ** 4)
    return coefficient * area * np.copysign(np.sqrt(2 * np.abs(difference) / density), difference)


def reynolds(flow: Values, pipe: float, viscosity: Values) -> Values:
    """Re = 4Q/(πDν).

    >>> round(reynolds(math.pi / 400, 0.1, 1e-6))
    100000
    """
    return flow * (4 / (math.pi * pipe)) / viscosity


def discharge_coefficient(design: str, pipe: float, throat: float, ideal_reynolds: Values) -> Values:
    """C by ISO 5167, from the Reynolds number that C = 1 would give. Under the valid range, C is that at its end.

    C is tabulated once over Re/C, so that a long log needs no iteration.

    >>> round(float(discharge_coefficient("machined", 0.15, 0.075, 3e5)), 3)
    0.995
    """
    numbers = np.geomspace(validity(design, pipe, throat).reynolds, _HIGHEST_REYNOLDS, 600)
    coefficients = np.array([_coefficient_at(design, pipe, throat, number) for number in numbers.tolist()])
    return np.interp(ideal_reynolds, numbers / coefficients, coefficients)


def _coefficient_at(design: str, pipe: float, throat: float, number: float) -> float:
    from fluids import flow_meter

    # Only the Reynolds number counts, so any liquid will do.
    state = {"D": pipe, "Do": throat, "rho": 1.0, "mu": 1.0, "m": number * math.pi * pipe / 4}
    tubes = {
        "as-cast": flow_meter.AS_CAST_VENTURI_TUBE_C,
        "machined": flow_meter.MACHINED_CONVERGENT_VENTURI_TUBE_C,
        "rough-welded": flow_meter.ROUGH_WELDED_CONVERGENT_VENTURI_TUBE_C,
    }
    nozzles = {"isa-1932": flow_meter.C_ISA_1932_nozzle, "long-radius": flow_meter.C_long_radius_nozzle}
    if design in tubes:
        return float(tubes[design])
    if design in nozzles:
        return float(nozzles[design](**state))
    return float(flow_meter.C_Reader_Harris_Gallagher(**state, taps="D" if design == "D-D/2" else design))


def notch_constants(angle: float) -> tuple[float, float]:
    """C_e and k of a V-notch of 20 to 100°.

    >>> notch_constants(90)
    (0.578, 0.00085)
    """
    return float(np.interp(angle, _NOTCH[0], _NOTCH[1])), float(np.interp(angle, _NOTCH[0], _NOTCH[2]))


def notch_flow(head: Values, angle: float, coefficient: float, k: float, gravity: float = STANDARD_GRAVITY) -> Values:
    """Q = (8/15)·C_e·√(2g)·tan(θ/2)·(h + k)^2.5, by Kindsvater and Shen, for h over 60 mm.

    fluids 1.3.1 has a function for this, which reads a third too high.

    >>> round(float(notch_flow(0.2, 90, *notch_constants(90))) * 1000, 2)
    24.68
    """
    factor = 8 / 15 * coefficient * math.sqrt(2 * gravity) * math.tan(math.radians(angle / 2))
    return factor * _wetted(head, k) ** 2.5


def weir_flow(head: Values, width: float, coefficient: Values, gravity: float = STANDARD_GRAVITY) -> Values:
    """Q = (2/3)·C·√(2g)·b·h^1.5, over a rectangular weir.

    >>> round(float(weir_flow(0.25, 1, 0.6)), 4)
    0.2214
    """
    return 2 / 3 * coefficient * math.sqrt(2 * gravity) * width * _wetted(head, 0) ** 1.5


def full_width_weir_flow(head: Values, width: float, crest: float, gravity: float = STANDARD_GRAVITY) -> Values:
    """Rehbock (1929), for h from 30 to 750 mm and under the crest's height p. The example is that of fluids.

    >>> round(float(full_width_weir_flow(0.3, 2, 0.4)), 5)
    0.64869
    """
    return weir_flow(_wetted(head, 0.00125), width, 0.602 + 0.0832 * head / crest, gravity)


def contracted_weir_flow(head: Values, width: float, crest: float, gravity: float = STANDARD_GRAVITY) -> Values:
    """Kindsvater and Carter (1957), for a notch of at most a fifth of the channel. The example is that of fluids.

    >>> round(float(contracted_weir_flow(0.2, 1, 0.5)), 5)
    0.15546
    """
    return 0.554 * (1 - 0.0035 * head / crest) * (width + 0.0025) * math.sqrt(gravity) * _wetted(head, 0.0001) ** 1.5


def _wetted(head: Values, correction: float) -> Values:
    """No water passes while its level is at or under the crest."""
    return np.where(head <= 0, 0.0, head + correction)


def weighed_volume(mass: Values, density: Values) -> Values:
    """The volume of what a scale shows, with the air's buoyancy.

    >>> round(weighed_volume(998.2, 998.2), 5)
    1.00105
    """
    return BUOYANCY * mass / density


def arm_torque(mass: Values, tare: float, arm: float, gravity: float = STANDARD_GRAVITY) -> Values:
    """T = (m − tare)·g·L.

    >>> round(arm_torque(11, 1, 0.5), 3)
    49.033
    """
    return (mass - tare) * gravity * arm
