"""The charts and headline of the prototype."""

from collections.abc import Iterator

from pumpreport.base.language import amount, tr
from pumpreport.report.charts.spec import (
    BLUE,
    GREY,
    INK,
    Axis,
    Chart,
    Panel,
    Series,
    axis_for,
    flow_axis,
    pairs,
    styled,
)
from pumpreport.report.words import percent, signed, term
from pumpreport.result import Result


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
                    tr("Run {name}", name=one.name) if one.name else None,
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


def headlines(result: Result) -> Iterator[str]:
    """Its answers for the first page."""
    if (prototype := result.prototype) and prototype.bep.efficiency_pct:
        yield tr(
            "Prototype ({method}): {value} at {flow} and {head}, a step of {step} points.",
            method=term(prototype.method),
            value=percent(prototype.bep.efficiency_pct, 2),
            flow=amount(prototype.bep.flow_m3h, "m3h"),
            head=amount(prototype.bep.head_m, "m"),
            step=signed(prototype.methods[prototype.method].step_up_pct),
        )


CHARTS = {"prototype_methods": prototype_methods_chart, "prototype_curves": prototype_curves_chart}
