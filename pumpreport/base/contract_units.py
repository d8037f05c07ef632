"""The units that a report can print in place of the metric or US ones, as a contract or a file has them."""

import math
from typing import Literal, NamedTuple


class DisplayUnit(NamedTuple):
    """A unit as it is printed, and how a value of the result is converted to it."""

    symbol: str
    factor: float = 1.0
    offset: float = 0.0


class Choice(NamedTuple):
    """One quantity whose unit can be chosen."""

    suffix: str  # of the result's keys
    size: float  # of that unit, in base units
    units: dict[str, DisplayUnit]  # by the sheet's spelling

    def spelling_of(self, size: float, offset: float = 0.0) -> str | None:
        """The spelling of the unit of this size in base units, if it is one of these."""
        same = (name for name, unit in self.units.items() if math.isclose(self.size / unit.factor, size, rel_tol=1e-6))
        return next(
            (name for name in same if math.isclose(self.units[name].offset, -offset / size, abs_tol=1e-6)), None
        )


_GALLON, _IMPERIAL_GALLON, _FOOT = 3.785411784e-3, 4.54609e-3, 0.3048  # in m³ and m

FlowUnit = Literal["m3/h", "m3/s", "m3/min", "m3/d", "L/s", "L/min", "L/h", "ML/d", "gpm", "imp gpm", "cfs", "mgd"]
HeadUnit = Literal["m", "ft"]
PowerUnit = Literal["W", "kW", "MW", "hp", "cv"]
PressureUnit = Literal["Pa", "kPa", "MPa", "bar", "psi", "kgf/cm2"]
DiameterUnit = Literal["mm", "m", "in"]
TemperatureUnit = Literal["degC", "degF"]

CHOICES = {
    "flow": Choice("m3h", 1 / 3600, {
        "m3/h": DisplayUnit("m³/h"), "m3/s": DisplayUnit("m³/s", 1 / 3600), "m3/min": DisplayUnit("m³/min", 1 / 60),
        "m3/d": DisplayUnit("m³/d", 24), "L/s": DisplayUnit("L/s", 1000 / 3600),
        "L/min": DisplayUnit("L/min", 1000 / 60),
        "L/h": DisplayUnit("L/h", 1000), "ML/d": DisplayUnit("ML/d", 24 / 1000),
        "gpm": DisplayUnit("gpm", 1 / 60 / _GALLON),
        "imp gpm": DisplayUnit("imp gpm", 1 / 60 / _IMPERIAL_GALLON), "cfs": DisplayUnit("ft³/s", 1 / 3600 / _FOOT**3),
        "mgd": DisplayUnit("mgd", 24 / 1e6 / _GALLON),
    }),
    "head": Choice("m", 1, {"m": DisplayUnit("m"), "ft": DisplayUnit("ft", 1 / _FOOT)}),
    "power": Choice("kw", 1000, {
        "W": DisplayUnit("W", 1000), "kW": DisplayUnit("kW"), "MW": DisplayUnit("MW", 1e-3),
        "hp": DisplayUnit("hp", 1 / 0.7456998716), "cv": DisplayUnit("cv", 1 / 0.73549875),
    }),
    "pressure": Choice("kpa", 1000, {
        "Pa": DisplayUnit("Pa", 1000), "kPa": DisplayUnit("kPa"), "MPa": DisplayUnit("MPa", 1e-3),
        "bar": DisplayUnit("bar", 0.01), "psi": DisplayUnit("psi", 1 / 6.894757293),
        "kgf/cm2": DisplayUnit("kgf/cm²", 1 / 98.0665),
    }),
    "diameter": Choice("mm", 1e-3, {
        "mm": DisplayUnit("mm"), "m": DisplayUnit("m", 1e-3), "in": DisplayUnit("in", 1 / 25.4),
    }),
    "temperature": Choice("degc", 1, {"degC": DisplayUnit("°C"), "degF": DisplayUnit("°F", 1.8, 32)}),
}  # fmt: skip
