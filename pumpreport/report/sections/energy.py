"""The charts and headlines of the energy ratings."""

import math
from collections.abc import Iterator

from pumpreport.analyses.energy.result import ChinaRating, EnergyResult, EuRating
from pumpreport.base.language import fixed, tr
from pumpreport.report.charts.spec import AMBER, GREEN, RED, Chart, Dash, Panel, Series, axis_for, flow_axis, pairs
from pumpreport.result import Result

# Shares of the best flow. The whole curve would press the thresholds together.
_SHOWN = (0.6, 1.3)
_GRADE_LOOKS: tuple[tuple[str, Dash], ...] = ((GREEN, "dotted"), (AMBER, "dashdot"), (RED, "dashed"))


def _chart(energy: EnergyResult, limits: list[Series], measured: list[tuple[float, float]]) -> Chart:
    near = [duty for duty in energy.curve if _SHOWN[0] <= duty.flow_m3h / energy.best.flow_m3h <= _SHOWN[1]]
    pump = Series(tr("Pump"), pairs(near, "efficiency_pct"), measured)
    return Chart([Panel(flow_axis(), axis_for("efficiency_pct"), [pump, *limits])], 140)


def china_chart(result: Result) -> Chart | None:
    if not (energy := result.energy) or not energy.china:
        return None
    flows = [share * energy.best.flow_m3h for share in _SHOWN]
    limits = [
        Series(tr("Grade {grade}", grade=grade), [(flow, limit) for flow in flows], colour=colour, dash=dash)
        for grade, (limit, (colour, dash)) in enumerate(zip(energy.china.thresholds_pct, _GRADE_LOOKS, strict=True), 1)
    ]
    return _chart(energy, limits, pairs([energy.best], "efficiency_pct"))


def eu_chart(result: Result) -> Chart | None:
    if not (energy := result.energy) or not energy.eu:
        return None
    least = pairs(energy.eu.requirements, "required_pct")
    limit = Series(tr("Minimum for MEI 0.40"), least, least, colour=RED, dash="dashed", marker="triangle")
    return _chart(energy, [limit], pairs(energy.eu.requirements, "efficiency_pct"))


def _of_china(china: ChinaRating) -> str:
    margin = fixed(abs(china.margin_pct), 2)
    if china.passed is None:
        return tr("The readings leave open whether the legal minimum is reached.")
    if not china.passed:
        return tr("No grade: {margin} percentage points under the legal minimum.", margin=margin)
    if china.grade is None:
        return tr("The legal minimum is reached, but the readings leave the grade open.")
    return tr(
        "Energy grade {grade}, {margin} percentage points over the legal minimum.", grade=china.grade, margin=margin
    )


def _of_eu(eu: EuRating) -> str:
    if eu.passed is None:
        return tr("The readings leave open whether the legal minimum is reached.")
    if eu.index is None:
        index = "> 0.70" if eu.index_beyond == "over" else "< 0.10"
    else:
        # Rounded down, so that a near miss does not read as 0.40.
        index = fixed(math.floor(100 * eu.index) / 100, 2)
    words = {"index": index, "margin": fixed(abs(eu.margin_pct), 2)}
    if eu.passed:
        return tr("MEI {index}, {margin} percentage points over the legal minimum.", **words)
    return tr("MEI {index}, {margin} percentage points under the legal minimum.", **words)


def headlines(result: Result) -> Iterator[str]:
    """The analysis's answers for the first page."""
    if not (energy := result.energy):
        return
    if energy.china or energy.china_not_rated:
        yield "GB 19762-2025: " + (_of_china(energy.china) if energy.china else tr("Not rated."))
    if energy.eu or energy.eu_not_rated:
        yield "EU 547/2012: " + (_of_eu(energy.eu) if energy.eu else tr("Not rated."))


CHARTS = {"energy_china": china_chart, "energy_eu": eu_chart}
