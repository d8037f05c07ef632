"""The chart and headlines of a vortex pump."""

from collections.abc import Iterator

from pumpreport.base.language import amount, tr
from pumpreport.report.charts.spec import GREY, RED, Chart, Panel, Series, axis_for, flow_axis, pairs, styled
from pumpreport.result import Result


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


def headlines(result: Result) -> Iterator[str]:
    """Its answers for the first page."""
    if (vortex := result.vortex) and vortex.runout_flow_m3h and vortex.shutoff_head_m:
        yield tr(
            "The vortex pump's line runs from {head} at shut-off to {flow} at run-out.",
            head=amount(vortex.shutoff_head_m, "m", 3),
            flow=amount(vortex.runout_flow_m3h, "m3h", 3),
        )
    if vortex and (design := vortex.design):
        yield tr(
            "A vortex pump for {head} at {flow} needs an impeller of about {diameter}.",
            head=amount(design.head_m, "m"),
            flow=amount(design.flow_m3h, "m3h"),
            diameter=amount(design.diameter_mm, "mm", 3),
        )


CHARTS = {"vortex": vortex_chart}
