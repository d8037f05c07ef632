"""Like pumps in parallel: they share the head, and their flows and powers add."""

from typing import TypeVar

from pumpreport.analyses.station.plant import plant_of
from pumpreport.analyses.station.result import Running
from pumpreport.analyses.station.settings import Station
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import optional, scaled_range
from pumpreport.parts.duty import Duty, PredictedDuty
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.duties import sampled

_Duty = TypeVar("_Duty", bound=Duty)


def together(duty: _Duty, pumps: int) -> _Duty:
    """The joint duty of this many pumps, each at that duty."""
    added: dict[str, object] = {
        key: optional(getattr(duty, key), pumps) for key in ("flow_m3h", "power_kw", "input_power_kw")
    }
    if isinstance(duty, PredictedDuty):
        added["power_range_kw"] = scaled_range(duty.power_range_kw, pumps)
    return duty.model_copy(update=added)


def with_running(pumps: int, case: Case, settings: Station, run: Run, findings: Findings) -> Running:
    """Fewer pumps lose less in the pipes, so each runs further out on its curve, and perhaps beyond it."""
    curve = tuple(together(duty, pumps) for duty in sampled(run.performance, 21))
    try:
        # The whole station has said what there is to say of motor and pipes.
        plant = plant_of(case, settings.model_copy(update={"pumps": pumps}), run, Findings())
        point = plant.option(plant.curves, plant.present_flow)
    except NoAnswer as why:
        message = tr("With {count} of the pumps running: {reason}", count=pumps, reason=why.reason)
        NoAnswer(message, why.code).report("station", findings)
        return Running(pumps=pumps, curve=curve)
    return Running(
        pumps=pumps,
        flow_m3h=point.flow_m3h,
        flow_per_pump_m3h=plant.present_flow * SECONDS_PER_HOUR,
        head_m=point.head_m,
        pump_efficiency_pct=point.pump_efficiency_pct,
        station_efficiency_pct=point.station_efficiency_pct,
        input_power_kw=point.input_power_kw,
        energy_kwhm3=point.energy_kwhm3,
        curve=curve,
    )
