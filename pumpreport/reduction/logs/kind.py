"""Whether a file is a log: a logger also records the way from point to point, and a person does not."""

from collections.abc import Mapping, Sequence

import numpy as np

from pumpreport.hydraulics.arrays import Indices, Mask
from pumpreport.hydraulics.steady.channel import Channel
from pumpreport.ingest.table import Table
from pumpreport.reduction.logs.recording import Clock, Stretch, typical_top
from pumpreport.reduction.repeated_readings import chains_of
from pumpreport.sheet.model import Sheet

_FEWEST_ROWS = 20
_SLOWEST_LOGGER = 10.0  # seconds a sample; slower rows may be points that a person noted down with the time
_FASTEST_PERSON = 5.0
_MOST_TYPED_REPEATS = 10
_FEWEST_UNCLOCKED_ROWS = 100  # for a log whose holds are no longer than typed repeats


def is_log(
    table: Table, channels: Mapping[str, Channel], clock: Clock, run_of_row: Indices, complete: Mask, sheet: Sheet
) -> bool | None:
    """Whether the file is a log. None where only its holds can tell."""
    count, interval = len(table.lines), clock.interval
    if sheet.file.kind == "table" or not count:
        return False
    if sheet.file.kind == "log" or sheet.log.windows:
        return True
    if count < _FEWEST_ROWS:
        return False
    clocked = _is_loggers(clock)
    if clocked and (interval or 0) < _FASTEST_PERSON:
        return True
    if _only_repeats(channels, np.flatnonzero(complete), run_of_row, clocked):
        return False
    return True if clocked and count >= 3 * _FEWEST_ROWS else None


def _is_loggers(clock: Clock) -> bool:
    """A column that jumps about is no logger's clock."""
    return clock.interval is not None and clock.interval <= _SLOWEST_LOGGER and bool(clock.breaks.mean() < 0.1)


def _only_repeats(channels: Mapping[str, Channel], rows: Indices, run_of_row: Indices, clocked: bool) -> bool:
    """Whether the rows are a few at each flow, with none on the way between."""
    sizes = [len(chain) for chain in chains_of(channels["flow"], rows, run_of_row)]
    if min(sizes) < 2:
        return False
    speed = channels.get("speed")
    runs_up = speed is not None and speed.values[rows].min() < typical_top(speed.values) / 2
    # Two close points may make one long chain, but by a logger's clock a long chain is a hold.
    return bool((max(sizes) if clocked else np.median(sizes)) <= _MOST_TYPED_REPEATS and not runs_up)


def dwells(holds: Sequence[Stretch], clock: Clock) -> bool:
    """Whether doubtful rows rest by a logger's clock, or longer than a person repeats, or with many rows between."""
    lengths, count = [hold.stop - hold.start for hold in holds], len(clock.breaks)
    if len(lengths) < 3 or sum(lengths) < count / 4:
        return False
    if _is_loggers(clock):
        return sum(lengths) > count / 2
    long = bool(np.median(lengths) > _MOST_TYPED_REPEATS or max(lengths) > 2 * _MOST_TYPED_REPEATS)
    return long or (count >= _FEWEST_UNCLOCKED_ROWS and sum(lengths) < count * 2 / 3)


def is_running(channels: Mapping[str, Channel]) -> Mask:
    """The rows in which the pump does not stand still."""

    def low(name: str, share: float) -> Mask:
        return np.asarray(np.abs(channels[name].values) <= share * typical_top(channels[name].values))

    still = low("flow", 0.05) & low("head", 0.1)
    for name, share in (("speed", 0.1), ("power", 0.02)):
        if name in channels:
            still |= low(name, share)
    # One lost sample is a spike, not a stop.
    still[1:-1] &= still[:-2] | still[2:]
    return ~still
