"""From a run on water to the result."""

import math

from pumpreport.analyses.analysis import Analysis
from pumpreport.analyses.service import suction
from pumpreport.analyses.service.result import ServicePoint, ServiceResult
from pumpreport.analyses.service.scope import (
    Corrected,
    corrected,
    service_run,
    warn_of_extrapolation,
    warn_of_known_error,
)
from pumpreport.analyses.service.settings import Service
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.unit_factors import KW_PER_WATT, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.hydraulics.viscosity import CENTISTOKES
from pumpreport.parts.duty import Duty
from pumpreport.parts.runs import Point
from pumpreport.reduction.case import Case
from pumpreport.reduction.duties import duty_at, sampled


def _carried(point: Point, pump: Corrected) -> ServicePoint:
    """From the point's own values, and not the fitted ones."""
    correction, water_flow = pump.correction, point.flow_m3h / SECONDS_PER_HOUR
    head_factor = float(correction.head(water_flow))
    flow, head = correction.flow * water_flow, head_factor * point.head_m
    efficiency = math.nan if point.efficiency_pct is None else correction.efficiency * point.efficiency_pct / 100
    output = hydraulic_power(flow, head, correction.density, pump.run.performance.gravity)
    return ServicePoint(
        flow_m3h=flow * SECONDS_PER_HOUR,
        head_m=head,
        power_kw=optional(output / efficiency, KW_PER_WATT) if efficiency > 0 and output > 0 else None,
        efficiency_pct=optional(efficiency, 100),
        line=point.line,
        head_factor=head_factor,
        water=Duty(**{name: getattr(point, name) for name in Duty.model_fields}),
        excluded=point.excluded,
    )


def _state_assumptions(case: Case, pump: Corrected, findings: Findings) -> None:
    findings.assume(tr("The service liquid is taken as Newtonian: no slurry, gel or paper stock."))
    if case.sheet.pump.eyes == 2:
        findings.assume(tr("HI 9.6.7 is applied to the whole flow of the double-suction impeller."))
    if not pump.run.performance.has_efficiency:
        message = tr(
            "The shaft power is unknown, so only flow and head are corrected to the service liquid, "
            "from the point of best overall efficiency."
        )
        findings.warning("not-computable", message)


def analyse(case: Case, settings: Service, findings: Findings) -> ServiceResult:
    """The run that is meant, on the service liquid."""
    run = service_run(case, settings)
    pump = corrected(case, settings, run)
    correction = pump.correction
    warn_of_extrapolation(pump, settings, findings)
    warn_of_known_error(pump, findings)
    _state_assumptions(case, pump, findings)
    curves = correction.curves(run.performance)
    npsh_factor, npsh = suction.estimate(case, settings, pump, findings)
    return ServiceResult(
        run=next(index for index, one in enumerate(case.runs) if one is run),
        viscosity_cst=settings.kinematic_viscosity / CENTISTOKES,
        density_kgm3=settings.density,
        speed_rpm=pump.speed,
        b=pump.b,
        flow_factor=correction.flow,
        efficiency_factor=optional(correction.efficiency),
        water_bep=duty_at(run.performance, correction.best_flow),
        bep=duty_at(curves, correction.flow * correction.best_flow),
        points=tuple(_carried(point, pump) for point in run.result.points),
        curve=sampled(curves),
        npsh_factor=npsh_factor,
        npsh=npsh,
    )


SERVICE = Analysis(Service, analyse)
