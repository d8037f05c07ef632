"""The motor's worst case. A vortex pump draws most at its highest head."""

import numpy as np

from pumpreport.analyses.motor import check_curves
from pumpreport.analyses.vortex.speeds import SpeedLaw
from pumpreport.analyses.vortex.traces import mean_speed, point_powers, point_speeds
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.unit_factors import SECONDS_PER_HOUR, WATTS_PER_KW
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.parts.duty import Duty
from pumpreport.reduction.case import Case, Run


def worst_case(case: Case, law: SpeedLaw, speed: float) -> Duty | None:
    """The point that loads the motor most at this speed.

    It is of the run nearest in speed, or of a further one where that went nearer to shut-off.
    """
    duties, reached = [], np.inf
    for run in sorted(case.runs, key=lambda run: abs(np.log(speed / mean_speed(run)))):
        places = run.measured["flow"] / point_speeds(run)
        further = np.isfinite(point_powers(run)) & (places < reached)
        if further.any():
            duties.append(_heaviest(run, np.where(further, point_powers(run), np.nan), law, speed))
            reached = places[further].min()
    return max(duties, key=lambda duty: duty.power_kw or 0, default=None)


def _heaviest(run: Run, measured: Floats, law: SpeedLaw, speed: float) -> Duty:
    # The motor must be good for any exponent that the test leaves open.
    ratio, (low, high) = speed / point_speeds(run), law.power.exponent.range
    power = measured * np.maximum(ratio**low, ratio**high)
    worst = int(np.nanargmax(power))
    flow, head = (float(values[worst]) for values in law.points_at(run, speed))
    output = hydraulic_power(flow, head, run.performance.density, run.performance.gravity)
    return Duty(
        flow_m3h=flow * SECONDS_PER_HOUR,
        head_m=head,
        power_kw=float(power[worst]) / WATTS_PER_KW,
        efficiency_pct=optional(output / power[worst], 100),
    )


def motor_load(case: Case, worst: Duty | None, findings: Findings) -> float | None:
    """The load in per cent of the motor's rating, with a warning where that is exceeded."""
    if worst is None or worst.power_kw is None:
        check_curves(case, findings)
        return None
    if not (rated := case.sheet.motor.rated_power):
        return None
    load = 100 * worst.power_kw * WATTS_PER_KW / rated
    if load > 100:
        findings.warning(
            "motor-overloaded",
            tr("At the highest head the motor carries {load} of its rated power.", load=amount(load, "pct", 3)),
        )
    return load
