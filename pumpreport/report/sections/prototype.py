"""The charts and headline of the prototype."""

from collections.abc import Iterator

from pumpreport.base.language import amount, fixed, tr
from pumpreport.parts.duty import Range
from pumpreport.report.charts.spec import (
    BLUE,
    GREY,
    INK,
    XY,
    Axis,
    Chart,
    Panel,
    Series,
    axis_for,
    band_of,
    flow_axis,
    pairs,
    styled,
)
from pumpreport.report.words import percent, signed, term
from pumpreport.result import Result


def _bar(ends: Range | None, row: int) -> list[XY]:
    return [(ends[0], row - 0.4), (ends[1], row - 0.4), (ends[1], row + 0.4), (ends[0], row + 0.4)] if ends else []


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
    ranges = [(flow, one.efficiency_range_pct) for flow, one in zip(flows, prototype.curve, strict=True)]
    outline = [(flow, ends[end]) for end, way in ((0, 1), (1, -1)) for flow, ends in ranges[::way] if ends]
    curves.append(Series(tr("Range of the step-up"), band=outline, colour=BLUE))
    ranked = sorted(methods, key=lambda name: methods[name].step_up_pct)
    steps = [
        Series(
            line=[(0, row), (methods[name].step_up_pct, row)],
            marks=[(methods[name].step_up_pct, row)],
            colour=BLUE if name == agreed else GREY,
            band=_bar(methods[name].step_up_range_pct, row),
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
                    tr("Run {name}", name=one.name) if one.name else None,
                    pairs(one.curve, key),
                    pairs(one.points, key),
                    **styled(number),
                    size=1.6,
                    band=band_of(one.curve, ranged) if ranged else (),
                )
                for number, one in enumerate(prototype.sets)
            ],
        )
        for key, ranged in (
            ("head_m", None),
            ("power_kw", "power_range_kw"),
            ("efficiency_pct", "efficiency_range_pct"),
        )
    ]
    return Chart(panels, 140)


def headlines(result: Result) -> Iterator[str]:
    """The analysis's answers for the first page."""
    if not (prototype := result.prototype) or not (best := prototype.bep).efficiency_pct:
        return
    words = {
        "value": percent(best.efficiency_pct, 1),
        "flow": amount(best.flow_m3h, "m3h"),
        "head": amount(best.head_m, "m"),
        "method": term(prototype.method),
        "step": signed(prototype.methods[prototype.method].step_up_pct),
    }
    answer = tr(
        "Expect the prototype to reach {value} at {flow} and {head}, a step of {step} points ({method}).", **words
    )
    ends = best.efficiency_range_pct
    if ends and fixed(ends[0], 1) != fixed(ends[1], 1):
        low, high = (percent(end, 1) for end in ends)
        answer += " " + tr("The model test allows {low} to {high}, so count on no more than {low}.", low=low, high=high)
    yield answer


CHARTS = {"prototype_methods": prototype_methods_chart, "prototype_curves": prototype_curves_chart}
