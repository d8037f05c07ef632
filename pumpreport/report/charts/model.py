"""The charts of a model's data sheet. Those over flow share one axis, to stand above each other as in a catalogue."""

from collections.abc import Sequence
from dataclasses import replace

from pumpreport.base.language import amount, tr
from pumpreport.base.quantities import label
from pumpreport.parts.duty import Duty
from pumpreport.parts.model import ModelTest
from pumpreport.report.charts.spec import (
    BLUE,
    GREEN,
    INK,
    RED,
    SLATE,
    XY,
    Axis,
    Chart,
    Panel,
    Series,
    Tag,
    axis_for,
    band_of,
    flow_axis,
    pairs,
    range_key,
    styled,
)
from pumpreport.result.data_sheet import DataSheet

_BANDED = ("head_m", "power_kw", "efficiency_pct")
_TICK_WIDTH = 20  # points, for the numbers of every upright axis
_NPSH_HEIGHT, _EFFICIENCY_HEIGHT = 120, 110  # points, with their margins
_ROOM_FOR_NAMES = 1.12  # beyond the highest flow


def _over_flow(sheet: DataSheet, up: Axis, series: list[Series], tags: list[Tag], height: float) -> Chart:
    highest = max(one.curve[-1].flow_m3h for one in sheet.curves)
    across = replace(flow_axis(), span=(0, _ROOM_FOR_NAMES * highest))
    return Chart([Panel(across, up, series, tags, tick_width=_TICK_WIDTH)], height)


def _named(line: Sequence[XY], diameter: float | None) -> list[Tag]:
    return [Tag(line[-1], "Ø " + amount(diameter, "mm"), (4, 3))] if line and diameter else []


def _family(sheet: DataSheet, key: str) -> tuple[list[Series], list[Tag]]:
    """The tested diameters with their scatter, and the predicted ones dashed."""
    series, tags, trim = [], [], sheet.evaluated.trim
    for one, run in zip(sheet.curves, sheet.evaluated.runs, strict=True):
        line, band = pairs(run.curve, key), band_of(one.curve, range_key(key)) if key in _BANDED else []
        series += [Series(tr("Scatter of production, 95 %"), band=band), Series(tr("Tested"), line, width=1.4)]
        tags += _named(line, one.diameter_mm)
    for other in [*trim.predictions, *filter(None, [trim.duty])] if trim else ():
        line = pairs(other.curve, key)
        series.append(Series(tr("Predicted"), line, colour=INK, dash="dashed", width=0.9))
        tags += _named(line, other.diameter_mm)
    duty: list[Duty] = [trim.duty.at_duty] if trim and trim.duty else []
    return [*series, Series(tr("Duty point"), marks=pairs(duty, key), colour=RED, marker="square", filled=False)], tags


def head_chart(sheet: DataSheet) -> Chart:
    """Head over flow, with lines of equal efficiency."""
    series, tags = _family(sheet, "head_m")
    has_shaft = any(duty.efficiency_pct for one in sheet.curves for duty in one.curve)
    name = tr("Equal efficiency") if has_shaft else tr("Equal overall efficiency")
    for one in sheet.efficiency_lines:
        line = pairs(one.line, "head_m")
        series.append(Series(name, line, colour=GREEN, width=0.6))
        tags.append(Tag(max(line, key=lambda place: place[1]), amount(one.efficiency_pct, "pct"), (0, -4), GREEN))
    best = pairs([run.bep for run in sheet.evaluated.runs], "head_m")
    series.append(Series(tr("Best efficiency"), marks=best, colour=GREEN))
    # It takes what the other charts and the table leave of the first page.
    taken = _NPSH_HEIGHT * any(one.npsh for one in sheet.curves) + _EFFICIENCY_HEIGHT * (not sheet.efficiency_lines)
    return _over_flow(sheet, axis_for("head_m"), series, tags, 385 - taken - 12 * len(sheet.curves))


def _plain_chart(sheet: DataSheet, keys: Sequence[str], height: float) -> Chart | None:
    for key in keys:
        series, tags = _family(sheet, key)
        if any(one.line for one in series):
            return _over_flow(sheet, axis_for(key), [replace(one, label=None) for one in series], tags, height)
    return None


def power_chart(sheet: DataSheet) -> Chart | None:
    """The shaft power, or else the motor's input."""
    return _plain_chart(sheet, ("power_kw", "input_power_kw"), 150)


def efficiency_chart(sheet: DataSheet) -> Chart | None:
    """Only for one diameter, which gives no lines of equal efficiency."""
    return (
        None
        if sheet.efficiency_lines
        else _plain_chart(sheet, ("efficiency_pct", "overall_efficiency_pct"), _EFFICIENCY_HEIGHT - 5)
    )


def npsh_chart(sheet: DataSheet) -> Chart | None:
    """NPSH3 of each diameter that had drop tests."""
    series = [
        Series(amount(one.diameter_mm, "mm") if one.diameter_mm else None, line, line, **styled(number))
        for number, one in enumerate(sheet.curves)
        if (line := pairs(one.npsh, "npsh3_m"))
    ]
    return _over_flow(sheet, Axis("NPSH3", "m"), series, [], _NPSH_HEIGHT - 17) if series else None


def _deviations(name: str, tests: Sequence[ModelTest]) -> list[XY]:
    known = ((test.day.toordinal(), getattr(test, f"{name}_deviation_pct")) for test in tests)
    return list(dict.fromkeys((float(day), round(value, 2)) for day, value in known if value is not None))


def trend_chart(sheet: DataSheet) -> Chart | None:
    """Each pump's deviation from the model, over the days of the tests. It needs two pumps of one diameter."""
    if len(sheet.used) == len(sheet.curves):
        return None
    panels = []
    for name in ("head", "efficiency"):
        marks, odd = (_deviations(name, tests) for tests in (sheet.used, [one for one in sheet.tests if one.left_out]))
        if marks:
            days = [day for day, _ in (*marks, *odd)]
            series = [
                Series(line=[(min(days), 0), (max(days), 0)], colour=SLATE, width=0.6),
                Series(marks=marks, colour=BLUE, size=1.8),
            ]
            if odd:
                series.append(Series(tr("Left out of the curves"), marks=odd, colour=RED, marker="square", size=2))
            up = Axis(tr("{quantity}, deviation", quantity=label(name)), "pct")
            panels.append(Panel(Axis(tr("Test date"), is_days=True), up, series, tick_width=_TICK_WIDTH))
    return Chart(panels, 130) if panels else None


CHARTS = {
    "head": head_chart,
    "efficiency": efficiency_chart,
    "power": power_chart,
    "npsh": npsh_chart,
    "trend": trend_chart,
}
