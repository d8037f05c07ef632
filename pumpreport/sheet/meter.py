"""The sheet's table on the element that gives the flow."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName
from pumpreport.sheet.fields import Diameter, Measure, Number, Table

_DESIGNS = {"nozzle": ("isa-1932", "long-radius"), "venturi": ("as-cast", "machined", "rough-welded")}


class Meter(Table):
    """The flow element, where the file holds its signal and not the flow."""

    kind: Literal["orifice", "nozzle", "venturi", "v-notch", "weir", "tank", "pulses"] | None = None
    """What it is. "weir" is a rectangular thin-plate weir."""
    pipe_diameter: Diameter | None = Field(default=None, examples=["100 mm"])
    """The bore upstream of an orifice, nozzle or venturi tube."""
    throat_diameter: Diameter | None = Field(default=None, examples=["60 mm"])
    """The bore of its throat."""
    taps: Literal["corner", "flange", "D-D/2"] | None = None
    """Where an orifice's pressures are taken."""
    design: Literal["isa-1932", "long-radius", "as-cast", "machined", "rough-welded"] | None = None
    """The make of a nozzle (the first two) or of a venturi tube."""
    coefficient: Annotated[Number, Field(ge=0.3, le=1.2)] | None = Field(default=None, examples=[0.61])
    """A calibrated discharge coefficient, in place of the published one."""
    angle: Annotated[float, Measure("angle", "90 deg", 5, 150)] | None = None
    """The V-notch's whole angle."""
    width: Diameter | None = Field(default=None, examples=["600 mm"])
    """The width of a rectangular weir's crest."""
    channel_width: Diameter | None = Field(default=None, examples=["1000 mm"])
    """The width of the channel that leads to it."""
    crest_height: Diameter | None = Field(default=None, examples=["450 mm"])
    """The crest's height above the channel's floor."""
    volume: Annotated[float, Measure("volume", "500 L", 1e-6, 1e5)] | None = None
    """The volume that is timed, if it is always the same and the file has only `fill_time`."""
    k_factor: Annotated[float, Measure("per_volume", "100 pulses/L", 1e-3, 1e12)] | None = None
    """The pulses for each volume."""

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if self.pipe_diameter and self.throat_diameter and self.throat_diameter >= self.pipe_diameter:
            raise ValueError(
                tr(
                    "{key} is too large for {other}.",
                    key=SettingName("throat_diameter"),
                    other=SettingName("pipe_diameter"),
                )
            )
        if self.width and self.channel_width and self.width > 1.001 * self.channel_width:
            raise ValueError(
                tr("{key} is too large for {other}.", key=SettingName("width"), other=SettingName("channel_width"))
            )
        if self.design and self.kind in _DESIGNS and self.design not in _DESIGNS[self.kind]:
            choices = ", ".join(f'"{design}"' for design in _DESIGNS[self.kind])
            raise ValueError(tr('"{value}" is not one of: {choices}.', value=self.design, choices=choices))
        return self
