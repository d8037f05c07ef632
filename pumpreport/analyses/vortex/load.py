"""The motor's worst case. A vortex pump draws most at its highest head."""

import numpy as np

from pumpreport.analyses.motor import check_curves
from pumpreport.analyses.vortex.speeds import FRICTION_DRIVE, SpeedLaw, mean_speed, point_powers, point_speeds
from pumpreport.base.factors import SECONDS_PER_HOUR, WATTS_PER_KW
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.parts.duty import Duty
from pumpreport.reduction.case import Case


def worst_case(case: Case, law: SpeedLaw, speed: float) -> Duty | None:
    """The point that loads the motor most at this speed, of the run that was tested nearest to it."""
    powered = [run for run in case.runs if np.isfinite(point_powers(run)).any()]
    if not powered:
        return None
    run = min(powered, key=lambda run: abs(np.log(speed / mean_speed(run))))
    ratio = speed / point_speeds(run)
    factor = ratio**law.power_exponent
    if law.fitted_power_exponent is None:
        # The test cannot tell which law holds, so the motor must be good for either.
        factor = np.maximum(factor, ratio ** FRICTION_DRIVE[1])
    power = point_powers(run) * factor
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
    """In per cent of the motor's rating, with a warning where that is exceeded."""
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
