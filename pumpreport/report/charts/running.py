"""The chart of the mechanical run."""

from collections.abc import Sequence

from pumpreport.base.language import tr
from pumpreport.report.charts.spec import (
    AMBER,
    BLUE,
    GREEN,
    INK,
    RED,
    SLATE,
    VIOLET,
    XY,
    Axis,
    Chart,
    Dash,
    Panel,
    Series,
    styled,
)
from pumpreport.report.units import as_printed
from pumpreport.result import Result

_MARKS = 12  # on each line, which tell the bearings apart in greyscale
_COLOURS = (BLUE, AMBER, GREEN, VIOLET, INK)  # red and dashes are the limits'
_DASHES: tuple[Dash, ...] = ("dashed", "dotted")


def running_chart(result: Result) -> Chart | None:
    """Each bearing's temperature over time, with the room's and the limit."""
    if not (run := result.running) or not run.bearings:
        return None

    def over_time(values: Sequence[float | None]) -> list[XY]:
        return [(time, value) for time, value in zip(run.time_min, values, strict=False) if value is not None]

    series = []
    for number, bearing in enumerate(run.bearings):
        line = over_time(bearing.temperature_degc)
        look = styled(number)
        look |= {"dash": "solid", "colour": _COLOURS[number % len(_COLOURS)]}
        series.append(Series(as_printed(bearing.name), line, line[number % 3 :: len(line) // _MARKS + 1], **look))
    series.append(Series(tr("Ambient temperature"), over_time(run.ambient_degc), colour=SLATE, width=0.8))
    limits: dict[str, list[float | None]] = {}
    if run.rise_limit_k and run.ambient_degc:
        limits[tr("Limit of the rise")] = [
            None if room is None else room + run.rise_limit_k for room in run.ambient_degc
        ]
    if run.temperature_limit_degc is not None:
        limits[tr("Limit of the temperature")] = [run.temperature_limit_degc] * len(run.time_min)
    for dash, (name, limit) in zip(_DASHES, limits.items(), strict=False):
        series.append(Series(name, over_time(limit), colour=RED, dash=dash, width=0.9))
    return Chart([Panel(Axis(tr("Time"), "min"), Axis(tr("Temperature"), "degc"), series)], 145)
