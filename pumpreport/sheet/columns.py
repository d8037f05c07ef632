"""The sheet's map from a quantity to its column."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.sheet.fields import AnyAmount, Count, Table, Text, check_scale, read_amount
from pumpreport.sheet.units import Reference, Unit

_Ends = Annotated[list[AnyAmount], Field(min_length=2, max_length=2)]


class Column(Table):
    """Which column of the data file holds a quantity, and how to read it."""

    name: Text | None = None
    """The column's header, with or without its unit."""
    position: Count | None = None
    """The column's number, from 1, where two have the same header."""
    unit: Text | None = None
    """Its unit. It overrides the header's, and the report says so."""
    reference: Reference | None = None
    """What a pressure is measured against. "vacuum" is a positive number below the air pressure."""
    signal: _Ends | None = Field(default=None, examples=[["4 mA", "20 mA"]])
    """The ends of a transmitter's signal, such as ["4 mA", "20 mA"] or ["0 V", "10 V"]."""
    range: _Ends | None = Field(default=None, examples=[["0 m3/h", "250 m3/h"]])
    """What those ends stand for, such as ["0 m3/h", "250 m3/h"]."""
    ignore: bool = False
    """Do not read this quantity from the file."""

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _signal_has_a_range(self) -> Self:
        if self.signal and self.range:
            check_scale(self.signal, "signal")
            check_scale(self.range, "range", rising=False)
        elif self.signal or self.range:
            given, other = ("signal", "range") if self.signal else ("range", "signal")
            raise ValueError(tr("{key} needs {other} too.", key=SettingName(given), other=SettingName(other)))
        return self

    @property
    def signal_unit(self) -> str | None:
        """The unit of a signal's column whose header names none."""
        return read_amount(self.signal[1]).spelling if self.signal else None


def signal_mend(quantity: str, header: str, unit: Unit | None) -> Mend | None:
    """The mend for a column in mA or V that stands for another quantity. Only the user knows the signal's ends."""
    if unit is None or unit.kind not in ("current", "voltage") or quantity == unit.kind:
        return None
    key = f"columns.{quantity}"
    return Mend.of({f"{key}.name": header, f"{key}.signal": None, f"{key}.range": None})
