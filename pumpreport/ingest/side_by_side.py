"""Reads tables that stand beside one another: as runs if each has its own diameter or speed, or else not at all."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pumpreport.base.findings import Refusal
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend, Value
from pumpreport.base.phrase import joined
from pumpreport.base.quantities import LIMITED
from pumpreport.hydraulics.arrays import Indices
from pumpreport.ingest.captions import are_of_several_curves, read_caption
from pumpreport.ingest.columns import same_readings, stated_column
from pumpreport.ingest.layout import Layout
from pumpreport.ingest.rival_columns import Read
from pumpreport.sheet.fields import Amount

_HEADS = {"head", "outlet_pressure", "differential_pressure"}
_CAPTIONS = {"length": "impeller_diameter", "speed": "speed"}


class Stacked(NamedTuple):
    """The tables under one another, and for each of its rows the one that it came from."""

    read: list[Read]
    rows: Indices


def stacked(read: Sequence[Read], layout: Layout, in_headers: Mapping[int, Amount]) -> Stacked | None:
    """The tables as one, with a column for their captions. None unless each has another diameter or speed.

    `in_headers` gives the caption of each column whose own header holds it.
    """
    of_column = in_headers or _captions_above(layout)
    amounts = list({one.value: one for one in of_column.values()}.values())
    if not are_of_several_curves(amounts):
        return None
    # What has no caption, such as one flow for all, belongs to each.
    shared = {column.quantity: (column, array) for column, array in read if column.position not in of_column}
    sizes = {position: one.value for position, one in of_column.items()}
    owns = [
        {column.quantity: (column, array) for column, array in read if sizes.get(column.position) == one.value}
        for one in amounts
    ]
    tables, quantity = [shared | own for own in owns], _CAPTIONS[amounts[0].unit.kind]
    kinds = [{name: (column.unit, column.reference) for name, (column, _) in table.items()} for table in tables]
    if "flow" not in kinds[0] or _HEADS.isdisjoint(owns[0]) or any(kind != kinds[0] for kind in kinds):
        return None
    # One curve may be shorter than another.
    filled = [np.flatnonzero(np.any([np.isfinite(a) for c, a in own.values() if c.is_number], axis=0)) for own in owns]
    columns = [
        (column, np.concatenate([table[name][1][rows] for table, rows in zip(tables, filled, strict=True)]))
        for name, (column, _) in tables[0].items()
    ]
    if quantity not in tables[0]:
        values = np.repeat([amounts[0].unit.from_base(one.value) for one in amounts], list(map(len, filled)))
        columns.append((stated_column(quantity, amounts[0].spelling, len(layout.headers)), values))
    return Stacked(columns, np.concatenate(filled))


def _captions_above(layout: Layout) -> dict[int, Amount]:
    """Each column's caption in the line over the header. One holds as far as the next."""
    above = next((row for row in reversed(layout.preamble) if row.line < layout.header_line and any(row.cells)), None)
    found = {
        place: one.amount for place, cell in enumerate(above.cells if above else ()) if (one := read_caption(cell))
    }
    if not are_of_several_curves(list(found.values())):
        return {}
    places = range(min(found), max(len(layout.headers), max(found) + 1))
    return {place: found[max(start for start in found if start <= place)] for place in places}


def refuse_side_by_side(read: Sequence[Read], layout: Layout) -> None:
    """Refuses several tables that stand beside one another and differ, each with its flow and its head."""
    tables: list[dict[str, Read]] = [{}]
    for column, array in read:
        if column.is_number and column.has_unit and column.quantity not in LIMITED:
            if column.quantity in tables[-1]:
                tables.append({})
            tables[-1][column.quantity] = (column, array)
    if len(tables) < 2 or not all("flow" in table and _HEADS & set(table) for table in tables):
        return
    first = tables[0]
    if all(_agree(first[name], table[name]) for table in tables[1:] for name in table if name in first):
        return
    apart = any(not header.text for header in layout.headers[first["flow"][0].position :])
    mends = []
    for table in tables:
        settings: dict[str, Value] = {f"columns.{name}.position": c.position + 1 for name, (c, _) in table.items()}
        # A column to the left of all the tables, such as one speed for them all, belongs to each.
        left = min(c.position for name, (c, _) in first.items() if name in tables[1])
        others = [name for other in tables for name, (c, _) in other.items() if name not in table and c.position > left]
        settings |= {f"columns.{name}.ignore": True for name in others if apart or name != "speed"}
        mends.append(Mend.of(settings))
    message = tr(
        "{count} tables stand side by side. Choose one in the test settings: {mends}.",
        count=len(tables),
        mends=joined(tr(" or "), mends[:4]),
    )
    raise Refusal("second-table", message, layout.header_line, mends)


def _agree(one: Read, other: Read) -> bool:
    first, second = (array * c.unit.factor + c.unit.offset if c.unit else array for c, array in (one, other))
    return bool(np.isnan(first).all() or np.isnan(second).all()) or same_readings(first, second)
