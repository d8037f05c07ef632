"""The sheet's table on the liquid that the pump is sold for."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field, WithJsonSchema

from pumpreport.base.findings import quoted
from pumpreport.base.language import reworded, tr
from pumpreport.hydraulics.viscosity import CENTISTOKES, Inlet
from pumpreport.sheet.fields import Density, Table, Text, read_quantity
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


class Service(Table):
    """The viscous liquid that the pump is sold for. Its curves are calculated from those on water, by HI 9.6.7."""

    viscosity: Annotated[Text, AfterValidator(_checked), WithJsonSchema({"type": "string", "examples": [_EXAMPLE]})]
    """At the pumping temperature: kinematic in cSt or mm2/s, or dynamic in cP, mPa·s or Pa·s."""
    density: Density = Field(examples=["900 kg/m3"])
    """The service liquid's density at the pumping temperature."""
    inlet: Inlet | None = None
    """For the estimate of NPSH3. If not given, "side" for a double-suction pump and "end" for any other."""
    run: Text | None = None
    """The run to correct, if the file has several."""

    @property
    def kinematic_viscosity(self) -> float:
        return kinematic_viscosity(self.viscosity, self.density)
