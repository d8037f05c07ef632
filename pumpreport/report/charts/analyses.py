"""The charts of the four analyses."""

from dataclasses import replace
from typing import Any

from pumpreport.language import amount, tr
from pumpreport.quantities import label
from pumpreport.report.charts.curves import measured_series
from pumpreport.report.charts.spec import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    Axis,
    Chart,
    Panel,
    Series,
    Tag,
    axis_for,
    flow_axis,
    pairs,
    styled,
)
from pumpreport.report.words import INDEX_SYMBOLS, term
from pumpreport.result import Result
from pumpreport.result.trim import TrimResult


def _family(result: Result, trim: TrimResult, key: str) -> list[Series]:
    """Measured diameters as markers on their fit, predicted ones as bare lines."""
    tested = [trim.base, *trim.cuts]
    series = measured_series(result, key) or [
        Series(amount(one.diameter_mm, "mm"), marks=pairs([one.shutoff, one.bep], key), **styled(number))
        for number, one in enumerate(tested)
    ]
    for number, one in enumerate([*trim.predictions, *([trim.duty] if trim.duty else [])]):
        name = tr("{diameter}, predicted", diameter=amount(one.diameter_mm, "mm"))
        corners = [] if one.curve else pairs([one.shutoff, one.bep], key)
        look: dict[str, Any] = styled(number + 1) | {"colour": INK if one is trim.duty else GREY, "filled": False}
        series.append(Series(name, pairs(one.curve, key), corners, **look))
    at_duty = pairs([trim.duty.at_duty], key) if trim.duty else []
    return [*series, Series(tr("Duty"), marks=at_duty, colour=RED, marker="square", filled=False)]


def trim_family_chart(result: Result) -> Chart | None:
    if not (trim := result.trim):
        return None
    panels = [
        Panel(flow_axis(), axis_for(key), _family(result, trim, key))
        for key in ("head_m", "power_kw", "efficiency_pct")
    ]
    panels = [panel for panel in panels if any(series.marks or series.line for series in panel.series)]
    return Chart([replace(panels[0], share=1.4), *panels[1:]], 185)


def trim_indices_chart(result: Result) -> Chart | None:
    if not (trim := result.trim) or not (trim.cuts or trim.law != "classical"):
        return None
    indices = [
        Series(
            f"{symbol} {label(name)}",
            [(one.ratio, value) for one in trim.law_curve if (value := getattr(one.indices, name)) is not None],
            [(one.ratio, value) for one in trim.cuts if (value := getattr(one.indices, name)) is not None],
            **styled(number),
        )
        for number, (name, symbol) in enumerate(INDEX_SYMBOLS.items())
    ]
    return Chart([Panel(Axis(tr("Diameter ratio λ")), Axis(tr("Cutting index")), indices)], 150)


def trim_check_chart(result: Result) -> Chart | None:
    if not (trim := result.trim) or not trim.cuts:
        return None
    if result.runs:
        series = [replace(one, line=()) for one in measured_series(result, "head_m")]
        series += [
            Series(term(trim.law), pairs(one.predicted_curve, "head_m"), colour=INK, width=0.9) for one in trim.cuts
        ]
        return Chart([Panel(flow_axis(), axis_for("head_m"), series)], 160)
    panels = []
    for key in ("flow_m3h", "head_m", "power_kw"):
        measured = [
            (one.diameter_mm, value) for one in (trim.base, *trim.cuts) if (value := getattr(one.bep, key, None))
        ]
        predicted = [(one.diameter_mm, value) for one in trim.cuts if (value := getattr(one.predicted_bep, key, None))]
        series = [
            Series(tr("Measured"), marks=measured),
            Series(term(trim.law), sorted([*measured[:1], *predicted]), colour=INK, width=0.9),
        ]
        panels += [Panel(Axis(tr("Impeller diameter"), "mm"), axis_for(key), series)] if measured else []
    return Chart(panels, 135)


def station_head_chart(result: Result) -> Chart | None:
    if not (station := result.station):
        return None
    series = [
        Series(tr("Pump"), pairs(station.curve, "head_m")),
        Series(tr("System"), pairs(station.curve, "system_head_m"), colour=INK, dash="dashdot"),
        Series(
            tr("Cutting parabola"),
            pairs(station.curve, "parabola_head_m"),
            colour=GREY,
            dash="dotted",
            sets_range=False,
        ),
        Series(tr("Pump after the cut"), pairs(station.trimmed_curve, "head_m"), colour=GREEN, dash="dashed"),
    ]
    named = {"P0": (station.optimum, (-4, 11)), "P1": (station.operating, (4, -6)), "P2": (station.similar, (-4, -7))}
    tags = [Tag((point.flow_m3h, point.head_m), name, offset) for name, (point, offset) in named.items() if point]
    series.append(Series(marks=[tag.at for tag in tags], colour=RED, size=2.6))
    return Chart([Panel(flow_axis(), axis_for("head_m"), series, tags)], 175)


def station_efficiency_chart(result: Result) -> Chart | None:
    if not (station := result.station) or not (heads := station_head_chart(result)):
        return None
    if station.static_head_m <= 0:
        return None
    flows = [place[0] for series in heads.panels[0].series if series.sets_range for place in series.line if place]
    target = station.target_efficiency_pct
    level = [(min(flows), target), (max(flows), target)] if target else []
    series = [
        Series(tr("Pump"), pairs(station.curve, "pump_efficiency_pct")),
        Series(tr("Pipes"), pairs(station.curve, "pipe_efficiency_pct"), colour=INK, dash="dashdot"),
        Series(tr("Station"), pairs(station.curve, "station_efficiency_pct"), colour=AMBER, dash="dashed"),
        Series(tr("Target"), level, colour=GREY, dash="dotted"),
    ]
    named = {"P0": station.optimum, "P1": station.operating}
    tags = [Tag(at, name, (3, -5)) for name, point in named.items() for at in pairs([point], "station_efficiency_pct")]
    # The same flows as the chart above, so that the two line up.
    series += [
        Series(marks=[tag.at for tag in tags], colour=RED, size=2.6),
        Series(line=[(min(flows), 50), None, (max(flows), 50)]),
    ]
    return Chart([Panel(flow_axis(), axis_for("efficiency_pct"), series, tags)], 130)


def vortex_chart(result: Result) -> Chart | None:
    """Each run at its test speed against the model, and the predicted speeds."""
    if not (vortex := result.vortex) or not vortex.runs:
        return None
    panels = []
    for key in ("head_m", "power_kw", "efficiency_pct"):
        series = [
            Series(
                tr("{speed}, points and model", speed=amount(line.speed_rpm, "rpm"))
                if line.speed_rpm
                else tr("Measured points and fit"),
                pairs(line.curve, key),
                pairs([point for point in run.measured if not point.excluded], key),
                **styled(number),
            )
            for number, (run, line) in enumerate(zip(result.runs, vortex.runs, strict=True))
        ]
        series += [
            Series(
                tr("{speed}, predicted", speed=amount(line.speed_rpm or 0, "rpm")),
                pairs(line.curve, key),
                colour=GREY,
                dash=styled(number + 1)["dash"],
            )
            for number, line in enumerate(vortex.predictions)
        ]
        if key == "efficiency_pct":
            series.append(Series(tr("Pure friction drive"), pairs(vortex.ideal_curve, key), colour=RED, dash="dotted"))
        if any(one.marks for one in series):
            panels.append(
                Panel(flow_axis(), axis_for(key, from_zero=True), series, share=1.3 if key == "head_m" else 1)
            )
    return Chart(panels, 170)


def prototype_methods_chart(result: Result) -> Chart | None:
    if not (prototype := result.prototype):
        return None
    flows = [point.flow_m3h / prototype.flow_ratio for point in prototype.curve]

    def along(values: tuple[float | None, ...]) -> list[tuple[float, float]]:
        return [(flow, value) for flow, value in zip(flows, values, strict=True) if value is not None]

    methods, agreed = prototype.methods, prototype.method
    curves = [
        Series(tr("Other methods"), along(one.curve_pct), colour=GREY, width=0.5)
        for name, one in methods.items()
        if name != agreed
    ]
    curves += [
        Series(tr("Model test"), along(prototype.model_curve_pct), colour=INK, dash="dashed"),
        Series(term(agreed), along(methods[agreed].curve_pct), colour=BLUE, width=1.8),
    ]
    ranked = sorted(methods, key=lambda name: methods[name].step_up_pct)
    steps = [
        Series(
            line=[(0, row), (methods[name].step_up_pct, row)],
            marks=[(methods[name].step_up_pct, row)],
            colour=BLUE if name == agreed else GREY,
        )
        for row, name in enumerate(ranked)
    ]
    return Chart(
        [
            Panel(Axis(tr("Model flow"), "m3h"), axis_for("efficiency_pct"), curves, share=1.4),
            Panel(Axis(tr("Step-up (points)")), Axis("", categories=[term(name) for name in ranked]), steps),
        ],
        180,
    )


def prototype_curves_chart(result: Result) -> Chart | None:
    if not (prototype := result.prototype):
        return None
    panels = [
        Panel(
            flow_axis(),
            axis_for(key),
            [
                Series(
                    one.name and tr("Run {name}", name=one.name),
                    pairs(one.curve, key),
                    pairs(one.points, key),
                    **styled(number),
                    size=1.6,
                )
                for number, one in enumerate(prototype.sets)
            ],
        )
        for key in ("head_m", "power_kw", "efficiency_pct")
    ]
    return Chart(panels, 140)
