"""Limits on vibration and bearing temperature: the highest lasting value, over the flows for which they hold."""

import numpy as np

from pumpreport.analyses.acceptance.judge import check
from pumpreport.base import standards
from pumpreport.base.factors import MM_PER_M, SECONDS_PER_HOUR
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.quantities import label
from pumpreport.base.standards import STANDARDS, Tolerance
from pumpreport.hydraulics.arrays import Floats, Mask
from pumpreport.parts.acceptance import Check
from pumpreport.reduction.case import Run
from pumpreport.sheet.guarantee import Guarantee

# The factor to the result's unit, and that unit.
_LIMITED = {"vibration": (MM_PER_M, "mms"), "bearing_temperature": (1, "degc")}
# A flow under this share of the largest is shut-off, and one within it of the minimum flow is that flow.
_NEAR = 0.02
_SAME_SPEED = 0.03  # as near as API 610 wants the test speed


def running_checks(
    guarantee: Guarantee, run: Run | None, stages: int, flow_ratio: float, findings: Findings
) -> dict[str, Check]:
    """Each point's value is already the highest that lasted there. Those at another scale or speed are not known."""
    checks = {}
    is_as_tested = guarantee.applies_to == "service" or (
        guarantee.applies_to == "tested" and abs(flow_ratio - 1) <= _SAME_SPEED
    )
    own_limit = standards.VIBRATION.get(guarantee.vibration_class or "")
    for name in _LIMITED:
        is_standards = name == "vibration" and own_limit is not None
        limit = own_limit if is_standards else getattr(guarantee, name)
        if limit is None:
            continue
        checks[name] = check(name, limit, None, Tolerance(None, 0, "agreed"))
        if (
            run
            and is_as_tested
            and name in run.points
            and (not is_standards or _in_scope(guarantee, run, stages, findings))
        ):
            checks[name] = _worst(name, limit, guarantee, run, findings) or checks[name]
        if is_standards:
            checks[name] = checks[name].model_copy(update={"mark": standards.SECONDARY})
    return checks


def _in_scope(guarantee: Guarantee, run: Run, stages: int, findings: Findings) -> bool:
    """Of API 610's own limit. Where power is not measured, what the liquid gets is its least."""
    fastest, strongest = standards.HORIZONTAL_VIBRATION_SCOPE
    flow = run.bep_flow or min(guarantee.flow, run.performance.highest_flow)
    power = np.fmax(run.performance.power(flow), run.performance.output(flow))
    if guarantee.vibration_class != "horizontal" or ((run.speed or 0) <= fastest and power / stages <= strongest):
        return True
    message = tr(
        "API 610's limit of vibration holds for horizontal pumps to 3600 rpm and 300 kW a stage. "
        "Give this pump's as [guarantee] vibration."
    )
    findings.warning("not-judged", message)
    return False


def _worst(name: str, limit: float, guarantee: Guarantee, run: Run, findings: Findings) -> Check | None:
    flow, values = run.points["flow"], run.points[name]
    scale, unit = _LIMITED[name]
    by_region = name == "vibration" and STANDARDS[guarantee.standard].vibration_by_region
    holds = _where_it_holds(flow, guarantee, by_region)
    if by_region and guarantee.minimum_flow is None:
        findings.assume(tr("No minimum flow is given: vibration is judged at every flow but shut-off."))
    for place in np.flatnonzero(~holds & (values > limit)):
        message = tr(
            "{quantity} is {value} at {flow}, where its limit does not hold.",
            quantity=label(name),
            value=amount(values[place] * scale, unit),
            flow=amount(flow[place] * SECONDS_PER_HOUR, "m3h"),
        )
        findings.note("not-judged", message)
    judged = np.flatnonzero(holds & np.isfinite(values))
    if not len(judged):
        return None
    allowance = _allowance(flow, run.bep_flow or guarantee.flow) if by_region else np.zeros(len(flow))
    worst = judged[np.argmax(values[judged] / (1 + allowance[judged] / 100))]
    if allowance[worst]:
        findings.assume(
            tr(
                "The worst vibration is at {flow}, outside the preferred region, where 30 % more is permitted.",
                flow=amount(flow[worst] * SECONDS_PER_HOUR, "m3h"),
            )
        )
    tolerance = Tolerance(None, float(allowance[worst]), standards.SECONDARY if allowance[worst] else "agreed")
    return check(name, limit, float(values[worst] * scale), tolerance)


def _where_it_holds(flow: Floats, guarantee: Guarantee, never_at_shutoff: bool) -> Mask:
    holds = flow >= (1 - _NEAR) * guarantee.minimum_flow if guarantee.minimum_flow else np.full(len(flow), True)
    return holds & (flow > _NEAR * flow.max()) if never_at_shutoff else holds


def _allowance(flow: Floats, best_flow: float) -> Floats:
    """In per cent of the limit."""
    lowest, highest = (share / 100 * best_flow for share in standards.PREFERRED_REGION)
    return np.where((flow >= lowest * (1 - 1e-9)) & (flow <= highest * (1 + 1e-9)), 0.0, standards.VIBRATION_OUTSIDE)
