"""The charts and headlines of the station."""

from collections.abc import Iterator

import numpy as np

from pumpreport.analyses.station import StationResult, System
from pumpreport.base.factors import SECONDS_PER_HOUR
from pumpreport.base.language import amount, tr
from pumpreport.report.charts.spec import (
    AMBER,
    GREEN,
    GREY,
    INK,
    RED,
    VIOLET,
    XY,
    Chart,
    Panel,
    Series,
    Tag,
    axis_for,
    flow_axis,
    pairs,
)
from pumpreport.report.words import percent, too_deep
from pumpreport.result import Result


def _fewer_pumps(station: StationResult) -> list[Series]:
    if not (fewer := station.running[:-1]):
        return []
    line = [place for some in fewer for place in (*pairs(some.curve, "head_m"), None)]
    return [Series(tr("Fewer pumps"), line, pairs(fewer, "head_m"), colour=VIOLET, marker="square", width=0.7)]


def _system_line(station: StationResult) -> list[XY]:
    """With several pumps, it starts where the curve of one does."""
    line = pairs(station.curve, "system_head_m")
    if not station.running:
        return line
    system = System(station.static_head_m, station.resistance_s2m5)
    flows = np.linspace(station.running[0].curve[0].flow_m3h, line[-1][0], len(line)).tolist()
    return [(flow, system.head(flow / SECONDS_PER_HOUR)) for flow in flows]


def station_head_chart(result: Result) -> Chart | None:
    if not (station := result.station):
        return None
    series = [
        Series(tr("All pumps") if station.running else tr("Pump"), pairs(station.curve, "head_m")),
        *_fewer_pumps(station),
        Series(tr("System"), _system_line(station), colour=INK, dash="dashdot"),
        Series(
            tr("Cutting parabola"),
            pairs(station.curve, "parabola_head_m"),
            colour=GREY,
            dash="dotted",
            sets_range=False,
        ),
        Series(
            tr("All pumps after the cut") if station.running else tr("Pump after the cut"),
            pairs(station.trimmed_curve, "head_m"),
            colour=GREEN,
            dash="dashed",
        ),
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


def headlines(result: Result) -> Iterator[str]:
    """Its answers for the first page."""
    if not (station := result.station) or not (now := station.operating):
        return
    flow = amount(now.flow_m3h, "m3h")
    if result.service:
        yield tr("The station is calculated on water, and not on the service liquid.")
    if now.flow_per_pump_m3h:
        yield tr(
            "{count} pumps run in parallel, at {flow} each.",
            count=station.pumps,
            flow=amount(now.flow_per_pump_m3h, "m3h"),
        )
    if now.station_efficiency_pct is None:
        yield tr("The station runs at {flow} and needs {energy}.", flow=flow, energy=amount(now.energy_kwhm3, "kwhm3"))
        if (slowed := station.speed_control) and slowed.energy_kwhm3 < now.energy_kwhm3:
            yield tr(
                "Slowed to {speed}, it would run at {flow} and need {energy}.",
                speed=amount(slowed.speed_rpm, "rpm") if slowed.speed_rpm else percent(100 * (slowed.ratio or 1)),
                flow=amount(slowed.flow_m3h, "m3h"),
                energy=amount(slowed.energy_kwhm3, "kwhm3"),
            )
        return
    yield tr(
        "The station runs at {flow} with an efficiency of {value}.",
        flow=flow,
        value=percent(now.station_efficiency_pct),
    )
    trim = station.trim
    if trim and trim.diameter_mm and trim.station_efficiency_pct and trim.energy_kwhm3 < now.energy_kwhm3:
        yield tr(
            "Cut to {diameter}, it would run at {flow} with {value}.",
            diameter=amount(trim.diameter_mm, "mm"),
            flow=amount(trim.flow_m3h, "m3h"),
            value=percent(trim.station_efficiency_pct),
        )
        if trim.within_allowance is False:
            yield too_deep()


CHARTS = {"station_head": station_head_chart, "station_efficiency": station_efficiency_chart}
