"""Checks the log of a mechanical run, and finds the stretch in which the pump ran."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pumpreport.base.dates import read_date
from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, Indices, Mask
from pumpreport.hydraulics.steady.channel import bridged
from pumpreport.hydraulics.steady.spikes import lasting
from pumpreport.ingest.column_mends import stating_unit, unit_problem
from pumpreport.ingest.columns import Column
from pumpreport.ingest.table import Table
from pumpreport.parts.lines import Span
from pumpreport.reduction.checks.missing_column import missing_column
from pumpreport.reduction.missing_readings import listed, report_left_out
from pumpreport.schemas import faults_in
from pumpreport.schemas.readings import RunningLog as Plausible

# A pause is longer than this many of the log's usual steps, and than an hour, which is a slow round with a thermometer.
_STEPS_OF_A_PAUSE = 10
_TURNING = 0.5  # of the highest speed or current
_MOST_LOST = 0.02  # of a column's readings
_FEWEST_TO_STEADY = 5
# A greased bearing cools somewhat once it has run in, but not by this share of its rise and so many kelvin.
_STOPPED, _LEAST_FALL = 0.5, 5
# A running bearing gains this share of its rise within so many seconds.
_WARMING, _SLOWEST_START = 0.05, 600


@dataclass(frozen=True, eq=False)
class Sensor:
    """One column of temperatures. Unless its header names a bearing, it only may be one."""

    header: str
    values: Floats
    is_named: bool


@dataclass(frozen=True)
class RunningLog:
    """The rows in the order of time. `run` is the longest stretch in which the pump ran without a pause."""

    file: str
    seconds: Floats
    sensors: tuple[Sensor, ...]
    ambient: Floats | None
    run: slice
    shows_standstill: bool  # by a speed or a current; else only the bearings' cooling tells of it


def running_log(file: str, table: Table, findings: Findings) -> tuple[RunningLog, tuple[Span, ...]]:
    """The log, and the fate of each line. Raises Refusal where it is none."""
    _require_columns(table)
    sensors = [
        Sensor(column.header, _plausible(column, values, table, findings) if column.named else values, column.named)
        for column, values in table.limited
        if column.has_unit
    ]
    ambient = table.values.get("ambient_temperature")
    ambient = None if ambient is None else _plausible(table.columns["ambient_temperature"], ambient, table, findings)
    is_timed = np.isfinite(table.values["time"])
    report_left_out(table, ~is_timed, findings)
    rows = _in_order(table, np.flatnonzero(is_timed))
    seconds = table.values["time"][rows] - table.values["time"][rows[0]]
    sensors = [Sensor(one.header, one.values[rows], one.is_named) for one in sensors]
    ambient = None if ambient is None else steadied(ambient[rows])
    drive = next((bridged(table.values[name][rows]) for name in ("speed", "current") if name in table.values), None)
    if drive is None:
        bearings = bridged(np.fmax.reduce([one.values for one in sensors if one.is_named]))
        turns = _kept_warm(bearings, ambient, seconds)
    else:
        turns = drive >= _TURNING * np.quantile(drive, 0.95)
    run = _longest_run(seconds, turns, _another_day(table, rows))
    log = RunningLog(file, seconds, tuple(sensors), ambient, run, drive is not None)
    edges = np.flatnonzero(np.diff(is_timed, prepend=~is_timed[0], append=~is_timed[-1])).tolist()
    fates = [(a, b - 1, "point" if is_timed[a] else "incomplete") for a, b in pairwise(edges)]
    return log, table.fates.spans(file, table.lines, fates)


def _require_columns(table: Table) -> None:
    if not len(table.lines):
        raise Refusal("too-few-points", tr("There are no readings below the header."), table.header_line)
    if "time" not in table.values:
        raise missing_column("time", table, "")
    for column in [table.columns["time"], *(column for column, _ in table.limited if column.named)]:
        if not column.has_unit:
            problem = unit_problem(column.quantity, column.unit_text)
            raise Refusal("unit-missing", problem, table.header_line, [stating_unit(column.quantity)])
    if not any(column.named for column, _ in table.limited):
        headers = tuple(column.header for column, _ in table.limited)
        message = tr(
            "No column is named as a bearing's temperature. List the bearings' headers as {setting}. They must hold "
            "the temperatures themselves, and not their rise.",
            setting=SettingName("[running] bearings"),
        )
        raise Refusal("column-missing", message, table.header_line, [Mend.of({"running.bearings": headers or None})])


def _plausible(column: Column, values: Floats, table: Table, findings: Findings) -> Floats:
    """The values without a logger's rare codes for a lost reading. More than a few impossible ones are a fault."""
    for fault in faults_in(Plausible, {column.quantity: values}):
        line = int(table.lines[fault.rows[0]])
        if len(fault.rows) > _MOST_LOST * len(values):
            message = tr("This temperature is not plausible. Check the reading, its unit and its sensor.")
            findings.error("implausible", message, line, column.header)
        else:
            message = tr(
                "Impossible temperatures are taken as lost readings: line {lines}.",
                lines=listed(table.lines[fault.rows]),
            )
            findings.note("spike", message, line, column.header)
        values = np.where(np.isin(np.arange(len(values)), fault.rows), np.nan, values)
    return values


def steadied(values: Floats) -> Floats:
    """With gaps bridged and single dropouts removed."""
    return lasting(bridged(values)) if len(values) >= _FEWEST_TO_STEADY else bridged(values)


def has_cooled(bearing: Floats, ambient: Floats | None) -> Mask:
    """The rows in which a bearing has lost so much of its rise that the pump must have been stopped."""
    levels = steadied(bearing)
    hottest = np.maximum.accumulate(levels)
    cold = levels.min() if ambient is None else np.minimum(levels.min(), ambient)
    return np.asarray(hottest - levels > np.maximum(_STOPPED * (hottest - cold), _LEAST_FALL))


def _kept_warm(bearing: Floats, ambient: Floats | None, seconds: Floats) -> Mask:
    """The rows in which the pump ran, as far as its hottest bearing shows: not while it cooled, or before it warmed."""
    turns = ~has_cooled(bearing, ambient)
    start = max(int(np.argmax(bearing > bearing[0] + max(1, _WARMING * np.ptp(bearing)))) - 1, 0)
    if seconds[start] > _SLOWEST_START and np.ptp(bearing) > _LEAST_FALL:
        turns[:start] = False
    return turns


def _another_day(table: Table, rows: Indices) -> Mask:
    """The steps across which a column of dates moves on, though the clock has not passed midnight."""
    if "date" not in table.labels:
        return np.zeros(len(rows) - 1, dtype=bool)
    days = {text: day.toordinal() if (day := read_date(text)) else np.nan for text in set(table.labels["date"])}
    dated = np.array([days[text] for text in table.labels["date"][rows]])
    is_a_clock = table.columns["time"].unit_text == "h:min:s"
    return np.asarray(is_a_clock & (np.diff(dated) > np.diff(table.values["time"][rows] // SECONDS_PER_DAY)))


def _in_order(table: Table, rows: Indices) -> Indices:
    if len(rows) < 2:
        raise Refusal("too-few-points", tr("A mechanical run needs readings at two times or more."), table.header_line)
    times = table.values["time"]
    rows = rows[::-1] if times[rows[-1]] < times[rows[0]] and np.all(np.diff(times[rows]) <= 0) else rows
    if len(back := np.flatnonzero(np.diff(times[rows]) < 0)):
        message = tr(
            "The time runs backwards here. Correct it; or, if another run begins, end the table with {setting}.",
            setting=SettingName("[running] last_line"),
        )
        raise Refusal("implausible", message, int(table.lines[rows[back[0] + 1]]))
    return rows


def _longest_run(seconds: Floats, turns: Mask, pauses: Mask) -> slice:
    steps = np.diff(seconds)
    goes_on = (
        turns[1:] & turns[:-1] & ~pauses & (steps <= max(_STEPS_OF_A_PAUSE * float(np.median(steps)), SECONDS_PER_HOUR))
    )
    starts = np.flatnonzero(np.append(True, ~goes_on))
    stops = np.append(starts[1:], len(seconds))
    longest = int(np.argmax(seconds[stops - 1] - seconds[starts]))
    return slice(int(starts[longest]), int(stops[longest]))
