"""The sheet's table on cutting."""

from typing import Literal

from pydantic import Field

from pumpreport.sheet.fields import Diameter, Table, WantedDuty

LawName = Literal["classical", "double-channel", "measured"]


class Trim(Table):
    """Cutting indices, and the curves of a trimmed impeller."""

    law: LawName | None = None
    """The law that gives the figures. Without one, the tested diameters give them, or else the classical law."""
    diameters: list[Diameter] = Field(default_factory=list, max_length=20, examples=[["190 mm", "180 mm"]])
    """The diameters whose curves are predicted."""
    duty: WantedDuty | None = None
    """A flow and head for which the diameter is sought."""
