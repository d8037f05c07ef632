"""The chart and headlines of the service liquid."""

from collections.abc import Iterator

from pumpreport.base.language import amount, tr
from pumpreport.report.charts.spec import BLUE, GREY, Chart, Panel, Series, axis_for, flow_axis, pairs
from pumpreport.report.words import percent
from pumpreport.result import Result


def service_chart(result: Result) -> Chart | None:
    if not (service := result.service):
        return None
    points = [point for point in service.points if not point.excluded]
    water, water_points = result.runs[service.run].curve, [point.water for point in points]
    keys = ("head_m",) if service.efficiency_factor is None else ("head_m", "power_kw", "efficiency_pct")
    panels = []
    for key in keys:
        tested = Series(
            tr("Water, tested"), pairs(water, key), pairs(water_points, key), colour=GREY, dash="dashed", size=1.6
        )
        calculated = Series(tr("Service liquid, calculated"), pairs(service.curve, key), colour=BLUE)
        panels.append(Panel(flow_axis(), axis_for(key), [tested, calculated]))
    return Chart(panels, 160)


def headlines(result: Result) -> Iterator[str]:
    """The analysis's answers for the first page, and what a verdict on them rests on."""
    if not (service := result.service):
        return
    if (acceptance := result.acceptance) and acceptance.applies_to == "service":
        yield tr(
            "The verdict rests on a calculation by HI 9.6.7 from the test on water, and not on a test with the "
            "service liquid. The method's own error is not in the margins or the uncertainty."
        )
        if acceptance.checks.vibration or acceptance.checks.bearing_temperature:
            yield tr("Vibration and bearing temperature are judged as measured on water.")
    best = service.bep
    duty = {
        "viscosity": amount(service.viscosity_cst, "cst"),
        "flow": amount(best.flow_m3h, "m3h"),
        "head": amount(best.head_m, "m"),
    }
    if best.efficiency_pct and best.power_kw:
        yield tr(
            "Calculated for {viscosity}, the best point moves to {flow} and {head}, with {value} and {power}.",
            **duty,
            value=percent(best.efficiency_pct),
            power=amount(best.power_kw, "kw"),
        )
    else:
        yield tr("Calculated for {viscosity}, the best point moves to {flow} and {head}.", **duty)


CHARTS = {"service": service_chart}
