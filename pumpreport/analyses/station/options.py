"""The ways to run a station at a smaller flow: throttled, slowed down or cut."""

from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.station.parallel import together
from pumpreport.analyses.station.plant import Plant
from pumpreport.analyses.station.result import Option
from pumpreport.analyses.station.system import operating_flow
from pumpreport.analyses.trim.laws import CLASSICAL, SMALLEST_RATIO, Law, cut, ratio_for_duty
from pumpreport.analyses.trim.measured import anchor_flow
from pumpreport.base.factors import SECONDS_PER_HOUR
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.duty import Duty
from pumpreport.reduction.case import NoAnswer, Run
from pumpreport.reduction.duties import duty_at, sampled

# A smaller step in flow than this is no option worth a line.
_SMALLEST_STEP = 1e-4
_SLOWEST = 0.5  # of the speed: as far as ISO 9906 translates a test


def target_flow(plant: Plant, optimum: float | None, findings: Findings) -> float:
    """P0, unless the minimum flow or the yearly volume forbids it. Without a lift, the least flow that serves."""
    least, present = plant.least_flow, plant.present_flow
    if plant.minimum_flow > present:
        raise NoAnswer(tr("The pump delivers less than the minimum flow as it is, so it cannot be cut or slowed."))
    if least > present * (1 - _SMALLEST_STEP):
        raise NoAnswer(tr("The pump has no flow to spare, so it cannot be cut or slowed."), "minimum-flow")
    if optimum is not None and optimum > present:
        raise NoAnswer(tr("The optimum lies above the pump's curve: it needs a larger impeller, not a cut."))
    if optimum is not None and optimum >= least:
        return optimum
    if plant.system.static_head < 0 and not least:
        raise NoAnswer(tr("Downhill there is no optimum to aim at. Give [station] minimum_flow."))
    if not plant.lifts and not least:
        raise NoAnswer(
            tr("Without a static head there is no optimum: the slower, the cheaper. Give [station] minimum_flow.")
        )
    if plant.lifts and optimum is None and not _gains_down_to(plant, least):
        raise NoAnswer(
            tr("The station's efficiency has no maximum within the measured range."), "outside-measured-range"
        )
    if least == plant.yearly_flow:
        message = tr(
            "The options aim at {flow}, since a smaller flow would not deliver the yearly volume in 8760 h.",
            flow=amount(plant.station_m3h(least), "m3h"),
        )
        findings.note("minimum-flow", message)
    elif plant.lifts:
        findings.note(
            "minimum-flow", tr("The optimum lies under the minimum flow, so the options aim at the minimum flow.")
        )
    return least


def _gains_down_to(plant: Plant, flow: float) -> bool:
    if not flow or not plant.curves.covers(flow):
        return False
    there, now = (plant.on_the_system_curve(one).station_efficiency_pct or 0 for one in (flow, plant.present_flow))
    return there > now


def throttled(plant: Plant, flow: float) -> Option:
    """A valve takes up what the pump gives beyond the system's head."""
    if not plant.curves.covers(flow) or plant.curves.head(flow) < plant.system.head(flow):
        message = tr(
            "The measured curve does not allow throttling to {flow}.", flow=amount(plant.station_m3h(flow), "m3h")
        )
        raise NoAnswer(message, "outside-measured-range")
    return plant.option(plant.curves, flow)


def _head_needed(plant: Plant, flow: float) -> float:
    head = float(plant.system.head(flow))
    if head <= 0:
        message = tr(
            "The fall alone drives {flow} through the pipes, so no cut or speed gives that flow.",
            flow=amount(plant.station_m3h(flow), "m3h"),
        )
        raise NoAnswer(message)
    return head


def slowed(plant: Plant, run: Run, flow: float, findings: Findings) -> Option:
    """By the affinity laws, which have the classical cutting law's exponents."""
    head = _head_needed(plant, flow)
    similar = [one for one in plant.curves.flows_meeting(lambda q: head * (q / flow) ** 2) if one >= flow]
    if not similar:
        message = tr("No speed gives {flow} within the measured range.", flow=amount(plant.station_m3h(flow), "m3h"))
        raise NoAnswer(message, "outside-measured-range")
    if plant.settings.converter_efficiency is None:
        findings.assume(tr("Speed control is reckoned without the loss of a frequency converter."))
    ratio = flow / similar[0]
    if ratio < _SLOWEST:
        message = tr(
            "Speed control needs {share} of the speed. Under half of it the efficiency is lower than shown, and motor "
            "and pump may not be allowed to run. A smaller pump would serve better.",
            share=amount(100 * ratio, "pct", 2),
        )
        findings.warning("outside-calibration", message)
    curves = cut(plant.curves, CLASSICAL, ratio, anchor_flow(run))
    _warn_if_it_may_not_start(plant, curves, findings)
    converter = plant.settings.converter_efficiency or 1.0
    return plant.option(curves, flow, converter=converter, ratio=ratio, speed=optional(run.speed, ratio))


def _warn_if_it_may_not_start(plant: Plant, curves: Performance, findings: Findings) -> None:
    if curves.head(curves.lowest_flow) < plant.system.head(curves.lowest_flow):
        message = tr("Once cut or slowed, the pump's head at its lowest flows is under the system's: it may not start.")
        findings.warning("unstable", message)


@dataclass(frozen=True)
class Cutter:
    """Cuts the station's impeller by one law. `allowed` is the share of the diameter that may go."""

    plant: Plant
    run: Run
    law: Law
    allowed: float | None

    def to_flow(self, flow: float, findings: Findings) -> Option:
        """The cut whose curve meets the system's at this flow."""
        head = _head_needed(self.plant, flow)
        ratio = ratio_for_duty(self.plant.curves, self.law, anchor_flow(self.run), flow, head)
        return self._option(ratio, flow, findings)

    def best(self, findings: Findings) -> Option | None:
        """The cut that needs the least energy, and still delivers the least flow."""
        ratio, cut_short = self._best_ratio()
        flow = operating_flow(self._cut(self.plant.curves, ratio), self.plant.system)
        if ratio == 1 or flow is None:
            findings.note("no-answer", tr("No cut makes the station more efficient."))
            return None
        if cut_short:
            findings.warning(
                "outside-measured-range", tr("The search for the best diameter ends where the measured curve does.")
            )
        return self._option(ratio, flow, findings)

    def similar_point(self, trim: Option) -> Duty:
        """P2: the point of the uncut curve that this cut carries to its flow."""
        ratio = trim.ratio or 1.0
        pumps = self.plant.settings.pumps
        flow = trim.flow_m3h / pumps / SECONDS_PER_HOUR / ratio ** self.law.indices(ratio)["flow"]
        return together(duty_at(self.run.performance, flow), pumps)

    def curve(self, trim: Option) -> tuple[Duty, ...]:
        """The curves of all pumps together after this cut."""
        duties = sampled(self._cut(self.run.performance, trim.ratio or 1.0), 41)
        return tuple(together(duty, self.plant.settings.pumps) for duty in duties)

    def _cut(self, curves: Performance, ratio: float) -> Performance:
        return cut(curves, self.law, ratio, anchor_flow(self.run))

    def _option(self, ratio: float, flow: float, findings: Findings) -> Option:
        self.law.warn_if_outside(ratio, findings)
        curves = self._cut(self.plant.curves, ratio)
        _warn_if_it_may_not_start(self.plant, curves, findings)
        within = None if self.allowed is None else 1 - ratio <= self.allowed
        if within is False:
            message = tr(
                "A cut of {cut} is deeper than is allowed at this specific speed.",
                cut=amount(100 * (1 - ratio), "pct", 3),
            )
            findings.warning("cut-too-deep", message)
        diameter = optional(self.run.diameter, ratio)
        return self.plant.option(
            curves, flow, ratio=ratio, diameter=diameter, cut_share=1 - ratio, within_allowance=within
        )

    def _best_ratio(self) -> tuple[float, bool]:
        """The diameter ratio that needs the least energy, and whether the measured range cut the search short."""

        def flow_at(ratio: float) -> float | None:
            return operating_flow(self._cut(self.plant.curves, ratio), self.plant.system)

        def merit(ratio: float) -> float:
            curves, flow = self._cut(self.plant.curves, ratio), flow_at(ratio)
            if flow is None or (flow < self.plant.least_flow and ratio < 1):
                return -np.inf
            return float(np.nan_to_num(curves.efficiency(flow) / curves.head(flow), nan=-np.inf))

        # A grid that narrows, because the merit ends abruptly at the minimum flow and where the curve ends.
        lowest, highest = SMALLEST_RATIO, 1.0
        for count in (101, 21, 21, 21):
            ratios = np.linspace(lowest, highest, count).tolist()
            best = max(reversed(range(count)), key=lambda index: merit(ratios[index]))
            lowest, highest = ratios[max(best - 1, 0)], ratios[min(best + 1, count - 1)]
        return ratios[best], ratios[best] == SMALLEST_RATIO or flow_at(lowest) is None
