"""The estimate of NPSH3 on the service liquid."""

import numpy as np

from pumpreport.analyses import npsh
from pumpreport.analyses.service.result import ServiceNpsh
from pumpreport.analyses.service.scope import Corrected
from pumpreport.analyses.service.settings import Service
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.phrase import Choice, SettingName
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.viscosity import Inlet, npsh_factor
from pumpreport.reduction.case import Case, Run

# A test within this share of the best flow stands for it: NPSH3 there only scales a small correction.
_NEAR = 0.05


def _on_water(case: Case, run: Run) -> list[tuple[float, float]]:
    """Flow in m³/s and NPSH3, by rising flow. Drop tests do not say to which of several runs they belong."""
    # The drop tests' findings are made once, by their own stage.
    if case.drops and len(case.runs) == 1 and (tested := npsh.analyse(case, Findings())):
        return sorted((point.flow_m3h / SECONDS_PER_HOUR, point.npsh3_m) for point in tested.points)
    points = (point for point in run.result.points if not point.excluded)
    return sorted((point.flow_m3h / SECONDS_PER_HOUR, point.npsh_m) for point in points if point.npsh_m)


def estimate(
    case: Case, settings: Service, pump: Corrected, findings: Findings
) -> tuple[float | None, tuple[ServiceNpsh, ...]]:
    """The factor on NPSH3 and the points that it gives, if NPSH3 on water is known at the best flow."""
    known, best_flow = _on_water(case, pump.run), pump.correction.best_flow
    if not known:
        return None, ()
    flows, values = zip(*known, strict=True)
    if not (1 - _NEAR) * flows[0] <= best_flow <= (1 + _NEAR) * flows[-1]:
        message = tr(
            "NPSH3 on water is not known at the best flow, so it is not estimated for the service liquid.",
            settled_by=SettingName("[npsh] data"),
        )
        findings.note("not-computable", message)
        return None, ()
    if not case.drops or len(case.runs) > 1:
        findings.assume(tr("For the service liquid, the file's NPSH column is taken as NPSH3 on water."))
    usual: Inlet = "side" if case.sheet.pump.eyes == 2 else "end"
    if settings.inlet is None:
        findings.assume(
            tr(
                'For NPSH3 on the service liquid, the type of inlet is taken as "{inlet}".',
                inlet=Choice("service.inlet", usual),
            )
        )
    best_npsh = float(np.interp(best_flow, flows, values))
    factor = npsh_factor(pump.b, best_npsh, best_flow, pump.speed, settings.inlet or usual)
    return factor, tuple(
        ServiceNpsh(flow_m3h=flow * SECONDS_PER_HOUR, water_npsh3_m=value, npsh3_m=factor * value)
        for flow, value in known
    )
