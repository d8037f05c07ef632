"""The unit picker beside a number."""

import re
from typing import NamedTuple

from pumpreport.base.contract_units import CHOICES
from pumpreport.base.language import display_unit
from pumpreport.sheet.units import plain, read_unit

_NUMBER = r"[+-]?[\d.,]*\d(?:[eE][+-]?\d+)?"
_BETWEEN = re.compile(r"\s*[;；]\s*")
# By the kind of the key's example. Each spelling is printed as it stands, unless the reports have a symbol for it.
_OFFERED = {
    "flow": ("m3/h", "L/s", "L/min", "m3/s", "gpm"),
    "length": ("m", "mm", "ft", "in"),
    "pressure": ("kPa", "MPa", "bar", "psi"),
    "power": ("kW", "W", "MW", "hp"),
    "temperature": ("degC", "degF"),
    "time": ("s", "min", "h"),
    "volume": ("m3", "L", "gal"),
    "area": ("mm2", "cm2", "in2"),
    "density": ("kg/m3", "lb/ft3"),
    "viscosity": ("cSt", "cP"),
}
_SYMBOLS = {name: unit.symbol for choice in CHOICES.values() for name, unit in choice.units.items()}
_SYMBOLS |= {"m3": "m³", "mm2": "mm²", "cm2": "cm²", "in2": "in²", "kg/m3": "kg/m³", "lb/ft3": "lb/ft³", "rpm": "r/min"}
# The examples' units that give way to those of the report.
_AS_IN_THE_REPORT = {"m3/h": "flow", "m": "head", "mm": "diameter", "kW": "power", "degC": "temperature"}


class Picker(NamedTuple):
    """A field's text without its unit, and the units to choose from with their symbols."""

    number: str
    unit: str
    units: dict[str, str]
    inherited: str
    example: str


def _parted(text: str) -> tuple[str, str | None]:
    """The numbers, and their one unit. Where they have none or several, the text stays whole."""
    found = [re.fullmatch(rf"({_NUMBER}) ?([^\d.,].*)", part) for part in _BETWEEN.split(text)]
    if all(found) and len(units := {one[2] for one in found if one}) == 1 and read_unit(unit := units.pop()):
        return "; ".join(one[1] for one in found if one), unit
    return text, None


def picker_for(example: str, own: str, inherited: str) -> Picker | None:
    """None for a key that takes no unit. An empty field offers the unit in which the report is printed."""
    sample, usual = _parted(example)
    if usual is None or not (kind := read_unit(usual)):
        return None
    if choice := CHOICES.get(_AS_IN_THE_REPORT.get(usual, "")):
        shown = next((name for name, unit in choice.units.items() if unit == display_unit(choice.suffix)), usual)
        sample, usual = sample if shown == usual else "", shown
    (number, unit), (figure, their_unit) = _parted(own), _parted(inherited)
    unit = unit or their_unit or usual
    offered = dict.fromkeys([*(_OFFERED.get(kind.kind, ()) if usual != "K" else ()), usual, unit])
    units = {name: _SYMBOLS.get(name, name) for name in offered}
    return Picker(number, unit, units, figure if their_unit == unit else inherited, sample)


def with_unit(text: str, unit: str) -> str:
    """What was typed, with the picked unit after each bare number."""
    if not unit:
        return text
    parts = _BETWEEN.split(text.strip())
    return "; ".join(f"{plain(part)} {unit}" if re.fullmatch(_NUMBER, plain(part)) else part for part in parts)
