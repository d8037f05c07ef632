"""The sheet's map from a quantity to its column."""

from typing import Any

from pydantic import model_validator

from pumpreport.sheet.fields import Count, Table, Text
from pumpreport.sheet.units import Reference


class Column(Table):
    name: Text | None = None
    """The column's header, with or without its unit."""
    position: Count | None = None
    """The column's number, from 1, where two have the same header."""
    unit: Text | None = None
    """Its unit. It overrides the header's, and the report says so."""
    reference: Reference | None = None
    """What a pressure is measured against. "vacuum" is a positive number below the air pressure."""
    ignore: bool = False
    """Do not read this quantity from the file."""

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value
