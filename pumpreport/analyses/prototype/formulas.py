"""The published step-up formulas. Ratios are prototype over model. See docs/prototype.md for sources."""

from collections.abc import Callable
from dataclasses import dataclass

from pumpreport.hydraulics.arrays import Values

_IEC_REFERENCE_REYNOLDS = 7e6


@dataclass(frozen=True)
class Scale:
    """Prototype over model: the given ratios, and those that follow from them by similarity."""

    diameter: float
    speed: float
    viscosity: float = 1.0
    roughness: float = 1.0

    @property
    def flow(self) -> float:
        return self.speed * self.diameter**3

    @property
    def head(self) -> float:
        return (self.speed * self.diameter) ** 2

    @property
    def reynolds(self) -> float:
        return self.speed * self.diameter**2 / self.viscosity


_LOSS_RATIOS: dict[str, Callable[[Scale], float]] = {
    "pfleiderer": lambda s: s.reynolds**-0.1,
    "medici": lambda s: s.diameter**-0.25 * s.head**-0.125,
    "fromm": lambda s: s.diameter**-0.314,
    "moody_1925": lambda s: s.diameter**-0.25 * s.head**-0.1,
    "moody_1942": lambda s: s.diameter**-0.2,
    "ackeret": lambda s: 0.5 + 0.5 * s.reynolds**-0.2,
    "hutton": lambda s: 0.3 + 0.7 * s.reynolds**-0.2,
    "canaan": lambda s: 0.5 + 0.5 * s.reynolds**-0.25,
    "nijhuis": lambda s: s.reynolds**-0.15 * s.diameter**-0.075,
}


def loss_ratios(scale: Scale) -> dict[str, float]:
    """δ = (1 − η_p)/(1 − η_m) at the best point, for hydraulic efficiency, by each method that has one.

    >>> round(loss_ratios(Scale(diameter=10, speed=0.1))["ackeret"], 3)  # the paper's Table 1
    0.815
    """
    return {name: formula(scale) for name, formula in _LOSS_RATIOS.items()}


def iec_step_up(efficiency: float, model_reynolds: float, prototype_reynolds: float) -> float:
    """IEC 60193 (SL 140): Δη, for the model's best hydraulic efficiency and Re = πnD²/ν with n in 1/s."""
    model, prototype = ((_IEC_REFERENCE_REYNOLDS / re) ** 0.16 for re in (model_reynolds, prototype_reynolds))
    return float((1 - efficiency) * (model - prototype) / (model + 2 / 3))


def jis_ratio(flow_share: Values, specific_speed: float, scale: Scale) -> Values:
    """JIS B 8327:2002: η_p/η_m at Q/Q_opt, with the Chinese specific speed."""
    surface = (0.4 + 0.6 * scale.roughness**0.18) * scale.diameter**-0.18
    scalable_loss = (1.4 * specific_speed**-0.1 - 0.07) / 10
    return 1 + (1.9 * (flow_share - 0.6) ** 2 + 0.7) * scalable_loss * (1 - surface)
