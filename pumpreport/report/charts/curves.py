"""The charts of the measured curves and the tolerance cross."""

from collections.abc import Sequence
from dataclasses import replace

from pumpreport.base.language import amount, tr
from pumpreport.base.standards import OVERLOAD
from pumpreport.parts.acceptance import Acceptance, JudgedPoint
from pumpreport.parts.runs import Point
from pumpreport.report.charts.spec import (
    GREEN,
    GREY,
    INK,
    RED,
    SLATE,
    VIOLET,
    XY,
    Chart,
    Panel,
    Series,
    axis_for,
    band_of,
    flow_axis,
    pairs,
    styled,
)
from pumpreport.report.words import judged_points, run_name
from pumpreport.result import Result

_UNCERTAINTY_OF = {"head_m": "head", "power_kw": "power", "input_power_kw": "power"}


def _error_bars(points: Sequence[Point], key: str) -> Series:
    bars: list[XY | None] = []
    for point in points:
        if (spread := point.uncertainty_pct) and (y := getattr(point, key)) is not None:
            x = point.flow_m3h
            up, across = (
                y * (getattr(spread, _UNCERTAINTY_OF.get(key, "efficiency")) or 0) / 100,
                x * (spread.flow or 0) / 100,
            )
            bars += [(x, y - up), (x, y + up), None, (x - across, y), (x + across, y), None]
    return Series(None, bars, colour=INK, width=0.5)


def measured_series(result: Result, key: str) -> list[Series]:
    """Each run's points and fitted curve of one key, such as "head_m", with error bars and outliers marked."""
    series = []
    for number, run in enumerate(result.runs):
        kept = [point for point in run.points if not point.excluded]
        name = (
            run_name(run, result)
            if len(result.runs) > 1
            else tr("Measured points and fit")
            if run.curve
            else tr("Measured points")
        )
        series += [
            Series(name, pairs(run.curve, key), pairs(kept, key), **styled(number)),
            _error_bars(kept, key),
            Series(tr("Outlier"), marks=pairs([p for p in kept if p.outlier], key), marker="ring", size=5, colour=RED),
            Series(
                tr("Excluded"),
                marks=pairs([p for p in run.points if p.excluded], key),
                marker="cross",
                size=3,
                colour=INK,
                sets_range=False,
            ),
        ]
    return series


def _judged_series(result: Result, key: str) -> list[Series]:
    acceptance, prototype = result.acceptance, result.prototype
    if acceptance and acceptance.applies_to == "prototype" and acceptance.curve and prototype:
        return [
            Series(tr("Prototype, predicted"), pairs(acceptance.curve, key), pairs(prototype.points, key), filled=False)
        ]
    if acceptance and acceptance.applies_to == "service" and acceptance.curve and result.service:
        points = pairs([point for point in result.service.points if not point.excluded], key)
        return [Series(tr("Service liquid, calculated"), pairs(acceptance.curve, key), points, filled=False)]
    if acceptance and acceptance.as_measured and acceptance.run is not None:
        runs = list(result.runs)
        judged = runs[acceptance.run]
        runs[acceptance.run] = judged.model_copy(update={"points": judged.measured, "curve": acceptance.curve})
        result = result.model_copy(update={"runs": tuple(runs)})
    return measured_series(result, key)


def _reference(result: Result, key: str) -> list[Series]:
    """The reference and its band, to be drawn first. It does not belong behind a curve that is predicted."""
    reference = result.reference
    if reference is None or (result.acceptance and result.acceptance.applies_to != "tested"):
        return []
    line, outline = pairs(reference.curve, key), []
    is_compared = key == "head_m" or reference.with_motor == key.startswith(("input", "overall"))
    band = reference.bands.get(key.split("_")[-2]) if is_compared else None
    if band:
        low, high = (1 + (limit or 0) / 100 for limit in (band.lower_pct, band.upper_pct))
        outline = [(x, low * y) for x, y in line] + [(x, high * y) for x, y in reversed(line)]
    name = tr("Reference and its band") if reference.bands else tr("Reference curves")
    return [Series(name, line, colour=SLATE, dash="dashed", width=0.9, band=outline)]


def _bar_ends(point: JudgedPoint) -> tuple[tuple[float, float], tuple[float, float]]:
    flow, head = point.checks.flow, point.checks.head
    flows = (flow.lower or point.flow_m3h, flow.upper or point.flow_m3h) if flow else (point.flow_m3h, point.flow_m3h)
    return flows, (head.lower or point.head_m, head.upper or point.head_m) if head else (point.head_m, point.head_m)


def _crosses(acceptance: Acceptance | None) -> Series:
    bars: list[XY | None] = []
    for point in judged_points(acceptance):
        flows, heads = _bar_ends(point)
        bars += [*((flow, point.head_m) for flow in flows), None, *((point.flow_m3h, head) for head in heads), None]
    if acceptance and (shutoff := acceptance.checks.shutoff_head) and shutoff.lower and shutoff.upper:
        bars += [(0, shutoff.lower), (0, shutoff.upper)]
    centres = [(point.flow_m3h, point.head_m) for point in judged_points(acceptance)]
    return Series(tr("Guarantee and tolerance"), bars, centres, RED, marker="square", filled=False, width=1.6, size=2)


def _at_own_speeds(acceptance: Acceptance | None, key: str) -> list[Series]:
    curves = {point.speed_rpm: point.curve_at_speed for point in judged_points(acceptance) if point.curve_at_speed}
    return [
        Series(
            tr("Translated to {speed}", speed=amount(speed or 0, "rpm")),
            pairs(curve, key),
            colour=VIOLET,
            dash=styled(place)["dash"],
        )
        for place, (speed, curve) in enumerate(curves.items(), 1)
    ]


def _fire_limits(acceptance: Acceptance | None) -> list[Series]:
    churn, overload = (acceptance.checks.churn_head, acceptance.checks.overload_head) if acceptance else (None, None)
    if not (acceptance and churn and overload):
        return []
    least = [(acceptance.flow_m3h, acceptance.head_m), (OVERLOAD * acceptance.flow_m3h, overload.lower or 0)]
    return [
        Series(tr("At most"), marks=[(0, churn.upper or 0)], colour=RED, marker="down", size=3.2),
        Series(tr("At least"), marks=least, colour=RED, marker="triangle", size=3.2),
    ]


def head_chart(result: Result) -> Chart | None:
    """Head over flow, with the guarantee's tolerance cross where there is one."""
    acceptance = result.acceptance
    series = [*_reference(result, "head_m"), *_judged_series(result, "head_m"), *_at_own_speeds(acceptance, "head_m")]
    series += _fire_limits(acceptance) or [_crosses(acceptance)]
    if acceptance and acceptance.trim_advice:
        after = acceptance.trim_advice.curve
        band = band_of(after, "head_range_m")
        series.append(
            Series(tr("After the advised trim"), pairs(after, "head_m"), colour=GREEN, dash="dashed", band=band)
        )
    if len(result.runs) > 1 and not (acceptance and acceptance.applies_to != "tested"):
        # Their curves of efficiency lie on top of each other, so the best points are marked here.
        best = pairs([run.bep for run in result.runs], "head_m")
        series.append(Series(tr("Best efficiency"), marks=best, colour=INK, marker="ring", size=3.6))
    region = acceptance.preferred_region_m3h if acceptance else None
    whole = Panel(flow_axis(), axis_for("head_m"), series, share=1.65)
    if acceptance and region:
        shaded = (region[0], min(region[1], max(duty.flow_m3h for duty in acceptance.curve)))
        whole = replace(whole, bands=[shaded], title=tr("Shaded: the preferred region"))
    if not acceptance or not acceptance.curve:
        return Chart([whole], 190) if result.runs else None
    flows, heads = _bar_ends(acceptance)
    flow, head = acceptance.flow_m3h, acceptance.head_m
    reach = max(flows[1] - flows[0], 0.1 * flow) * 0.3
    at_flow = acceptance.checks.head.value if acceptance.checks.head else None
    heights = [*heads, min(max(at_flow or head, 0.75 * head), 1.25 * head)]
    rise = (max(heights) - min(heights)) * 0.3 or 0.01 * head
    through_origin = [(0.5 * flow, 0.5 * head), (1.5 * flow, 1.5 * head)] if acceptance.cross else []
    magnified = Panel(
        replace(flow_axis(), span=(flows[0] - reach, flows[1] + reach)),
        replace(axis_for("head_m"), span=(min(heights) - rise, max(heights) + rise)),
        [*series, Series(tr("Line from the origin"), through_origin, colour=GREY, dash="dotted", width=0.9)],
        title=tr("The guarantee, magnified"),
    )
    return Chart([whole, magnified], 180)


def _limits(acceptance: Acceptance | None, key: str) -> Series:
    bars: list[XY | None] = []
    marks = []
    for point in judged_points(acceptance):
        if check := getattr(point.checks, key.rpartition("_")[0], None):
            flow = point.read_at.flow_m3h if point.read_at else point.flow_m3h
            limit = check.lower or check.upper
            bars += [(flow, check.guaranteed), (flow, limit), None, (0.96 * flow, limit), (1.04 * flow, limit), None]
            marks.append((flow, check.guaranteed))
    return Series(tr("Guarantee and its limit"), bars, marks, RED, marker="square", filled=False, size=2)


def _dropped_from(best: Sequence[XY]) -> Series:
    """A line from the best point down to the flow axis."""
    line = [end for flow, value in best for end in ((flow, value), (flow, 0.0))]
    return Series(tr("Best efficiency"), line, colour=GREY, dash="dashdot", width=0.8, sets_range=False)


def certificate_chart(result: Result, height: float) -> Chart | None:
    """The head alone, without the magnified guarantee."""
    chart = head_chart(result)
    return Chart(chart.panels[:1], height) if chart else None


def power_chart(result: Result) -> Chart | None:
    """Efficiency and power: the pump's own, or else those with the motor."""
    acceptance, panels = result.acceptance, []
    for keys in (("efficiency_pct", "overall_efficiency_pct"), ("power_kw", "input_power_kw")):
        # The one that is guaranteed comes first.
        for key in sorted(keys, key=lambda key: not _limits(acceptance, key).marks):
            series = [replace(one, label=None) for one in _judged_series(result, key)]
            if any(one.marks for one in series):
                if key.endswith("_pct"):
                    best = [] if acceptance and acceptance.applies_to != "tested" else [run.bep for run in result.runs]
                    series += [_dropped_from(pairs(best, key))] if len(best) == 1 else []
                panels.append(
                    Panel(
                        flow_axis(),
                        axis_for(key),
                        [*_reference(result, key), *series, *_at_own_speeds(acceptance, key), _limits(acceptance, key)],
                    )
                )
                break
    return Chart(panels, 125) if panels else None
