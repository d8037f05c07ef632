"""The figures and curves of a diameter that was not tested."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.trim.laws import SMALLEST_RATIO, Law, cut, ratio_for_duty
from pumpreport.analyses.trim.measured import anchor_flow
from pumpreport.analyses.trim.result import DutyDiameter, Indices, Prediction
from pumpreport.base.factors import KW_PER_WATT, MM_PER_M, SECONDS_PER_HOUR
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.parts.duty import Duty
from pumpreport.reduction.case import Impeller, NoAnswer
from pumpreport.reduction.duties import duties, duty_at, sampled
from pumpreport.sheet.fields import WantedDuty


def best_point_of(figures: Mapping[str, float]) -> Duty | None:
    """From an impeller's figures, which go by the names of the cutting indices."""
    if "flow" not in figures:
        return None
    return Duty(
        flow_m3h=figures["flow"] * SECONDS_PER_HOUR,
        head_m=figures["head"],
        power_kw=optional(figures.get("power"), KW_PER_WATT),
        efficiency_pct=optional(figures.get("efficiency"), 100),
    )


def shutoff_of(figures: Mapping[str, float]) -> Duty | None:
    """The same for shut-off."""
    if "shutoff_head" not in figures:
        return None
    return Duty(
        flow_m3h=0, head_m=figures["shutoff_head"], power_kw=optional(figures.get("shutoff_power"), KW_PER_WATT)
    )


@dataclass(frozen=True)
class Predictor:
    """Predicts any cut of the base impeller by one law."""

    base: Impeller
    law: Law
    allowed: float | None
    gravity: float

    def predict(self, ratio: float) -> Prediction:
        base, n = self.base, {name: float(value) for name, value in self.law.indices(ratio).items()}
        figures = {name: value * ratio ** n[name] for name, value in base.figures.items() if name in n}
        by_index = figures.get("efficiency")
        if "flow" in figures and "power" in figures:
            figures["efficiency"] = (
                hydraulic_power(figures["flow"], figures["head"], base.density, self.gravity) / figures["power"]
            )
        points: tuple[Duty, ...] = ()
        curve: tuple[Duty, ...] = ()
        if base.run:
            curves = cut(base.run.performance, self.law, ratio, anchor_flow(base.run))
            points = duties(curves, np.maximum(base.run.points["flow"], 0) * ratio ** n["flow"])
            curve = sampled(curves, 41)
        return Prediction(
            diameter_mm=MM_PER_M * base.diameter * ratio,
            ratio=ratio,
            indices=Indices(**n),
            bep=best_point_of(figures),
            shutoff=shutoff_of(figures),
            points=points,
            curve=curve,
            efficiency_gap_pct=100 * (figures["efficiency"] - by_index) if by_index else None,
            cut_pct=100 * (1 - ratio),
            within_allowance=None if self.allowed is None else 1 - ratio <= self.allowed + 1e-9,
        )

    def checked(self, ratio: float, findings: Findings) -> Prediction:
        diameter = amount(MM_PER_M * self.base.diameter * ratio, "mm")
        if not SMALLEST_RATIO <= ratio <= 1 + 1e-9:
            raise NoAnswer(
                tr(
                    "{diameter} is no cut of 0 to 50 % from the tested impeller, so it is not predicted.",
                    diameter=diameter,
                )
            )
        self.law.warn_if_outside(ratio, findings)
        prediction = self.predict(min(ratio, 1.0))
        if prediction.within_allowance is False:
            findings.warning(
                "cut-too-deep",
                tr("{diameter} is a deeper cut than is allowed at this specific speed.", diameter=diameter),
            )
        return prediction

    def for_duty(self, duty: WantedDuty, findings: Findings) -> DutyDiameter:
        run = self.base.run
        curves, anchor = (run.performance, anchor_flow(run)) if run else self._sketch(findings)
        ratio = ratio_for_duty(curves, self.law, anchor, duty.flow, duty.head)
        at_duty = duty_at(cut(curves, self.law, ratio, anchor), duty.flow)
        return DutyDiameter(**dict(self.checked(ratio, findings)), at_duty=at_duty)

    def _sketch(self, findings: Findings) -> tuple[Performance, float]:
        """A series has no curves. Near the best point a parabola from shut-off stands in for one."""
        figures = self.base.figures
        if "shutoff_head" not in figures:
            raise NoAnswer(tr("The diameter for a duty needs a measured curve, or at least the shut-off head."))
        findings.assume(
            tr("For the duty, the head curve within 20 % of the best flow is taken as a parabola from shut-off.")
        )
        flow, top, drop = figures["flow"], figures["shutoff_head"], figures["shutoff_head"] - figures["head"]
        return Performance(lambda q: top - drop * (q / flow) ** 2, 0.8 * flow, 1.2 * flow, self.base.density), flow
