"""Who and what was tested, and how the files were read."""

import datetime
from contextlib import AbstractContextManager
from typing import Literal

from pydantic import Field

from pumpreport.base.frozen import Frozen
from pumpreport.base.language import speaking


class Identity(Frozen):
    """When, where, by whom and for whom the test was made."""

    stated_id: str | None = None
    """The number that its own sheet or its file gives the test."""
    date: datetime.date | None = None
    received: datetime.date | None = None
    customer: str | None = None
    customer_address: str | None = None
    order: str | None = None
    place: str | None = None
    operator: str | None = None
    witness: str | None = None
    authorised_by: str | None = None
    remarks: str | None = None


class NamesInFile(Frozen):
    """What the data file or its name states, even where a sheet overrules it."""

    id: str | None = None
    serial: str | None = None
    date: datetime.date | None = None
    model: str | None = None


class PumpFacts(Frozen):
    """The tested pump, as the sheet or the data file describes it."""

    model: str | None = None
    serial: str | None = None
    manufacturer: str | None = None
    speed_rpm: float | None = None
    impeller_diameter_mm: float | None = None
    stages: int = 1
    eyes: int = 1


class LaboratoryFacts(Frozen):
    """The laboratory that issues the report."""

    name: str | None = None
    address: str | None = None


class Condition(Frozen):
    """A value of the sheet that went into the reduction."""

    key: str
    value: float
    unit: str


class InstrumentFacts(Frozen):
    """The instrument that measured one quantity, and its calibration."""

    quantity: str
    name: str | None = None
    serial: str | None = None
    uncertainty_pct: float | None = None
    calibration_due: datetime.date | None = None


class Style(Frozen):
    """The language, units, paper and form of the report."""

    language: Literal["en", "zh"] = "en"
    units: Literal["metric", "us"] = "metric"
    paper: Literal["A4", "Letter"] = "A4"
    form: Literal["full", "certificate"] = "full"
    chosen_units: dict[str, str] = Field(default_factory=dict)
    """Those that stand in for the ones of `units`, such as {"flow": "L/s"}."""

    def spoken(self) -> AbstractContextManager[None]:
        """A context in which all text is in this language and these units."""
        return speaking(self.language, self.units, self.chosen_units)


class InputFacts(Frozen):
    """One file that the result rests on, with the hash that identifies its content."""

    role: str
    name: str
    size_bytes: int
    sha256: str


class Export(Frozen):
    """The file of many tests that this one's lines were taken from."""

    value: str
    sha256: str


class ColumnReading(Frozen):
    """How one column of a data file was read."""

    file: str
    position: int
    header: str
    quantity: str | None = None
    """None for a column that was not used."""
    unit: str | None = None
    reference: str | None = None
    mapped_by_sheet: bool = False


class RawColumn(Frozen):
    """The readings in the file's own unit; for a point of several readings, their mean."""

    quantity: str
    unit: str
    reference: str | None = None
    values: tuple[float | None, ...]


class RawReadings(Frozen):
    """The readings of each point, in the file's own units."""

    lines: tuple[int, ...]
    excluded: tuple[bool, ...]
    columns: tuple[RawColumn, ...]
