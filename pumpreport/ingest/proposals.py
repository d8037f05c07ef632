"""Which unread column may hold a quantity: by its unit, its words and the shape of its numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from pumpreport.base.mend import Mend, Value
from pumpreport.base.quantities import GAUGES, QUANTITIES
from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.pump import GRAVITY
from pumpreport.hydraulics.water import STANDARD_ATMOSPHERE
from pumpreport.ingest.headers import Header
from pumpreport.ingest.likeness import Likeness, likeness_of
from pumpreport.ingest.numbers import decimal_marks, looks_like_number, read_number, without_unit
from pumpreport.ingest.table import Table
from pumpreport.ingest.unclear import cells_at, naming
from pumpreport.sheet.units import Reference, Unit

_MOST_COLUMNS = 100
_MOST_ALTERNATIVES = 4
_SWEPT = 0.2  # of the highest flow: rows that span less show no trend
_SLOWEST = 50  # rpm; a column `n` with smaller numbers counts the rows
_POOREST_MOTOR = 0.5
_EFFICIENCY = re.compile(r"η|\beta|eff|效|wirkung|rend", re.IGNORECASE)
_ROUNDED = 0.002  # of the largest reading
_METRE_OF_WATER = 1000 * GRAVITY  # Pa; near enough to tell the higher gauge from the lower
_DIFFERENCES = ("differential_pressure", "meter_pressure")


@dataclass(frozen=True, eq=False)
class Unread:
    """A column of numbers that no quantity has taken."""

    position: int
    header: Header
    likeness: Likeness
    values: Floats  # of the sampled rows, in base units if the header has a unit

    @property
    def kind(self) -> str | None:
        return self.header.unit.kind if self.header.unit else None


class Proposals:
    """The mends that name a table's unread columns. Where several fit, all are given and none is preferred."""

    def __init__(self, table: Table) -> None:
        self._table = table
        used = {column.position for column in table.columns.values()}
        free = [(place, h) for place, h in enumerate(table.headers) if place not in used and not h.quantity]
        numbers = [(place, header, self._numbers(place, header.unit)) for place, header in free[:_MOST_COLUMNS]]
        self.unread = [
            Unread(place, header, likeness_of(header), values)
            for place, header, values in numbers
            if np.nan_to_num(values).any()
        ]
        self._flow: Floats | None = None
        if flow := table.columns.get("flow"):
            self._flow = self._numbers(flow.position, flow.unit)
        elif flows := self.candidates("flow"):
            self._flow = flows[0].values

    def mend(self, **columns: Unread) -> Mend:
        """Names each column as its quantity, and leaves a missing unit to the user."""
        settings: dict[str, Value] = {}
        for quantity, column in columns.items():
            settings |= naming(quantity, self._table.headers, column.position)
            if column.header.unit is None or column.header.factor:
                settings[f"columns.{quantity}.unit"] = None
        return Mend.of(settings)

    def candidates(self, quantity: str) -> list[Unread]:
        """Those whose words name it; else those with its symbol; else those with its unit and shape."""
        fitting = [column for column in self.unread if self.may_be(column, quantity)]
        named = [column for column in fitting if quantity in column.likeness.named]
        hinted = [column for column in fitting if quantity in column.likeness.hinted]
        return named or (hinted if quantity not in GAUGES else []) or fitting

    def may_be(self, column: Unread, quantity: str) -> bool:
        likeness = column.likeness
        if likeness.is_other or (likeness.is_difference and quantity not in _DIFFERENCES):
            return False
        if likeness.gauges and (
            quantity in ("head", *GAUGES) or (quantity in _DIFFERENCES and len(likeness.gauges) == 1)
        ):
            may_be_a_gauge = column.kind in (None, *QUANTITIES[quantity].kinds) and likeness.named <= {"head", quantity}
            return quantity in likeness.gauges and may_be_a_gauge and self._has_shape(column, quantity)
        if likeness.named:
            return quantity in likeness.named and (likeness.whole or self._has_shape(column, quantity))
        allowed = column.kind in QUANTITIES[quantity].kinds if column.kind else quantity in likeness.hinted
        return allowed and self._has_shape(column, quantity)

    def for_quantity(self, quantity: str) -> list[Mend]:
        """Empty where no column fits."""
        columns = self.candidates(quantity)
        if quantity == "head":
            return self._for_head()
        if quantity == "inlet_pressure" and (outlet := self._read_gauge("outlet_pressure")) is not None:
            columns = [column for column in columns if self._are_gauges(_gauge_of(column), outlet)]
        if quantity == "outlet_pressure" and (inlet := self._read_gauge("inlet_pressure")) is not None:
            columns = [column for column in columns if self._are_gauges(inlet, _gauge_of(column))]
        return [self.mend(**{quantity: column}) for column in columns[:_MOST_ALTERNATIVES]]

    def differs_from(self, column: Unread, quantity: str) -> bool:
        """Whether it is more than the quantity's own column again, in another unit."""
        read = self._table.columns[quantity]
        values = self._numbers(read.position, read.unit)
        return bool(
            np.nanmax(np.abs(column.values - values), initial=0) > _ROUNDED * np.nanmax(np.abs(values), initial=0)
        )

    def _for_head(self) -> list[Mend]:
        """One gauge of a pair is never offered as the head, and a lone pressure only beside its other meaning."""
        heads = self.candidates("head")
        if flow := self._table.columns.get("flow"):
            heads = [head for head in heads if self._are_of_one_table(flow.position, head.position)] or heads
        for quantity in ("head", "differential_pressure"):
            if named := [c for c in self.candidates(quantity) if quantity in c.likeness.named and c.likeness.whole]:
                return [self.mend(**{quantity: column}) for column in named[:_MOST_ALTERNATIVES]]
        inlets, outlets = self.candidates("inlet_pressure"), self.candidates("outlet_pressure")
        pairs = [
            (inlet, outlet)
            for inlet, outlet in permutations(dict.fromkeys([*inlets, *outlets]), 2)
            if inlet in inlets and outlet in outlets and self._are_of_one_table(inlet.position, outlet.position)
            if inlet.kind == outlet.kind or (inlet.likeness.gauges and outlet.likeness.gauges)
            if self._are_gauges(_gauge_of(inlet), _gauge_of(outlet))
        ]
        paired = {column for pair in pairs for column in pair}
        mends = [self.mend(inlet_pressure=inlet, outlet_pressure=outlet) for inlet, outlet in pairs]
        mends += [self.mend(head=c) for c in heads if c not in paired and c.kind != "pressure"]
        if not mends:
            mends = [self.mend(outlet_pressure=column) for column in outlets]
            differences = [c for c in self.candidates("differential_pressure") if c.kind == "pressure"]
            mends += [self.mend(differential_pressure=column) for column in differences]
        return mends[:_MOST_ALTERNATIVES]

    def _are_of_one_table(self, one: int, other: int) -> bool:
        """Of tables side by side, each begins with its flow."""
        flows = [
            place for place, header in enumerate(self._table.headers) if header.unit and header.unit.kind == "flow"
        ]
        return len(flows) < 2 or not any(min(one, other) < place <= max(one, other) for place in flows)

    def _are_gauges(self, inlet: Floats, outlet: Floats) -> bool:
        """The rise is positive and falls with the flow. Without units nothing speaks against it."""
        rise = outlet - inlet
        return bool(np.isnan(rise).all() or (np.nanmedian(rise) > 0 and self._trend(rise) <= 0))

    def _read_gauge(self, quantity: str) -> Floats | None:
        column = self._table.columns.get(quantity)
        return _as_gauge(self._numbers(column.position, column.unit), column.unit, column.reference) if column else None

    def _has_shape(self, column: Unread, quantity: str) -> bool:
        values = column.values[np.isfinite(column.values)]
        middle, varies = np.median(values), bool(np.ptp(values) > 0)
        if quantity == "flow":
            return bool(varies and middle > 0)
        if quantity in ("head", "differential_pressure", "outlet_pressure"):
            return bool(varies and middle > 0 and self._trend(column.values) <= 0)
        if quantity == "speed":
            return bool(middle > _SLOWEST)
        if quantity == "efficiency":
            return self._peaks(column.values)
        if quantity == "motor_efficiency":
            return bool(_EFFICIENCY.search(column.header.text) and values.min() > _POOREST_MOTOR and values.max() < 1)
        if quantity == "barometric_pressure":
            return bool(0.5 < middle / STANDARD_ATMOSPHERE < 1.1 and np.ptp(values) < 0.02 * middle)
        return bool(middle > 0) or quantity in ("inlet_pressure", "temperature", "water_level")

    def _by_flow(self, values: Floats) -> Floats:
        """In the order of the flow; empty if the sample does not show how they go with it."""
        if self._flow is None:
            return values[:0]
        known = np.isfinite(self._flow + values)
        flow = self._flow[known]
        swept = len(flow) >= 3 and np.ptp(flow) > _SWEPT * np.abs(flow).max()
        return values[known][np.argsort(flow)] if swept else values[:0]

    def _trend(self, values: Floats) -> float:
        """From the lowest third of the flows to the highest."""
        ordered = self._by_flow(values)
        third = len(ordered) // 3
        return float(np.median(ordered[-third:]) - np.median(ordered[:third])) if third else 0.0

    def _peaks(self, values: Floats) -> bool:
        """As an efficiency does, and a valve's opening, a motor's load or a power factor does not."""
        ordered = self._by_flow(values)
        return bool(len(ordered) and ordered[0] < ordered.max() / 2 and ordered[-1] < ordered.max())

    def _numbers(self, position: int, unit: Unit | None) -> Floats:
        values = _read(cells_at(self._table.sample, position))
        return np.asarray(unit.to_base(values)) if unit else values


def _read(cells: Sequence[str]) -> Floats:
    decimal = "," if decimal_marks(cells) == {","} else "."

    def number(cell: str) -> float:
        try:
            return read_number(cell, decimal) if looks_like_number(cell) else np.nan
        except ValueError:  # beyond any reading
            return np.nan

    return np.array([number(without_unit(cell)[0]) for cell in cells], dtype=float)


def _gauge_of(column: Unread) -> Floats:
    return _as_gauge(column.values, column.header.unit, column.header.reference)


def _as_gauge(values: Floats, unit: Unit | None, reference: Reference | None) -> Floats:
    """In Pa over the air pressure; NaN without a unit."""
    if unit is None:
        return values * np.nan
    pressure = values * _METRE_OF_WATER if unit.kind == "length" else values
    if reference == "vacuum":
        return -pressure
    return pressure - STANDARD_ATMOSPHERE if reference == "absolute" else pressure
