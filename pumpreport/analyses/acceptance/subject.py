"""What one guarantee point is judged on: a run, at that point's speed, or what the run predicts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from pumpreport.analyses.acceptance import whole_curve
from pumpreport.analyses.acceptance.cavitation import check_npsh
from pumpreport.analyses.acceptance.figure_uncertainty import FigureSpread, of_the_nearest_point, spread_at
from pumpreport.analyses.acceptance.guard import guarded
from pumpreport.analyses.acceptance.judge import check, judge_point
from pumpreport.analyses.acceptance.slope_bounds import AT_RUN_OUT, NEAR_A_DUTY, agreed, head_bounds, possible_curves
from pumpreport.analyses.prototype.scaler import scaler_for
from pumpreport.analyses.service.scope import guaranteed_correction
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.standards import OVERLOAD, STANDARDS
from pumpreport.base.unit_factors import WATTS_PER_KW
from pumpreport.hydraulics.arrays import scaled_range
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import Check, JudgedPoint
from pumpreport.parts.npsh import NpshResult
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.curves_apart import SPEED_STEP
from pumpreport.sheet.guarantee import Guarantee, GuaranteePoint
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.terms import Terms, terms_for

# Without a power reading, the default grade is sought for a usual, a perfect and a poor efficiency.
_POSSIBLE_EFFICIENCIES = (0.7, 1.0, 0.3)
_BEYOND_A_SPOT_TEST = 1.25  # the largest power of a curve may be so many times that at its duty
_JUST_BEYOND = 0.05  # of a curve's end: so near to it, the standard would count its last point as at the guarantee


@dataclass(frozen=True)
class Subject:
    """The ratios carry the run's values to the guarantee's scale or speed."""

    sheet: Sheet
    guarantee: Guarantee
    run: Run | None
    npsh: NpshResult | None = None
    scaled: Callable[[Performance], Performance] = lambda curves: curves
    flow_ratio: float = 1.0
    head_ratio: float = 1.0
    npsh_ratio: float | None = None  # if it is not the head's
    speed: float | None = None  # the point's own
    graded_on: Performance | None = None  # the curves at the guarantee's highest speed
    running: dict[str, Check] = field(default_factory=dict)  # the checks on vibration and temperature
    # From its curves, those with the least and the most efficiency, where a prediction has a range.
    extremes: Callable[[Performance], tuple[Performance, ...]] = lambda curves: ()
    shape: Performance | None = None  # the reference of a spot test, at its speed and diameter

    @property
    def curves(self) -> Performance | None:
        return self.scaled(self.run.performance) if self.run and self.run.curves else None

    @property
    def measured(self) -> Performance | None:
        """The curves, or else the lines between the points of a spot test, on which nothing is judged."""
        return self.scaled(self.run.performance) if self.run else None

    def possible_terms(self, point: GuaranteePoint) -> list[Terms]:
        curves, powers = self.graded_on or self.measured, [self.guarantee.power or 0.0]
        if curves:
            flows = np.linspace(curves.lowest_flow, curves.highest_flow, 101)
            powers = [float(np.fmax.reduce(curves.power(flows)))]
            if np.isnan(powers[0]):
                ceiling = np.fmax.reduce(curves.input_power(flows))
                powers = [float(np.fmin(np.max(curves.output(flows)) / eta, ceiling)) for eta in _POSSIBLE_EFFICIENCIES]
            powers += [] if self.curves else [_BEYOND_A_SPOT_TEST * max(powers)]
        return [terms_for(self.guarantee, point, power / WATTS_PER_KW) for power in powers]

    def judge(
        self, curves: Performance | None, point: GuaranteePoint, terms: Terms, shutoff_factor: float = 1.0
    ) -> JudgedPoint:
        return self._judged(curves, point, terms, self._other_checks(curves, point, terms, shutoff_factor))

    def _other_checks(
        self, curves: Performance | None, point: GuaranteePoint, terms: Terms, shutoff_factor: float
    ) -> dict[str, Check]:
        others = {"npsh": self.npsh_check(point, terms)[0]} if point.npsh else {}
        if point is self.guarantee:
            others |= self._whole_curve_checks(curves, terms, shutoff_factor) | self.running
        return others

    def _judged(
        self, curves: Performance | None, point: GuaranteePoint, terms: Terms, others: dict[str, Check]
    ) -> JudgedPoint:
        cross = self.guarantee.cross
        judged = judge_point(curves, point, terms, cross, others, self._spread_near(point.flow))
        return guarded(judged, cross, self.sheet.instruments) if self.guarantee.decision == "guarded" else judged

    def npsh_check(self, point: GuaranteePoint, terms: Terms) -> tuple[Check, str | None]:
        flow, tolerance = point.flow / self.flow_ratio, terms.tolerances["npsh"]
        if self.guarantee.applies_to == "service":
            reason = tr("NPSH3 on the service liquid can only be estimated, so its guarantee is not judged.")
            return check("npsh", point.npsh or 0, None, tolerance), reason
        return check_npsh(self.npsh, self.run, flow, point.npsh or 0, tolerance, self.npsh_ratio or self.head_ratio)

    def by_slope(self, point: GuaranteePoint, terms: Terms, head: str = "head") -> JudgedPoint | None:
        """The judgement by the bounds on the slope, for a spot test or just beyond a curve's end. Else None."""
        run, flow = self.run, point.flow / self.flow_ratio
        if run is None or run.is_mixed or (run.curves and run.performance.covers(flow)):
            return None
        lowest, highest = run.performance.lowest_flow, run.performance.highest_flow
        if run.curves and not (1 - _JUST_BEYOND) * lowest <= flow <= (1 + _JUST_BEYOND) * highest:
            return None
        slopes = AT_RUN_OUT if run.curves and flow > highest else NEAR_A_DUTY
        points = {**run.points, "head": run.points[head]}
        possible = possible_curves(points, run.performance, flow, slopes, self.shape_at(point.flow))
        # What is asked of the whole curve is not judged on these, which hold only near the point.
        others = self._other_checks(self.curves, point, terms, 1.0)
        judgements = [self._judged(self.scaled(curves), point, terms, others) for curves in possible]
        return agreed(judgements) if judgements else None

    def shape_at(self, flow: float) -> Performance | None:
        """The reference, if it reaches this guaranteed flow."""
        return self.shape if self.shape and self.shape.covers(flow / self.flow_ratio) else None

    def _spread_near(self, flow: float) -> FigureSpread:
        return spread_at(self.run, self.sheet, flow / self.flow_ratio) if self.run else FigureSpread()

    def _whole_curve_checks(self, curves: Performance | None, terms: Terms, shutoff_factor: float) -> dict[str, Check]:
        guarantee, standard, checks = self.guarantee, STANDARDS[self.guarantee.standard], {}
        fire, measured = standard.fire, self.run.result.shutoff if self.run else None
        if not (guarantee.shutoff_head or guarantee.parallel or fire):
            return {}
        shutoff = measured.head_m * self.head_ratio * shutoff_factor if measured else None
        hump = whole_curve.hump_check(shutoff, whole_curve.hump_of(self.run) if self.run else None, guarantee.head)
        uncertainty = of_the_nearest_point(self.run, 0).head if self.run else None
        if guarantee.shutoff_head:
            tolerance = terms.tolerances["shutoff_head"]
            if standard.shutoff_may_be_low_only_if_rising and hump.passed is False and tolerance.mark != "agreed":
                tolerance = tolerance._replace(below=0)
            checks["shutoff_head"] = check("shutoff_head", guarantee.shutoff_head, shutoff, tolerance, uncertainty)
        if guarantee.parallel:
            checks |= {"head_rise": whole_curve.rise_check(curves, guarantee.flow, shutoff), "highest_head": hump}
        if fire:
            spread, rating = self._spread_near(OVERLOAD * guarantee.flow), self.sheet.motor.rated_power
            checks["churn_head"] = check("churn_head", guarantee.head, shutoff, fire.churn, uncertainty)
            bounds = head_bounds(self.run.points, OVERLOAD * guarantee.flow / self.flow_ratio) if self.run else None
            bounds = scaled_range(bounds, self.head_ratio * shutoff_factor)
            checks["overload_head"] = whole_curve.overload_check(curves, guarantee, fire.overload, spread, bounds)
            checks |= {"highest_head": hump} if fire.forbids_hump else {}
            if fire.driver_covers_curve and rating:
                checks["driver_load"] = whole_curve.driver_check(curves, rating, spread)
        return checks


def subject_of(
    case: Case, guarantee: Guarantee, speed: float | None, npsh: NpshResult | None, findings: Findings
) -> Subject:
    """Finds what a guarantee point is judged on.

    `speed` is the point's own, if it has one. Raises NoAnswer where there is nothing to judge.
    """
    subject = _at_speed(case, guarantee, speed, npsh) if speed else _as_specified(case, guarantee, npsh, findings)
    if not (STANDARDS[guarantee.standard].fire and subject.run and subject.curves):
        return subject
    findings.assume(tr("A fire pump has no tolerance, so its heads are read on a curve through the points themselves."))
    residual = whole_curve.residual_of(subject.run)

    def through_points(curves: Performance) -> Performance:
        return subject.scaled(replace(curves, head=lambda flow: curves.head(flow) + residual(flow)))

    return replace(subject, scaled=through_points)


def _as_specified(case: Case, guarantee: Guarantee, npsh: NpshResult | None, findings: Findings) -> Subject:
    spot_test = case.spot_test if guarantee.applies_to == "tested" else None
    run = spot_test or case.main_run(guarantee.run, "[guarantee] run")
    if case.sheet.pump.speed is None and guarantee.applies_to == "tested":
        message = tr(
            "No speed is specified, so the guarantee is judged on the points as they were measured. If it holds at "
            "one speed, give that as {setting}.",
            setting=SettingName("[pump] speed"),
        )
        findings.warning("speed-unspecified", message)
    if guarantee.applies_to == "tested":
        return Subject(case.sheet, guarantee, run.untranslated or run, npsh)
    if guarantee.applies_to == "service":
        correction = guaranteed_correction(case, run)
        return Subject(case.sheet, guarantee, run, npsh, correction.curves, correction.flow)
    scaler = scaler_for(case, run, findings)
    scale = scaler.scale
    return Subject(case.sheet, guarantee, run, npsh, scaler.curves, scale.flow, scale.head, extremes=scaler.extremes)


def _at_speed(case: Case, guarantee: Guarantee, speed: float, npsh: NpshResult | None) -> Subject:
    run = case.spot_test or _run_for(case, guarantee, speed)
    if run.speed is None:
        raise NoAnswer(
            tr(
                "A point with a speed of its own needs the test's speed. Give it as {setting}.",
                setting=SettingName("[bench] speed"),
            )
        )
    ratio = speed / run.speed
    if case.sheet.pump.speed is None and len(case.runs) > 1:
        npsh = None  # the drop tests are then at one run's mean speed, which need not be this one's
    npsh_ratio = ratio**case.sheet.npsh.speed_exponent
    return Subject(
        case.sheet, guarantee, run, npsh, lambda one: one.at_speed(ratio), ratio, ratio**2, npsh_ratio, speed
    )


def _run_for(case: Case, guarantee: Guarantee, speed: float) -> Run:
    """Of one impeller's runs at several speeds, the nearest; else the one measured at that speed, or the main one."""
    if not all(one.speed for one in case.runs):
        return case.main_run(guarantee.run, "[guarantee] run")
    sheet = case.sheet.model_copy(update={"pump": case.sheet.pump.model_copy(update={"speed": speed})})
    try:
        run = replace(case, sheet=sheet).main_run(guarantee.run, "")
    except NoAnswer:
        run = case.main_run(guarantee.run, "[guarantee] run")
    if guarantee.run and speed == guarantee.speed:
        return run
    family = [one for one in case.runs if (one.diameter, one.parted_from) == (run.diameter, run.parted_from)]
    distances = np.log([np.mean(one.measured["speed"]) / speed for one in family])
    are_speeds = np.all(np.diff(np.sort(distances)) > SPEED_STEP)
    return family[int(np.abs(distances).argmin())] if are_speeds else run
