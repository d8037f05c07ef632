"""From the tested diameters to the result."""

import numpy as np

from pumpreport.analyses.analysis import Analysis
from pumpreport.analyses.trim.comparison import compare, uncut_of
from pumpreport.analyses.trim.laws import CLASSICAL, INDICES, double_channel_law
from pumpreport.analyses.trim.learning import LearntLaw, learn
from pumpreport.analyses.trim.measured import MeasuredCut, best_form, fit_law, head_error
from pumpreport.analyses.trim.predictions import checked, for_duty, index_ranges, predict, tested_points
from pumpreport.analyses.trim.predictor import Predictor
from pumpreport.analyses.trim.result import Cut, IndexRanges, IndexSample, Indices, Quadratic, Sized, TrimResult
from pumpreport.analyses.trim.selection import (
    Series,
    choose_law,
    family_for,
    predictor_of,
    specific_speed_of,
    tested_series,
)
from pumpreport.analyses.trim.settings import Trim
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.unit_factors import MM_PER_M
from pumpreport.hydraulics.arrays import optional
from pumpreport.reduction.case import Case, NoAnswer


def _as_cut(one: MeasuredCut, predictor: Predictor, gravity: float) -> Cut:
    base, predicted = predictor.uncut.impeller, predict(predictor, one.ratio, gravity)
    return Cut(
        diameter_mm=MM_PER_M * one.impeller.diameter,
        ratio=one.ratio,
        indices=Indices(**one.indices),
        index_ranges=IndexRanges(**one.ranges),
        **tested_points(one.impeller.figures),
        predicted_bep=predicted.bep,
        predicted_curve=predicted.curve,
        error_pct=head_error(base, one, predictor.law),
        classical_error_pct=head_error(base, one, CLASSICAL),
    )


def _error_of_the_predictor(series: Series) -> float:
    """The mean error at each cut, by what the other cuts teach."""
    uncut, errors = uncut_of(series.base), []
    comparisons = [compare(uncut, one.impeller) for one in series.cuts]
    for one, own in zip(series.cuts, comparisons, strict=True):
        possible = learn(uncut, [other for other in comparisons if other is not own])
        errors.append(head_error(series.base, one, LearntLaw(possible.central)))
    return float(np.mean(errors))


def _errors(series: Series, shape: float | None) -> dict[str, float]:
    fixed = [CLASSICAL, *([double_channel_law(shape)] if shape else [])] if series.cuts else []
    learnt = {"measured": _error_of_the_predictor(series)} if series.errors else {}
    by_fixed = {law.name: float(np.mean([head_error(series.base, one, law) for one in series.cuts])) for law in fixed}
    return learnt | series.errors | by_fixed


def analyse(case: Case, settings: Trim, findings: Findings) -> TrimResult:
    """The indices of the tested diameters, and what the sheet asks to be predicted."""
    pump, gravity = case.sheet.pump, case.sheet.bench.gravity
    series = tested_series(case, findings)
    base = series.base
    tested = [one.impeller for one in series.cuts]
    is_the_models = settings.law == "measured" and family_for(case, base, tested)
    named = choose_law(settings.law, series, pump, findings) if settings.law and not is_the_models else None
    predictor = predictor_of(case, uncut_of(base), tested, named, findings)
    law = predictor.law
    if base.run and base.run.bep_flow is None:
        findings.assume(
            tr("Without a best efficiency point, its indices are taken to hold from 70 % of the largest flow.")
        )
    predictions, duty = [], None
    for diameter in settings.diameters:
        try:
            predictions.append(checked(predictor, diameter / base.diameter, gravity, findings))
        except NoAnswer as why:
            why.report("trim", findings)
    try:
        duty = for_duty(predictor, settings.duty, gravity, findings) if settings.duty else None
    except NoAnswer as why:
        why.report("trim", findings)
    quadratics = fit_law(series.cuts, "quadratic").polynomials if series.cuts else {}
    measured = {index for one in series.cuts for index in one.indices if index in INDICES}
    ratios = [one.ratio for one in series.cuts] + [one.ratio for one in [*predictions, *([duty] if duty else [])]]
    shape = specific_speed_of(base, pump)
    return TrimResult(
        law=law.name,
        law_is_named=named is not None,
        form=best_form(series.errors) if law.name == "measured" and series.cuts else None,
        base=Sized(diameter_mm=MM_PER_M * base.diameter, ratio=1, indices=Indices(), **tested_points(base.figures)),
        specific_speed=shape,
        allowed_cut_pct=optional(predictor.allowed, 100),
        smallest_allowed_mm=None if predictor.allowed is None else predictor.millimetres(1 - predictor.allowed),
        cuts=tuple(_as_cut(one, predictor, gravity) for one in series.cuts),
        fits={n: Quadratic(a=p[0], b=p[1], c=p[2]) for n, p in quadratics.items() if len(p) == 3 and n in measured},
        leave_one_out_error_pct=_errors(series, shape),
        law_curve=tuple(
            IndexSample(ratio=ratio, indices=Indices(**law.indices(ratio)), index_ranges=index_ranges(predictor, ratio))
            for ratio in np.linspace(min([*ratios, 0.9]), 1, 41).tolist()
        ),
        predictions=tuple(predictions),
        duty=duty,
    )


TRIM = Analysis(Trim, analyse, implied_by=lambda case: bool(case.series))
