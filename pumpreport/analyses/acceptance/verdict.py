"""The whole guarantee: every point of it, the validity of the test, and the verdict."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from pumpreport.analyses.acceptance import doubts, validity
from pumpreport.analyses.acceptance.advice import advise
from pumpreport.analyses.acceptance.cavitation import check_npsh
from pumpreport.analyses.acceptance.doubts import Doubt
from pumpreport.analyses.acceptance.judge import all_hold, check, judge_point
from pumpreport.analyses.acceptance.running import running_checks
from pumpreport.analyses.prototype.scaler import scaler_for
from pumpreport.base.factors import SECONDS_PER_HOUR, WATTS_PER_KW
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.standards import STANDARDS
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import Acceptance, Check, JudgedPoint
from pumpreport.parts.duty import Verdict
from pumpreport.parts.npsh import NpshResult
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.duties import sampled
from pumpreport.sheet.guarantee import Guarantee, GuaranteePoint
from pumpreport.sheet.terms import Terms, overrides, terms_for

# Without a power reading, the default grade is sought for a usual, a perfect and a poor efficiency.
_POSSIBLE_EFFICIENCIES = (0.7, 1.0, 0.3)


@dataclass(frozen=True)
class _Subject:
    """What is judged: a run, or the prototype that it predicts."""

    guarantee: Guarantee
    run: Run | None
    npsh: NpshResult | None = None
    scaled: Callable[[Performance], Performance] = lambda curves: curves
    flow_ratio: float = 1.0
    head_ratio: float = 1.0
    running: dict[str, Check] = field(default_factory=dict)  # the checks on vibration and temperature

    @property
    def curves(self) -> Performance | None:
        return self.scaled(self.run.performance) if self.run else None

    def possible_terms(self, point: GuaranteePoint) -> list[Terms]:
        curves, powers = self.curves, [self.guarantee.power or 0.0]
        if curves:
            flows = np.linspace(curves.lowest_flow, curves.highest_flow, 101)
            powers = [float(np.fmax.reduce(curves.power(flows)))]
            if np.isnan(powers[0]):
                ceiling = np.fmax.reduce(curves.input_power(flows))
                powers = [float(np.fmin(np.max(curves.output(flows)) / eta, ceiling)) for eta in _POSSIBLE_EFFICIENCIES]
        return [terms_for(self.guarantee, point, power / WATTS_PER_KW) for power in powers]

    def judge(
        self, curves: Performance | None, point: GuaranteePoint, terms: Terms, shutoff_factor: float = 1.0
    ) -> JudgedPoint:
        points = [one for one in self.run.result.points if not one.excluded] if self.run else []
        nearest = min(
            points, key=lambda one: abs(one.flow_m3h * self.flow_ratio - point.flow * SECONDS_PER_HOUR), default=None
        )
        others = self._other_checks(point, terms, shutoff_factor)
        return judge_point(
            curves, point, terms, self.guarantee.cross, others, nearest.uncertainty_pct if nearest else None
        )

    def npsh_check(self, point: GuaranteePoint, terms: Terms) -> tuple[Check, str | None]:
        flow, tolerance = point.flow / self.flow_ratio, terms.tolerances["npsh"]
        return check_npsh(self.npsh, self.run, flow, point.npsh or 0, tolerance, self.head_ratio)

    def _other_checks(self, point: GuaranteePoint, terms: Terms, shutoff_factor: float) -> dict[str, Check]:
        checks = {}
        if point.npsh:
            checks["npsh"] = self.npsh_check(point, terms)[0]
        if point is not self.guarantee:
            return checks
        if self.guarantee.shutoff_head:
            shutoff = self.run.result.shutoff if self.run else None
            value = shutoff.head_m * self.head_ratio * shutoff_factor if shutoff else None
            checks["shutoff_head"] = check(
                "shutoff_head", self.guarantee.shutoff_head, value, terms.tolerances["shutoff_head"]
            )
        return checks | self.running


def _subject(case: Case, guarantee: Guarantee, npsh: NpshResult | None, findings: Findings) -> _Subject:
    run = case.main_run(guarantee.run, "[guarantee] run")
    if npsh is None and "npsh" in run.points and any(point.npsh for point in guarantee.all_points):
        findings.assume(tr("There is no drop test: the file's NPSH column is taken as NPSH3."))
    if case.sheet.pump.speed is None and guarantee.applies_to == "tested":
        message = tr(
            "No speed is specified, so the guarantee is judged on the points as they were measured. "
            "If it holds at one speed, give that as [pump] speed."
        )
        findings.warning("speed-unspecified", message)
    if guarantee.applies_to == "tested":
        return _Subject(guarantee, run.untranslated or run, npsh)
    scaler = scaler_for(case, run, findings)
    return _Subject(guarantee, run, npsh, scaler.curves, scaler.scale.flow, scaler.scale.head)


def _judged_with_doubts(subject: _Subject, point: GuaranteePoint) -> tuple[JudgedPoint, list[Doubt]]:
    terms, *other_terms = subject.possible_terms(point)
    curves = subject.curves
    judged = subject.judge(curves, point, terms)
    swept = subject.run is not None and subject.run.swept
    found = [
        *doubts.why_undecided(judged, curves),
        *doubts.doubts_on_the_margin(judged, subject.guarantee.cross, swept),
    ]
    if point.npsh and curves and (reason := subject.npsh_check(point, terms)[1]):
        found.append(Doubt("not-computable", reason))
    if any(subject.judge(curves, point, other).verdict != judged.verdict for other in other_terms if other != terms):
        message = tr(
            "No grade is agreed and the shaft power is unknown; the grades that may apply give different verdicts."
        )
        found.append(Doubt("grade-unknown", message, decisive=True))
    if subject.run and judged.verdict != "inconclusive":
        found += doubts.doubts_on_the_curves(
            subject.run, judged, subject.flow_ratio, lambda other: subject.judge(subject.scaled(other), point, terms)
        )
    if any(doubt.decisive for doubt in found):
        undecided = {
            name: getattr(judged.checks, name).model_copy(update={"passed": None})
            for doubt in found
            for name in doubt.checks
        }
        checks = judged.checks.model_copy(update=undecided)
        judged = judged.model_copy(update={"verdict": "inconclusive", "checks": checks})
    return judged, found


def _state_assumptions(guarantee: Guarantee, terms: Terms, findings: Findings) -> None:
    standard = STANDARDS[guarantee.standard]
    if terms.is_default:
        findings.assume(tr("No grade is agreed, so the standard's default tolerances apply."))
    if guarantee.shutoff_head and not standard.shutoff and not guarantee.limits.shutoff_head:
        findings.assume(tr("The shut-off head is held to the grade's head tolerance."))
    promised = any(point.efficiency or point.overall_efficiency for point in guarantee.all_points)
    if promised and "efficiency" not in terms.tolerances:
        message = tr(
            "{standard} does not judge efficiency. If the buyer asks for it, agree [guarantee.limits] efficiency.",
            standard=standard.title,
        )
        findings.warning("not-judged", message)
    if guarantee.density:
        findings.assume(
            tr("Power is translated to the guaranteed density of {value}.", value=amount(guarantee.density, "kgm3"))
        )


def analyse(
    case: Case, guarantee: Guarantee, npsh: NpshResult | None, findings: Findings
) -> tuple[Acceptance, Verdict]:
    """Judges every guarantee point, and gives the verdict of the whole test."""
    found: list[Doubt] = []
    try:
        subject = _subject(case, guarantee, npsh, findings)
    except NoAnswer as why:
        subject = _Subject(guarantee, None)
        found.append(Doubt(why.code, f"[guarantee] {why.reason}", mends=why.mends))
    subject = replace(subject, running=running_checks(guarantee, subject.run, findings))
    places = (index for index, one in enumerate(case.runs) if one is subject.run or one.untranslated is subject.run)
    index = next(places, None) if subject.run else None
    points, run = guarantee.all_points, subject.run
    terms = [subject.possible_terms(point)[0] for point in points]
    _state_assumptions(guarantee, terms[0], findings)
    judged, doubts_by_point = zip(*(_judged_with_doubts(subject, point) for point in points), strict=True)
    found += [doubt for own in doubts_by_point for doubt in own]
    held = all_hold({"pass": True, "fail": False}.get(point.verdict) for point in judged)
    verdict: Verdict = "inconclusive" if held is None else "pass" if held else "fail"

    departures = validity.departures(case, guarantee, run, terms[0].accuracy, subject.flow_ratio) if run else []
    if departures and guarantee.departures == "inconclusive":
        verdict = "inconclusive"
        found.append(
            Doubt("test-invalid", tr("The test departs from the standard, and the sheet accepts no departure."))
        )
    for doubt in found:
        findings.warning(doubt.code, doubt.message, mends=doubt.mends)
    for departure in departures:
        findings.warning("departure", departure.message)

    def passes(curves: Performance, shutoff_factor: float) -> bool:
        return all(
            subject.judge(curves, *pair, shutoff_factor).verdict == "pass" for pair in zip(points, terms, strict=True)
        )

    can_cut = run and guarantee.applies_to == "tested" and verdict == "fail"
    acceptance = Acceptance(
        **dict(judged[0]),
        standard=STANDARDS[guarantee.standard].title,
        cross=guarantee.cross if judged[0].checks.flow else None,
        applies_to=guarantee.applies_to,
        run=index,
        read_through_points=run is not None and any(curve.through_points for curve in run.curves.values()),
        as_measured=index is not None and run is not case.runs[index],
        curve=sampled(subject.curves, 121) if subject.curves else (),
        further_points=judged[1:],
        departures=tuple(departures),
        reservations=tuple(dict.fromkeys(doubt.message for doubt in found)),
        overrides=tuple(overrides(guarantee.limits)),
        uncertainty_limits_pct=validity.uncertainty_limits(guarantee, terms[0].accuracy, run) if run else {},
        trim_advice=advise(case, guarantee, run, judged[0], passes, findings) if run and can_cut else None,
    )
    return acceptance, verdict
