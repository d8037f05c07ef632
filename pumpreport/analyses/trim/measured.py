"""The cutting indices of a tested series, and the law that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.trim.comparison import ALONG_THE_CURVES, anchor_flow, compare, uncut_of
from pumpreport.analyses.trim.laws import INDICES, CuttingLaw, Law, cut, cutting_index
from pumpreport.analyses.trim.learning import central_range, learn
from pumpreport.analyses.trim.prior import TERMS
from pumpreport.parts.duty import Range
from pumpreport.reduction.case import Impeller

FORMS = ("constant", "linear", "quadratic")
# A series does not show its own errors. At 95 %, a row's figures are taken as good to the first share, and its best
# flow to the second, which is what tables with an ordinary scatter leave of it.
_ROW_ERROR, _BEST_FLOW_ERROR = 0.01, 0.05
_FEWEST_SPARE = 4  # with fewer points to spare, what is known of benches in general bounds the scatter


@dataclass(frozen=True)
class MeasuredCut:
    """A tested smaller impeller, with its ratio of diameters, and the cutting index of each figure with its range."""

    impeller: Impeller
    ratio: float
    indices: Mapping[str, float]
    ranges: Mapping[str, Range]


def measure_cut(base: Impeller, impeller: Impeller) -> MeasuredCut:
    """The cutting indices that lead from the base impeller to this one."""
    ratio = impeller.diameter / base.diameter
    if base.run and impeller.run:
        return _from_whole_curves(base, impeller, ratio)
    indices, ranges = {}, {}
    for name in (name for name in impeller.figures if name in base.figures):
        indices[name] = cutting_index(impeller.figures[name], base.figures[name], ratio)
        of_a_row = np.hypot(_ROW_ERROR, _BEST_FLOW_ERROR * ALONG_THE_CURVES.get(name, 0))
        reach = float(np.sqrt(2) * of_a_row / -np.log(ratio))
        ranges[name] = (indices[name] - reach, indices[name] + reach)
    return MeasuredCut(impeller, ratio, indices, ranges)


def _from_whole_curves(base: Impeller, impeller: Impeller, ratio: float) -> MeasuredCut:
    """All points decide. What they leave open, as a shallow cut does, stays near what is usual."""
    from scipy.special import ndtri, stdtrit

    uncut = uncut_of(base)
    possible = learn(uncut, [compare(uncut, impeller)], of_family=False)
    central, drawn = (
        dict(zip(TERMS, weights.T, strict=True)) for weights in (possible.central[0], possible.draws[:, 0])
    )
    for indices in (central, drawn):
        indices["efficiency"] = indices["flow"] + indices["head"] - indices["power"]
    has_power = all(one.run and one.run.performance.has_efficiency for one in (base, impeller))
    names = [name for name in central if has_power or name == "flow" or "head" in name]
    # The scatter is itself judged from a few points, so the range is Student's.
    fits = [one.run.curves["head"].fit for one in (base, impeller) if one.run]
    spare = max(min(len(fit.flows) - fit.degree - 1 for fit in fits), _FEWEST_SPARE)
    wider = stdtrit(spare, 0.975) / ndtri(0.975)
    ranges = {name: central_range(central[name] + wider * (drawn[name] - central[name])) for name in names}
    return MeasuredCut(impeller, ratio, {name: float(central[name]) for name in names}, ranges)


def fit_law(cuts: Sequence[MeasuredCut], form: str) -> Law:
    """Each index over λ. One that was not measured at shut-off takes its value at the best point."""
    polynomials: dict[str, tuple[float, ...]] = {}
    for name in dict.fromkeys([*INDICES, *TERMS]):
        known = [(one.ratio, one.indices[name]) for one in cuts if name in one.indices]
        if known:
            degree = min(FORMS.index(form), len({ratio for ratio, _ in known}) - 1)
            at, values = np.array(known).T
            # One index for all cuts is the slope of ln X over ln λ, to which a deep cut says more.
            weights = None if degree else np.abs(np.log(at))
            polynomials[name] = tuple(np.polyfit(at, values, degree, w=weights).tolist())
        elif name.removeprefix("shutoff_") in polynomials:
            polynomials[name] = polynomials[name.removeprefix("shutoff_")]
    ratios = [one.ratio for one in cuts]
    return Law("measured", polynomials, (min(ratios), max(ratios)))


def head_error(base: Impeller, one: MeasuredCut, law: CuttingLaw) -> float:
    """The mean size of the law's error in head, in per cent: over a whole curve, or else at the best point."""
    if not (base.run and one.impeller.run):
        predicted = base.figures["head"] * one.ratio ** law.indices(one.ratio)["head"]
        return float(100 * abs(predicted / one.impeller.figures["head"] - 1))
    curves, points = cut(base.run.performance, law, one.ratio, anchor_flow(base.run)), one.impeller.run.points
    # Near run-out the head tends to zero, and a share of it says nothing.
    counted = points["head"] > 0.1 * points["head"].max()
    inside = counted & (points["flow"] <= 1.02 * curves.highest_flow)
    counted = inside if inside.any() else counted
    return float(100 * np.mean(np.abs(curves.head(points["flow"][counted]) / points["head"][counted] - 1)))


def leave_one_out_errors(base: Impeller, cuts: Sequence[MeasuredCut]) -> dict[str, float]:
    """The mean error at each cut by the law of the other cuts, for each form that the cuts allow."""
    return {
        form: float(np.mean([head_error(base, one, fit_law([o for o in cuts if o is not one], form)) for one in cuts]))
        for degree, form in enumerate(FORMS)
        if len(cuts) >= degree + 2
    }


def best_form(errors: Mapping[str, float]) -> str:
    """The least error; the simpler form where they differ by less than a test can tell."""
    return next((form for form, error in errors.items() if error <= min(errors.values()) + 0.05), FORMS[0])
