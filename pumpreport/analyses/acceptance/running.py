"""Limits on vibration and bearing temperature: the highest lasting value, over the flows for which they hold."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.acceptance.doubts import Doubt
from pumpreport.analyses.acceptance.judge import check
from pumpreport.base import standards
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import LIMITED, label
from pumpreport.base.standards import STANDARDS, Tolerance
from pumpreport.base.unit_factors import MM_PER_M, ROUNDING, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, Mask
from pumpreport.parts.acceptance import Check
from pumpreport.reduction.case import Run
from pumpreport.reduction.highest_values import SAME_SPEED, OffPointValue
from pumpreport.sheet.guarantee import Guarantee

# The factor to the result's unit, and that unit.
_UNITS = {"vibration": (MM_PER_M, "mms"), "bearing_temperature": (1, "degc")}
# A flow under this share of the largest is shut-off, and one within it of the minimum flow is that flow.
_NEAR = 0.02
_AT_THE_DUTY = 0.1  # of the guaranteed flow: as wide as the grades' bands of flow


def running_checks(
    guarantee: Guarantee, run: Run | None, stages: int, flow_ratio: float, findings: Findings
) -> tuple[dict[str, Check], list[Doubt]]:
    """The checks on vibration and bearing temperature.

    With the reasons why a value that was read decides nothing. Those at another scale or speed are not known.
    """
    checks, doubts = {}, []
    is_as_tested = guarantee.applies_to == "service" or (
        guarantee.applies_to == "tested" and abs(flow_ratio - 1) <= SAME_SPEED
    )
    own_limit = standards.VIBRATION.get(guarantee.vibration_class or "")
    for name in LIMITED:
        is_standards = name == "vibration" and own_limit is not None
        limit = own_limit if is_standards else getattr(guarantee, name)
        if limit is None:
            continue
        checks[name] = check(name, limit, None, Tolerance(None, 0, "agreed"))
        if (
            run
            and is_as_tested
            and name in run.points
            and (not is_standards or _in_scope(guarantee, run, stages, findings))
        ):
            limited = _Limit(name, limit, guarantee, run)
            checks[name] = limited.worst(findings) or checks[name]
            if reason := next(limited.why_open(checks[name].passed), None):
                checks[name] = checks[name].model_copy(update={"passed": None})
                doubts.append(Doubt("not-computable", label(name) + ": " + reason))
        if is_standards:
            checks[name] = checks[name].model_copy(update={"mark": standards.SECONDARY})
    return checks, doubts


def _in_scope(guarantee: Guarantee, run: Run, stages: int, findings: Findings) -> bool:
    """Of API 610's own limit. Where power is not measured, what the liquid gets is its least."""
    fastest, strongest = standards.HORIZONTAL_VIBRATION_SCOPE
    flow = run.bep_flow or min(guarantee.flow, run.performance.highest_flow)
    power = np.fmax(run.performance.power(flow), run.performance.output(flow))
    if guarantee.vibration_class != "horizontal" or ((run.speed or 0) <= fastest and power / stages <= strongest):
        return True
    message = tr(
        "API 610's limit of vibration holds for horizontal pumps to 3600 rpm and 300 kW a stage. Give this pump's as "
        "{setting}.",
        setting=SettingName("[guarantee] vibration"),
    )
    findings.warning("not-judged", message)
    return False


@dataclass(frozen=True)
class _Limit:
    """One limit on one run. Each point's value is already the highest that lasted there."""

    name: str
    limit: float
    guarantee: Guarantee
    run: Run

    @property
    def _by_region(self) -> bool:
        return self.name == "vibration" and STANDARDS[self.guarantee.standard].vibration_by_region

    def worst(self, findings: Findings) -> Check | None:
        """The worst value of the points, and of the readings at rest that gave no point for another cause."""
        at_rest = self._off_points("unsteady", "incomplete", "unlabelled", "spike")
        flow = np.append(self.run.points["flow"], [off_point.flow for off_point in at_rest])
        values = np.append(self.run.points[self.name], [off_point.value for off_point in at_rest])
        holds = self._holds(flow)
        self._tell_what_is_not_judged(findings)
        judged = np.flatnonzero(holds & np.isfinite(values))
        if not len(judged):
            return None
        allowance = self._allowance(flow)
        worst = judged[np.argmax(values[judged] / (1 + allowance[judged] / 100))]
        if allowance[worst]:
            findings.assume(
                tr(
                    "The worst vibration is at {flow}, outside the preferred region, where 30 % more is permitted.",
                    flow=amount(flow[worst] * SECONDS_PER_HOUR, "m3h"),
                )
            )
        tolerance = Tolerance(None, float(allowance[worst]), standards.SECONDARY if allowance[worst] else "agreed")
        return check(self.name, self.limit, float(values[worst] * _UNITS[self.name][0]), tolerance)

    def _tell_what_is_not_judged(self, findings: Findings) -> None:
        if self._by_region and self.guarantee.minimum_flow is None:
            findings.assume(tr("No minimum flow is given: vibration is judged at every flow but shut-off."))
        flows, values = self.run.points["flow"], self.run.points[self.name]
        for place in np.flatnonzero(~self._holds(flows) & (values > self.limit)):
            words = self._words(values[place], flows[place])
            findings.note("not-judged", tr("{quantity} is {value} at {flow}, where its limit does not hold.", **words))
        if off_point := self._worst_over_the_limit(self._off_points("excluded")):
            message = tr(
                "{quantity} is {value} at {flow}, over its limit. It is not judged, since the test settings leave "
                "this out.",
                **self._words(off_point.value, off_point.flow),
            )
            findings.warning("not-judged", message, off_point.line)

    def why_open(self, passed: bool | None) -> Iterator[str]:
        """Why the worst reading does not decide. A faster pump shakes more and runs hotter."""
        tested = float(np.median(self.run.measured["speed"])) if self.run.speed else None
        if tested and self.run.speed and passed is not None:
            excess = tested / self.run.speed - 1
            if (-excess if passed else excess) > SAME_SPEED:
                yield tr(
                    "It was read at {tested}, which does not tell what it is at {speed}.",
                    tested=amount(tested, "rpm"),
                    speed=amount(self.run.speed, "rpm"),
                )
        if passed:
            yield from self._where_it_may_be_higher()

    def _where_it_may_be_higher(self) -> Iterator[str]:
        flow, values, duty = self.run.points["flow"], self.run.points[self.name], self.guarantee.flow
        read = np.isfinite(values)
        judged, off = flow[read & self._holds(flow)], np.abs(flow - duty)
        at_duty = read[off <= max(_AT_THE_DUTY * duty, off.min())].any()
        # A bearing is hottest when the test ends, whatever the flow then is.
        at_the_end = self.name == "bearing_temperature" and read[-1]
        if not (at_duty or at_the_end or judged.min(initial=np.inf) < duty < judged.max(initial=0)):
            yield tr("It was not read near {flow}. Read it there.", flow=amount(duty * SECONDS_PER_HOUR, "m3h"))
        if self.name != "vibration" or not len(judged):
            return
        if (least := self.guarantee.minimum_flow) and flow[read].min() < least < (1 - _NEAR) * judged.min():
            order = np.argsort(flow[read])
            if self._excess(np.array([least]), np.interp([least], flow[read][order], values[read][order]))[0] > 1:
                yield tr(
                    "It is over its limit below the minimum flow, and may still be at {flow}. Read it there.",
                    flow=amount(least * SECONDS_PER_HOUR, "m3h"),
                )
        between = [
            off_point for off_point in self._off_points("moving") if judged.min() <= off_point.flow <= judged.max()
        ]
        if off_point := self._worst_over_the_limit(between):
            yield tr(
                "It is {value} at {flow}, while the flow changes, from line {line}. Hold a point there; or, if the "
                "valve caused it, remove those lines under {setting}.",
                setting=SettingName("[[log.windows]]"),
                line=off_point.line,
                **self._words(off_point.value, off_point.flow),
            )

    def _off_points(self, *fates: str) -> list[OffPointValue]:
        return [
            off_point for off_point in self.run.off_points if off_point.name == self.name and off_point.fate in fates
        ]

    def _worst_over_the_limit(self, off_points: list[OffPointValue]) -> OffPointValue | None:
        flow = np.array([off_point.flow for off_point in off_points])
        excess = self._holds(flow) * self._excess(flow, np.array([off_point.value for off_point in off_points]))
        return off_points[int(excess.argmax())] if excess.max(initial=0) > 1 else None

    def _words(self, value: float, flow: float) -> dict[str, str]:
        scale, unit = _UNITS[self.name]
        at = amount(flow * SECONDS_PER_HOUR, "m3h")
        return {"quantity": label(self.name), "value": amount(value * scale, unit), "flow": at}

    def _holds(self, flow: Floats) -> Mask:
        least = self.guarantee.minimum_flow
        holds = flow >= (1 - _NEAR) * least if least else np.full(len(flow), True)
        return holds & (flow > _NEAR * self.run.points["flow"].max()) if self._by_region else holds

    def _excess(self, flow: Floats, values: Floats) -> Floats:
        """The values over what is permitted at their flows."""
        return np.asarray(values / self.limit / (1 + self._allowance(flow) / 100))

    def _allowance(self, flow: Floats) -> Floats:
        """In per cent of the limit."""
        if not self._by_region:
            return np.zeros(len(flow))
        best = self.run.bep_flow or self.guarantee.flow
        lowest, highest = (share / 100 * best for share in standards.PREFERRED_REGION)
        preferred = (flow >= lowest * (1 - ROUNDING)) & (flow <= highest * (1 + ROUNDING))
        return np.where(preferred, 0.0, standards.VIBRATION_OUTSIDE)
