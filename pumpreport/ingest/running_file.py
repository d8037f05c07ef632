"""Reads the log of a mechanical run: the time, each bearing, the room, and whether the pump turned."""

import re
from dataclasses import replace
from functools import partial

from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.unit_factors import SECONDS_PER_MINUTE
from pumpreport.inbox.job import Input
from pumpreport.ingest import vocabulary
from pumpreport.ingest.columns import cells_at, not_there, positions_named
from pumpreport.ingest.headers import Header, loose
from pumpreport.ingest.similar_headers import is_no_reading, name_of
from pumpreport.ingest.table import Table, read_table
from pumpreport.sheet.dossier import Running
from pumpreport.sheet.reading import File

_MINUTES_FIRST = re.compile(r"(?<![:\w])(?:mm?|min|分)[:：](?:s|秒)", re.IGNORECASE)


def _in_a_run(settings: Running, header: Header) -> Header:
    """A temperature of which nothing says what it is may be a bearing's, so it is read as one that is not named."""
    if header.quantity in ("time", "date") or (header.quantity in ("speed", "current") and header.unit):
        return header
    if vocabulary.speaks_of_time(header.text) and (header.unit is None or header.unit.kind == "time"):
        return replace(header, quantity="time")
    is_listed = any(header.text == one or loose(one) in header.names for one in settings.bearings or ())
    place = "bearing" if is_listed else vocabulary.place_in_a_run(name_of(header))
    is_temperature = header.unit.kind == "temperature" if header.unit else is_listed or bool(place)
    if not is_temperature or place in ("water", "other") or is_no_reading(header):
        return replace(header, quantity=None)
    if place == "ambient":
        return replace(header, quantity="ambient_temperature", named=True)
    if settings.bearings and not is_listed:
        return replace(header, quantity=None)
    # Without a unit, "Bearing" may head its type, and "Room" its number.
    is_read = header.unit or is_listed or vocabulary.speaks_of_temperature(header.text)
    return replace(header, quantity="bearing_temperature" if is_read else None, named=place == "bearing")


def read_running(file: Input, settings: Running, main: File, findings: Findings) -> Table | None:
    """The log's table, with each bearing's column under `limited`."""
    own = Findings().about_further_file(file.name, "running")
    options = settings.reading(File(encoding=main.encoding))
    try:
        table = read_table(file.content, options, settings.columns or {}, own, recognise=partial(_in_a_run, settings))
        for name in settings.bearings or ():
            if not positions_named(table.headers, name):
                raise Refusal("column-missing", not_there(table.headers, name, "running.bearings"), table.header_line)
    except Refusal as refusal:
        own.refuse(refusal)
        return None
    finally:
        findings.adopt(own.listed())
    return _in_minutes_and_seconds(table)


def _in_minutes_and_seconds(table: Table) -> Table:
    """A cell such as 30:00 is read as hours and minutes, unless its header says otherwise."""
    column = table.columns.get("time")
    if column is None or not _MINUTES_FIRST.search(column.header):
        return table
    has_two_parts = all(re.fullmatch(r"\d+:\d\d|", cell) for cell in cells_at(table.sample, column.position))
    return (
        replace(table, values=table.values | {"time": table.values["time"] / SECONDS_PER_MINUTE})
        if has_two_parts
        else table
    )
