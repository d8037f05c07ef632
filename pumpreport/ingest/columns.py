"""Assigns each column its quantity and unit: by the sheet's map, else by the vocabulary."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend, Value
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.base.unit_factors import ROUNDING
from pumpreport.hydraulics.arrays import Floats
from pumpreport.ingest.column_mends import either, ignoring
from pumpreport.ingest.headers import Header, loose
from pumpreport.sheet.columns import Column as Mapped
from pumpreport.sheet.units import Reference, Unit, read_unit

_NEAR = 0.75  # by difflib: one slip in a name of four letters
_RESTATED = 0.002  # of the largest reading: the rounding of one column restated in another unit


@dataclass(frozen=True)
class Column:
    """A column of the data file that holds a known quantity, with the unit that it is read in."""

    position: int  # from 0
    header: str
    quantity: str
    unit_text: str | None
    unit: Unit | None
    reference: Reference | None
    named: bool
    mapped: bool
    is_signal: bool = False  # the sheet says what its unit stands for
    reference_is_stated: bool = False  # by the sheet

    @property
    def is_number(self) -> bool:
        return bool(QUANTITIES[self.quantity].kinds) and self.quantity != "time"

    @property
    def has_unit(self) -> bool:
        return self.unit is not None and (self.is_signal or self.unit.kind in QUANTITIES[self.quantity].kinds)


def stated_column(quantity: str, unit_text: str, position: int) -> Column:
    """A column for a value that stands over a table and not in it. `position` lies beyond the file's own columns."""
    return Column(position, label(quantity), quantity, unit_text, read_unit(unit_text), None, named=True, mapped=False)


def cells_at(sample: Sequence[Sequence[str]], position: int) -> list[str]:
    """One column of the sampled rows."""
    return [row[position] if position < len(row) else "" for row in sample]


def same_readings(first: Floats, second: Floats) -> bool:
    """Whether two columns, in base units, differ by no more than rounding and have the same gaps."""
    tolerance = _RESTATED * np.fmax.reduce(np.abs(first), initial=0)
    return bool(np.allclose(first, second, rtol=0, atol=tolerance, equal_nan=True))


def mapped_names(mapping: Mapping[str, Mapped]) -> frozenset[str]:
    """The headers that the sheet's map names, in their `loose` spelling."""
    return frozenset(loose(entry.name) for entry in mapping.values() if entry.name)


def positions_named(headers: Sequence[Header], name: str) -> list[int]:
    """The columns with exactly this header, or else those that match it loosely."""
    exact = [position for position, header in enumerate(headers) if header.text == name]
    return exact or [position for position, header in enumerate(headers) if loose(name) in header.names]


def assign(
    headers: Sequence[Header],
    mapping: Mapping[str, Mapped],
    line: int,
    findings: Findings,
    sample: Sequence[Sequence[str]] = (),
) -> list[Column]:
    """Every column that may hold a quantity. Rivals stay in until their readings have been compared."""
    chosen = {
        quantity: _positions(headers, entry)
        for quantity, entry in mapping.items()
        if (entry.name or entry.position) and not entry.ignore
    }
    taken = {position for positions in chosen.values() for position in positions}
    for absent in (quantity for quantity, positions in chosen.items() if not positions):
        entry = mapping[absent]
        mends = _renamings(headers, absent, entry, taken, sample)
        message = not_there(headers, entry.name or str(entry.position), f"columns.{absent}")
        advice = tr("Name its column in the test settings: {mend}.", mend=either(mends))
        if absent != "flow":
            advice += " " + tr("If this file has none: {mend}.", mend=ignoring(absent))
            mends.append(ignoring(absent))
        findings.error("column-missing", message + " " + advice, line, mends=mends)
    pairs = [(position, quantity) for quantity, positions in chosen.items() for position in positions]
    for position, header in enumerate(headers):
        quantity = header.quantity or next((q for q in mapping if q in header.names), None)
        if quantity == "flow" and "flow" not in mapping and header.unit and header.unit.kind == "mass_flow":
            quantity = "mass_flow"
        if quantity and quantity not in chosen and position not in taken:
            pairs.append((position, quantity))
    columns: list[Column] = []
    for position, quantity in sorted(pairs):
        entry, header = mapping.get(quantity, Mapped()), headers[position]
        if entry.signal and not entry.unit and not header.unit:
            entry = entry.model_copy(update={"unit": entry.signal_unit})
        # Of columns of text only the first that has any is used, and each costs memory for every row.
        if entry.ignore or (not QUANTITIES[quantity].kinds and sum(c.quantity == quantity for c in columns) >= 2):
            continue
        unit = read_unit(entry.unit) if entry.unit else header.unit
        unit_text = entry.unit or header.unit_text
        stated: str | None
        if header.factor and header.unit and QUANTITIES[quantity].kinds:
            unit_text, stated = entry.unit or header.text, quoted(header.text)
            unit = unit if entry.unit else None
        else:
            differs = header.unit and unit and abs(unit.factor / header.unit.factor - 1) > ROUNDING
            stated = header.unit_text if differs else None
        if entry.unit and stated:
            message = tr(
                "The header says {stated}, but the test settings say {unit}. The unit of the settings is used.",
                stated=stated,
                unit=quoted(entry.unit),
            )
            findings.warning("unit-overridden", message, line, header.text)
        reference = entry.reference or (unit.reference if unit else None) or header.reference
        columns.append(
            Column(
                position,
                header.text,
                quantity,
                unit_text,
                unit,
                reference,
                named=header.named or quantity in chosen,
                mapped=quantity in mapping,
                is_signal=bool(entry.signal),
                reference_is_stated=entry.reference is not None,
            )
        )
    return columns


def _positions(headers: Sequence[Header], entry: Mapped) -> list[int]:
    positions = positions_named(headers, entry.name) if entry.name else list(range(len(headers)))
    if entry.position:
        positions = [position for position in positions if position == entry.position - 1]
    return positions


def _renamings(
    headers: Sequence[Header], quantity: str, entry: Mapped, taken: set[int], sample: Sequence[Sequence[str]]
) -> list[Mend]:
    """The free columns that the sheet may have meant. PT01 is no slip for PT03: a tag's number must agree."""
    name, kinds = loose(entry.name or ""), QUANTITIES[quantity].kinds

    def is_near(other: str) -> bool:
        same_number = re.findall(r"[1-9]\d*", other) == re.findall(r"[1-9]\d*", name)
        return same_number and difflib.SequenceMatcher(None, name, other).ratio() >= _NEAR

    mends = []
    for position, header in enumerate(headers):
        fits = not (header.unit and kinds) or header.unit.kind in kinds
        meant = header.quantity == quantity if header.quantity else any(map(is_near, header.names))
        if position not in taken and fits and meant and (not sample or any(cells_at(sample, position))):
            settings: dict[str, Value] = {f"columns.{quantity}.name": header.text}
            if entry.unit and header.unit:  # the other column's unit would stay in force
                settings[f"columns.{quantity}.unit"] = header.unit_text
            if entry.reference and (header.reference or header.quantity):  # and so would its reference
                settings[f"columns.{quantity}.reference"] = header.reference or "gauge"
            mends.append(Mend.of(settings | ({f"columns.{quantity}.position": position + 1} if entry.position else {})))
    return mends[:3] or [Mend.of({f"columns.{quantity}.{'name' if entry.name else 'position'}": None})]


def not_there(headers: Sequence[Header], name: str, key: str) -> str:
    """The message for a column that the sheet names and the file lacks, with the nearest headers."""
    texts = [header.text for header in headers if header.text]
    texts = difflib.get_close_matches(name, texts, n=8, cutoff=0)
    return tr(
        'The setting {key} names the column "{name}", which the file does not have. The nearest are: {nearest}.',
        key=SettingName(key),
        name=quoted(name),
        nearest=", ".join(quoted(text, 40) for text in texts),
    )
