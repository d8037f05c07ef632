"""The sheet's tables on who tested for whom, and on how the report looks."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from pumpreport.base import contract_units
from pumpreport.base.language import tr
from pumpreport.sheet.fields import Date, Table, Text
from pumpreport.sheet.name_pattern import checked_pattern


class Test(Table):
    """The test and the people around it."""

    id: Text | None = None
    """The test's number; the data file's name if not given."""
    date: Date | None = None
    """The day of the test. Calibration is checked against it."""
    customer: Text | None = None
    """The customer's name."""
    customer_address: Text | None = None
    """The customer's address."""
    order: Text | None = None
    """The order or contract number."""
    received: Date | None = None
    """The day on which the pump arrived."""
    place: Text | None = None
    """Where the test took place, if not at the laboratory."""
    operator: Text | None = None
    """Who ran the test."""
    witness: Text | None = None
    """Who witnessed it."""
    authorised_by: Text | None = None
    """Who authorises the report."""
    remarks: Text | None = None
    """Free text for the report, such as the state of the pump."""
    judged: Annotated[bool, Field(strict=True)] = True
    """Whether the guarantee is judged. A test for an analysis alone need not meet that of its model or order."""
    split_by: Text | None = None
    """The header of a column that tells several tests in one file apart, or "worksheet" for a test of each."""
    name_pattern: Annotated[Text, AfterValidator(checked_pattern)] | None = None
    """What the data file's name states, such as "{model}_{serial}"; also `{date}`, `{id}`, and `*` to skip a part."""


class Laboratory(Table):
    """Who issues the report."""

    name: Text | None = None
    """The laboratory's name."""
    address: Text | None = None
    """Its address."""


class Report(Table):
    """How the report looks. Paths are relative to the settings file that names them."""

    language: Literal["en", "zh"] = "en"
    """The language of the report and of the findings."""
    form: Literal["full", "certificate"] = "full"
    """With "certificate", one page for a production pump. The record and the embedded files stay complete."""
    units: Literal["metric", "us"] = "metric"
    """The report's system of units. If not given, it follows the guarantee's units, or else the file's."""
    flow_unit: contract_units.FlowUnit | None = None
    """The unit in which flows are printed."""
    head_unit: contract_units.HeadUnit | None = None
    """That of heads, NPSH and heights."""
    power_unit: contract_units.PowerUnit | None = None
    """That of power."""
    pressure_unit: contract_units.PressureUnit | None = None
    """That of pressures."""
    diameter_unit: contract_units.DiameterUnit | None = None
    """That of diameters."""
    temperature_unit: contract_units.TemperatureUnit | None = None
    """That of temperatures."""
    paper: Literal["A4", "Letter", "a4", "letter"] = "A4"
    """The paper size."""
    logo: Text | None = None
    """A PNG, JPEG or SVG file for the first page."""
    font: Text | None = None
    """A TrueType file for the characters that the installed fonts lack, such as Thai."""
    templates: Text | None = None
    """A folder of the laboratory's own templates."""


def _running_number(pattern: str) -> str:
    if (
        not re.fullmatch(
            r"(?:[A-Za-z0-9]|\{year\})(?:[\w.-]|\{year\})*\{n(?::0\d)?\}[\w-]*|\{n(?::0\d)?\}(?:[\w-]|\{year\})*",
            pattern,
        )
        or ".." in pattern
        or len(pattern) > 60
    ):
        message = tr(
            'Write it like "{example}": letters, digits, points and dashes around one {count}.',
            example="TR-{year}-{n:04}",
            count="{n}",
        )
        raise ValueError(message)
    return pattern


class Register(Table):
    """Numbering and approval, in the inbox's own `bench.toml`. Under it, every amendment needs a reason."""

    numbers: Annotated[Text, AfterValidator(_running_number)] | None = Field(
        default=None, examples=["TR-{year}-{n:04}"]
    )
    """The pattern of gapless running numbers, such as "TR-{year}-{n:04}". With `{year}` they begin anew each year."""
    approval: Annotated[bool, Field(strict=True)] = False
    """Whether a report is a draft until a person approves it."""
