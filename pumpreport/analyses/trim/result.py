"""Cutting indices and predicted curves."""

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import Duty


class Indices(Frozen):
    """n = ln(X/X₀)/ln λ."""

    flow: float | None = None
    head: float | None = None
    power: float | None = None
    efficiency: float | None = None
    shutoff_head: float | None = None
    shutoff_power: float | None = None


class Sized(Frozen):
    """An impeller of one diameter. `ratio` is that diameter over the base impeller's."""

    diameter_mm: float
    ratio: float
    indices: Indices
    bep: Duty | None = None
    shutoff: Duty | None = None


class Cut(Sized):
    """A tested diameter. The errors are the mean size of the error in head, for this diameter."""

    predicted_bep: Duty | None = None
    predicted_curve: tuple[Duty, ...] = ()
    error_pct: float | None = None
    classical_error_pct: float | None = None


class Prediction(Sized):
    """What the cutting law expects of a diameter."""

    points: tuple[Duty, ...] = ()
    """Where the base impeller's points go."""
    curve: tuple[Duty, ...] = ()
    efficiency_gap_pct: float | None = None
    """The predicted ρgQH/P less what the efficiency index gives, in points."""
    cut_pct: float
    within_allowance: bool | None = None


class DutyDiameter(Prediction):
    """The diameter whose predicted curve passes through the duty."""

    at_duty: Duty


class Quadratic(Frozen):
    """n = a·λ² + b·λ + c."""

    a: float
    b: float
    c: float


class IndexSample(Frozen):
    """The law's cutting indices at one ratio of diameters."""

    ratio: float
    indices: Indices


class TrimResult(Frozen):
    """The cutting law that was used, the cuts that were measured, and what the law predicts."""

    law: str
    form: str | None = None
    """Of the measured law: "constant", "linear" or "quadratic"."""
    base: Sized
    specific_speed: float | None = None
    allowed_cut_pct: float | None = None
    smallest_allowed_mm: float | None = None
    cuts: tuple[Cut, ...] = ()
    fits: dict[str, Quadratic]
    """Each index over λ, from three cuts on."""
    leave_one_out_error_pct: dict[str, float]
    """The mean error in head for each form of the measured law, and for the laws that need no fit."""
    law_curve: tuple[IndexSample, ...] = ()
    predictions: tuple[Prediction, ...] = ()
    duty: DutyDiameter | None = None
