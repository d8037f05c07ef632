"""A guarantee on NPSH3, against the drop tests or the file's NPSH column."""

from dataclasses import replace

from pumpreport.analyses.acceptance.judge import check
from pumpreport.analyses.npsh.over_flow import Known, between, merged, nearby
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.standards import Tolerance
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import optional
from pumpreport.parts.acceptance import Check
from pumpreport.parts.npsh import NpshResult
from pumpreport.reduction.case import Run

_MOST_VELOCITY_HEAD = 1.8  # m: 6 m/s, which is faster than any inlet is laid out for


def check_npsh(
    npsh: NpshResult | None,
    run: Run | None,
    flow: float,
    guaranteed: float,
    tolerance: Tolerance,
    head_ratio: float = 1.0,
) -> tuple[Check, str | None]:
    """The check, and why it is undecided if it is.

    `flow` is the guaranteed one at the tested pump's scale; `head_ratio` carries NPSH to the guarantee's.
    """
    sources = _sources(merged(_tests(npsh, run)), flow * SECONDS_PER_HOUR)
    if not sources:
        reason = tr(
            '"{quantity}" is guaranteed, but the test does not give it at the guarantee.',
            quantity=tr("NPSH"),
            settled_by=SettingName("[npsh] data"),
        )
        return check("npsh", guaranteed, None, tolerance), reason
    is_low = npsh is not None and any(test.lacks_velocity_head for test in npsh.tests)
    sources = [replace(source, at_most=source.at_most + is_low * _MOST_VELOCITY_HEAD) for source in sources]
    checks = [_judged(source, guaranteed, tolerance, head_ratio) for source in sources]
    decided = [one for one in checks if one.passed is not None]
    if len({one.passed for one in decided}) == 1:
        return decided[0], None
    undecided = checks[0].model_copy(update={"passed": None})
    if is_low:
        return undecided, tr(
            "NPSH3 lacks the inlet's velocity head, which may be up to {head}, so it does not settle the guarantee. "
            "Give {setting}.",
            head=amount(_MOST_VELOCITY_HEAD, "m", 2),
            setting=SettingName("[bench] inlet_diameter"),
        )
    return undecided, _why_open(undecided)


def _tests(npsh: NpshResult | None, run: Run | None) -> list[Known]:
    if npsh:
        return [Known(t.flow_m3h, t.npsh3_m, t.at_least_m, t.at_most_m) for t in npsh.tests if t.at_most_m is not None]
    stated = [point for point in run.result.points if not point.excluded] if run else []
    return [Known(p.flow_m3h, p.npsh_m, p.npsh_m, p.npsh_m) for p in stated if p.npsh_m is not None]


def _sources(tests: list[Known], flow: float) -> list[Known]:
    """What speaks for this flow, the best first. Values on both sides need nothing else."""
    flanked = between(tests, flow)
    if flanked is None:
        return nearby(tests, flow)
    return [flanked] if flanked.value is not None else [*nearby(tests, flow), flanked]


def _judged(known: Known, guaranteed: float, tolerance: Tolerance, head_ratio: float) -> Check:
    at_least, at_most = optional(known.at_least, head_ratio), known.at_most * head_ratio
    passed = None
    if check("npsh", guaranteed, at_most, tolerance).passed:
        passed = True
    elif check("npsh", guaranteed, at_least, tolerance).passed is False:
        passed = False
    figures = check("npsh", guaranteed, optional(known.value, head_ratio), tolerance)
    return figures.model_copy(update={"passed": passed, "at_least": at_least, "at_most": at_most})


def _why_open(undecided: Check) -> str:
    highest = amount(undecided.at_most or 0, "m", 3)
    if undecided.at_least is None:
        return tr(
            "The readings only show that NPSH3 is under {highest} at the guaranteed flow. "
            "Lower NPSH to the guarantee at that flow.",
            highest=highest,
        )
    return tr(
        "The readings put NPSH3 between {lowest} and {highest} at the guaranteed flow, which does not settle the "
        "guarantee. Take more readings there, at that flow.",
        lowest=amount(undecided.at_least, "m", 3),
        highest=highest,
    )
