"""The sheet's table on the liquid that the pump is sold for."""

from pydantic import Field

from pumpreport.hydraulics.viscosity import Inlet
from pumpreport.sheet.fields import Density, Table, Text
from pumpreport.sheet.viscosity import Viscosity, kinematic_viscosity


class Service(Table):
    """The viscous liquid that the pump is sold for. Its curves are calculated from those on water, by HI 9.6.7."""

    viscosity: Viscosity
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
