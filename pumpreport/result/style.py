"""The report's language, paper and units. A unit is the sheet's choice, or the guarantee's, or else the file's."""

from collections.abc import Iterator
from contextlib import suppress

from pumpreport.base.contract_units import CHOICES
from pumpreport.ingest.stage import Files
from pumpreport.parts.provenance import Style
from pumpreport.sheet.fields import read_amount
from pumpreport.sheet.layers import setting
from pumpreport.sheet.units import Unit

# For each quantity: its kind of unit, the sheet's keys that may state it, and the columns.
_SOURCES = {
    "flow": ("flow", ["guarantee.flow"], ["flow", "bep_flow"]),
    "head": ("length", ["guarantee.head"], ["head", "bep_head"]),
    "power": ("power", ["guarantee.power", "guarantee.input_power"], ["power", "motor_power", "bep_power"]),
    "pressure": (
        "pressure",
        ["guarantee.head", "hydrostatic.pressure", "hydrostatic.working_pressure"],
        ["outlet_pressure", "differential_pressure"],
    ),
    "diameter": ("length", ["pump.impeller_diameter"], ["impeller_diameter"]),
    "temperature": (
        "temperature",
        ["guarantee.bearing_temperature", "running.temperature"],
        ["temperature", "bearing_temperature"],
    ),
}


def _units_met(files: Files, keys: list[str], columns: list[str]) -> Iterator[Unit]:
    for key in keys:
        with suppress(ValueError):  # the sheet's check says what is wrong with it
            yield read_amount(setting(files.resolved.tables, *key.split(".")) or "").unit
    read = {name: one for file in (files.running, files.data) if file for name, one in file.table.columns.items()}
    yield from filter(None, (read[name].unit for name in columns if name in read))


def style_of(files: Files, language: str, units: str) -> Style:
    """A system of units that the sheet names leaves only the sheet's own choices."""
    report, chosen = files.resolved.sheet.report, {}
    follows = setting(files.resolved.tables, "report", "units") is None
    for quantity, (kind, keys, columns) in _SOURCES.items():
        met = (unit for unit in _units_met(files, keys, columns) if unit.kind == kind) if follows else ()
        spellings = filter(None, (CHOICES[quantity].spelling_of(unit.factor, unit.offset) for unit in met))
        if name := getattr(report, f"{quantity}_unit") or next(spellings, None):
            chosen[quantity] = name
    return Style.model_validate(
        {
            "language": language,
            "units": units,
            "paper": report.paper.capitalize(),
            "form": report.form,
            "chosen_units": chosen,
        }
    )
