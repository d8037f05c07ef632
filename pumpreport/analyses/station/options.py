"""The ways to run a station at a smaller flow: throttled, slowed down or cut."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pumpreport.analyses.station.parallel import together
from pumpreport.analyses.station.plant import Plant
from pumpreport.analyses.station.result import Option
from pumpreport.analyses.station.system import operating_flow
from pumpreport.analyses.trim.laws import SMALLEST_RATIO, cut
from pumpreport.analyses.trim.predictor import Predictor, too_deep
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Values, optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.duty import Duty, PredictedDuty
from pumpreport.reduction.case import NoAnswer
from pumpreport.reduction.duties import duty_at

_SLOWEST = 0.5  # of the speed: as far as ISO 9906 translates a test
_SLOWEST_SOUGHT = 0.05
# Losses grow as the speed ratio to the power of minus this (Sârbu and Borza 1998); the range is from none to twice it.
_LOSS_EXPONENT = 0.1
_WORST_CONVERTER = 0.95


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
            "The fall alone drives {flow} through the pipes, so no trim or speed gives that flow.",
            flow=amount(plant.station_m3h(flow), "m3h"),
        )
        raise NoAnswer(message)
    return head


def _at_speed(curves: Performance, ratio: float) -> Performance:
    """By the affinity laws, but for an efficiency that falls a little: η = 1 − (1 − η₀)·s^−0.1."""
    similar = curves.at_speed(ratio)

    def efficiency(flow: Values) -> Values:
        return 1 - (1 - similar.efficiency(flow)) * ratio**-_LOSS_EXPONENT

    return replace(similar, power_curve=None, efficiency_curve=efficiency)


def slowed(plant: Plant, flow: float, findings: Findings) -> Option:
    """The speed at which the pump's curve meets the system's at this flow."""
    head = _head_needed(plant, flow)
    similar = [one for one in plant.curves.flows_meeting(lambda q: head * (q / flow) ** 2) if one >= flow]
    if not similar:
        message = tr("No speed gives {flow} within the measured range.", flow=amount(plant.station_m3h(flow), "m3h"))
        raise NoAnswer(message, "outside-measured-range")
    return _speed_option(plant, flow / similar[0], flow, findings)


def best_speed(plant: Plant, findings: Findings) -> Option | None:
    """The speed that needs the least energy, and still delivers the least flow."""
    found = _best_setting(plant, lambda ratio: _at_speed(plant.curves, ratio), _SLOWEST_SOUGHT, findings)
    if found is None:
        findings.note("no-answer", tr("No lower speed makes the station more efficient."))
    return _speed_option(plant, *found, findings) if found else None


def _speed_option(plant: Plant, ratio: float, flow: float, findings: Findings) -> Option:
    converter = plant.settings.converter_efficiency
    if converter is None:
        findings.assume(tr("The frequency converter's loss is not given. The range of energy allows for up to 5 %."))
    if ratio < _SLOWEST:
        message = tr(
            "Speed control needs under half of the speed. There the efficiency may be lower than shown, and motor "
            "and pump may not be allowed to run. A smaller pump would serve better."
        )
        findings.warning("outside-calibration", message)
    curves = _at_speed(plant.curves, ratio)
    _warn_if_it_may_not_start(plant, curves, findings)
    efficiency = float(curves.efficiency(flow))
    if not efficiency > 0:
        raise NoAnswer(tr("The pump's efficiency is not known where it would work."))
    unknown = 0 if converter else (1 - _WORST_CONVERTER) / 2
    by_speed = plant.curves.efficiency(flow / ratio) / efficiency - 1
    doubt = float(np.linalg.norm([plant.curve_doubt(flow / ratio), by_speed, unknown / (1 - unknown)]))
    middle = efficiency * (converter or 1 - unknown)
    return plant.option(
        curves,
        flow,
        converter=converter or 1.0,
        efficiencies=(middle / (1 + doubt), middle * (1 + doubt)),
        ratio=ratio,
        speed=optional(plant.run.speed, ratio),
    )


def _best_setting(
    plant: Plant, curves_at: Callable[[float], Performance], smallest: float, findings: Findings
) -> tuple[float, float] | None:
    """The ratio of diameter or speed that needs the least energy, with its flow; None if it is the present one."""

    def flow_at(ratio: float) -> float | None:
        return operating_flow(curves_at(ratio), plant.system)

    def merit(ratio: float) -> float:
        curves, flow = curves_at(ratio), flow_at(ratio)
        if flow is None or (flow < plant.least_flow and ratio < 1) or curves.head(flow) <= 0:
            return -np.inf
        return float(np.nan_to_num(curves.efficiency(flow) / curves.head(flow), nan=-np.inf))

    # A grid that narrows, because the merit ends abruptly at the minimum flow and where the curve ends.
    lowest, highest = smallest, 1.0
    for count in (101, 21, 21, 21):
        ratios = np.linspace(lowest, highest, count).tolist()
        best = max(reversed(range(count)), key=lambda index: merit(ratios[index]))
        lowest, highest = ratios[max(best - 1, 0)], ratios[min(best + 1, count - 1)]
    ratio, flow = ratios[best], flow_at(ratios[best])
    if ratio == 1 or flow is None:
        return None
    if ratio > smallest and flow_at(lowest) is None:
        message = tr("The search for the best diameter or speed ends where the measured curve does.")
        findings.warning("outside-measured-range", message)
    return ratio, flow


def _warn_if_it_may_not_start(plant: Plant, curves: Performance, findings: Findings) -> None:
    if curves.head(curves.lowest_flow) < plant.system.head(curves.lowest_flow):
        message = tr(
            "Once trimmed or slowed, the pump's head at its lowest flows is under the system's: it may not start."
        )
        findings.warning("unstable", message)


@dataclass(frozen=True)
class Cutter:
    """Cuts the station's impeller."""

    plant: Plant
    predictor: Predictor

    def to_flow(self, flow: float, findings: Findings) -> Option:
        """The cut whose curve meets the system's at this flow."""
        return self._option(self.predictor.ratio_for(flow, _head_needed(self.plant, flow)), flow, findings)

    def best(self, findings: Findings) -> Option | None:
        """The cut that needs the least energy, and still delivers the least flow."""
        found = _best_setting(self.plant, self._curves_at, SMALLEST_RATIO, findings)
        if found is None:
            findings.note("no-answer", tr("No trim makes the station more efficient."))
        return self._option(*found, findings) if found else None

    def best_allowed(self, findings: Findings) -> Option | None:
        """The same, within the allowance."""
        found = _best_setting(self.plant, self._curves_at, 1 - (self.predictor.allowed or 0), findings)
        return self._option(*found, findings) if found else None

    def similar_point(self, trim: Option) -> Duty:
        """P2: the point of the uncut curve that this cut carries to its flow."""
        ratio = trim.ratio or 1.0
        pumps = self.plant.settings.pumps
        flow = trim.flow_m3h / pumps / SECONDS_PER_HOUR / ratio ** self.predictor.law.indices(ratio)["flow"]
        return together(duty_at(self.predictor.before, flow), pumps)

    def curve(self, trim: Option) -> tuple[PredictedDuty, ...]:
        """The curves of all pumps together after this cut."""
        return tuple(together(duty, self.plant.settings.pumps) for duty in self.predictor.curve(trim.ratio or 1.0))

    def _curves_at(self, ratio: float) -> Performance:
        return cut(self.plant.curves, self.predictor.law, ratio, self.predictor.uncut.anchor)

    def _option(self, ratio: float, flow: float, findings: Findings) -> Option:
        predictor, curves = self.predictor, self._curves_at(ratio)
        reach, is_allowed = predictor.cut_to(flow, float(curves.head(flow))), predictor.is_allowed(ratio)
        if is_allowed is False:
            findings.note("cut-too-deep", too_deep(ratio) + " " + tr("It is left out of the ranking."))
        else:
            predictor.law.warn_if_outside(ratio, findings)
            predictor.warn_if_contradicted(ratio, reach, flow, findings)
            _warn_if_it_may_not_start(self.plant, curves, findings)
        diameter = optional(self.plant.run.diameter, ratio)
        option = self.plant.option(curves, flow, efficiencies=reach.efficiency, ratio=ratio, diameter=diameter)
        of_the_cut = {
            "cut_pct": 100 * (1 - ratio),
            "within_allowance": is_allowed,
            "range_mm": predictor.range_mm(reach.ratios),
            "first_step_mm": predictor.millimetres(reach.first_step(ratio)),
        }
        return option.model_copy(update=of_the_cut)
