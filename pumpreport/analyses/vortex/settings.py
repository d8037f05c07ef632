"""The sheet's table on a vortex pump."""

from typing import Annotated

from pydantic import Field

from pumpreport.sheet.fields import Diameter, Flow, Measure, Speed, Table, WantedDuty


class Design(WantedDuty):
    """The duty for which a vortex pump is to be sized."""

    flow: Flow = Field(examples=["2 m3/h"])
    """The flow."""
    speed: Speed | None = None
    """The speed; `[pump] speed` if not given."""


class Vortex(Table):
    """The friction-drive model of a vortex (regenerative) pump. With `design` alone it needs no data file."""

    impeller_width: Diameter | None = Field(default=None, examples=["10 mm"])
    """The impeller's width B."""
    channel_height: Diameter | None = Field(default=None, examples=["5 mm"])
    """The channel's radial height h."""
    channel_area: Annotated[float, Measure("area", "60 mm2", 1e-8, 1)] | None = None
    """The channel's cross-section, for a second estimate of the run-out flow."""
    speeds: list[Speed] = Field(default_factory=list, max_length=10, examples=[["1450 rpm", "2900 rpm"]])
    """The speeds whose curves are predicted."""
    design: Design | None = None
    """A duty point for which a pump is sized."""
