"""The cutting indices of a tested series, and the law that they give."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.trim.laws import INDICES, Law, blended_factor, cut, cutting_index
from pumpreport.hydraulics.arrays import Floats, Mask
from pumpreport.reduction.case import Impeller, Run

FORMS = ("constant", "linear", "quadratic")
# A further index is freed only if it lowers the squared error this many times over (an F ratio).
_WORTH_AN_INDEX = 10
# Noise moves the best flow some three times as much as it moves one head.
_WEIGHT_OF_BEST_FLOW = 1 / 3
# Best flows that contradict the head curves by this many times the noise are believed.
_BEYOND_NOISE = 20


def anchor_flow(run: Run) -> float:
    """Where the best point's indices hold. A head curve alone has no best point; one usually lies near here."""
    return run.bep_flow or 0.7 * run.performance.highest_flow


@dataclass(frozen=True)
class MeasuredCut:
    """A tested smaller impeller, with its ratio of diameters and the cutting index of each figure."""

    impeller: Impeller
    ratio: float
    indices: Mapping[str, float]


def measure_cut(base: Impeller, impeller: Impeller) -> MeasuredCut:
    """The cutting indices that lead from the base impeller's figures to this one's."""
    ratio = impeller.diameter / base.diameter
    indices = {
        name: cutting_index(value, base.figures[name], ratio)
        for name, value in impeller.figures.items()
        if name in base.figures
    }
    if base.run and impeller.run:
        # A flat efficiency curve defines the best flow poorly, so all points decide. Shut-off is measured directly.
        direct = {name: indices[name] for name in ("efficiency", "shutoff_head", "shutoff_power") if name in indices}
        indices = _from_whole_curves(base.run, impeller.run, ratio) | direct
    return MeasuredCut(impeller, ratio, indices)


def _from_whole_curves(base: Run, run: Run, ratio: float) -> dict[str, float]:
    from scipy.optimize import least_squares

    curves, anchor = base.performance, anchor_flow(base)
    flow, head = run.points["flow"], run.points["head"]

    def fit(misses: Callable[[Floats], Floats], start: list[float]) -> tuple[list[float], float]:
        solution = least_squares(misses, start, bounds=(-2, 10))
        return solution.x.tolist(), 2 * float(solution.cost)

    def head_misses(n: Floats, used: Mask) -> Floats:
        uncut = flow[used] / ratio ** n[0]
        predicted = curves.head(uncut) * blended_factor(uncut, anchor, ratio, n[-1], n[1])
        # A near-parabolic head curve cannot tell a shift in flow from one in head, so the best flows have a say.
        shift = (
            [_WEIGHT_OF_BEST_FLOW * np.log(anchor * ratio ** n[0] / run.bep_flow)]
            if base.bep_flow and run.bep_flow
            else []
        )
        return np.concatenate([(predicted - head[used]) / head.max(), shift])

    # Points that map beyond the base curve would rest on its extension; the second pass leaves them out.
    used = np.ones(len(flow), dtype=bool)
    for _ in range(2):
        tied, tied_error = fit(lambda n: head_misses(n, used), [1.0, 2.0])  # noqa: B023
        inside = flow / ratio ** tied[0] <= 1.02 * curves.highest_flow
        used = inside if inside.sum() >= 3 else used
    free, free_error = fit(lambda n: head_misses(n, used), [*tied, tied[1]])
    spare = int(used.sum()) - 3
    n = free if spare >= 2 and tied_error - free_error > _WORTH_AN_INDEX * free_error / spare + 1e-10 else tied
    reshaped = n is free
    if base.bep_flow and run.bep_flow:
        noise = max(
            float(np.std(fit.residuals) / np.max(np.abs(fit(fit.flows))))
            for one in (base, run)
            for fit in one.fits.values()
        )
        if abs(np.log(anchor * ratio ** n[0] / run.bep_flow)) > max(0.01, _BEYOND_NOISE * noise):
            n, reshaped = [cutting_index(run.bep_flow, anchor, ratio), *n[1:]], True
    indices = {"flow": n[0], "head": n[1], "shutoff_head": n[-1]}

    # Where the shape changes with the cut, the indices are read on the curves at the best point, as they are defined.
    similar = anchor * ratio ** n[0]
    at_best = reshaped and base.bep_flow is not None and run.performance.covers(similar)
    if at_best:
        indices["head"] = cutting_index(run.performance.head(similar), curves.head(anchor), ratio)

    uncut = flow / ratio ** n[0]
    own_power = run.performance.power(flow) if "power" not in run.points else run.points["power"]
    shares = np.log(own_power / curves.power(uncut)) / np.log(ratio)
    known = used & np.isfinite(shares)
    if known.sum() >= 2:
        weight = np.clip(uncut[known] / anchor, 0, 1)
        blend = np.column_stack([1 - weight, weight]) if np.ptp(weight) > 0.3 else np.ones((len(weight), 1))
        powers = np.linalg.lstsq(blend, shares[known], rcond=None)[0].tolist()
        share = run.performance.power(similar) / curves.power(anchor)
        power = cutting_index(share, 1, ratio) if at_best and share > 0 else powers[-1]
        indices |= {"shutoff_power": powers[0], "power": power, "efficiency": n[0] + indices["head"] - power}
    return indices


def fit_law(cuts: Sequence[MeasuredCut], form: str) -> Law:
    """Each index over λ. One that was not measured at shut-off takes its value at the best point."""
    polynomials: dict[str, tuple[float, ...]] = {}
    for name in INDICES:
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


def head_error(base: Impeller, one: MeasuredCut, law: Law) -> float:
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
    """For each form that the cuts allow: the mean error at each cut, by the law of the other cuts."""
    return {
        form: float(np.mean([head_error(base, one, fit_law([o for o in cuts if o is not one], form)) for one in cuts]))
        for degree, form in enumerate(FORMS)
        if len(cuts) >= degree + 2
    }


def best_form(errors: Mapping[str, float]) -> str:
    """The least error; the simpler form where they differ by less than a test can tell."""
    return next((form for form, error in errors.items() if error <= min(errors.values()) + 0.05), FORMS[0])
