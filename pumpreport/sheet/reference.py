"""The sheet's table on the curves that a test is compared with."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName, TwoWordings, setting_names
from pumpreport.sheet.fields import Deviation, Diameter, Speed, Text
from pumpreport.sheet.reading import FurtherFile
from pumpreport.sheet.units import plain

BANDED = ("head", "power", "efficiency")


def _no_band() -> ValueError:
    message = tr(
        "Give a limit below the curve with a minus, a limit above it with a plus, or both with the lower one first: "
        "{example}.",
        example=TwoWordings('["-5 %", "+5 %"]', "-5 %; +5 %"),
    )
    return ValueError(message)


def _as_ends(value: object) -> object:
    """A lone "5 %" may mean either side, or both."""
    ends = value if isinstance(value, list) else [value]
    if len(ends) == 1 and not plain(str(ends[0])).startswith(("+", "-")):
        raise _no_band()
    return ends


def _about_the_curve(ends: list[float]) -> list[float]:
    if ends == [0] or (len(ends) == 2 and not ends[0] <= 0 <= ends[1]):
        raise _no_band()
    return ends


OpenBand = Annotated[
    list[Deviation], Field(min_length=1, max_length=2), BeforeValidator(_as_ends), AfterValidator(_about_the_curve)
]


class Reference(FurtherFile):
    """The curves that the pump is compared with: its model's, a catalogue's, or its own from an earlier test."""

    data: Text | None = Field(default=None, examples=["curves.csv"])
    """The file of the curves, for one impeller diameter or several."""
    speed: Speed | None = None
    """The speed at which the curves hold, if the file gives none."""
    impeller_diameter: Diameter | None = None
    """The diameter at which they hold, if the file gives none."""
    head: OpenBand | None = Field(default=None, examples=[["-5 %", "5 %"]])
    """How far the head may lie below and above the curve. A single value sets one limit, and needs its sign."""
    power: OpenBand | None = Field(default=None, examples=[["-8 %", "8 %"]])
    """The same for power."""
    efficiency: OpenBand | None = Field(default=None, examples=[["-5 %"]])
    """The same for efficiency, as a share of the reference's efficiency."""
    decides: Annotated[bool, Field(strict=True)] = False
    """Whether the band is part of the verdict. Otherwise a pump outside it gets a warning."""

    @property
    def bands(self) -> dict[str, tuple[float | None, float | None]]:
        """The lower and the upper limit of each quantity that has a band, as shares."""
        stated = {name: ends for name in BANDED if (ends := getattr(self, name))}
        return {
            name: (ends[0], ends[1]) if len(ends) == 2 else (ends[0], None) if ends[0] < 0 else (None, ends[0])
            for name, ends in stated.items()
        }

    @model_validator(mode="after")
    def _a_band_decides(self) -> Self:
        if self.decides and not self.bands:
            raise ValueError(tr("{key} needs a band: {keys}.", key=SettingName("decides"), keys=setting_names(BANDED)))
        return self
