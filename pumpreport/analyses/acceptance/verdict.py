"""The whole guarantee: every point of it, the validity of the test, and the verdict."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pumpreport.analyses.acceptance import doubts, guard, validity, whole_curve
from pumpreport.analyses.acceptance.advice import advise
from pumpreport.analyses.acceptance.conditions import other_liquid, unread_conditions
from pumpreport.analyses.acceptance.doubts import Doubt
from pumpreport.analyses.acceptance.judge import Cross, verdict_of, whole_verdict
from pumpreport.analyses.acceptance.running import running_checks
from pumpreport.analyses.acceptance.subject import Subject, subject_of
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName, headed
from pumpreport.base.quantities import label
from pumpreport.base.standards import STANDARDS
from pumpreport.base.unit_factors import PA_PER_KPA
from pumpreport.hydraulics import water
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import Acceptance, Departure, JudgedPoint
from pumpreport.parts.duty import Verdict
from pumpreport.parts.npsh import NpshResult
from pumpreport.reduction.case import Case, NoAnswer
from pumpreport.reduction.duties import sampled
from pumpreport.sheet.guarantee import Guarantee, GuaranteePoint, StatedPressure
from pumpreport.sheet.terms import Terms, overrides

_ROOM_TEMPERATURE = 20  # °C, of the water for a guarantee that has no run to be judged on


def _subjects(
    case: Case, stated: Guarantee, npsh: NpshResult | None, shape: Performance | None, findings: Findings
) -> tuple[list[Subject], list[Doubt]]:
    """One for each point, with the guarantee in metres; and why there is nothing to judge, if so."""
    by_speed, found = {}, []
    is_of_drops = not case.all_runs and stated.applies_to == "tested"  # such a test can still judge NPSH3
    speeds = [point.speed or stated.speed for point in stated.all_points]
    for speed in dict.fromkeys(speeds):
        try:
            by_speed[speed] = subject_of(case, stated, speed, npsh, findings)
        except NoAnswer as why:
            by_speed[speed] = Subject(
                case.sheet, stated, None, npsh if is_of_drops and not speed else None, speed=speed
            )
            reason = _why_not_by_drop_tests() if is_of_drops and npsh else why.reason
            found.append(Doubt(why.code, headed(["guarantee"], reason), mends=why.mends))
    first = by_speed[speeds[0]]
    guarantee = _in_metres(stated, first, findings)
    if npsh is None and first.run and "npsh" in first.run.points and any(point.npsh for point in stated.all_points):
        findings.assume(tr("There is no drop test: the file's NPSH column is taken as NPSH3."))
    running, open_ones = running_checks(guarantee, first.run, case.sheet.pump.stages, first.flow_ratio, findings)
    fastest = max(by_speed.values(), key=lambda one: one.speed or (one.run.speed if one.run else None) or 0)
    subjects = [
        replace(by_speed[speed], guarantee=guarantee, running=running, graded_on=fastest.measured, shape=shape)
        for speed in speeds
    ]
    return subjects, found + open_ones


def _why_not_by_drop_tests() -> str:
    return tr(
        "Drop tests show only NPSH3, and the rest needs a measured curve. For one verdict on both, name this file as "
        "{setting} in the settings of the pump's performance test.",
        setting=SettingName("[npsh] data"),
    )


def _in_metres(stated: Guarantee, subject: Subject, findings: Findings) -> Guarantee:
    if not any(isinstance(value, StatedPressure) for point in stated.all_points for _, value in point):
        return stated
    density = subject.measured.density if subject.measured else stated.density or water.density(_ROOM_TEMPERATURE)
    weight = density * subject.sheet.bench.gravity
    findings.assume(
        tr("A guaranteed pressure is taken as the head of a liquid of {value}.", value=amount(density, "kgm3"))
    )
    return stated.in_metres(weight).model_copy(update={"points": [point.in_metres(weight) for point in stated.points]})


def _judgement(subject: Subject, point: GuaranteePoint, terms: Terms) -> tuple[JudgedPoint, bool]:
    """The judgement of one point, and whether it rests on the bounds on the slope, for want of a curve there."""
    judged = subject.judge(subject.curves, point, terms)
    bounded = subject.by_slope(point, terms) if judged.verdict == "inconclusive" or not subject.curves else None
    return (bounded, True) if bounded and (bounded.verdict != "inconclusive" or not subject.curves) else (judged, False)


def _judged_with_doubts(subject: Subject, point: GuaranteePoint) -> tuple[JudgedPoint, list[Doubt]]:
    terms, *other_terms = subject.possible_terms(point)
    curves = subject.curves
    judged, by_slope = _judgement(subject, point, terms)
    swept = subject.run is not None and subject.run.swept
    found = [
        *doubts.why_undecided(judged, subject.measured, by_slope or curves is None),
        *guard.conditions(judged, subject.sheet.instruments),
        *doubts.doubts_on_the_margin(judged, subject.guarantee.cross, swept),
    ]
    if point.npsh and subject.run and (reason := subject.npsh_check(point, terms)[1]):
        found.append(Doubt("not-computable", reason))
    if any(_judgement(subject, point, other)[0].verdict != judged.verdict for other in other_terms if other != terms):
        message = tr(
            "No grade is agreed and the shaft power is unknown; the grades that may apply give different verdicts."
        )
        found.append(Doubt("grade-unknown", message, decisive=True))
    if by_slope and subject.run and subject.run.rival:
        rival = subject.by_slope(point, terms, "rival_head")
        found += (
            [Doubt("ambiguous", subject.run.rival.doubt, True)] if rival and rival.verdict != judged.verdict else []
        )
    elif subject.run and curves and not by_slope and judged.verdict != "inconclusive":
        found += doubts.doubts_on_the_curves(
            subject.run, judged, subject.flow_ratio, lambda other: subject.judge(subject.scaled(other), point, terms)
        )
    if curves and (ends := [subject.judge(one, point, terms) for one in subject.extremes(curves)]):
        judged, open_ones = doubts.across_the_range(judged, ends)
        found += open_ones
    if any(doubt.decisive for doubt in found):
        judged = _undecided(judged, {name for doubt in found for name in doubt.checks})
    return judged, found


def _undecided(judged: JudgedPoint, names: Iterable[str]) -> JudgedPoint:
    checks = {name: getattr(judged.checks, name).model_copy(update={"passed": None}) for name in names}
    return judged.model_copy(update={"verdict": "inconclusive", "checks": judged.checks.model_copy(update=checks)})


def _state_assumptions(guarantee: Guarantee, terms: Terms, findings: Findings) -> None:
    standard = STANDARDS[guarantee.standard]
    if terms.is_default and guarantee.application and not standard.fallback:
        message = tr(
            'No grade is agreed, so the default for the application "{name}" applies.', name=guarantee.application
        )
        findings.assume(message)
    elif terms.is_default:
        findings.assume(tr("No grade is agreed, so the standard's default tolerances apply."))
    if guarantee.shutoff_head and not standard.shutoff_tolerances and not guarantee.limits.shutoff_head:
        findings.assume(tr("The shut-off head is held to the grade's head tolerance."))
    promised = any(point.efficiency or point.overall_efficiency for point in guarantee.all_points)
    if promised and "efficiency" not in terms.tolerances:
        message = tr(
            "{standard} does not judge efficiency. If the buyer asks for it, agree {setting}.",
            setting=SettingName("[guarantee.limits] efficiency"),
            standard=standard.title,
        )
        findings.warning("not-judged", message)
    if guarantee.density:
        findings.assume(
            tr("Power is translated to the guaranteed density of {value}.", value=amount(guarantee.density, "kgm3"))
        )


def _by_cross(judged: Sequence[JudgedPoint], cross: Cross) -> Verdict:
    return whole_verdict(verdict_of({name: one.passed for name, one in point.checks if one}, cross) for point in judged)


def _described(judged: JudgedPoint, stated: GuaranteePoint, subject: Subject) -> JudgedPoint:
    is_carried = subject.speed is not None and subject.flow_ratio != 1
    more = {
        "pressure_kpa": stated.head / PA_PER_KPA if isinstance(stated.head, StatedPressure) else None,
        "speed_rpm": subject.speed,
        "curve_at_speed": sampled(subject.curves) if subject.curves and is_carried else (),
    }
    return judged.model_copy(update=more)


def _departures(case: Case, subjects: Sequence[Subject], accuracy: int) -> list[Departure]:
    """Of each run and speed that a point is judged on."""
    found: list[Departure] = []
    for subject in {subject.speed: subject for subject in subjects}.values():
        pairs = zip(subject.guarantee.all_points, subjects, strict=True)
        flows = [point.flow for point, own in pairs if own.speed == subject.speed]
        found += validity.departures(case, subject, flows, accuracy)
    return list(dict.fromkeys(found))


def analyse(
    case: Case, stated: Guarantee, npsh: NpshResult | None, shape: Performance | None, findings: Findings
) -> tuple[Acceptance, Verdict]:
    """Judges every guarantee point, and gives their verdict. `shape` is the reference of a test at one or two flows."""
    subjects, found = _subjects(case, stated, npsh, shape, findings)
    subject = subjects[0]
    guarantee, run = subject.guarantee, subject.run
    places = (index for index, one in enumerate(case.all_runs) if one is run or one.untranslated is run)
    index = next(places, None) if run else None
    pairs = list(zip(subjects, guarantee.all_points, strict=True))
    terms = [own.possible_terms(point)[0] for own, point in pairs]
    _state_assumptions(guarantee, terms[0], findings)
    plain, doubts_by_point = zip(*(_judged_with_doubts(*pair) for pair in pairs), strict=True)
    judged = list(map(_described, plain, stated.all_points, subjects))
    found += [doubt for own in doubts_by_point for doubt in own]
    verdict = whole_verdict(point.verdict for point in judged)
    whole_curve.remark_on_fire_pump(guarantee, judged[0].checks, findings)
    if any(check and check.at_least for point in judged for check in (point.checks.head, point.checks.overload_head)):
        message = tr(
            "No curve reaches the guarantee. It is judged on the nearest points, for any head that falls with the flow "
            "and no faster than its square, or at run-out its sixth power."
        )
        along = tr(
            "The test has no curve. Its points are carried to the guarantee along the reference's shape, whose slope "
            "is taken to hold within 40 %."
        )
        findings.assume(along if subject.shape_at(guarantee.flow) else message)
    names = dict.fromkeys(name for point in judged for name in guard.unguarded_checks(point))
    if guarantee.decision == "guarded" and names:
        findings.assume(
            tr("These are judged with no guard band: {quantities}.", quantities=", ".join(map(label, names)))
        )

    if open_ones := [*unread_conditions(case, "guarantee", verdict, findings), *other_liquid(case, guarantee, run)]:
        verdict, found = "inconclusive", found + open_ones
        judged = [_undecided(point, {name for name, check in point.checks if check}) for point in judged]
    departures = _departures(case, subjects, terms[0].accuracy)
    if departures and guarantee.departures == "inconclusive":
        verdict = "inconclusive"
        found.append(
            Doubt("test-invalid", tr("The test departs from the standard, and the test settings accept no departure."))
        )
    for doubt in (doubt for doubt in found if not doubt.is_reported):
        findings.warning(doubt.code, doubt.message, mends=doubt.mends)
    for departure in departures:
        findings.warning("departure", departure.message)

    def passes(curves: Performance, shutoff_factor: float) -> bool:
        return all(
            subject.judge(curves, *pair, shutoff_factor).verdict == "pass"
            for pair in zip(guarantee.all_points, terms, strict=True)
        )

    can_cut = guarantee.applies_to == "tested" and verdict == "fail" and not any(one.speed for one in subjects)
    can_cut = can_cut and (not case.spot_test or subject.shape_at(guarantee.flow) is not None)
    by_other = _by_cross(judged, "both" if guarantee.cross == "either" else "either")
    is_turned = by_other != verdict and _by_cross(judged, guarantee.cross) == verdict
    best_flow = run.bep_flow * subject.flow_ratio if run and run.bep_flow else None
    acceptance = Acceptance(
        **dict(judged[0]),
        standard=STANDARDS[guarantee.standard].title,
        cross=guarantee.cross if judged[0].checks.flow else None,
        applies_to=guarantee.applies_to,
        run=index,
        read_through_points=run is not None and any(curve.through_points for curve in run.curves.values()),
        as_measured=index is not None and run is not case.all_runs[index],
        curve=sampled(subject.curves, 121) if subject.curves else (),
        further_points=tuple(judged[1:]),
        departures=tuple(departures),
        reservations=tuple(dict.fromkeys(doubt.message for doubt in found)),
        overrides=tuple(overrides(guarantee.limits)),
        uncertainty_limits_pct=validity.uncertainty_limits(guarantee, terms[0].accuracy, run) if run else {},
        decision=guarantee.decision,
        verdict_by_other_cross=by_other if is_turned and not (departures and guarantee.departures != "list") else None,
        preferred_region_m3h=whole_curve.preferred_region(guarantee, best_flow, findings),
        trim_advice=advise(case, guarantee, run, shape, judged[0], passes, findings) if run and can_cut else None,
    )
    return acceptance, verdict
