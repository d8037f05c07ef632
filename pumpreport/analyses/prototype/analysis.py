"""From the model's runs to the result."""

from typing import get_args

import numpy as np

from pumpreport.analyses.analysis import Analysis
from pumpreport.analyses.prototype.formulas import loss_ratios
from pumpreport.analyses.prototype.result import ComponentConstants, MethodResult, PrototypeResult, PrototypeSet
from pumpreport.analyses.prototype.scaler import Scaler, scaler_for
from pumpreport.analyses.prototype.settings import MethodName, Prototype
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import span, tr
from pumpreport.base.phrase import headed
from pumpreport.base.unit_factors import KW_PER_WATT, MM_PER_M, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.parts.duty import Duty, PredictedDuty, Range
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.duties import duties, duty_at

# In points of efficiency. The classical formulas differ by about this much, so a wider range says less than they do.
_WIDEST_RANGE = 3.0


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


def _predicted(scaler: Scaler, flows: Floats) -> tuple[PredictedDuty, ...]:
    """The prototype's curves where they are similar to the model's at `flows`."""
    curves = scaler.curves(scaler.model)
    rows = (duties(one, flows * scaler.scale.flow) for one in (curves, *scaler.extremes(curves)))
    return tuple(
        PredictedDuty(
            **dict(duty),
            power_range_kw=_range([end.power_kw for end in ends]),
            efficiency_range_pct=_range([end.efficiency_pct for end in ends]),
        )
        for duty, *ends in zip(*rows, strict=True)
    )


def _range(ends: list[float | None]) -> Range | None:
    known = [end for end in ends if end is not None]
    return (min(known), max(known)) if known else None


def _step_up_range(scaler: Scaler) -> Range | None:
    """Of the component method."""
    gains = scaler.gain_range(scaler.optimum.flow) or ()
    return _range([100 * scaler.optimum.efficiency * float(gain - 1) for gain in gains])


def _with_error(constants: ComponentConstants, method: MethodResult) -> ComponentConstants:
    if constants.source != "fitted" or not method.step_up_range_pct:
        return constants
    low, high = method.step_up_range_pct
    return constants.model_copy(update={"step_up_error_pct": (high - low) / 4})  # 95 % is two errors either way


def _warn_of_a_wide_range(case: Case, main: PrototypeSet, findings: Findings) -> None:
    guarantee, ends = case.sheet.guarantee, main.step_up_range_pct
    judged = guarantee.all_points if guarantee and guarantee.applies_to == "prototype" else ()
    if any(point.efficiency or point.power for point in judged):
        return  # the verdict says whether the range matters
    if ends and main.constants.source == "fitted" and ends[1] - ends[0] > _WIDEST_RANGE:
        message = tr(
            "The component method's constants are poorly determined: its step-up may be {range} points. "
            "Give the model's flow without shock or its loss constants, or test it at more flows over a wider range.",
            range=span(ends, digits=2),
        )
        findings.warning("poorly-determined", message)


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
            step_up_range_pct=_step_up_range(scaler) if name == "component" else None,
            efficiency_pct=100 * efficiency,
            loss_ratio=ratios.get(name),
            curve_pct=tuple(map(optional, 100 * along)),
        )
    steps = [method.step_up_pct for method in methods.values()]
    return PrototypeSet(
        name=run.result.name,
        method=scaler.settings.method,
        diameter_ratio=scale.diameter,
        speed_ratio=scale.speed,
        flow_ratio=scale.flow,
        head_ratio=scale.head,
        reynolds_ratio=scale.reynolds,
        model_bep=duty_at(model, best.flow),
        bep=_predicted(scaler, np.array([best.flow]))[0],
        step_up_range_pct=methods[scaler.settings.method].step_up_range_pct,
        points=_points(run, scaler),
        curve=_predicted(scaler, flows),
        model_curve_pct=tuple(map(optional, 100 * model.efficiency(flows))),
        constants=_with_error(scaler.division.constants, methods["component"]),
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
                headed(
                    ["prototype"], tr('Run "{name}": {reason}', name=quoted(run.result.name or ""), reason=why.reason)
                ),
            )
    if not sets:
        raise NoAnswer(tr("It needs a measured curve."))
    named = guarantee.run if guarantee else None
    main = max(sets, key=lambda one: (bool(named) and one.name == named, one.bep.efficiency_pct or 0))
    _warn_of_a_wide_range(case, main, findings)
    return PrototypeResult(
        **dict(main), diameter_mm=MM_PER_M * settings.diameter, speed_rpm=settings.speed, sets=tuple(sets)
    )


PROTOTYPE = Analysis(Prototype, analyse)
