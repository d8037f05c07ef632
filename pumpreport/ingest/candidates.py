"""Scores each unread column for each quantity that it could hold. Nothing is read on a score alone."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from pumpreport.base.quantities import GAUGES, METER_COLUMNS, QUANTITIES
from pumpreport.hydraulics.arrays import Floats
from pumpreport.ingest.column_shapes import has_shape
from pumpreport.ingest.columns import cells_at
from pumpreport.ingest.headers import Header
from pumpreport.ingest.numbers import decimal_marks, looks_like_number, read_number, without_unit
from pumpreport.ingest.similar_headers import Likeness, likeness_of
from pumpreport.ingest.table import Table
from pumpreport.sheet.columns import signal_mend
from pumpreport.sheet.units import Unit

SAME_SPEED = 0.002
_SLOWEST_TEST, _FASTEST_TEST = 0.45, 1.25  # of the specified speed: a little beyond what the standards permit
_MOST_COLUMNS = 100
_DIFFERENCES = ("differential_pressure", "meter_pressure")
_FORCES = ("kgf", "kp", "lbf", "n")  # no units of ours, but a torque arm's load may be written in them


class Score(IntEnum):
    """The best evidence that a column holds a quantity. From SIZE to WORDS, the numbers must have its shape too."""

    NONE = 0
    SIGNAL = 1  # `AI3 (mA)` may be any transmitter
    NAMED_SIGNAL = 2  # `Speed (V)`
    SIZE = 3  # no unit and no known word, but numbers near the specified speed
    UNIT = 4  # `FT01 (m3/h)`; a gauge's side, tag or symbol counts as much
    SYMBOL = 5  # `Q1`
    WORDS = 6  # `Flow ultrasonic`
    NAME = 7  # `Flwo` or `Flow 2`: nothing but the name, a slip or a tag


@dataclass(frozen=True, eq=False)
class Candidate:
    """A column of numbers that no quantity has taken, and its score for each."""

    position: int
    header: Header
    likeness: Likeness
    values: Floats  # of the sampled rows, in base units if the header has a unit
    scores: dict[str, Score] = field(default_factory=dict)

    @property
    def kind(self) -> str | None:
        return self.header.unit.kind if self.header.unit else None


class Candidates:
    """A table's unread columns, scored."""

    def __init__(self, table: Table, specified_speed: float | None = None) -> None:
        self.table, self._specified_speed = table, specified_speed
        used = {column.position for column in table.columns.values()}
        free = [(place, h) for place, h in enumerate(table.headers) if place not in used and not h.quantity]
        self.columns = [
            Candidate(place, header, likeness_of(header), values)
            for place, header in free[:_MOST_COLUMNS]
            if np.nan_to_num(values := self._numbers(place, header.unit)).any()
        ]
        self.flow = self.readings("flow")
        for quantity in QUANTITIES:  # the flow comes first, and the other shapes are judged against it
            for column in self.columns:
                column.scores[quantity] = self._score(column, quantity)
            if self.flow is None:
                self.flow = next((column.values for column in self.best("flow")), None)

    def best(self, quantity: str) -> list[Candidate]:
        """The columns with the highest score, but for signals. All whose words name the quantity rank alike."""
        top = max((column.scores[quantity] for column in self.columns), default=Score.NONE)
        return self.scoring(quantity, min(max(top, Score.UNIT), Score.WORDS))

    def scoring(self, quantity: str, least: Score, most: Score = Score.NAME) -> list[Candidate]:
        """The columns whose score is in this range, from left to right."""
        return [column for column in self.columns if least <= column.scores[quantity] <= most]

    def readings(self, quantity: str) -> Floats | None:
        """The sampled rows of the column that is read as this quantity, if there is one."""
        column = self.table.columns.get(quantity)
        return self._numbers(column.position, column.unit) if column else None

    def _score(self, column: Candidate, quantity: str) -> Score:
        """A column's score: the header gives the evidence, and short of a whole name the numbers must bear it out."""
        if signal_mend(quantity, column.header.text, column.header.unit):
            return _as_signal(column.likeness, quantity)
        if _speaks_against(column.likeness, quantity):
            return Score.NONE
        score = _by_header(column, quantity) or self._by_size(column, quantity)
        needs_shape = Score.NONE < score < Score.NAME
        return Score.NONE if needs_shape and not has_shape(quantity, column.values, self.flow) else score

    def _by_size(self, column: Candidate, quantity: str) -> Score:
        if quantity != "speed" or not self._specified_speed or column.kind or column.likeness.is_record:
            return Score.NONE
        ratios = column.values[np.isfinite(column.values)] / self._specified_speed
        is_near = ratios.min() > _SLOWEST_TEST and ratios.max() < _FASTEST_TEST
        return Score.SIZE if is_near and np.abs(ratios - 1).max() > SAME_SPEED else Score.NONE

    def _numbers(self, position: int, unit: Unit | None) -> Floats:
        cells = cells_at(self.table.sample, position)
        decimal = "," if decimal_marks(cells) == {","} else "."
        values = np.array([_number(without_unit(cell)[0], decimal) for cell in cells], dtype=float)
        return np.asarray(unit.to_base(values)) if unit else values


def can_be_read_as(header: Header, quantity: str) -> bool:
    """Whether the header has a unit in which the quantity can be read as it stands."""
    # A mercury manometer under water shows more than the flow element's pressure.
    is_mercury = quantity == "meter_pressure" and "hg" in (header.unit_text or "").lower()
    return header.unit is not None and header.unit.kind in QUANTITIES[quantity].kinds and not is_mercury


def _as_signal(words: Likeness, quantity: str) -> Score:
    if words.meaning:
        return Score.NAMED_SIGNAL if words.meaning == quantity else Score.NONE
    return Score.SIGNAL if not words.gauges or quantity in words.gauges else Score.NONE


def _speaks_against(words: Likeness, quantity: str) -> bool:
    """Whether the header says that the column is something else."""
    if words.is_other and quantity not in METER_COLUMNS:  # `Orifice 1` is no part of the pump, but may be the meter
        return True
    if words.is_difference and quantity not in _DIFFERENCES:
        return True
    # One gauge is neither the other gauge nor the pump's rise, even if it is called a head.
    is_of_a_side = len(words.gauges) == 1 and quantity == "differential_pressure"
    if words.gauges and (is_of_a_side or quantity in ("head", *GAUGES, *METER_COLUMNS)):
        return quantity not in words.gauges or not words.named <= {"head", quantity}
    if words.named:
        return quantity not in words.named
    return quantity == "motor_efficiency" and not words.is_efficiency  # a motor's load has the same shape


def _by_header(column: Candidate, quantity: str) -> Score:
    words = column.likeness
    if column.kind and not can_be_read_as(column.header, quantity):
        return Score.NONE
    if quantity in words.named:
        return Score.NAME if words.whole else Score.WORDS
    if quantity in words.hinted:
        return Score.UNIT if quantity in GAUGES else Score.SYMBOL  # benches differ on which gauge is P1
    if column.kind:
        return Score.UNIT
    is_load = quantity == "arm_mass" and (column.header.unit_text or "").lower() in _FORCES
    return Score.UNIT if is_load or quantity in words.gauges else Score.NONE


def _number(cell: str, decimal: str) -> float:
    try:
        return read_number(cell, decimal) if looks_like_number(cell) else np.nan
    except ValueError:  # beyond any reading
        return np.nan
