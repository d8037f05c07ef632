"""What a cut would do for a pump that fails by being too high."""

import math
from collections.abc import Callable

import numpy as np

from pumpreport.analyses.case import Case, NoAnswer, Run, duty_at, sampled
from pumpreport.analyses.trim.laws import SMALLEST_RATIO, allowed_cut, cut, ratio_for_duty
from pumpreport.analyses.trim.measured import anchor_flow
from pumpreport.analyses.trim.selection import law_for_run
from pumpreport.findings import Findings
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.language import tr
from pumpreport.result.acceptance import JudgedPoint, TrimAdvice
from pumpreport.sheet.guarantee import Guarantee

# A cut up to this share needs no retest, for a type number up to the second (both unconfirmed).
_CUT_WITHOUT_RETEST, _TYPE_NUMBER_WITHOUT_RETEST = 0.05, 1.5


def type_number(speed: float, flow: float, head: float, gravity: float) -> float:
    """2πn√Q/(gH)^0.75 with n in 1/s; `speed` is in rpm, flow per eye and head per stage."""
    return float(2 * math.pi * speed / 60 * math.sqrt(flow) / (gravity * head) ** 0.75)


def advise(
    case: Case,
    guarantee: Guarantee,
    run: Run,
    judged: JudgedPoint,
    passes: Callable[[Performance, float], bool],
    findings: Findings,
) -> TrimAdvice | None:
    """`passes` judges cut curves, given with the factor by which the cut lowers the shut-off head."""
    head, pump = judged.checks.head, case.sheet.pump
    if head is None or head.value is None or judged.verdict != "fail":
        return None
    if head.value <= head.guaranteed:
        if not head.passed:
            findings.note(
                "advice",
                tr(
                    "The pump is below its guarantee, so no cut can help: it needs a larger impeller or a higher speed."
                ),
            )
        return None
    if (
        head.passed
        and (judged.checks.flow is None or judged.checks.flow.passed or guarantee.cross == "either")
        and (judged.checks.power is None or judged.checks.power.passed)
    ):
        return None
    anchor = anchor_flow(run)
    try:
        law = law_for_run(case, run, findings)
        ratio = ratio_for_duty(run.performance, law, anchor, guarantee.flow, guarantee.head)
    except NoAnswer as why:
        why.report("guarantee", findings)
        return None
    law.warn_if_outside(ratio, findings)

    def passes_at(ratio: float) -> bool:
        return passes(cut(run.performance, law, ratio, anchor), ratio ** law.indices(ratio)["shutoff_head"])

    smallest, largest = _passing_range(passes_at, ratio)
    curves = cut(run.performance, law, ratio, anchor)
    shape = run.speed and type_number(
        run.speed, guarantee.flow / pump.eyes, guarantee.head / pump.stages, curves.gravity
    )
    allowed = run.result.bep and run.result.bep.specific_speed and allowed_cut(run.result.bep.specific_speed)

    def millimetres(share: float | None) -> float | None:
        return optional(share and run.diameter and share * run.diameter, 1000)

    predicted = duty_at(curves, guarantee.flow)
    return TrimAdvice(
        law=law.name,
        ratio=ratio,
        cut_pct=100 * (1 - ratio),
        diameter_mm=millimetres(ratio),
        would_pass=passes_at(ratio),
        smallest_passing_mm=millimetres(smallest),
        largest_passing_mm=millimetres(largest),
        power_kw=predicted.power_kw,
        efficiency_pct=predicted.efficiency_pct,
        type_number=shape or None,
        retest_needed=not (shape and shape <= _TYPE_NUMBER_WITHOUT_RETEST and 1 - ratio <= _CUT_WITHOUT_RETEST + 1e-9),
        within_allowance=1 - ratio <= allowed if allowed else None,
        curve=sampled(curves),
    )


def _passing_range(passes_at: Callable[[float], bool], start: float) -> tuple[float | None, float | None]:
    """Around `start`, or around the nearest ratio that passes."""
    nearby = sorted(
        np.linspace(max(start - 0.06, SMALLEST_RATIO), min(start + 0.06, 1), 49), key=lambda r: abs(r - start)
    )
    inside = next((float(ratio) for ratio in [start, *nearby] if passes_at(ratio)), None)
    if inside is None:
        return None, None

    def edge(passing: float, failing: float) -> float:
        for _ in range(16):
            middle = (passing + failing) / 2
            passing, failing = (middle, failing) if passes_at(middle) else (passing, middle)
        return passing

    return edge(inside, SMALLEST_RATIO), edge(inside, 1.0)
