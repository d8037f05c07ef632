"""The sheet's tables on how the data file is read and fitted."""

import codecs
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from pumpreport.base.findings import FURTHER_FILE_KEYS, quoted
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName, setting_names
from pumpreport.sheet.columns import Column
from pumpreport.sheet.fields import Count, Duration, Number, Table, Text


def _text_encoding(name: str) -> str:
    try:
        "".encode(name), b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(tr('"{name}" is not a known encoding, such as "gb18030".', name=quoted(name))) from None
    return codecs.lookup(name).name


class File(Table):
    """Settles what the data file leaves open. Most files need none of it."""

    encoding: Annotated[str, AfterValidator(_text_encoding)] | None = None
    """The encoding of a text file, such as "big5"."""
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    """What stands between the cells."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    header_line: Annotated[int, Field(ge=0, strict=True)] | None = None
    """The line that holds the columns' names; 0 if there is none, and `[columns]` gives each position and unit."""
    last_line: Count | None = None
    """The last line to read, where something else stands below the table."""
    worksheet: Text | Annotated[list[Text], Field(min_length=1, max_length=100)] | None = None
    """The name of the worksheet in a workbook; or a list of names, each of which is a run."""
    kind: Literal["table", "log"] | None = None
    """Whether each row is a test point, or a sample of a continuous log."""

    @model_validator(mode="after")
    def _names_one_table(self) -> Self:
        if self.header_line and self.last_line and self.last_line <= self.header_line:
            raise ValueError(
                tr(
                    "{setting} must lie below {other_setting}.",
                    setting=SettingName("last_line"),
                    other_setting=SettingName("header_line"),
                )
            )
        names = self.worksheet if isinstance(self.worksheet, list) else []
        if len({name.strip().casefold() for name in names}) < len(names):
            raise ValueError(tr("A worksheet is named twice."))
        return self


class LogWindow(Table):
    """A stretch of the log that is one point. It replaces each steady period that it overlaps."""

    first_line: Count | None = None
    """Its first line in the data file."""
    last_line: Count | None = None
    """Its last line."""
    start: Duration | None = Field(default=None, examples=["120 s"])
    """Or its start, counted from the first sample, as in the report's chart."""
    end: Duration | None = Field(default=None, examples=["150 s"])
    """And its end."""
    remove: bool = False
    """Take no point from this stretch. It needs a reason."""
    reason: Text | None = None
    """Why the period is set or removed."""

    @model_validator(mode="after")
    def _names_one_stretch(self) -> Self:
        given = [pair for pair in ((self.first_line, self.last_line), (self.start, self.end)) if pair != (None, None)]
        first, last = given[0] if len(given) == 1 else (None, None)
        if first is None or last is None:
            raise ValueError(
                tr(
                    "Give either {key} or {other}.",
                    key=setting_names(["first_line", "last_line"], " + "),
                    other=setting_names(["start", "end"], " + "),
                )
            )
        if last < first:
            raise ValueError(tr("The period ends before it starts."))
        if self.remove and not self.reason:
            raise ValueError(tr("Give the reason for removing this period."))
        return self


class Log(Table):
    """How steady points are found in a continuous log."""

    min_duration: Duration = 5.0
    """The shortest stretch that counts as a point, by default 5 s."""
    windows: list[LogWindow] = Field(default_factory=list)
    """Steady periods to add, move or remove."""


Degree = Annotated[int, Field(ge=1, le=6, strict=True)]


class Curves(Table):
    """The fits. A degree that is not given is chosen from 2 to 4 by leave-one-out error."""

    head_degree: Degree | None = None
    """The degree of the head curve."""
    power_degree: Degree | None = None
    """The degree of the power curve."""
    efficiency_degree: Degree | None = None
    """The degree of the efficiency curve, when the file gives no power."""


class Exclusion(Table):
    """A point that is left out of the fits. The report still shows it, struck out."""

    line: Count | None = None
    """Its line in the data file; for a point of several readings, any of their lines."""
    point: Text | None = None
    """Or its value in the `point` column."""
    run: Text | None = None
    """The run that `point` belongs to, if there are several."""
    reason: Annotated[Text, Field(min_length=1)]
    """Why it is left out."""

    @model_validator(mode="after")
    def _names_one_point(self) -> Self:
        if (self.line is None) == (self.point is None):
            raise ValueError(tr("Give either {key} or {other}.", key=SettingName("line"), other=SettingName("point")))
        return self


class FurtherFile(Table):
    """How a file is read that a table names beside the test's main one."""

    columns: dict[str, Column] | None = None
    """The column map of that file, if it differs from `[columns]`."""
    worksheet: Text | None = None
    """Its worksheet, if it is a workbook."""
    header_line: Annotated[int, Field(ge=0, strict=True)] | None = None
    """As under `[file]`, for that file."""
    last_line: Count | None = None
    """As under `[file]`, for that file."""

    @classmethod
    def __pydantic_init_subclass__(cls, **_: object) -> None:
        """Puts these keys last, so that the manual and the form begin with the file's name."""
        for key in FurtherFile.model_fields:
            cls.model_fields[key] = cls.model_fields.pop(key)

    def reading(self, main: File) -> File:
        """The options for the main file, with this file's own in their place."""
        return main.model_copy(update={key: getattr(self, key) for key in FURTHER_FILE_KEYS})


class Npsh(FurtherFile):
    """The cavitation test."""

    data: Text | None = None
    """The file of the drop tests; each value of its `run` column is one test."""
    speed_exponent: Annotated[Number, Field(ge=1.3, le=2)] = 2.0
    """The exponent with which NPSH is translated to the specified speed."""
