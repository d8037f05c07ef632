"""Holds a table while its signals are converted to readings, and records each step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.quantities import QUANTITIES
from pumpreport.hydraulics import water
from pumpreport.hydraulics.arrays import Floats, Mask, Values
from pumpreport.ingest.columns import Column
from pumpreport.ingest.table import Table
from pumpreport.parts.signals import StepKind
from pumpreport.reduction.reducer import liquid_temperature, logged_or
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.units import read_unit

_MOST_NAMED = 20  # rows; more are counted in one finding
_TEMPERATURE_STEP = 0.25  # K; interpolating water's density over it errs by under 1e-6


class Trace(NamedTuple):
    """A column and its values in base units."""

    column: Column
    values: Floats


class Taken(NamedTuple):
    """A step, with its values in every row."""

    kind: StepKind
    formula: str
    constants: Sequence[str]
    inputs: Sequence[Trace]
    output: Trace


@dataclass(frozen=True)
class Converted(Table):
    """A table of readings that remembers the file's own."""

    source: Table
    steps: Sequence[Taken]


def as_in_file(table: Table) -> Table:
    """The table before any conversion."""
    return table.source if isinstance(table, Converted) else table


def constant(symbol: str, value: float, unit: str = "") -> str:
    """A step's constant, from base units, as "D = 150 mm"."""
    known = read_unit(unit)
    return f"{symbol} = {amount(known.from_base(value) if known else value, digits=6)} {unit}".strip()


class Conversion:
    """The columns as they stand after the steps so far. The file's own arrays are never written to."""

    def __init__(self, table: Table, sheet: Sheet, findings: Findings) -> None:
        self.table, self.sheet, self.findings = table, sheet, findings
        self.values, self.columns = dict(table.values), dict(table.columns)
        self.unusable = set(table.unusable)
        self.steps: list[Taken] = []
        self.unlisted: set[str] = set()  # columns that the result's `readings` leave out

    def kind_of(self, name: str) -> str | None:
        unit = self.columns[name].unit if name in self.values else None
        return unit.kind if unit else None

    def trace(self, name: str) -> Trace:
        return Trace(self.columns[name], self.values[name])

    def derived(self, name: str, source: str, values: Floats, spelling: str | None = None) -> Trace:
        """Values of a quantity, which findings will trace to the column `source`."""
        spelling = spelling or QUANTITIES[name].example_unit
        column = replace(self.columns[source], quantity=name, unit_text=spelling, unit=read_unit(spelling))
        return Trace(column, values)

    def take(self, kind: StepKind, formula: str, constants: Sequence[str], inputs: Sequence[str], made: Trace) -> None:
        self.steps.append(Taken(kind, formula, constants, [self.trace(name) for name in inputs], made))
        self.columns[made.column.quantity], self.values[made.column.quantity] = made

    def give_up(self, name: str) -> None:
        """Marks a quantity as unusable after an error, so that nothing is reported that only follows from it."""
        self.values.pop(name, None)
        self.columns.pop(name, None)
        self.unusable.add(name)

    def warn_of_rows(self, code: str, name: str, rows: Mask, message: Callable[[str], str]) -> None:
        """Warns of the given rows. `message` words one row, given its value in the column `name`."""
        column, places = self.columns[name], np.flatnonzero(rows)
        many = len(places) > _MOST_NAMED
        for row in places[: 1 if many else None].tolist():
            value = self.values[name][row]
            text = message(f"{amount(column.unit.from_base(value) if column.unit else value)} {column.unit_text}")
            if many:
                last = int(self.table.lines[places[-1]])
                text += " " + tr("That holds for {count} rows, up to line {last}.", count=len(places), last=last)
            self.findings.warning(code, text, int(self.table.lines[row]), column.header)

    def density(self) -> Values:
        if self.sheet.liquid.density:
            return self.sheet.liquid.density
        return logged_or(self.values.get("density"), self.of_water(water.density))

    def of_water(self, formula: Callable[[float], float]) -> Values:
        """A property of water at each row's temperature. One out of range is reported by validation."""
        temperature = np.clip(liquid_temperature(self.values, self.sheet), 0, 350)
        lowest, highest = float(temperature.min()), float(temperature.max())
        grid = np.linspace(lowest, highest, 2 + int((highest - lowest) / _TEMPERATURE_STEP))
        return np.interp(temperature, grid, [formula(value) for value in grid.tolist()])

    def finished(self) -> Converted:
        listed = {name: values for name, values in self.table.values.items() if name not in self.unlisted}
        table = replace(self.table, values=self.values, columns=self.columns, unusable=frozenset(self.unusable))
        parts = {field.name: getattr(table, field.name) for field in fields(table)}
        return Converted(**parts, source=replace(self.table, values=listed), steps=self.steps)
