"""Finds another head that the readings may mean, where ours rests on a default that the file speaks against."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pumpreport.base.language import tr
from pumpreport.base.phrase import setting_names
from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.pump import pressure_head
from pumpreport.hydraulics.water import STANDARD_ATMOSPHERE
from pumpreport.parts.provenance import RawReadings
from pumpreport.reduction.checks.plausibility import inlet_rises
from pumpreport.reduction.checks.stated_head import head_gap, unstated_geometry
from pumpreport.schemas.readings import AGREEMENT
from pumpreport.sheet.rig import Bench


class RivalHead(NamedTuple):
    """The other head of each point, and what to say if a verdict hangs on it."""

    head: Floats
    doubt: str


def rival_head(measured: Mapping[str, Floats], readings: RawReadings, bench: Bench) -> RivalHead | None:
    """The other head: the file's own where the rig is not described, else that of an inlet gauge showing vacuum."""
    columns, head = {column.quantity: column for column in readings.columns}, measured["head"]
    inlet = columns.get("inlet_pressure")
    if "stated_head" in measured:
        unstated = unstated_geometry(bench, inlet is not None, "outlet_pressure" in columns)
        ratios = (measured["stated_head"] / head)[np.isfinite(measured["stated_head"]) & (head > 0)]
        if not unstated or not len(ratios):
            return None
        doubt = tr(
            "The stated head and the gauges give different verdicts, and the test settings do not describe the "
            "rig. Give {keys}.",
            keys=setting_names([f"[bench] {unstated[0]}", *unstated[1:]]),
        )
        if gap := head_gap(measured):
            return RivalHead(head + gap.at(measured["flow"]), doubt)
        factor = np.median(ratios)
        return RivalHead(head * factor, doubt) if abs(factor - 1) > AGREEMENT else None
    if inlet and inlet.reference is None and "outlet_pressure" in columns and inlet_rises(measured):
        air = measured.get("barometric_pressure", bench.barometric_pressure or STANDARD_ATMOSPHERE)
        gauge = measured["inlet_absolute"] - air
        if np.all((gauge >= 0) & (gauge < air)):
            doubt = tr("The verdict turns if the inlet gauge shows vacuum. State its reference in the test settings.")
            return RivalHead(head + 2 * pressure_head(gauge, measured["density"], bench.gravity), doubt)
    return None
