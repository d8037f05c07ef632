"""The pump at one speed, from its measured curves."""

import numpy as np

from pumpreport.analyses.vortex.exponent import HEAD_LIMITS, POWER_LIMITS
from pumpreport.analyses.vortex.motor_load import worst_case
from pumpreport.analyses.vortex.result import VortexPrediction
from pumpreport.analyses.vortex.speeds import SpeedLaw
from pumpreport.analyses.vortex.traces import mean_speed
from pumpreport.base.unit_factors import KW_PER_WATT, SECONDS_PER_HOUR, WATTS_PER_KW
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.parts.duty import PredictedDuty
from pumpreport.reduction.case import Case

_SAMPLES = 41


def predict(case: Case, law: SpeedLaw, speed: float, rim: float | None) -> VortexPrediction:
    """The curves over the q/n that the runs cover, with their ranges, and what the motor must give."""
    measured = np.concatenate([trace.places for trace in law.head.traces])
    places = np.linspace(max(measured.min(), 0), measured.max(), _SAMPLES)
    places = places[np.isfinite(law.head.at(speed, places)[0])]
    flows, heads, powers = places * speed, law.head.at(speed, places)[0], law.power.at(speed, places)[0]
    curve = _duties(case, law, speed, places)
    tops = [duty.power_range_kw[1] for duty in curve if duty.power_range_kw]

    line, worst, rated = law.predicted(speed), worst_case(case, law, speed), case.sheet.motor.rated_power
    to_shutoff = any(run.result.shutoff and run.result.shutoff.power_kw for run in case.runs)
    shutoff = _at_no_flow(flows, heads)
    by_friction = shutoff * law.predicted(speed, (HEAD_LIMITS[0], POWER_LIMITS[0])).shutoff / line.shutoff
    return VortexPrediction(
        speed_rpm=speed if "speed" in case.runs[0].measured else None,
        peripheral_speed_ms=rim,
        runout_flow_m3h=(_at_no_head(flows, heads) or line.runout) * SECONDS_PER_HOUR,
        shutoff_head_m=shutoff,
        shutoff_power_kw=optional(_at_no_flow(flows, powers), KW_PER_WATT),
        curve=curve,
        duty=_best(case, law, speed) or max(curve, key=lambda duty: duty.flow_m3h * duty.head_m),
        proportional_shutoff_head_m=by_friction if law.head.exponent.fitted is None else None,
        worst_case=worst,
        motor_needed_kw=max([worst.power_kw, *tops]) if worst and worst.power_kw else None,
        least_flow_m3h=None if to_shutoff else next((duty.flow_m3h for duty in curve if duty.power_kw), None),
        motor_load_pct=optional(worst.power_kw, 100 * WATTS_PER_KW / rated) if worst and rated else None,
    )


def _duties(case: Case, law: SpeedLaw, speed: float, places: Floats) -> tuple[PredictedDuty, ...]:
    rows = zip((places * speed).tolist(), law.head.at(speed, places).T, law.power.at(speed, places).T, strict=True)
    return tuple(_duty(*row, case.runs[0].performance) for row in rows)


def _best(case: Case, law: SpeedLaw, speed: float) -> PredictedDuty | None:
    """At the q/n of the nearest run's best efficiency point, so that the report names one such point."""
    for run in sorted(case.runs, key=lambda run: abs(np.log(speed / mean_speed(run)))):
        place = np.array([(run.bep_flow or np.nan) / (run.speed or mean_speed(run))])
        if np.isfinite(law.head.at(speed, place)).all():
            return _duties(case, law, speed, place)[0]
    return None


def _duty(flow: float, heads: Floats, powers: Floats, like: Performance) -> PredictedDuty:
    head, lowest_head, highest_head = heads.tolist()
    power, lowest_power, highest_power = (powers / WATTS_PER_KW).tolist()
    duty = PredictedDuty(flow_m3h=flow * SECONDS_PER_HOUR, head_m=head, head_range_m=(lowest_head, highest_head))
    if not power > 0:
        return duty
    efficiency = 100 * hydraulic_power(flow, head, like.density, like.gravity) / (power * WATTS_PER_KW)
    return duty.model_copy(
        update={"power_kw": power, "power_range_kw": (lowest_power, highest_power), "efficiency_pct": efficiency}
    )


def _at_no_flow(flows: Floats, values: Floats) -> float:
    """The curve's first value, extended along its parabola if shut-off was not measured."""
    known = np.isfinite(values)
    if known.sum() < 3:
        return np.nan
    shares, values = flows[known] / flows[-1], values[known]
    bend, slope, _ = np.polyfit(shares, values, 2)
    return float(values[0] - slope * shares[0] - bend * shares[0] ** 2)


def _at_no_head(flows: Floats, heads: Floats) -> float | None:
    """Extended straight from the curve's last quarter, since a hollow parabola may never come down to zero."""
    start = 3 * (len(flows) - 1) // 4
    fall = heads[start] - heads[-1]
    return float(flows[-1] + heads[-1] * (flows[-1] - flows[start]) / fall) if fall > 0 else None
