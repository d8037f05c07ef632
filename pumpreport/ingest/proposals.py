"""Turns the best-scored columns into mends that name them. Where several fit, all are given and none is preferred."""

from itertools import permutations

import numpy as np

from pumpreport.base.mend import Mend, Setting, Value
from pumpreport.base.quantities import GAUGES
from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.pump import GRAVITY
from pumpreport.hydraulics.water import STANDARD_ATMOSPHERE
from pumpreport.ingest.candidates import Candidate, Candidates, Score
from pumpreport.ingest.column_mends import naming
from pumpreport.ingest.column_shapes import rises
from pumpreport.ingest.columns import Column
from pumpreport.ingest.headers import Header
from pumpreport.ingest.table import Table
from pumpreport.sheet.columns import signal_mend

_MOST_ALTERNATIVES = 4
_MOST_PAIRS = 6  # of signals: three of them in every order
_METRE_OF_WATER = 1000 * GRAVITY  # Pa; near enough to tell the higher gauge from the lower
_RISES = ("head", "differential_pressure")

_Reading = dict[str, Candidate]  # one way to read the file: the column of each quantity


def proposals_for(quantity: str, table: Table) -> list[Mend]:
    """The mends that would give the table this quantity; a signal only where no column of readings fits."""
    found = Candidates(table)
    readings = _of_head(found) if quantity == "head" else _of_one(quantity, found)
    return [mend_for(reading, table) for reading in readings[:_MOST_ALTERNATIVES] or _of_signals(quantity, found)]


def mend_for(reading: _Reading, table: Table) -> Mend:
    """Names each column as its quantity, and leaves a missing unit or a signal's ends to the user."""
    settings: list[Setting] = []
    for quantity, column in reading.items():
        header = column.header
        unit: dict[str, Value] = {f"columns.{quantity}.unit": None} if header.unit is None or header.factor else {}
        named = Mend.of(naming(quantity, table.headers, column.position) | unit)
        settings += (signal_mend(quantity, header.text, header.unit) or named).settings
    return Mend(settings=tuple(settings))


def _of_one(quantity: str, found: Candidates) -> list[_Reading]:
    """The best columns; for a gauge, those that make a pair with the gauge that is read."""
    read = {
        name: _as_gauge(values, found.table.columns[name])
        for name in GAUGES - {quantity}
        if quantity in GAUGES and (values := found.readings(name)) is not None
    }
    return [
        {quantity: column}
        for column in found.best(quantity)
        if not read or _are_gauges(found.flow, **read, **{quantity: _as_gauge(column.values, column.header)})
    ]


def _of_head(found: Candidates) -> list[_Reading]:
    """A column named so; else pairs of gauges and unpaired heads; else a lone pressure in both its meanings."""
    table = found.table
    for quantity in _RISES:
        if named := found.scoring(quantity, Score.NAME):
            return [{quantity: column} for column in named]
    heads, inlets, outlets = (found.best(name) for name in ("head", "inlet_pressure", "outlet_pressure"))
    if flow := table.columns.get("flow"):
        heads = [head for head in heads if _are_of_one_table(table, flow.position, head.position)] or heads
    pairs = [
        (inlet, outlet)
        for inlet, outlet in _pairs(inlets, outlets)
        if _are_of_one_table(table, inlet.position, outlet.position)
        if inlet.kind == outlet.kind or (inlet.likeness.gauges and outlet.likeness.gauges)
        if _are_gauges(found.flow, _as_gauge(inlet.values, inlet.header), _as_gauge(outlet.values, outlet.header))
    ]
    paired = {column for pair in pairs for column in pair}
    readings = [{"inlet_pressure": inlet, "outlet_pressure": outlet} for inlet, outlet in pairs]
    readings += [{"head": column} for column in heads if column not in paired and column.kind != "pressure"]
    return readings or [
        *({"outlet_pressure": column} for column in outlets),
        *({"differential_pressure": c} for c in found.best("differential_pressure") if c.kind == "pressure"),
    ]


def _of_signals(quantity: str, found: Candidates) -> list[_Reading]:
    """A signal named so; else, for the head, pairs of transmitters; else any signal."""

    def signals(name: str, least: Score = Score.SIGNAL) -> list[Candidate]:
        return found.scoring(name, least, Score.NAMED_SIGNAL)

    for name in _RISES if quantity == "head" else (quantity,):
        if named := signals(name, Score.NAMED_SIGNAL):
            return [{name: column} for column in named]
    pairs = _pairs(signals("inlet_pressure"), signals("outlet_pressure")) if quantity == "head" else []
    pairs = [pair for pair in pairs if all(column.likeness.gauges for column in pair)] or pairs
    readings = [{"inlet_pressure": inlet, "outlet_pressure": outlet} for inlet, outlet in pairs[:_MOST_PAIRS]]
    return readings or [{quantity: column} for column in signals(quantity)]


def _pairs(inlets: list[Candidate], outlets: list[Candidate]) -> list[tuple[Candidate, Candidate]]:
    every = permutations(dict.fromkeys([*inlets, *outlets]), 2)
    return [(inlet, outlet) for inlet, outlet in every if inlet in inlets and outlet in outlets]


def _are_of_one_table(table: Table, one: int, other: int) -> bool:
    """Whether no flow column parts two positions. Of tables side by side, each begins with its flow."""
    flows = [place for place, header in enumerate(table.headers) if header.unit and header.unit.kind == "flow"]
    return len(flows) < 2 or not any(min(one, other) < place <= max(one, other) for place in flows)


def _are_gauges(flow: Floats | None, inlet_pressure: Floats, outlet_pressure: Floats) -> bool:
    """Whether the rise is positive and falls with the flow. Without units nothing speaks against it."""
    rise = outlet_pressure - inlet_pressure
    return bool(np.isnan(rise).all() or (np.nanmedian(rise) > 0 and not rises(rise, flow)))


def _as_gauge(values: Floats, written: Header | Column) -> Floats:
    """The values in Pa over the air pressure; NaN without a unit."""
    if written.unit is None:
        return values * np.nan
    pressure = values * _METRE_OF_WATER if written.unit.kind == "length" else values
    if written.reference == "vacuum":
        return -pressure
    return pressure - STANDARD_ATMOSPHERE if written.reference == "absolute" else pressure
