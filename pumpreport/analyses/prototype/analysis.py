"""From the model's runs to the result."""

from typing import get_args

import numpy as np

from pumpreport.analyses.analysis import Analysis
from pumpreport.analyses.prototype.formulas import loss_ratios
from pumpreport.analyses.prototype.result import MethodResult, PrototypeResult, PrototypeSet
from pumpreport.analyses.prototype.scaler import Scaler, scaler_for
from pumpreport.analyses.prototype.settings import MethodName, Prototype
from pumpreport.base.factors import KW_PER_WATT, MM_PER_M, SECONDS_PER_HOUR
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.parts.duty import Duty
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.duties import duties, duty_at


def _points(run: Run, scaler: Scaler) -> tuple[Duty, ...]:
    """From the measured efficiencies, and not the fitted ones."""
    flow, head, efficiency = (run.points[name] for name in ("flow", "head", "efficiency"))
    gain = scaler.gain(scaler.settings.method, flow, head, efficiency)
    model, scale = run.performance, scaler.scale
    output = hydraulic_power(flow, head, model.density, model.gravity)
    power = run.points.get("power", output / np.where(efficiency > 0, efficiency, np.nan))
    columns = (flow * scale.flow, head * scale.head, power * scaler.power_ratio(model) / gain, efficiency * gain)
    return tuple(
        Duty(
            flow_m3h=q * SECONDS_PER_HOUR,
            head_m=h,
            power_kw=optional(p, KW_PER_WATT) or None,
            efficiency_pct=optional(eta, 100),
        )
        for q, h, p, eta in zip(*columns, strict=True)
    )


def _scaled(case: Case, run: Run, findings: Findings) -> PrototypeSet:
    scaler, model = scaler_for(case, run, findings), run.performance
    scale, best, ratios = scaler.scale, scaler.optimum, loss_ratios(scaler.scale)
    flows = np.linspace(model.lowest_flow, model.highest_flow, 41)
    methods = {}
    for name in get_args(MethodName):
        efficiency = float(scaler.efficiency(name, best.flow, best.head, best.efficiency))
        along = scaler.efficiency(name, flows, model.head(flows), model.efficiency(flows))
        methods[name] = MethodResult(
            step_up_pct=100 * (efficiency - best.efficiency),
            efficiency_pct=100 * efficiency,
            loss_ratio=ratios.get(name),
            curve_pct=tuple(map(optional, 100 * along)),
        )
    steps = [method.step_up_pct for method in methods.values()]
    curves = scaler.curves(model)
    return PrototypeSet(
        name=run.result.name,
        method=scaler.settings.method,
        diameter_ratio=scale.diameter,
        speed_ratio=scale.speed,
        flow_ratio=scale.flow,
        head_ratio=scale.head,
        reynolds_ratio=scale.reynolds,
        model_bep=duty_at(model, best.flow),
        bep=duty_at(curves, best.flow * scale.flow),
        points=_points(run, scaler),
        curve=duties(curves, flows * scale.flow),
        model_curve_pct=tuple(map(optional, 100 * model.efficiency(flows))),
        constants=scaler.constants,
        factors=scaler.factors._asdict(),
        methods=methods,
        spread_pct=max(steps) - min(steps),
    )


def analyse(case: Case, settings: Prototype, findings: Findings) -> PrototypeResult:
    """Each run that can be scaled; the guaranteed one, or else the best, comes first."""
    guarantee = case.sheet.guarantee
    sets = []
    for run in case.runs:
        try:
            sets.append(_scaled(case, run, findings))
        except NoAnswer as why:
            if len(case.runs) == 1:
                raise
            findings.warning(
                why.code,
                "[prototype] " + tr('Run "{name}": {reason}', name=quoted(run.result.name or ""), reason=why.reason),
            )
    if not sets:
        raise NoAnswer(tr("It needs a measured curve."))
    named = guarantee.run if guarantee else None
    main = max(sets, key=lambda one: (bool(named) and one.name == named, one.bep.efficiency_pct or 0))
    return PrototypeResult(
        **dict(main), diameter_mm=MM_PER_M * settings.diameter, speed_rpm=settings.speed, sets=tuple(sets)
    )


PROTOTYPE = Analysis(Prototype, analyse)
