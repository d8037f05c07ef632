"""Collects what a file states of its pump and its test, and how each of its columns was read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from pumpreport.base.dates import read_date
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import LIMITED
from pumpreport.ingest.table import Table
from pumpreport.parts import provenance

FACT_TABLES = {
    "model": "pump",
    "serial": "pump",
    "date": "test",
    "id": "test",
    "customer": "test",
    "order": "test",
    "operator": "test",
}


def stated_in_file(table: Table, findings: Findings, dated: bool = False) -> dict[str, Any]:
    """The model, serial, date and so on from the lines above the header and from columns, as a sheet's tables.

    `dated` says that the sheet gives the date itself.
    """
    stated = {fact.key: (fact.value, fact.line) for fact in table.facts if fact.key in FACT_TABLES}
    for key in ("model", "serial", "date"):
        values = [value for value in pd.unique(table.labels[key]) if value] if key in table.labels else []
        if len(values) > 1 and key != "date":
            # `S/N` and `Serial No.` also head a plain row count.
            if values != [str(number + 1) for number in range(len(table.lines))]:
                header = quoted(table.header_of(key))
                mends = [Mend.of({"test.split_by": table.header_of(key)}), Mend.of({f"columns.{key}.ignore": True})]
                message = tr(
                    "The file holds several pumps ({values}). "
                    "Make a test of each with {mend}, or leave the column out with {other}.",
                    values=quoted(", ".join(values[:5])),
                    mend=Mend.of({"test.split_by": header}),
                    other=mends[1],
                )
                findings.error("several-tests", message, table.header_line, header, mends)
        elif values:
            if key == "date" and not {"run", "impeller_diameter"} & set(table.columns):
                _check_one_day(values, table, findings)
            stated[key] = (values[-1 if key == "date" else 0][:200], int(table.lines[0]))
    if "date" in stated and read_date(stated["date"][0]) is None:
        text, line = stated.pop("date")
        message = tr(
            '"{value}" is not a clear date and is not used. Give the day as {setting}.',
            setting=SettingName("[test] date"),
            value=quoted(text),
        )
        findings.add("note" if dated else "warning", "ambiguous", message, line, mends=[Mend.of({"test.date": None})])
    tables: dict[str, Any] = {}
    for key, (value, _) in stated.items():
        tables.setdefault(FACT_TABLES[key], {})[key] = value
    return tables


def names_among(facts: dict[str, Any]) -> provenance.NamesInFile:
    """The facts of a file that tell its test from others."""
    stated = facts.get("test", {}) | facts.get("pump", {})
    names = {key: stated.get(key) for key in ("id", "serial", "model")}
    return provenance.NamesInFile(**names, date=read_date(stated.get("date", "")))


def _check_one_day(texts: Sequence[str], table: Table, findings: Findings) -> None:
    days = [day for text in (texts[0], texts[-1]) if (day := read_date(text))]
    if days and (max(days) - min(days)).days > 1:
        message = tr(
            "The readings are of {first} and of {last}. If that is a test and its retest, tell them apart by a "
            "column and {setting}; if it is one test, set {mend}.",
            setting=SettingName("[test] split_by"),
            first=min(days),
            last=max(days),
            mend=Mend.of({"columns.date.ignore": True}),
        )
        findings.error(
            "several-tests",
            message,
            table.header_line,
            table.header_of("date"),
            [Mend.of({"columns.date.ignore": True})],
        )


def columns_read(table: Table, file: str) -> Iterator[provenance.ColumnReading]:
    """How each column of the file was read, the unused ones included."""
    read = [
        column
        for column in table.stacked or table.columns.values()
        if not (table.limited and column.quantity in LIMITED)
    ]
    read += [column for column, _ in table.limited if column.named]
    for position, header in enumerate(table.headers):
        columns = [column for column in dict.fromkeys(read) if column.position == position]
        if not columns and header.unit and header.quantity in LIMITED and not table.limited:
            highest = table.columns.get(header.quantity)  # which stands for all of that quantity's columns
            columns = [replace(highest, unit_text=header.unit_text)] if highest and not highest.mapped else []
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
