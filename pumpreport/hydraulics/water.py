"""Liquid water by IAPWS, from 0 to 350 °C: at 101.325 kPa, or at saturation above the boiling point."""

import seuif97

STANDARD_ATMOSPHERE = 101_325.0
_PA_PER_MPA = 1e6
# The library's numbers for its properties.
_PRESSURE, _DENSITY, _DYNAMIC_VISCOSITY = 0, 2, 24


def vapour_pressure(temperature: float) -> float:
    """Water's vapour pressure in Pa, by IAPWS-IF97, whose Table 35 gives 3536.58941 Pa at 300 K.

    >>> round(vapour_pressure(26.85), 2)
    3536.59
    """
    if not 0 <= temperature <= 350:
        raise ValueError(f"water's properties hold from 0 to 350 °C, not at {temperature} °C")
    return float(seuif97.tx(temperature, 0, _PRESSURE)) * _PA_PER_MPA


def _of_the_liquid(temperature: float, which: int) -> float:
    pressure = max(STANDARD_ATMOSPHERE, 1.0001 * vapour_pressure(temperature))
    return float(seuif97.pt(pressure / _PA_PER_MPA, temperature, which))


def density(temperature: float) -> float:
    """Water's density in kg/m³, by IAPWS-IF97.

    >>> round(density(20), 1)
    998.2
    """
    return _of_the_liquid(temperature, _DENSITY)


def kinematic_viscosity(temperature: float) -> float:
    """Water's kinematic viscosity in m²/s, by the IAPWS formulation of 2008.

    >>> round(kinematic_viscosity(20) * 1e6, 3)
    1.003
    """
    return _of_the_liquid(temperature, _DYNAMIC_VISCOSITY) / density(temperature)
