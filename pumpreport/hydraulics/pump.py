"""Head, power and similarity of a pump. Each function takes floats or arrays."""

import math

import numpy as np

from pumpreport.base.unit_factors import SECONDS_PER_MINUTE
from pumpreport.hydraulics.arrays import Values

GRAVITY = 9.80665
PIPE_ROUGHNESS = 0.05e-3  # new steel


def velocity_head(flow: Values, diameter: float, gravity: float = GRAVITY) -> Values:
    """v²/2g in m, of a flow in m³/s through a round bore in m.

    >>> round(velocity_head(0.0785398, 0.1), 3)  # 10 m/s
    5.099
    """
    return (flow / (math.pi * diameter**2 / 4)) ** 2 / (2 * gravity)


def pressure_head(pressure: Values, density: Values, gravity: float = GRAVITY) -> Values:
    """p/ρg in m, of a pressure in Pa."""
    return pressure / (density * gravity)


def friction_head(
    flow: Values, diameter: float, length: float, roughness: float, viscosity: Values, gravity: float = GRAVITY
) -> Values:
    """λ·(L/D)·v²/2g in m along a straight pipe: λ by Colebrook, or 64/Re in laminar flow. Viscosity in m²/s."""
    from fluids.friction import friction_factor

    reynolds = np.abs(4 * flow / (math.pi * diameter * viscosity))
    factor = np.vectorize(lambda re: friction_factor(re, roughness / diameter) if 0 < re < 1e12 else 0.0)
    return factor(reynolds) * length / diameter * velocity_head(flow, diameter, gravity)


def hydraulic_power(flow: Values, head: Values, density: Values, gravity: float = GRAVITY) -> Values:
    """ρgQH in W.

    >>> round(hydraulic_power(0.1, 10, 1000))
    9807
    """
    return density * gravity * flow * head


def shaft_power(torque: Values, speed: Values) -> Values:
    """T·ω in W, of a torque in N·m at a speed in rpm.

    >>> round(shaft_power(100, 3000))
    31416
    """
    return torque * speed * math.pi / (SECONDS_PER_MINUTE / 2)


def electrical_power(voltage: Values, current: Values, power_factor: Values, phases: int) -> Values:
    """√3·U·I·cos φ in W for three phases, with the line voltage; U·I·cos φ for one."""
    return (math.sqrt(3) if phases == 3 else 1.0) * voltage * current * power_factor


def specific_speed(speed: float, flow: float, head: float, stages: int = 1, eyes: int = 1) -> float:
    """The Chinese n_s = 3.65·n·√Q/H^0.75 in rpm, m³/s and m, per stage and per eye.

    Zhang et al. (2014), Table 1, give 77 for the 80QW50-16-5.5:

    >>> round(specific_speed(1440, 50 / 3600, 16))
    77
    """
    return float(3.65 * speed * math.sqrt(flow / eyes) / (head / stages) ** 0.75)
