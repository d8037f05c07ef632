"""The one predictor of every cut: a figure by the law in use, and its range by all the laws that remain possible."""

from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.trim.comparison import Uncut
from pumpreport.analyses.trim.laws import SMALLEST_RATIO, CuttingLaw, cut, ratio_for_duty
from pumpreport.analyses.trim.learning import PossibleLaws, central_range, losses_of
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, span, tr
from pumpreport.base.unit_factors import KW_PER_WATT, MM_PER_M, ROUNDING, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, Values
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.parts.duty import PredictedDuty, Range
from pumpreport.reduction.case import NoAnswer
from pumpreport.reduction.duties import duties

_RATIOS = np.geomspace(1, SMALLEST_RATIO, 141)
_RESOLVED = 0.002  # of the diameter: no closer is an impeller turned


@dataclass(frozen=True)
class CutToDuty:
    """What it takes to reach a duty, and what the pump does there, as 95 % ranges."""

    ratios: Range
    efficiency: Range | None  # as a share; with the motor, where only its input is known

    def first_step(self, ratio: float) -> float:
        """A ratio that leaves the pump high enough under all but one in forty of the laws, and under the one in use."""
        return max(self.ratios[1], ratio)


@dataclass(frozen=True)
class Predictor:
    """Predicts any cut of one impeller. `allowed` is the share of its diameter that may go."""

    uncut: Uncut
    law: CuttingLaw
    possible: PossibleLaws
    allowed: float | None
    extremes: tuple[Uncut, ...] = ()  # the lowest and the highest curves, where the uncut ones are only bounded

    @property
    def before(self) -> Performance:
        """The curves before the cut. Raises NoAnswer where there is not even a sketch of them."""
        if self.uncut.curves is None:
            raise NoAnswer(tr("The diameter for a duty point needs a measured curve, or at least the shut-off head."))
        return self.uncut.curves

    def after(self, ratio: float) -> Performance:
        """The curves after the cut, by the law in use."""
        return cut(self.before, self.law, ratio, self.uncut.anchor)

    def ratio_for(self, flow: float, head: float) -> float:
        """The ratio of diameters for a duty, by the law in use."""
        return ratio_for_duty(self.before, self.law, self.uncut.anchor, flow, head)

    def cut_to(self, flow: float, head: float) -> CutToDuty:
        """The first cut whose head falls to the duty's, under each possible law."""
        draws = self.possible.draws
        excess = self._log_after("head", losses_of(draws, _RATIOS), flow) - np.log(head)
        reached = excess <= 0
        last = np.where(reached.any(axis=1), np.maximum(reached.argmax(axis=1), 1), len(_RATIOS) - 1)
        above, below = (excess[np.arange(len(draws)), place] for place in (last - 1, last))
        share = np.clip(above / np.maximum(above - below, 1e-12), 0, 1)
        ratios = _RATIOS[last - 1] + share * (_RATIOS[last] - _RATIOS[last - 1])
        if "power" not in self.uncut.continued:
            return CutToDuty(central_range(ratios), None)
        return CutToDuty(central_range(ratios), central_range(self._figures(ratios[:, None], flow)["efficiency"][:, 0]))

    def _log_after(self, name: str, losses: dict[str, Values], flow: Values) -> Values:
        """A row for each possible law, each with a curve of its own between the extremes."""
        if not self.extremes:
            return self.uncut.log_after(name, losses, flow)
        low, high = (np.asarray(one.log_after(name, losses, flow)) for one in self.extremes)
        return low + (high - low) * np.random.default_rng(0).random((len(low), 1))

    def _figures(self, ratio: Values, flow: Values) -> dict[str, Floats]:
        """A row for each possible law."""
        losses = losses_of(self.possible.draws, ratio)
        figures = {name: np.exp(self._log_after(name, losses, flow)) for name in self.uncut.continued}
        if "power" in figures:
            output = hydraulic_power(flow, figures["head"], self.before.density, self.before.gravity)
            figures["efficiency"] = output / figures["power"]
        return figures

    def at(self, ratio: float, flows: Floats) -> tuple[PredictedDuty, ...]:
        """The curves after the cut at these flows, with their ranges."""
        figures = self._figures([ratio], flows)
        drawn = {"head_range_m": figures["head"]}
        if "power" in figures and self.before.has_efficiency:
            drawn["power_range_kw"] = KW_PER_WATT * figures["power"]
            drawn["efficiency_range_pct"] = np.minimum(100 * figures["efficiency"], 100)
        ranges = {key: list(zip(*central_range(values), strict=True)) for key, values in drawn.items()}
        return tuple(
            PredictedDuty(**dict(duty), **{key: ends[place] for key, ends in ranges.items()})
            for place, duty in enumerate(duties(self.after(ratio), flows))
        )

    def curve(self, ratio: float, count: int = 41) -> tuple[PredictedDuty, ...]:
        """The same at evenly spaced flows."""
        curves = self.after(ratio)
        return self.at(ratio, np.linspace(curves.lowest_flow, curves.highest_flow, count))

    def is_allowed(self, ratio: float) -> bool | None:
        return None if self.allowed is None else 1 - ratio <= self.allowed + ROUNDING

    def millimetres(self, ratio: float | None) -> float | None:
        diameter = self.uncut.impeller.diameter
        return MM_PER_M * diameter * ratio if diameter and ratio else None

    def range_mm(self, ratios: Range) -> Range | None:
        low, high = map(self.millimetres, ratios)
        return (low, high) if low and high else None

    def warn_if_contradicted(self, ratio: float, reach: CutToDuty, flow: float, findings: Findings) -> None:
        """A law that the sheet names may give a diameter that this pump's own tests rule out."""
        low, high = reach.ratios
        if not low - _RESOLVED <= ratio <= high + _RESOLVED and (ends := self.range_mm(reach.ratios)):
            message = tr(
                "At {flow}, the cutting law in use gives {diameter}, but the diameter is expected from {range}. "
                "Go by the range and the first step.",
                flow=amount(flow * SECONDS_PER_HOUR, "m3h"),
                diameter=amount(self.millimetres(ratio) or 0, "mm"),
                range=span(ends, "mm"),
            )
            findings.warning("poor-fit", message)


def too_deep(ratio: float) -> str:
    """What to say of a cut beyond the allowance."""
    return tr(
        "A trim of {cut} is deeper than is allowed at this specific speed.", cut=amount(100 * (1 - ratio), "pct", 3)
    )
