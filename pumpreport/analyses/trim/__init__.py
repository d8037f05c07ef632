"""Cutting indices of a tested series, and the predicted curves of any diameter."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pumpreport.analyses.case import Case, Impeller, NoAnswer, duties, duty_at, sampled
from pumpreport.analyses.trim.laws import (
    CLASSICAL,
    SMALLEST_RATIO,
    Law,
    allowed_cut,
    cut,
    cutting_index,
    double_channel_law,
    ratio_for_duty,
)
from pumpreport.analyses.trim.measured import MeasuredCut, anchor_flow, best_form, fit_law, head_error
from pumpreport.analyses.trim.selection import (
    Series,
    allowed_cut_of,
    choose_law,
    law_name,
    specific_speed_of,
    tested_series,
)
from pumpreport.findings import Findings
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.language import amount, tr
from pumpreport.result.base import Duty
from pumpreport.result.trim import Cut, DutyDiameter, IndexSample, Indices, Prediction, Quadratic, Sized, TrimResult
from pumpreport.sheet import fields
from pumpreport.sheet.analyses import Trim

__all__ = ["CLASSICAL", "Law", "allowed_cut", "analyse", "cut", "cutting_index", "double_channel_law", "ratio_for_duty"]


def _corners(figures: Mapping[str, float]) -> dict[str, Any]:
    """The best point and the shut-off, as the result's keys."""
    bep = "flow" in figures and Duty(
        flow_m3h=figures["flow"] * 3600,
        head_m=figures["head"],
        power_kw=optional(figures.get("power"), 1e-3),
        efficiency_pct=optional(figures.get("efficiency"), 100),
    )
    shutoff = "shutoff_head" in figures and Duty(
        flow_m3h=0, head_m=figures["shutoff_head"], power_kw=optional(figures.get("shutoff_power"), 1e-3)
    )
    return {"bep": bep or None, "shutoff": shutoff or None}


@dataclass(frozen=True)
class _Predictor:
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
        curves = base.run and cut(base.run.performance, self.law, ratio, anchor_flow(base.run))
        return Prediction(
            diameter_mm=1000 * base.diameter * ratio,
            ratio=ratio,
            indices=Indices(**n),
            **_corners(figures),
            points=duties(curves, np.maximum(base.run.points["flow"], 0) * ratio ** n["flow"])
            if curves and base.run
            else (),
            curve=sampled(curves, 41) if curves else (),
            efficiency_gap_pct=100 * (figures["efficiency"] - by_index) if by_index else None,
            cut_pct=100 * (1 - ratio),
            within_allowance=None if self.allowed is None else 1 - ratio <= self.allowed + 1e-9,
        )

    def checked(self, ratio: float, findings: Findings) -> Prediction:
        diameter = amount(1000 * self.base.diameter * ratio, "mm")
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

    def for_duty(self, duty: fields.Duty, findings: Findings) -> DutyDiameter:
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


def _as_cut(one: MeasuredCut, predictor: _Predictor) -> Cut:
    base, predicted = predictor.base, predictor.predict(one.ratio)
    return Cut(
        diameter_mm=1000 * one.impeller.diameter,
        ratio=one.ratio,
        indices=Indices(**one.indices),
        **_corners(one.impeller.figures),
        predicted_bep=predicted.bep,
        predicted_curve=predicted.curve,
        error_pct=head_error(base, one, predictor.law),
        classical_error_pct=head_error(base, one, CLASSICAL),
    )


def _errors(series: Series, shape: float | None) -> dict[str, float]:
    fixed = [CLASSICAL, *([double_channel_law(shape)] if shape else [])] if series.cuts else []
    return series.errors | {
        law.name: float(np.mean([head_error(series.base, one, law) for one in series.cuts])) for law in fixed
    }


def analyse(case: Case, findings: Findings) -> TrimResult:
    settings, pump = case.sheet.trim or Trim(), case.sheet.pump
    series = tested_series(case, findings)
    base, name = series.base, law_name(case, series, findings)
    law = choose_law(name, series, pump, findings)
    predictor = _Predictor(base, law, allowed_cut_of(base, pump, findings), case.sheet.bench.gravity)
    if base.run and base.run.bep_flow is None:
        findings.assume(
            tr("Without a best efficiency point, its indices are taken to hold from 70 % of the largest flow.")
        )
    if name == "measured" and not series.errors:
        findings.warning("too-few-points", tr("The measured law rests on one cut, so its error cannot be estimated."))
    predictions, duty = [], None
    for diameter in settings.diameters:
        try:
            predictions.append(predictor.checked(diameter / base.diameter, findings))
        except NoAnswer as why:
            why.report("trim", findings)
    try:
        duty = settings.duty and predictor.for_duty(settings.duty, findings)
    except NoAnswer as why:
        why.report("trim", findings)
    quadratics = fit_law(series.cuts, "quadratic").polynomials if series.cuts else {}
    measured = {index for one in series.cuts for index in one.indices}
    ratios = [one.ratio for one in series.cuts] + [one.ratio for one in [*predictions, *([duty] if duty else [])]]
    shape = specific_speed_of(base, pump)
    return TrimResult(
        law=name,
        form=best_form(series.errors) if name == "measured" else None,
        base=Sized(diameter_mm=1000 * base.diameter, ratio=1, indices=Indices(), **_corners(base.figures)),
        specific_speed=shape,
        allowed_cut_pct=optional(predictor.allowed, 100),
        smallest_allowed_mm=None if predictor.allowed is None else 1000 * base.diameter * (1 - predictor.allowed),
        cuts=tuple(_as_cut(one, predictor) for one in series.cuts),
        fits={n: Quadratic(a=p[0], b=p[1], c=p[2]) for n, p in quadratics.items() if len(p) == 3 and n in measured},
        leave_one_out_error_pct=_errors(series, shape),
        law_curve=tuple(
            IndexSample(ratio=ratio, indices=Indices(**law.indices(ratio)))
            for ratio in np.linspace(min([*ratios, 0.9]), 1, 41).tolist()
        ),
        predictions=tuple(predictions),
        duty=duty or None,
    )
