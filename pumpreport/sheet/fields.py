"""The types of the sheet's values. A quantity is text with a unit in the sheet, and a float in the model."""

import datetime
import math
import re
from itertools import pairwise
from typing import Annotated, Any, NamedTuple, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from pumpreport.base.dates import read_date
from pumpreport.base.findings import quoted
from pumpreport.base.frozen import DESCRIBED
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName, worded_twice
from pumpreport.base.unit_factors import SECONDS_PER_DAY
from pumpreport.sheet.units import Unit, plain, read_unit

_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][+-]?\d+)?) ?(.*)")


class Table(BaseModel):
    """A table of the sheet. The docstring under each key is its entry in the sheet reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=DESCRIBED, allow_inf_nan=False, defer_build=True
    )


def open_comma(text: str) -> ValueError:
    """The fault of a number such as 1,200."""
    return ValueError(
        tr('The comma in "{value}" may mark decimals or thousands. Write it with a point or with none.', value=text)
    )


def read_quantity(value: object, kind: str, example: str) -> float:
    text = plain(str(value))
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match or not match[2]:
        words = {"value": quoted(value), "example": example}
        raise ValueError(
            worded_twice(
                tr('{value} needs a number and a unit, in quotes, such as "{example}".', **words),
                tr("{value} needs a number and a unit, such as {example}.", **words),
            )
        )
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", match[1]):
        raise open_comma(text)
    unit = read_unit(match[2])
    if unit is None or unit.kind != kind:
        raise ValueError(
            tr(
                '"{unit}" is not a known unit for this key. Write it like "{example}".',
                unit=quoted(match[2]),
                example=example,
            )
        )
    return float(unit.to_base(float(match[1].replace(",", "."))))


class Amount(NamedTuple):
    """A quantity of any kind: its value in base units, and the unit in which it was written."""

    value: float
    unit: Unit
    spelling: str


def read_amount(text: str) -> Amount:
    """Reads a quantity of any kind, for keys whose kind of unit depends on their column."""
    match = _NUMBER_AND_UNIT.fullmatch(plain(text))
    unit = read_unit(match[2]) if match else None
    value = read_quantity(text, unit.kind if unit else "", "20 mA")
    assert match and unit
    if not math.isfinite(value):
        raise ValueError(tr("{value} is too large.", value=quoted(text)))
    return Amount(value, unit, match[2])


def check_scale(texts: list[str], key: str, *, rising: bool = True) -> None:
    """Checks that the amounts are of one kind, and that each is over the one before or, without `rising`, differs."""
    amounts = [read_amount(text) for text in texts]
    if len({amount.unit.kind for amount in amounts}) > 1:
        raise ValueError(tr("The values of {key} need the same kind of unit.", key=SettingName(key)))
    if any(b.value == a.value or (rising and b.value < a.value) for a, b in pairwise(amounts)):
        raise ValueError(tr("Each value of {key} must be over the one before.", key=SettingName(key)))


def _checked_amount(text: str) -> str:
    read_amount(text)
    return text


class Measure:
    """Makes `Annotated[float, Measure(...)]` a quantity of one kind, with the range that is physically possible."""

    def __init__(self, kind: str, example: str, lowest: float, highest: float) -> None:
        self.kind, self.example, self.lowest, self.highest = kind, example, lowest, highest

    def read(self, value: object) -> float:
        """The value in base units. Raises ValueError, in words for the user."""
        number = read_quantity(value, self.kind, self.example)
        if not self.lowest <= number <= self.highest:
            symbol = self.example.split(" ", 1)[1]
            unit = read_unit(symbol)
            assert unit is not None
            lowest, highest = (amount(unit.from_base(limit)) for limit in (self.lowest, self.highest))
            raise ValueError(
                tr(
                    '"{value}" is not between {lowest} and {highest} {unit}. Check the number and its unit.',
                    value=quoted(value),
                    lowest=lowest,
                    highest=highest,
                    unit=symbol,
                )
            )
        return number

    def __iter__(self) -> Any:
        yield BeforeValidator(self.read)
        yield WithJsonSchema({"type": "string", "examples": [self.example]})

    # Pydantic unpacks annotations that carry this mark.
    __is_annotated_types_grouped_metadata__ = True


def _as_text(value: object) -> object:
    return str(value) if isinstance(value, int | float | datetime.date) and not isinstance(value, bool) else value


def _as_date(value: object) -> datetime.date:
    if date := read_date(str(value)):
        return date
    raise ValueError(tr('"{value}" is not a clear date. Write it year first, such as 2026-03-31.', value=quoted(value)))


Flow = Annotated[float, Measure("flow", "120 m3/h", 1e-10, 2000)]
Head = Annotated[float, Measure("length", "48 m", 1e-3, 20_000)]
Height = Annotated[float, Measure("length", "0.5 m", -5000, 5000)]
Length = Annotated[float, Measure("length", "2 m", 0, 1e6)]
Diameter = Annotated[float, Measure("length", "200 mm", 1e-4, 20)]
Roughness = Annotated[float, Measure("length", "0.05 mm", 0, 0.05)]
Power = Annotated[float, Measure("power", "22 kW", 1e-3, 1e9)]
Speed = Annotated[float, Measure("speed", "2950 rpm", 10, 200_000)]
Efficiency = Annotated[float, Measure("ratio", "78 %", 0.01, 1)]
Share = Annotated[float, Measure("ratio", "1.5 %", 0, 2)]
Deviation = Annotated[float, Measure("ratio", "-5 %", -1, 1)]
Temperature = Annotated[float, Measure("temperature", "20 degC", -50, 350)]
Density = Annotated[float, Measure("density", "998 kg/m3", 50, 15_000)]
Duration = Annotated[float, Measure("time", "10 s", 0, 366 * SECONDS_PER_DAY)]

Text = Annotated[str, BeforeValidator(_as_text), Field(max_length=2000)]
AnyAmount = Annotated[Text, AfterValidator(_checked_amount)]
Date = Annotated[datetime.date, BeforeValidator(_as_date)]
Count = Annotated[int, Field(ge=1, strict=True)]
Number = Annotated[float, Field(strict=True)]


def read_as(kind: str, text: str) -> float:
    """A "speed", "flow", "head" or "diameter" in base units. Raises ValueError, in words for the user."""
    measure: Measure = get_args({"speed": Speed, "flow": Flow, "head": Head, "diameter": Diameter}[kind])[1]
    return measure.read(text)


class WantedDuty(Table):
    """A flow, and the head that the pump is to give at it."""

    flow: Flow
    """The flow."""
    head: Head
    """The head at that flow."""


NotNegative = Annotated[Number, Field(ge=0, le=1e12)]


Factor = Annotated[Number, Field(ge=0.001, le=1000)]
