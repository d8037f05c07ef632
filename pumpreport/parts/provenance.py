"""Who and what was tested, and how the files were read."""

import datetime
from typing import Literal

from pumpreport.base.frozen import Frozen


class Identity(Frozen):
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


class PumpFacts(Frozen):
    model: str | None = None
    serial: str | None = None
    manufacturer: str | None = None
    speed_rpm: float | None = None
    impeller_diameter_mm: float | None = None
    stages: int = 1
    eyes: int = 1


class LaboratoryFacts(Frozen):
    name: str | None = None
    address: str | None = None


class Condition(Frozen):
    """A value of the sheet that went into the reduction."""

    key: str
    value: float
    unit: str


class InstrumentFacts(Frozen):
    quantity: str
    name: str | None = None
    serial: str | None = None
    uncertainty_pct: float | None = None
    calibration_due: datetime.date | None = None


class Style(Frozen):
    language: Literal["en", "zh"] = "en"
    units: Literal["metric", "us"] = "metric"
    paper: Literal["A4", "Letter"] = "A4"


class InputFacts(Frozen):
    role: str
    name: str
    size_bytes: int
    sha256: str


class Export(Frozen):
    """The file of many tests that this one's lines were taken from."""

    value: str
    sha256: str


class ColumnReading(Frozen):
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
    lines: tuple[int, ...]
    excluded: tuple[bool, ...]
    columns: tuple[RawColumn, ...]
