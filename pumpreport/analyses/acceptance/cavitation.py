"""A guarantee on NPSH3, against the drop tests or the file's NPSH column."""

import numpy as np

from pumpreport.analyses.acceptance.judge import check
from pumpreport.analyses.case import Run
from pumpreport.analyses.npsh import npsh_at
from pumpreport.hydraulics.arrays import optional
from pumpreport.language import tr
from pumpreport.result.acceptance import Check
from pumpreport.result.npsh import NpshPoint, NpshResult
from pumpreport.standards import Tolerance


def check_npsh(
    npsh: NpshResult | None,
    run: Run | None,
    flow: float,
    guaranteed: float,
    tolerance: Tolerance,
    head_ratio: float = 1.0,
) -> tuple[Check, str | None]:
    """The check, and why it is undecided if it is.

    `flow` is the guaranteed one at the tested pump's scale; `head_ratio` carries NPSH to the guarantee's.
    """
    required = npsh.points if npsh else ()
    if npsh is None and run:
        stated = [point for point in run.result.points if not point.excluded]
        required = tuple(NpshPoint(flow_m3h=p.flow_m3h, npsh3_m=p.npsh_m) for p in stated if p.npsh_m is not None)
    value = optional(npsh_at(required, np.array([flow * 3600]))[0], head_ratio) if required else None
    reason = tr('"{quantity}" is guaranteed, but the test does not give it at the guarantee.', quantity=tr("NPSH"))
    return check("npsh", guaranteed, value, tolerance), reason if value is None else None
