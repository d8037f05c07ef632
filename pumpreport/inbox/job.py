"""A job: every byte that one test's result depends on. Workers and replay need nothing else."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pumpreport.base.finding import Finding
from pumpreport.sheet.layers import Layers

# "orders" is the whole order list, and "order" the extract of it that a record holds.
Role = Literal[
    "data", "sheet", "npsh", "reference", "running", "attachment", "orders", "order", "logo", "font", "template"
]
HOUSE_STYLE: tuple[Role, ...] = ("logo", "font", "template")  # what shapes a report, and no result


@dataclass(frozen=True)
class Input:
    """One file of a job."""

    role: Role
    name: str  # relative to the job's folder
    content: bytes

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


@dataclass(frozen=True)
class Part:
    """Marks a job whose data is one test's lines out of a larger export, as UTF-8 text."""

    value: str
    lines: tuple[int, ...]  # where each line stands in the export
    export_sha256: str
    rows_sha256: str  # without what stands above the header and changes with each export
    worksheet: str | None = None  # where the test is a whole worksheet of a workbook
    hidden_lines: tuple[int, ...] = ()  # not in the digest, so that a filter set on an export revises no report


@dataclass(frozen=True)
class Job:
    """The files of one test."""

    name: str
    source: str  # the full path of its sheet or data file; it tells tests apart and never enters a result
    inputs: tuple[Input, ...]  # sheets come weakest first
    faults: tuple[Finding, ...] = ()  # from gathering the files
    part: Part | None = None

    @property
    def part_value(self) -> str | None:
        return self.part.value if self.part else None

    @property
    def data_sha256(self) -> str | None:
        data = self.one("data")
        return self.part.rows_sha256 if self.part else data.sha256 if data else None

    @cached_property
    def sheets(self) -> Layers:
        return Layers.of((file.name, file.content) for file in self.all_of("sheet"))

    def all_of(self, role: Role) -> list[Input]:
        return [file for file in self.inputs if file.role == role]

    def one(self, role: Role) -> Input | None:
        return next(iter(self.all_of(role)), None)

    @cached_property
    def digest(self) -> str:
        """A hash of the inputs, which is the same wherever they lie."""
        files = [(file.role, file.name, file.sha256) for file in self.inputs]
        faults = [(fault.code, fault.file) for fault in self.faults]
        return hashlib.sha256(json.dumps([files, faults, self.part_value]).encode()).hexdigest()

    def stored_name(self, file: Input) -> str:
        """The file's name in a record. An extract is text, whatever its export was."""
        if file.role == "order":
            return "order.json"
        return f"{self.name.replace('/', '-')}.csv" if self.part and file.role == "data" else file.name
