"""The charts and headlines of the station."""

from collections.abc import Iterator

import numpy as np

from pumpreport.analyses.station import StationResult, System
from pumpreport.analyses.station.result import Option
from pumpreport.base.language import amount, span, tr
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.report.charts.spec import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    VIOLET,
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
)
from pumpreport.report.words import percent, term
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
            tr("All pumps after the trim") if station.running else tr("Pump after the trim"),
            pairs(station.trimmed_curve, "head_m"),
            colour=GREEN,
            dash="dashed",
            band=band_of(station.trimmed_curve, "head_range_m"),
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


def station_options_chart(result: Result) -> Chart | None:
    """Each ranked option's range of energy, the best on top."""
    if not (station := result.station) or len(station.ranking) < 2:
        return None
    names, series = station.ranking[::-1], []
    for row, name in enumerate(names):
        low, high = getattr(station, name).energy_range_kwhm3
        outline = [(low, row - 0.3), (high, row - 0.3), (high, row + 0.3), (low, row + 0.3)]
        series.append(
            Series(marks=[((low + high) / 2, row)], colour=INK if name == "operating" else BLUE, band=outline)
        )
    titles = [term("least-flow" if name == "trim" and station.aim == "least-flow" else name) for name in names]
    return Chart([Panel(Axis(tr("Energy"), "kwhm3"), Axis("", categories=titles), series)], 32 + 13 * len(names))


def _what_to_do(name: str, option: Option) -> str:
    flow = amount(option.flow_m3h, "m3h")
    if name == "throttling":
        return tr("Throttle the station to {flow}.", flow=flow)
    if option.cut_pct is None:
        speed = amount(option.speed_rpm, "rpm") if option.speed_rpm else percent(100 * (option.ratio or 1))
        return tr("Slow the pump to {speed}, for {flow}.", speed=speed, flow=flow)
    if option.first_step_mm is None or option.range_mm is None:
        return tr("Trim the impeller in steps, until the station runs at {flow}.", flow=flow)
    return tr(
        "Trim the impeller to {first} first, and then on until the station runs at {flow}. The final "
        "diameter will be {range}.",
        first=amount(option.first_step_mm, "mm"),
        flow=flow,
        range=span(option.range_mm, "mm"),
    )


def _what_it_saves(option: Option) -> str:
    least, most = option.saving_range_pct or (0, 0)
    if least < 0:
        words = {"most": percent(most), "worst": percent(-least)}
        return tr("That saves up to {most} of the energy, but may also cost {worst} more.", **words)
    saving = span((least, most), "pct", 2)
    if option.yearly_saving_range_kwh is None:
        return tr("That saves {saving} of the energy.", saving=saving)
    yearly = span(option.yearly_saving_range_kwh, "kwh", 2)
    return tr("That saves {saving} of the energy, or {yearly} a year.", saving=saving, yearly=yearly)


def _advice(station: StationResult) -> Iterator[str]:
    """The best option; and the best of the other kind, since a converter and a cut are very different outlays."""
    saving = station.ranking[: station.ranking.index("operating")]
    if not saving and len(station.ranking) > 1:
        yield tr("Leave the station as it runs: no lower speed or allowed trim is expected to save energy.")
    firsts = {getattr(station, name).cut_pct is None: name for name in reversed(saving)}
    for place, name in enumerate(sorted(firsts.values(), key=saving.index)):
        option = getattr(station, name)
        lead = tr("Next best:") if place else tr("For the least energy:")
        yield f"{lead} {_what_to_do(name, option)} {_what_it_saves(option)}"


def headlines(result: Result) -> Iterator[str]:
    """The analysis's answers for the first page and the top of its section."""
    if not (station := result.station) or not (now := station.operating):
        return
    flow = amount(now.flow_m3h, "m3h")
    yield from _advice(station)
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
    else:
        efficiency = percent(now.station_efficiency_pct)
        yield tr("The station runs at {flow} with an efficiency of {value}.", flow=flow, value=efficiency)


CHARTS = {
    "station_head": station_head_chart,
    "station_efficiency": station_efficiency_chart,
    "station_options": station_options_chart,
}
