"""Cutting indices and predicted curves."""

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import Duty, PredictedDuty, Range


class Indices(Frozen):
    """n = ln(X/X₀)/ln λ."""

    flow: float | None = None
    head: float | None = None
    power: float | None = None
    efficiency: float | None = None
    shutoff_head: float | None = None
    shutoff_power: float | None = None


class IndexRanges(Frozen):
    """The 95 % range of each index."""

    flow: Range | None = None
    head: Range | None = None
    power: Range | None = None
    efficiency: Range | None = None
    shutoff_head: Range | None = None
    shutoff_power: Range | None = None


class PredictedPoint(PredictedDuty):
    """A predicted best efficiency point or shut-off, whose flow has a range too."""

    flow_range_m3h: Range | None = None


class Sized(Frozen):
    """An impeller of one diameter. `ratio` is that diameter over the base impeller's."""

    diameter_mm: float
    ratio: float
    indices: Indices
    index_ranges: IndexRanges | None = None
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

    bep: PredictedPoint | None = None
    shutoff: PredictedPoint | None = None
    points: tuple[Duty, ...] = ()
    """Where the base impeller's points go."""
    curve: tuple[PredictedDuty, ...] = ()
    efficiency_gap_pct: float | None = None
    """The predicted ρgQH/P less what the efficiency index gives, in points."""
    cut_pct: float
    within_allowance: bool | None = None


class DutyDiameter(Prediction):
    """The diameter whose predicted curve passes through the duty."""

    at_duty: PredictedDuty
    """Its power and efficiency ranges hold for the pump once it is cut to the duty."""
    range_mm: Range
    """The diameter that the duty needs lies in this range 95 times in 100."""
    first_step_mm: float
    """Safe to machine: the pump stays at or above the duty 39 times in 40."""


class Quadratic(Frozen):
    """n = a·λ² + b·λ + c."""

    a: float
    b: float
    c: float


class IndexSample(Frozen):
    """The law's cutting indices at one ratio of diameters."""

    ratio: float
    indices: Indices
    index_ranges: IndexRanges | None = None


class TrimResult(Frozen):
    """The cutting law that was used, the cuts that were measured, and what the law predicts."""

    law: str
    law_is_named: bool = False
    form: str | None = None
    """The best form of the measured law: "constant", "linear" or "quadratic". A sheet that names that law gets it."""
    base: Sized
    specific_speed: float | None = None
    allowed_cut_pct: float | None = None
    smallest_allowed_mm: float | None = None
    cuts: tuple[Cut, ...] = ()
    fits: dict[str, Quadratic]
    """Each index over λ, from three cuts on."""
    leave_one_out_error_pct: dict[str, float]
    """The mean error in head for each form of the measured law, for the predictor ("measured"), and for fixed laws."""
    law_curve: tuple[IndexSample, ...] = ()
    predictions: tuple[Prediction, ...] = ()
    duty: DutyDiameter | None = None
