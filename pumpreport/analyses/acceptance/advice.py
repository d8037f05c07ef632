"""What a cut would do for a pump that fails by being too high."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.trim.laws import CLASSICAL, SMALLEST_RATIO, STEEP, Law, allowed_cut, cut, ratio_for_duty
from pumpreport.analyses.trim.measured import anchor_flow
from pumpreport.analyses.trim.selection import law_for_run
from pumpreport.base.factors import MM_PER_M, SECONDS_PER_MINUTE
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.quantities import label
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import JudgedPoint
from pumpreport.parts.advice import CutOutcome, TrimAdvice
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.duties import duty_at, sampled
from pumpreport.sheet.guarantee import Guarantee

# A cut up to this share needs no retest, for a type number up to the second (both unconfirmed).
_CUT_WITHOUT_RETEST, _TYPE_NUMBER_WITHOUT_RETEST = 0.05, 1.5
# A diameter keeps a margin if this share of the passing range lies on each side of it.
_MARGIN = 0.25
# From here on the classical and the steep law differ by a whole tolerance band of the finest grades.
_DEEP_CUT = 0.05
# The steep law needs about this share of the classical law's cut; no first step takes more.
_FIRST_STEP = 2 / 3
# The checks that a smaller impeller is not expected to mend.
_NOT_MENDED = ("efficiency", "overall_efficiency", "npsh", "vibration", "bearing_temperature")


def type_number(speed: float, flow: float, head: float, gravity: float) -> float:
    """2πn√Q/(gH)^0.75 with n in 1/s; `speed` is in rpm, flow per eye and head per stage."""
    return float(2 * math.pi * speed / SECONDS_PER_MINUTE * math.sqrt(flow) / (gravity * head) ** 0.75)


@dataclass(frozen=True)
class _Trial:
    """Tries cuts of one run against the guarantee."""

    run: Run
    flow: float
    passes: Callable[[Performance, float], bool]

    def curves(self, law: Law, ratio: float) -> Performance:
        return cut(self.run.performance, law, ratio, anchor_flow(self.run))

    def passes_at(self, law: Law, ratio: float) -> bool:
        return self.passes(self.curves(law, ratio), ratio ** law.indices(ratio)["shutoff_head"])

    def outcome(self, name: str, law: Law, ratio: float) -> CutOutcome:
        curves = self.curves(law, ratio)
        head = optional(curves.head(self.flow)) if curves.covers(self.flow) else None
        return CutOutcome(law=name, head_m=head, would_pass=self.passes_at(law, ratio))

    def first_step(self, law: Law, ratio: float) -> float | None:
        """Where a cut is deep or may go too far: a ratio that leaves the pump high enough under the steep law too."""
        is_known = law.name == "measured" and ratio * law.start >= law.ratios[0]
        if 1 - ratio <= _DEEP_CUT and (is_known or self.passes_at(STEEP, ratio)):
            return None
        deepest, aimed = 1 - _FIRST_STEP * (1 - ratio), self.curves(law, ratio).head(self.flow)
        try:
            return max(deepest, ratio_for_duty(self.run.performance, STEEP, anchor_flow(self.run), self.flow, aimed))
        except NoAnswer:  # the steep law leaves the measured range sooner
            return (1 + ratio) / 2

    def millimetres(self, ratio: float | None) -> float | None:
        return MM_PER_M * ratio * self.run.diameter if ratio and self.run.diameter else None


def advise(
    case: Case,
    guarantee: Guarantee,
    run: Run,
    judged: JudgedPoint,
    passes: Callable[[Performance, float], bool],
    findings: Findings,
) -> TrimAdvice | None:
    """`passes` judges cut curves, given with the factor by which the cut lowers the shut-off head."""
    if not _is_too_high(judged, guarantee, findings):
        return None
    try:
        law = law_for_run(case, run, findings)
        hitting = ratio_for_duty(run.performance, law, anchor_flow(run), guarantee.flow, guarantee.head)
    except NoAnswer as why:
        why.report("guarantee", findings)
        return None
    trial = _Trial(run, guarantee.flow, passes)
    passing = _passing_range(lambda ratio: trial.passes_at(law, ratio), hitting)
    ratio = _with_a_margin(hitting, *passing) if passing else hitting
    law.warn_if_outside(ratio, findings)
    would_pass = trial.passes_at(law, ratio)
    first_step = trial.first_step(law, ratio) if would_pass else None
    if not would_pass:
        findings.warning("advice", _why_not_to_cut(judged))

    curves, pump = trial.curves(law, ratio), case.sheet.pump
    shape = None
    if run.speed:
        shape = type_number(run.speed, guarantee.flow / pump.eyes, guarantee.head / pump.stages, curves.gravity)
    is_slight = shape is not None and shape <= _TYPE_NUMBER_WITHOUT_RETEST and 1 - ratio <= _CUT_WITHOUT_RETEST + 1e-9
    predicted = duty_at(curves, guarantee.flow)
    laws: dict[str, Law] = {"classical": CLASSICAL, law.name: law, "steep": STEEP}
    return TrimAdvice(
        law=law.name,
        ratio=ratio,
        cut_pct=100 * (1 - ratio),
        diameter_mm=trial.millimetres(ratio),
        would_pass=would_pass,
        smallest_passing_mm=trial.millimetres(passing[0]) if passing else None,
        largest_passing_mm=trial.millimetres(passing[1]) if passing else None,
        power_kw=predicted.power_kw,
        efficiency_pct=predicted.efficiency_pct,
        type_number=shape,
        retest_needed=not is_slight,
        within_allowance=_is_allowed(run, ratio, findings),
        curve=sampled(curves) if would_pass else (),
        aim="guarantee" if ratio == hitting else "middle",
        hitting_mm=trial.millimetres(hitting),
        outcomes=tuple(trial.outcome(name, one, ratio) for name, one in laws.items()),
        first_step_ratio=first_step,
        first_step_mm=trial.millimetres(first_step),
    )


def _is_too_high(judged: JudgedPoint, guarantee: Guarantee, findings: Findings) -> bool:
    checks = judged.checks
    if checks.head is None or checks.head.value is None or judged.verdict != "fail":
        return False
    if checks.head.value <= checks.head.guaranteed:
        if not checks.head.passed:
            message = tr(
                "The pump is below its guarantee, so no cut can help: it needs a larger impeller or a higher speed."
            )
            findings.note("advice", message)
        return False
    lowered = [checks.head, checks.power, checks.shutoff_head, checks.flow if guarantee.cross == "both" else None]
    return any(one and not one.passed and (one.value or 0) > one.guaranteed for one in lowered)


def _with_a_margin(hitting: float, smallest: float, largest: float) -> float:
    margin = _MARGIN * (largest - smallest)
    return hitting if smallest + margin <= hitting <= largest - margin else (smallest + largest) / 2


def _why_not_to_cut(judged: JudgedPoint) -> str:
    message = tr("No diameter is predicted to pass the whole guarantee, so no cut is advised.")
    if names := [label(name) for name, one in judged.checks if name in _NOT_MENDED and one and not one.passed]:
        message += " " + tr("Settle this first: {quantities}.", quantities=", ".join(names))
    return message


def _is_allowed(run: Run, ratio: float, findings: Findings) -> bool | None:
    if run.result.bep is None or run.result.bep.specific_speed is None:
        return None
    if 1 - ratio <= allowed_cut(run.result.bep.specific_speed):
        return True
    message = tr(
        "A cut of {cut} is deeper than is allowed at this specific speed.", cut=amount(100 * (1 - ratio), "pct", 3)
    )
    findings.warning("cut-too-deep", message)
    return False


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
