"""The flow at which a station's options aim."""

from pumpreport.analyses.station.plant import Plant
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.reduction.case import NoAnswer

# A smaller step in flow than this is no option worth a line.
_SMALLEST_STEP = 1e-4


def target_flow(plant: Plant, optimum: float | None, findings: Findings) -> float:
    """P0, unless the minimum flow or the yearly volume forbids it. Without a lift, the least flow that serves."""
    least, present = plant.least_flow, plant.present_flow
    if plant.minimum_flow > present:
        raise NoAnswer(tr("The pump delivers less than the minimum flow as it is, so it cannot be trimmed or slowed."))
    if least > present * (1 - _SMALLEST_STEP):
        raise NoAnswer(tr("The pump has no flow to spare, so it cannot be trimmed or slowed."), "minimum-flow")
    if optimum is not None and optimum > present:
        raise NoAnswer(tr("The optimum lies above the pump's curve: it needs a larger impeller, not a trim."))
    if optimum is not None and optimum >= least:
        return optimum
    if plant.system.static_head < 0 and not least:
        raise NoAnswer(
            tr("Downhill there is no optimum to aim at. Give {setting}.", setting=SettingName("[station] minimum_flow"))
        )
    if not plant.lifts and not least:
        raise NoAnswer(
            tr(
                "Without a static head there is no optimum: the slower, the cheaper. Give {setting}.",
                setting=SettingName("[station] minimum_flow"),
            )
        )
    if plant.lifts and optimum is None and not _gains_down_to(plant, least):
        raise NoAnswer(
            tr("The station's efficiency has no maximum within the measured range."), "outside-measured-range"
        )
    if least == plant.yearly_flow:
        message = tr(
            "The options aim at {flow}, since a smaller flow would not deliver the yearly volume in 8760 h.",
            flow=amount(plant.station_m3h(least), "m3h"),
        )
        findings.note("minimum-flow", message)
    elif plant.lifts:
        findings.note(
            "minimum-flow", tr("The optimum lies under the minimum flow, so the options aim at the minimum flow.")
        )
    return least


def _gains_down_to(plant: Plant, flow: float) -> bool:
    if not flow or not plant.curves.covers(flow):
        return False
    there, now = (plant.on_the_system_curve(one).station_efficiency_pct or 0 for one in (flow, plant.present_flow))
    return there > now
