"""Every drop test, and NPSH3 over flow."""

from collections.abc import Sequence

import numpy as np

from pumpreport.analyses.npsh.one_test import evaluate_drop
from pumpreport.analyses.npsh.over_flow import Known, merged, values_at
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.parts.npsh import NpshPoint, NpshResult
from pumpreport.reduction.case import Case
from pumpreport.sheet.terms import measurement_limits

_CURVE_POINTS = 31


def analyse(case: Case, findings: Findings) -> NpshResult:
    """Each drop test, and NPSH3 over flow."""
    stages = case.sheet.pump.stages
    flow_limit = measurement_limits(case.sheet.guarantee, "fluctuation")["flow"]
    if stages > 1:
        findings.assume(tr("NPSH3 is taken at a drop of 3 % of one stage's head, all stages being alike."))
    tests = tuple(evaluate_drop(drop, stages, flow_limit, findings) for drop in case.drops)
    points = tuple(
        NpshPoint(flow_m3h=test.flow_m3h, npsh3_m=test.npsh3_m) for test in tests if test.npsh3_m is not None
    )
    return NpshResult(speed_exponent=case.sheet.npsh.speed_exponent, points=points, curve=_curve(points), tests=tests)


def _curve(points: Sequence[NpshPoint]) -> tuple[NpshPoint, ...]:
    known = merged([Known(point.flow_m3h, point.npsh3_m, point.npsh3_m, point.npsh3_m) for point in points])
    if len(known) < 2:
        return ()
    flows = np.linspace(known[0].flow, known[-1].flow, _CURVE_POINTS)
    values = values_at(known, flows)
    return tuple(NpshPoint(flow_m3h=flow, npsh3_m=value) for flow, value in zip(flows, values, strict=True))
