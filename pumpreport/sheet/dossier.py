"""The sheet's tables on the other tests of a factory acceptance: hydrostatic, mechanical, and any further check."""

import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from pumpreport.base.findings import quoted
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName
from pumpreport.sheet.any_unit import Figure, in_unit, read_figure
from pumpreport.sheet.fields import Measure, Number, Table, Temperature, Text, read_amount
from pumpreport.sheet.reading import FurtherFile

_ATMOSPHERE = 101_325  # Pa
_PRESSURE, _ANY_TEMPERATURE = Measure("pressure", "16 bar", 1e3, 5e8), Measure("temperature", "40 K", -1e4, 1e4)
_TIME = Measure("time", "30 min", 0, 1e8)
_A_RISE = re.compile(r"rise|Δ|delta|differen|温升|温差", re.IGNORECASE)


def _gauge_pressure(value: object) -> float:
    pressure = _PRESSURE.read(value)
    return pressure - _ATMOSPHERE * (read_amount(str(value)).unit.reference == "absolute")


def _difference(value: object) -> float:
    """In kelvin: 72 °F is a rise of 40 K."""
    _ANY_TEMPERATURE.read(value)
    amount = read_amount(str(value))
    if not 0 < (kelvin := amount.value - amount.unit.offset) <= 200:
        raise ValueError(tr('"{value}" is no rise in temperature of up to 200 K.', value=quoted(value)))
    return kelvin


def _summed(value: object) -> object:
    """A time such as "1 h 30 min" as one amount."""
    if parts := re.fullmatch(r"(\d+ ?[^\d\s.,:]+) ?(\d+ ?[^\d\s]+)", str(value)):
        return f"{sum(map(_TIME.read, parts.groups()))} s"
    return value


Duration = Annotated[float, _TIME, BeforeValidator(_summed)]
GaugePressure = Annotated[
    float, BeforeValidator(_gauge_pressure), WithJsonSchema({"type": "string", "examples": ["16 bar"]})
]
Rise = Annotated[float, BeforeValidator(_difference), WithJsonSchema({"type": "string", "examples": ["40 K"]})]
YesOrNo = Annotated[bool, Field(strict=True)]


class Hydrostatic(Table):
    """The pressure test of the casing."""

    working_pressure: GaugePressure | None = None
    """The highest pressure at which the casing is allowed to work."""
    pressure: GaugePressure | None = Field(default=None, examples=["24 bar"])
    """The pressure that was held."""
    duration: Duration | None = Field(default=None, examples=["30 min"])
    """How long it was held."""
    leaks: YesOrNo | None = None
    """Whether any leak was seen."""
    factor: Annotated[Number, Field(ge=1, le=5)] = 1.5
    """How many times the working pressure must be held."""
    least_duration: Duration = Field(default=1800.0, examples=["10 min"])
    """How long it must be held, by default 30 minutes."""


class Running(FurtherFile):
    """The mechanical run, with a log of the bearings' temperatures."""

    data: Text | None = Field(default=None, examples=["run.csv"])
    """The file of the log. It needs the time, each bearing's temperature, and the ambient temperature."""
    rise: Rise | None = None
    """How far a bearing may rise over the ambient temperature. It is 40 K if no limit is given."""
    temperature: Temperature | None = Field(default=None, examples=["82 degC"])
    """The highest temperature that a bearing may reach."""
    least_duration: Duration | None = Field(default=None, examples=["4 h"])
    """How long the pump must run, even if its bearings settle sooner."""
    settling: Rise = Field(default=1.0, examples=["1 K"])
    """How much a bearing that has settled may still change in ten minutes, by default 1 K."""
    ambient_temperature: Temperature | None = None
    """The ambient temperature, if the log has none."""
    bearings: list[Text] | None = Field(default=None, max_length=50, examples=[["TT01", "TT02"]])
    """The headers of the bearings' columns, if their names do not say so."""


class FurtherCheck(Table):
    """Any other check. One that `bench.toml` lists is required, and the test's entry of the same name completes it."""

    name: Annotated[Text, Field(min_length=1, examples=["Noise at 1 m"])]
    """What was checked."""
    value: Text | None = Field(default=None, examples=["81 dB(A)"])
    """What was measured, in any unit. A reading beyond the instrument's range may begin with > or <."""
    least: Text | None = Field(default=None, examples=["50 MΩ"])
    """The lowest value that passes."""
    most: Text | None = Field(default=None, examples=["85 dB(A)"])
    """The highest value that passes."""
    passed: YesOrNo | None = None
    """The outcome of a check that has no limits."""
    instrument: Text | None = None
    """The instrument that was used."""
    attachment: Text | None = Field(default=None, examples=["balancing.pdf"])
    """A certificate or a photograph. It is archived, and embedded in the report."""

    def figures(self) -> tuple[Figure | None, float | None, float | None]:
        """The value if it is a number, and the two limits in its unit. Raises ValueError where they do not compare."""
        stated = {key: text for key in ("value", "least", "most") if (text := getattr(self, key))}
        figures = {key: read_figure(text) for key, text in stated.items()}
        if not (self.least or self.most):
            return figures.get("value"), None, None
        first, numbers = next(iter(stated)), {}
        for key, figure in figures.items():
            if figure is None:
                message = tr(
                    '"{value}" is not one number with its unit, such as "85 dB(A)".', value=quoted(stated[key])
                )
                raise ValueError(message)
            unit = (figures[first] or figure).unit
            numbers[key] = in_unit(figure, unit, bool(_A_RISE.search(self.name)))
            if numbers[key] is None:
                message = tr(
                    '"{value}" and "{other}" cannot be compared. Write both in the same unit.',
                    value=quoted(stated[first]),
                    other=quoted(stated[key]),
                )
                raise ValueError(message)
        return figures.get("value"), numbers.get("least"), numbers.get("most")

    @model_validator(mode="after")
    def _compares(self) -> Self:
        _, least, most = self.figures()
        if least is not None and most is not None and least > most:
            raise ValueError(tr("{key} must not be over {other}.", key=SettingName("least"), other=SettingName("most")))
        return self
