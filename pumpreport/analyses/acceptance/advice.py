"""What a cut would do for a pump that fails by being too high."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pumpreport.analyses.acceptance.slope_bounds import NEAR_A_DUTY, possible_curves
from pumpreport.analyses.trim.comparison import Uncut
from pumpreport.analyses.trim.laws import CLASSICAL, SMALLEST_RATIO, STEEP, CuttingLaw, cut
from pumpreport.analyses.trim.predictor import Predictor, too_deep
from pumpreport.analyses.trim.selection import predictor_for, predictor_for_run
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.quantities import label
from pumpreport.base.unit_factors import SECONDS_PER_MINUTE
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import JudgedPoint
from pumpreport.parts.advice import CutOutcome, TrimAdvice
from pumpreport.reduction.case import Case, Impeller, NoAnswer, Run
from pumpreport.sheet.guarantee import Guarantee

# A cut up to this share needs no retest, for a type number up to the second (both unconfirmed).
_CUT_WITHOUT_RETEST, _TYPE_NUMBER_WITHOUT_RETEST = 0.05, 1.5
# A diameter keeps a margin if this share of the passing range lies on each side of it.
_MARGIN = 0.25
# The checks that a smaller impeller is not expected to mend.
_NOT_MENDED = ("efficiency", "overall_efficiency", "npsh", "vibration", "bearing_temperature")


def type_number(speed: float, flow: float, head: float, gravity: float) -> float:
    """2πn√Q/(gH)^0.75 with n in 1/s; `speed` is in rpm, flow per eye and head per stage."""
    return float(2 * math.pi * speed / SECONDS_PER_MINUTE * math.sqrt(flow) / (gravity * head) ** 0.75)


@dataclass(frozen=True)
class _Trial:
    """Tries cuts of one run against the guarantee."""

    predictor: Predictor
    flow: float
    passes: Callable[[Performance, float], bool]

    def curves(self, law: CuttingLaw, ratio: float) -> Performance:
        return cut(self.predictor.before, law, ratio, self.predictor.uncut.anchor)

    def passes_at(self, law: CuttingLaw, ratio: float) -> bool:
        return self.passes(self.curves(law, ratio), ratio ** law.indices(ratio)["shutoff_head"])

    def outcome(self, name: str, law: CuttingLaw, ratio: float) -> CutOutcome:
        curves = self.curves(law, ratio)
        head = optional(curves.head(self.flow)) if curves.covers(self.flow) else None
        return CutOutcome(law=name, head_m=head, would_pass=self.passes_at(law, ratio))

    def may_go_too_far(self, ratio: float, smallest_passing: float) -> bool:
        """Whether this cut may leave less head than the smallest impeller that passes is predicted to have."""
        least_head = float(self.predictor.after(smallest_passing).head(self.flow))
        return self.predictor.cut_to(self.flow, least_head).ratios[1] > ratio


def advise(
    case: Case,
    guarantee: Guarantee,
    run: Run,
    reference: Performance | None,
    judged: JudgedPoint,
    passes: Callable[[Performance, float], bool],
    findings: Findings,
) -> TrimAdvice | None:
    """Advises a cut for a pump that is too high.

    `reference` gives its shape to a test at one or two flows.
    `passes` judges cut curves, given with the factor by which the cut lowers the shut-off head.
    """
    if not _is_too_high(judged, guarantee, findings):
        return None
    try:
        predictor = (
            _along(reference, case, run, guarantee.flow, findings)
            if reference
            else predictor_for_run(case, run, findings)
        )
        hitting = predictor.ratio_for(guarantee.flow, guarantee.head)
    except NoAnswer as why:
        why.report("guarantee", findings)
        return None
    trial, law = _Trial(predictor, guarantee.flow, passes), predictor.law
    passing = _passing_range(lambda ratio: trial.passes_at(law, ratio), hitting)
    ratio = _with_a_margin(hitting, *passing) if passing else hitting
    law.warn_if_outside(ratio, findings)
    (predicted,) = predictor.at(ratio, np.array([guarantee.flow]))
    reach = predictor.cut_to(guarantee.flow, predicted.head_m)
    would_pass, first_step = trial.passes_at(law, ratio), None
    if not would_pass:
        findings.warning("advice", _why_not_to_cut(judged))
    elif passing and trial.may_go_too_far(ratio, passing[0]):
        first_step = reach.first_step(ratio)
    predictor.warn_if_contradicted(ratio, reach, guarantee.flow, findings)
    if predictor.is_allowed(ratio) is False:
        findings.warning("cut-too-deep", too_deep(ratio))

    curves, pump = predictor.after(ratio), case.sheet.pump
    shape = None
    if run.speed:
        shape = type_number(run.speed, guarantee.flow / pump.eyes, guarantee.head / pump.stages, curves.gravity)
    is_slight = shape is not None and shape <= _TYPE_NUMBER_WITHOUT_RETEST and 1 - ratio <= _CUT_WITHOUT_RETEST + 1e-9
    laws: dict[str, CuttingLaw] = {"classical": CLASSICAL, law.name: law, "steep": STEEP}
    return TrimAdvice(
        law=law.name,
        ratio=ratio,
        cut_pct=100 * (1 - ratio),
        diameter_mm=predictor.millimetres(ratio),
        would_pass=would_pass,
        smallest_passing_mm=predictor.millimetres(passing[0]) if passing else None,
        largest_passing_mm=predictor.millimetres(passing[1]) if passing else None,
        power_kw=predicted.power_kw,
        efficiency_pct=predicted.efficiency_pct,
        type_number=shape,
        retest_needed=not is_slight,
        within_allowance=predictor.is_allowed(ratio),
        curve=predictor.curve(ratio, 61) if would_pass else (),
        aim="guarantee" if ratio == hitting else "middle",
        hitting_mm=predictor.millimetres(hitting),
        outcomes=tuple(trial.outcome(name, one, ratio) for name, one in laws.items()),
        ratio_range=reach.ratios,
        range_mm=predictor.range_mm(reach.ratios),
        head_range_m=predicted.head_range_m,
        first_step_ratio=first_step,
        first_step_mm=predictor.millimetres(first_step),
    )


def _along(shape: Performance, case: Case, run: Run, flow: float, findings: Findings) -> Predictor:
    """The predictor for a pump whose curves near the duty are those of its reference, through its own points."""
    possible = possible_curves(run.points, run.performance, flow, NEAR_A_DUTY, shape)
    best = shape.best_efficiency_flow()
    figures = {"flow": best, "head": float(shape.head(best))} if best else {}
    impeller = Impeller(run.diameter or 0.0, run.speed, run.performance.density, figures)
    # A deep trim reads the curves far above the duty's flow. Their bounds widen there.
    curves = (replace(possible[place], highest_flow=shape.highest_flow) for place in (0, len(possible) // 2, -1))
    lowest, middle, highest = (Uncut(impeller, one, best or flow) for one in curves)
    return replace(predictor_for(case, middle, findings), extremes=(lowest, highest))


def _is_too_high(judged: JudgedPoint, guarantee: Guarantee, findings: Findings) -> bool:
    checks = judged.checks
    if checks.head is None or (head := checks.head.value or checks.head.at_least) is None or judged.verdict != "fail":
        return False
    if head <= checks.head.guaranteed:
        if not checks.head.passed and (checks.head.value or checks.head.passed is False):
            message = tr(
                "The pump is below its guarantee, so no trim can help: it needs a larger impeller or a higher speed."
            )
            findings.note("advice", message)
        return False
    lowered = [checks.head, checks.power, checks.shutoff_head, checks.flow if guarantee.cross == "both" else None]
    return any(one and not one.passed and (one.value or one.at_least or 0) > one.guaranteed for one in lowered)


def _with_a_margin(hitting: float, smallest: float, largest: float) -> float:
    margin = _MARGIN * (largest - smallest)
    return hitting if smallest + margin <= hitting <= largest - margin else (smallest + largest) / 2


def _why_not_to_cut(judged: JudgedPoint) -> str:
    message = tr("No diameter is predicted to pass the whole guarantee, so no trim is advised.")
    if names := [label(name) for name, one in judged.checks if name in _NOT_MENDED and one and not one.passed]:
        message += " " + tr("Settle this first: {quantities}.", quantities=", ".join(names))
    return message


def _passing_range(passes_at: Callable[[float], bool], start: float) -> tuple[float, float] | None:
    """Around `start`, or around the nearest ratio that passes."""
    nearby = sorted(
        np.linspace(max(start - 0.06, SMALLEST_RATIO), min(start + 0.06, 1), 97), key=lambda r: abs(r - start)
    )
    inside = next((float(ratio) for ratio in [start, *nearby] if passes_at(ratio)), None)
    if inside is None:
        return None

    def edge(passing: float, failing: float) -> float:
        for _ in range(16):
            middle = (passing + failing) / 2
            passing, failing = (middle, failing) if passes_at(middle) else (passing, middle)
        return passing

    return edge(inside, SMALLEST_RATIO), edge(inside, 1.0)
