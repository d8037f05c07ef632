"""The parts of the result that restate the sheet and the files."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from pumpreport.dates import read_date
from pumpreport.findings import Findings, quoted
from pumpreport.hydraulics.arrays import optional
from pumpreport.ingest.table import Table
from pumpreport.job import Job
from pumpreport.language import tr
from pumpreport.result import provenance
from pumpreport.result.mend import Mend
from pumpreport.sheet.model import Sheet

_FACT_TABLES = {
    "model": "pump",
    "serial": "pump",
    "date": "test",
    "id": "test",
    "customer": "test",
    "order": "test",
    "operator": "test",
}
# The sheet's values that enter the reduction, with the result's unit and the factor to it.
_CONDITIONS = {
    "bench": {
        "speed": ("rpm", 1), "inlet_diameter": ("mm", 1000), "outlet_diameter": ("mm", 1000),
        "inlet_gauge_height": ("m", 1), "outlet_gauge_height": ("m", 1), "inlet_tap_distance": ("m", 1),
        "outlet_tap_distance": ("m", 1), "pipe_roughness": ("mm", 1000), "water_level": ("m", 1),
        "barometric_pressure": ("kpa", 1e-3), "gravity": ("ms2", 1),
    },
    "liquid": {"temperature": ("degc", 1), "density": ("kgm3", 1), "vapour_pressure": ("kpa", 1e-3)},
    "motor": {
        "efficiency": ("pct", 100), "rated_power": ("kw", 1e-3), "voltage": ("v", 1), "power_factor": ("", 1),
        "phases": ("", 1),
    },
}  # fmt: skip


def stated_in_file(table: Table, findings: Findings, dated: bool = False) -> dict[str, Any]:
    """The model, serial, date and so on from the lines above the header and from columns, as a sheet's tables.

    `dated` says that the sheet gives the date itself.
    """
    stated = {fact.key: (fact.value, fact.line) for fact in table.facts if fact.key in _FACT_TABLES}
    for key in ("model", "serial", "date"):
        values = [value for value in pd.unique(table.labels[key]) if value] if key in table.labels else []
        if len(values) > 1 and key != "date":
            # `S/N` and `Serial No.` also head a plain row count.
            if values != [str(number + 1) for number in range(len(table.lines))]:
                header = quoted(table.header_of(key))
                message = tr(
                    "The file holds several pumps ({values}). "
                    "Make a test of each with {mend}, or leave the column out with {other}.",
                    values=quoted(", ".join(values[:5])),
                    mend=f'[test] split_by = "{header}"',
                    other=f"[columns] {key} = {{ ignore = true }}",
                )
                mends = [Mend.of({"test.split_by": table.header_of(key)}), Mend.of({f"columns.{key}.ignore": True})]
                findings.error("several-tests", message, table.header_line, header, mends)
        elif values:
            if key == "date" and not {"run", "impeller_diameter"} & set(table.columns):
                _check_one_day(values, table, findings)
            stated[key] = (values[-1 if key == "date" else 0][:200], int(table.lines[0]))
    if "date" in stated and read_date(stated["date"][0]) is None:
        text, line = stated.pop("date")
        message = tr('"{value}" is not a clear date and is not used. Give the day as [test] date.', value=quoted(text))
        findings.add("note" if dated else "warning", "ambiguous", message, line, mends=[Mend.of({"test.date": None})])
    tables: dict[str, Any] = {}
    for key, (value, _) in stated.items():
        tables.setdefault(_FACT_TABLES[key], {})[key] = value
    return tables


def _check_one_day(texts: Sequence[str], table: Table, findings: Findings) -> None:
    days = [day for text in (texts[0], texts[-1]) if (day := read_date(text))]
    if days and (max(days) - min(days)).days > 1:
        message = tr(
            "The readings are of {first} and of {last}. If that is a test and its retest, tell them apart by a column "
            "and [test] split_by; if it is one test, set {mend}.",
            first=min(days),
            last=max(days),
            mend="[columns] date = { ignore = true }",
        )
        findings.error(
            "several-tests",
            message,
            table.header_line,
            table.header_of("date"),
            [Mend.of({"columns.date.ignore": True})],
        )


def columns_read(table: Table, file: str) -> Iterator[provenance.ColumnReading]:
    for position, header in enumerate(table.headers):
        columns = [column for column in table.columns.values() if column.position == position]
        for column in columns:
            yield provenance.ColumnReading(
                file=file,
                position=position + 1,
                header=header.text,
                quantity=column.quantity,
                unit=column.unit_text,
                reference=(column.reference or "gauge")
                if column.quantity in ("inlet_pressure", "outlet_pressure")
                else None,
                mapped_by_sheet=column.mapped,
            )
        if header.text and not columns:
            yield provenance.ColumnReading(file=file, position=position + 1, header=header.text)


def restated(job: Job, sheet: Sheet, shared_id: str | None) -> dict[str, Any]:
    """The keys of the result that need no computing. `shared_id` is one that a bench.toml gives to every test."""
    pump, test = sheet.pump, sheet.test
    part = job.part.value if job.part else ""
    conditions = [
        provenance.Condition(key=f"{table}.{key}", value=value * scale, unit=unit)
        for table, keys in _CONDITIONS.items()
        for key, (unit, scale) in keys.items()
        if isinstance(value := getattr(getattr(sheet, table), key), int | float)
    ]
    instruments = [
        provenance.InstrumentFacts(
            quantity=quantity,
            name=it.name,
            serial=it.serial,
            uncertainty_pct=optional(it.uncertainty, 100),
            calibration_due=it.calibration_due,
        )
        for quantity, it in sheet.instruments
        if it
    ]
    return {
        "id": "-".join(filter(None, [test.id, part])) if test.id else job.name,
        "test": provenance.Identity(
            **test.model_dump(exclude={"id", "split_by"}), stated_id=None if test.id == shared_id else test.id
        ),
        "pump": provenance.PumpFacts(
            **pump.model_dump(exclude={"speed", "impeller_diameter"}),
            speed_rpm=pump.speed,
            impeller_diameter_mm=optional(pump.impeller_diameter, 1000),
        ),
        "laboratory": provenance.LaboratoryFacts(**sheet.laboratory.model_dump()),
        "export": job.part and provenance.Export(value=part, sha256=job.part.export_sha256),
        "conditions": conditions,
        "instruments": instruments,
        "inputs": [
            provenance.InputFacts(role=file.role, name=file.name, size_bytes=len(file.content), sha256=file.sha256)
            for file in job.inputs
        ],
    }
