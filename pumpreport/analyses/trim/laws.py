"""Cutting laws: how flow, head, power and efficiency fall with the diameter ratio λ = D/D₀.

Source: Zhang, Wang, Shi, Pan and Zhang (2014), on double-channel pumps. See docs/cutting.md.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from pumpreport.analyses.trim.settings import LawName
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Curve, Values, roots
from pumpreport.hydraulics.performance import Performance
from pumpreport.reduction.case import NoAnswer

INDICES = ("flow", "head", "power", "efficiency", "shutoff_head", "shutoff_power")
SMALLEST_RATIO = 0.5
# Under this, the logarithm of the ratio is so small that an index is all noise.
SMALLEST_CUT = 0.002

# Table 6: a, b, c of n = aλ² + bλ + c.
_SHUTOFF = {"shutoff_head": (16.1167, -26.8214, 13.4214), "shutoff_power": (30.4424, -48.8311, 22.9715)}
_UP_TO_80 = {
    "flow": (71.8317, -121.237, 52.3805),
    "head": (23.3847, -38.357, 18.736),
    "power": (53.7595, -89.4654, 40.8831),
    "efficiency": (-0.1798, 0.1764, 0.6475),
}
_ABOVE_80 = {
    "flow": (86.8483, -152.054, 67.4515),
    "head": (-72.8414, 128.503, -53.2948),
    "power": (60.2631, -101.038, 45.8189),
    "efficiency": (-50.1264, 84.0406, -34.431),
}
CALIBRATED_RATIOS = (0.787, 0.958)
CALIBRATED_SPECIFIC_SPEEDS = (77, 122)
# Han et al., Table 1: specific speed, and the share of the diameter that may be cut.
ALLOWED_CUTS = {60: 0.20, 120: 0.15, 200: 0.11, 300: 0.09, 500: 0.07}


def cutting_index(value: float, base_value: float, ratio: float) -> float:
    """n = ln(X/X₀)/ln λ, for λ other than 1.

    Table 4 gives 3.475 for the head of the 100QW's third cut:

    >>> round(cutting_index(10.06, 16.0, 0.875), 3)
    3.475
    """
    return math.log(value / base_value) / math.log(ratio)


def allowed_cut(specific_speed: float) -> float:
    """The share of the diameter that may be cut. Under n_s 60 it is that of 60, and over 500 that of 500.

    >>> round(allowed_cut(90), 3)
    0.175
    """
    return float(np.interp(specific_speed, list(ALLOWED_CUTS), list(ALLOWED_CUTS.values())))


class CuttingLaw(Protocol):
    """Gives the indices at each ratio of diameters."""

    @property
    def name(self) -> LawName: ...

    def indices(self, ratio: Values) -> dict[str, Values]: ...

    def warn_if_outside(self, ratio: float, findings: Findings) -> None: ...


@dataclass(frozen=True)
class Law:
    """Each index as a polynomial in λ, highest power first, held at its value at the ends of `ratios`."""

    name: LawName
    polynomials: Mapping[str, tuple[float, ...]]
    ratios: tuple[float, float] = (0.0, 1.0)
    start: float = 1.0  # the ratio at which the impeller to be cut stands already

    def indices(self, ratio: Values) -> dict[str, Values]:
        def at(ratio: Values, name: str) -> Values:
            return np.polyval(self.polynomials[name], np.clip(ratio, *self.ratios))

        if self.start == 1:
            return {name: at(ratio, name) for name in self.polynomials}
        step = np.log(np.minimum(ratio, 1 - 1e-9))
        before, after = math.log(self.start), math.log(self.start) + step
        return {
            name: (at(np.exp(after), name) * after - at(self.start, name) * before) / step for name in self.polynomials
        }

    def warn_if_outside(self, ratio: float, findings: Findings) -> None:
        # A measured series spans the way from the uncut impeller to its first cut too.
        lowest, highest = self.ratios[0], self.ratios[1] if self.name == "double-channel" else 1
        whole = ratio * self.start
        if ratio < 1 and not lowest - 1e-9 <= whole <= highest + 1e-9:
            message = tr(
                "The diameter ratio {ratio} is outside {lowest} to {highest}, for which the cutting law is calibrated. "
                "Its indices are held at the edge of that range.",
                ratio=f"{whole:.3f}",
                lowest=f"{lowest:.3f}",
                highest=f"{highest:.3f}",
            )
            findings.warning("outside-calibration", message)


CLASSICAL = Law("classical", dict(zip(INDICES, [(1.0,), (2.0,), (3.0,), (0.0,), (2.0,), (3.0,)], strict=True)))
# How fast a pump may fall instead: about the mean indices of the paper's 80QW (Tables 4 and 5), in round figures.
STEEP = Law("measured", dict(zip(INDICES, [(1.5,), (3.0,), (4.0,), (0.5,), (2.5,), (3.5,)], strict=True)))


def double_channel_law(specific_speed: float) -> Law:
    """The published law. It is calibrated for λ from 0.787 to 0.958 and n_s from 77 to 122.

    Table 7 gives a head index of 3.239 at λ = 0.926:

    >>> round(float(double_channel_law(122).indices(0.926)["head"]), 3)
    3.239
    """
    return Law("double-channel", (_UP_TO_80 if specific_speed <= 80 else _ABOVE_80) | _SHUTOFF, CALIBRATED_RATIOS)


def index_along(indices: Mapping[str, Values], name: str, share: Values) -> Values:
    """The index of "head" or "power" at this share of the best flow.

    It goes straight from its shut-off value to that of the best point, and stays there. Whole curves can show more:
    a bend halfway, and a slope towards run-out.
    """
    way = np.clip(share, 0, 1)
    straight = indices[f"shutoff_{name}"] * (1 - way) + indices[name] * way
    bend, runout = indices.get(f"{name}_bend", 0), indices.get(f"{name}_runout", 0)
    return straight + bend * 4 * way * (1 - way) + runout * np.clip(share - 1, 0, 1)


def cut(curves: Performance, law: CuttingLaw, ratio: float, anchor: float) -> Performance:
    """The curves at the diameter ratio λ. `anchor` is the uncut pump's best flow. Efficiency stays ρgQH/P."""
    n = law.indices(ratio)
    stretch = float(ratio ** n["flow"])

    def factor(flow: Values, name: str) -> Values:
        return ratio ** index_along(n, name, flow / stretch / anchor)

    def scaled(curve: Curve | None, name: str) -> Curve | None:
        return (lambda flow: curve(flow / stretch) * factor(flow, name)) if curve and name in n else None

    def efficiency(flow: Values) -> Values:
        return curves.efficiency(flow / stretch) * stretch * factor(flow, "head") / factor(flow, "power")

    return replace(
        curves,
        head=scaled(curves.head, "head") or curves.head,
        lowest_flow=curves.lowest_flow * stretch,
        highest_flow=curves.highest_flow * stretch,
        power_curve=scaled(curves.power_curve, "power"),
        efficiency_curve=efficiency if curves.efficiency_curve and "power" in n else None,
        input_power_curve=scaled(curves.input_power_curve, "power"),
    )


def ratio_for_duty(curves: Performance, law: CuttingLaw, anchor: float, flow: float, head: float) -> float:
    """The largest λ whose head curve runs through the duty. Raises NoAnswer where the measured curve gives none."""

    def excess(ratio: Values) -> Values:
        n = law.indices(ratio)
        uncut = flow / ratio ** n["flow"]
        predicted = curves.head(uncut) * ratio ** index_along(n, "head", uncut / anchor)
        return np.where(curves.covers(uncut), predicted - head, np.nan)

    if found := roots(excess, SMALLEST_RATIO, 1):
        return found[-1]
    words = {"flow": amount(flow * SECONDS_PER_HOUR, "m3h"), "head": amount(head, "m")}
    if curves.covers(flow) and curves.head(flow) < head:
        raise NoAnswer(
            tr("{head} at {flow} lies above the pump's curve: it needs a larger impeller, not a trim.", **words)
        )
    message = tr(
        "{head} at {flow} is not reached by any trim of up to 50 % within the measured range of flow.", **words
    )
    raise NoAnswer(message, "outside-measured-range")
