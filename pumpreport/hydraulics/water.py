"""Liquid water by IAPWS, from 0 to 350 °C: at 101.325 kPa, or at saturation above the boiling point."""

from chemicals.iapws import iapws97_rho
from chemicals.vapor_pressure import Psat_IAPWS
from chemicals.viscosity import mu_IAPWS

from pumpreport.base.factors import KELVIN_AT_0_DEGC

STANDARD_ATMOSPHERE = 101_325.0


def _kelvin(temperature: float) -> float:
    if not 0 <= temperature <= 350:
        raise ValueError(f"water's properties hold from 0 to 350 °C, not at {temperature} °C")
    return temperature + KELVIN_AT_0_DEGC


def vapour_pressure(temperature: float) -> float:
    """In Pa, by IAPWS-IF97, whose Table 35 gives 3536.58941 Pa at 300 K.

    >>> round(vapour_pressure(26.85), 2)
    3536.59
    """
    return float(Psat_IAPWS(_kelvin(temperature)))


def density(temperature: float) -> float:
    """In kg/m³, by IAPWS-IF97.

    >>> round(density(20), 1)
    998.2
    """
    pressure = max(STANDARD_ATMOSPHERE, 1.0001 * vapour_pressure(temperature))
    return float(iapws97_rho(_kelvin(temperature), pressure))


def kinematic_viscosity(temperature: float) -> float:
    """In m²/s, by the IAPWS formulation of 2008.

    >>> round(kinematic_viscosity(20) * 1e6, 3)
    1.003
    """
    rho = density(temperature)
    return float(mu_IAPWS(_kelvin(temperature), rho)) / rho
