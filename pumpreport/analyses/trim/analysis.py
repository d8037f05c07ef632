"""From the tested diameters to the result."""

import numpy as np

from pumpreport.analyses.analysis import Analysis
from pumpreport.analyses.trim.laws import CLASSICAL, double_channel_law
from pumpreport.analyses.trim.measured import MeasuredCut, best_form, fit_law, head_error
from pumpreport.analyses.trim.predictor import Predictor, best_point_of, shutoff_of
from pumpreport.analyses.trim.result import Cut, IndexSample, Indices, Quadratic, Sized, TrimResult
from pumpreport.analyses.trim.selection import (
    Series,
    allowed_cut_of,
    choose_law,
    law_name,
    specific_speed_of,
    tested_series,
)
from pumpreport.analyses.trim.settings import Trim
from pumpreport.base.factors import MM_PER_M
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.hydraulics.arrays import optional
from pumpreport.reduction.case import Case, NoAnswer


def _as_cut(one: MeasuredCut, predictor: Predictor) -> Cut:
    base, predicted = predictor.base, predictor.predict(one.ratio)
    return Cut(
        diameter_mm=MM_PER_M * one.impeller.diameter,
        ratio=one.ratio,
        indices=Indices(**one.indices),
        bep=best_point_of(one.impeller.figures),
        shutoff=shutoff_of(one.impeller.figures),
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


def analyse(case: Case, settings: Trim, findings: Findings) -> TrimResult:
    """The indices of the tested diameters, and what the sheet asks to be predicted."""
    pump = case.sheet.pump
    series = tested_series(case, findings)
    base, name = series.base, law_name(case, series, findings)
    law = choose_law(name, series, pump, findings)
    predictor = Predictor(base, law, allowed_cut_of(base, pump, findings), case.sheet.bench.gravity)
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
        duty = predictor.for_duty(settings.duty, findings) if settings.duty else None
    except NoAnswer as why:
        why.report("trim", findings)
    quadratics = fit_law(series.cuts, "quadratic").polynomials if series.cuts else {}
    measured = {index for one in series.cuts for index in one.indices}
    ratios = [one.ratio for one in series.cuts] + [one.ratio for one in [*predictions, *([duty] if duty else [])]]
    shape = specific_speed_of(base, pump)
    return TrimResult(
        law=name,
        form=best_form(series.errors) if name == "measured" else None,
        base=Sized(
            diameter_mm=MM_PER_M * base.diameter,
            ratio=1,
            indices=Indices(),
            bep=best_point_of(base.figures),
            shutoff=shutoff_of(base.figures),
        ),
        specific_speed=shape,
        allowed_cut_pct=optional(predictor.allowed, 100),
        smallest_allowed_mm=None if predictor.allowed is None else MM_PER_M * base.diameter * (1 - predictor.allowed),
        cuts=tuple(_as_cut(one, predictor) for one in series.cuts),
        fits={n: Quadratic(a=p[0], b=p[1], c=p[2]) for n, p in quadratics.items() if len(p) == 3 and n in measured},
        leave_one_out_error_pct=_errors(series, shape),
        law_curve=tuple(
            IndexSample(ratio=ratio, indices=Indices(**law.indices(ratio)))
            for ratio in np.linspace(min([*ratios, 0.9]), 1, 41).tolist()
        ),
        predictions=tuple(predictions),
        duty=duty,
    )


TRIM = Analysis(Trim, analyse, implied_by=lambda case: bool(case.series))
