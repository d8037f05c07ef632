"""Reads a viscosity, kinematic or dynamic."""

import re
from typing import Annotated

from pydantic import AfterValidator, WithJsonSchema

from pumpreport.base.findings import quoted
from pumpreport.base.language import reworded, tr
from pumpreport.hydraulics.viscosity import CENTISTOKES
from pumpreport.sheet.fields import Text, read_quantity
from pumpreport.sheet.units import plain

_EXAMPLE = "120 cSt"
# Kept out of the common units, which ignore case and read headers too: there "mPa" is MPa, and `p_kPa_s` a suction.
_OWN_UNIT = re.compile(
    r"(?P<number>.*\d) ?(?:cst|centistokes?|厘斯|(?P<milli>cps?|centipoise|厘泊|mpa[ .*-]?s)|(?P<whole>pa[ .*-]?s))",
    re.IGNORECASE,
)
_CENTIPOISE = 1e-3  # in Pa·s


def kinematic_viscosity(text: str, density: float) -> float:
    """The kinematic viscosity in m²/s, from a kinematic or a dynamic one as the sheet gives it."""
    match = _OWN_UNIT.fullmatch(plain(text))
    if not match:
        return read_quantity(text, "viscosity", _EXAMPLE)
    stand_in = f"{match['number']} m2/s"
    try:
        number = read_quantity(stand_in, "viscosity", _EXAMPLE)
    except ValueError as fault:
        raise ValueError(reworded(fault.args[0], lambda value: text if value == quoted(stand_in) else value)) from None
    if match["milli"]:
        return number * _CENTIPOISE / density
    return number / density if match["whole"] else number * CENTISTOKES


def _checked(text: str) -> str:
    if not 0 < kinematic_viscosity(text, density=1) < float("inf"):
        raise ValueError(tr('"{value}" is no possible viscosity. Check the number and its unit.', value=quoted(text)))
    return text


Viscosity = Annotated[Text, AfterValidator(_checked), WithJsonSchema({"type": "string", "examples": [_EXAMPLE]})]
