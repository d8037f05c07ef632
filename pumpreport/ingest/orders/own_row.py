"""A test's own row of the order list: cut out of the list, and turned into a layer of its sheet.

A job carries the whole list, since only its data file may say which pump it is. Its record holds this extract alone.
"""

import json
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pumpreport.base.encoding import as_json
from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.inbox.job import Input, Job
from pumpreport.inbox.references import with_its_reference
from pumpreport.ingest.numbers import NO_VALUE, Ambiguous, is_error, read_number, without_unit
from pumpreport.ingest.orders.headers import NUMBERS, OrderHeader, without_its_sign
from pumpreport.ingest.orders.listing import OrderRow, read_orders, settings_in
from pumpreport.sheet.layers import Layer, setting
from pumpreport.sheet.orders import KEYS

_A_GRADE = re.compile(r"(?i:grade|class|级|等级)")


def _cell(header: OrderHeader, text: str, decimal: str | None) -> dict[str, Any]:
    """What the list says, with the value that the sheet gets from it, or else the fault."""
    cell = {"column": header.column, "header": header.text, "text": text[:2000], "is_sure": header.is_sure}
    if is_error(text):
        return cell | {"fault": "not-a-number" if header.column in NUMBERS else "value-missing"}
    if header.column not in NUMBERS:
        return cell | {"value": _A_GRADE.sub("", text).strip() if header.column == "grade" else text[:2000]}
    if (bare := without_its_sign(header, text)) != text or header.is_limit:
        cell["is_limit"] = True
    figure, unit = without_unit(bare)
    try:
        number = read_number(figure, decimal)
    except ValueError as error:
        return cell | {"fault": "ambiguous" if isinstance(error, Ambiguous) else "not-a-number"}
    if header.column == "stages":
        return cell | {"value": int(number) if number.is_integer() else number}
    return cell | (
        {"value": f"{number:.10g} {unit or header.unit}"} if unit or header.unit else {"fault": "unit-missing"}
    )


def _extract(row: OrderRow, decimal: str | None) -> dict[str, Any]:
    """Only the columns that are read, so that prices and the like stay out of the report."""
    return {
        "line": row.line,
        "cells": [_cell(header, text, decimal) for header, text in row.filled if header.column not in (None, "serial")],
        "too_long": any(row.cells[len(row.headers) :]),
        "unread": {header.text: header.resembles for header, _ in row.filled if header.resembles},
        "is_cancelled": row.is_cancelled,
        "has_duties": any("flow" in (header.column, header.resembles) for header in row.headers),
    }


def _own_rows(job: Job, model: str | None, serial: str | None) -> Input | None:
    """Raises Refusal for a list that cannot be read."""
    if (whole := job.one("orders")) is None:
        return job.one("order")
    orders = read_orders(whole, settings_in(job.sheets.tables))
    rows = [_extract(row, orders.decimal) for row in orders.rows_of(serial, model)]
    unclear = {"unclear_line": line} if not rows and (line := orders.line_that_may_hold(serial)) else {}
    return Input("order", whole.name, as_json({"serial": serial, "rows": rows, **unclear}))


def narrowed(job: Job, model: str | None, serial: str | None) -> Job:
    """The job as its record holds it: without the other models' references, and the other pumps' orders."""
    job, own = with_its_reference(job, model), None
    if job.one("orders") is None:
        return job
    with suppress(Refusal):
        own = _own_rows(job, model, serial)
    return replace(job, inputs=(*(file for file in job.inputs if file.role != "orders"), *filter(None, [own])))


def order_values(job: Job, model: str | None, serial: str | None) -> object:
    """What a pump's rows state, wherever they stand in the list. None where the sheet names no list."""
    if not setting(job.sheets.tables, "orders"):
        return None
    try:
        own = _own_rows(job, model, serial)
    except Refusal:
        return "unreadable " + job.all_of("orders")[0].sha256
    extract = json.loads(own.content) if own else {}
    if not (rows := extract.get("rows")):
        return "missing" if rows is None else "unclear" if "unclear_line" in extract else "unlisted"
    return [[row["too_long"], {cell["column"]: _stated(cell) for cell in row["cells"]}] for row in rows]


def _stated(cell: dict[str, Any]) -> object:
    value = cell.get("value", cell["text"])
    return [value, "limit"] if cell.get("is_limit") else value


def order_layer(job: Job, model: str | None, serial: str | None, findings: Findings) -> tuple[Layer | None, bool]:
    """The pump's row as a layer, and whether the list ought to give it a guarantee. Reports each fault of that row."""
    name = next(
        (file.name for file in job.inputs if file.role in ("orders", "order")), setting(job.sheets.tables, "orders")
    )
    findings = findings.about(name)
    try:
        own = _own_rows(job, model, serial)
    except Refusal as refusal:
        findings.refuse(refusal)
        return None, True
    if own is None:
        message = tr(
            "The order list is missing, or cannot be read. Check it, and its name under {setting}.",
            setting=SettingName("orders"),
        )
        findings.error("file-missing", message)
        return None, True
    extract = json.loads(own.content)
    if "unclear_line" in extract:
        message = tr(
            'This row may be meant for "{serial}" too. Separate its serial numbers by commas, or write a range as '
            '"P101~P110". If the row is not for this pump, give the pump a row of its own.',
            serial=quoted(serial),
        )
        findings.error("ambiguous", message, extract["unclear_line"])
    if len(rows := extract["rows"]) > 1:
        lines = ", ".join(str(row["line"]) for row in rows[:8])
        message = tr(
            'The serial number "{serial}" has several rows (line {lines}). Keep one.',
            serial=quoted(serial),
            lines=lines,
        )
        findings.error("ambiguous", message, rows[1]["line"])
    if len(rows) != 1:
        return None, True
    return Layer(own.name, "", _tables(rows[0], findings), line=rows[0]["line"]), rows[0]["has_duties"]


def _tables(row: dict[str, Any], findings: Findings) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    if row["too_long"]:
        message = tr(
            "This row has more cells than the header, so they may have slipped. Put a text with a comma in quotes."
        )
        findings.error("row-length", message, row["line"])
        return tables
    for cell in row["cells"]:
        if "fault" in cell:
            findings.error(
                cell["fault"], _fault_in_words(cell["fault"], quoted(cell["text"])), row["line"], cell["header"]
            )
            continue
        table, key = KEYS[cell["column"]]
        tables.setdefault(table, {})[key] = cell["value"]
        if cell.get("is_limit"):
            tables[table].setdefault("limits", {})[key] = "0 %"
        if not cell["is_sure"]:
            findings.assume(
                tr(
                    'The order list\'s "{header}" is taken as the guaranteed shaft power.',
                    header=quoted(cell["header"]),
                )
            )
    _report_doubts(row, findings)
    return {} if any("fault" in cell for cell in row["cells"]) else tables


def _report_doubts(row: dict[str, Any], findings: Findings) -> None:
    if row["is_cancelled"]:
        findings.warning("ambiguous", tr("The order list marks this pump's order as cancelled."), row["line"])
    for header, quantity in row["unread"].items():
        if any(cell["column"] == quantity for cell in row["cells"]):
            findings.assume(tr('The order list\'s "{header}" is not taken as a guarantee.', header=quoted(header)))
            continue
        mend = Mend.of({f"order_list.columns.{quantity}": header})
        message = tr(
            'The order list\'s "{header}" is not read. If it is a guarantee, say so: {mend}.',
            header=quoted(header),
            mend=mend,
        )
        findings.warning("ambiguous", message, row["line"], header, [mend])


def _fault_in_words(code: str, text: str) -> str:
    if text == NO_VALUE:
        return tr("This formula has no stored value. Open the workbook, let it calculate, and save it again.")
    if code == "unit-missing":
        return tr('"{value}" has no unit. Put it in the header, in brackets after the name.', value=text)
    if code == "ambiguous":
        return tr(
            'The mark in "{value}" may be for decimals or thousands. Write it without one, or with four decimals.',
            value=text,
        )
    if text.startswith(tuple("≥≧≤≦<>")):
        return tr('"{value}" cannot be read here. Write the guaranteed figure without a sign.', value=text)
    return tr('"{value}" cannot be read here. Correct the cell, or leave it empty.', value=text)
