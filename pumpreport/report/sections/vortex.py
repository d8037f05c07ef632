"""The charts and headlines of a vortex pump."""

from collections.abc import Iterator

from pumpreport.analyses.vortex.result import VortexPrediction, VortexResult
from pumpreport.base.language import amount, span, tr
from pumpreport.report.charts.spec import INK, RED, Chart, Panel, Series, axis_for, band_of, flow_axis, pairs, styled
from pumpreport.result import Result


def _shown(vortex: VortexResult) -> list[VortexPrediction]:
    """The speeds that the sheet asks for, and then the pump's own."""
    own = vortex.at_speed
    is_new = own and all(one.speed_rpm != own.speed_rpm for one in vortex.predictions)
    return [*vortex.predictions, *([own] if own and is_new else [])]


def speeds_chart(result: Result) -> Chart | None:
    """The predicted curves with their ranges, over the measured points."""
    if not (vortex := result.vortex) or not vortex.runs:
        return None
    panels = []
    for key, range_key in (("head_m", "head_range_m"), ("power_kw", "power_range_kw")):
        series = [
            Series(
                amount(one.speed_rpm, "rpm") if one.speed_rpm else tr("Measured curve"),
                pairs(one.curve, key),
                band=band_of(one.curve, range_key),
                **styled(number),
            )
            for number, one in enumerate(_shown(vortex))
        ]
        series += [
            Series(
                tr("Measured at {speed}", speed=amount(line.speed_rpm, "rpm")) if line.speed_rpm else tr("Measured"),
                marks=pairs([point for point in run.measured if not point.excluded], key),
                colour=INK,
                marker=styled(number)["marker"],
                filled=False,
            )
            for number, (run, line) in enumerate(zip(result.runs, vortex.runs, strict=True))
        ]
        if any(one.line for one in series):
            panels.append(Panel(flow_axis(), axis_for(key, from_zero=True), series))
    return Chart(panels, 190)


def vortex_chart(result: Result) -> Chart | None:
    """Each run at its test speed against the model."""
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
        if key == "efficiency_pct":
            series.append(Series(tr("Pure friction drive"), pairs(vortex.ideal_curve, key), colour=RED, dash="dotted"))
        if any(one.marks for one in series):
            panels.append(
                Panel(flow_axis(), axis_for(key, from_zero=True), series, share=1.3 if key == "head_m" else 1)
            )
    return Chart(panels, 170)


def _gives(one: VortexPrediction) -> Iterator[str]:
    if not (duty := one.duty) or not duty.head_range_m:
        return
    figures = {
        "head": amount(duty.head_m, "m", 3),
        "range": span(duty.head_range_m, "m", 3),
        "flow": amount(duty.flow_m3h, "m3h", 3),
    }
    if one.speed_rpm:
        yield tr("At {speed} the pump gives {head} ({range}) at {flow}.", speed=amount(one.speed_rpm, "rpm"), **figures)
    else:
        yield tr("The pump gives {head} ({range}) at {flow}.", **figures)


def _needs(one: VortexPrediction) -> Iterator[str]:
    if not one.motor_needed_kw:
        return
    power = amount(one.motor_needed_kw, "kw", 3)
    if least := one.least_flow_m3h:
        yield tr(
            "It needs a motor of at least {power}, and a larger one below {flow}.",
            power=power,
            flow=amount(least, "m3h", 3),
        )
    else:
        yield tr("It needs a motor of at least {power}.", power=power)
    if one.motor_load_pct and one.motor_load_pct > 100:
        yield tr("Its motor is too small: it would carry {load}.", load=amount(one.motor_load_pct, "pct", 3))
    elif one.motor_load_pct:
        yield tr("Its motor would carry {load} of its rating.", load=amount(one.motor_load_pct, "pct", 3))


def headlines(result: Result) -> Iterator[str]:
    """What the pump gives at each speed and what motor it needs; then the sizing."""
    if vortex := result.vortex:
        yield from (" ".join([*_gives(one), *_needs(one)]) for one in _shown(vortex))
    if vortex and (design := vortex.design):
        yield tr(
            "A vortex pump for {head} at {flow} needs an impeller of about {diameter}.",
            head=amount(design.head_m, "m"),
            flow=amount(design.flow_m3h, "m3h"),
            diameter=amount(design.diameter_mm, "mm", 3),
        )


CHARTS = {"vortex_speeds": speeds_chart, "vortex": vortex_chart}
