"""The result's figures and curves for a diameter that was not tested."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pumpreport.analyses.trim.laws import INDICES, SMALLEST_RATIO
from pumpreport.analyses.trim.learning import LearntLaw, central_range
from pumpreport.analyses.trim.predictor import Predictor
from pumpreport.analyses.trim.result import DutyDiameter, IndexRanges, Indices, PredictedPoint, Prediction
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.unit_factors import KW_PER_WATT, MM_PER_M, ROUNDING, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Values, optional
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.parts.duty import Duty
from pumpreport.reduction.case import NoAnswer
from pumpreport.reduction.duties import duties
from pumpreport.sheet.fields import WantedDuty

# For each of an impeller's figures: its key in the result, that of its range, and the factor to their unit.
_KEYS = {
    "flow": ("flow_m3h", "flow_range_m3h", SECONDS_PER_HOUR),
    "head": ("head_m", "head_range_m", 1),
    "power": ("power_kw", "power_range_kw", KW_PER_WATT),
    "efficiency": ("efficiency_pct", "efficiency_range_pct", 100),
}


def _point(figures: Mapping[str, float], drawn: Mapping[str, Values], prefix: str) -> dict[str, Any] | None:
    if f"{prefix}head" not in figures:
        return None
    point: dict[str, Any] = {"flow_m3h": 0}
    for name, (key, range_key, scale) in _KEYS.items():
        point |= {key: scale * figures[prefix + name]} if prefix + name in figures else {}
        point |= {range_key: central_range(scale * drawn[prefix + name])} if prefix + name in drawn else {}
    return point


def tested_points(figures: Mapping[str, float]) -> dict[str, Any]:
    """The result's `bep` and `shutoff`, from an impeller's figures."""
    points = {"bep": _point(figures, {}, ""), "shutoff": _point(figures, {}, "shutoff_")}
    return {key: Duty(**point) for key, point in points.items() if point}


def index_ranges(predictor: Predictor, ratio: float) -> IndexRanges:
    """The ranges of the indices at this ratio, over all possible laws."""
    drawn = LearntLaw(predictor.possible.draws).indices(ratio)
    return IndexRanges(**{name: central_range(drawn[name]) for name in INDICES})


def predict(predictor: Predictor, ratio: float, gravity: float) -> Prediction:
    """The figures of the impeller when cut to this ratio."""
    base = predictor.uncut.impeller

    def after(indices: Mapping[str, Values]) -> dict[str, Values]:
        figures = {name: value * ratio ** indices[name] for name, value in base.figures.items() if name in indices}
        if "flow" in figures and "power" in figures:
            output = hydraulic_power(figures["flow"], figures["head"], base.density, gravity)
            figures["efficiency"] = output / figures["power"]
        return figures

    n = {name: float(value) for name, value in predictor.law.indices(ratio).items()}
    figures, drawn = after(n), after(LearntLaw(predictor.possible.draws).indices(ratio))
    bep, shutoff = _point(figures, drawn, ""), _point(figures, drawn, "shutoff_")
    by_index = optional(base.figures.get("efficiency"), ratio ** n["efficiency"]) if "efficiency" in n else None
    flows = np.maximum(base.run.points["flow"], 0) * ratio ** n["flow"] if base.run else None
    return Prediction(
        diameter_mm=MM_PER_M * base.diameter * ratio,
        ratio=ratio,
        indices=Indices(**n),
        index_ranges=index_ranges(predictor, ratio),
        bep=PredictedPoint(**bep) if bep else None,
        shutoff=PredictedPoint(**shutoff) if shutoff else None,
        points=() if flows is None else duties(predictor.after(ratio), flows),
        curve=predictor.curve(ratio) if base.run else (),
        efficiency_gap_pct=100 * (figures["efficiency"] - by_index) if by_index else None,
        cut_pct=100 * (1 - ratio),
        within_allowance=predictor.is_allowed(ratio),
    )


def checked(predictor: Predictor, ratio: float, gravity: float, findings: Findings) -> Prediction:
    """The same with its warnings. Raises NoAnswer for what is no cut."""
    diameter = amount(predictor.millimetres(ratio) or 0, "mm")
    if not SMALLEST_RATIO <= ratio <= 1 + ROUNDING:
        raise NoAnswer(
            tr(
                "{diameter} is no trim of 0 to 50 % from the tested impeller, so it is not predicted.",
                diameter=diameter,
            )
        )
    predictor.law.warn_if_outside(ratio, findings)
    if predictor.is_allowed(ratio) is False:
        message = tr("{diameter} is a deeper trim than is allowed at this specific speed.", diameter=diameter)
        findings.warning("cut-too-deep", message)
    return predict(predictor, min(ratio, 1.0), gravity)


def for_duty(predictor: Predictor, duty: WantedDuty, gravity: float, findings: Findings) -> DutyDiameter:
    """The diameter whose curve runs through the duty, its range, and the first step."""
    if predictor.uncut.impeller.run is None:
        findings.assume(
            tr("For the duty point, the head curve is taken as a parabola from shut-off to 120 % of the best flow.")
        )
    try:
        ratio, reach = predictor.ratio_for(duty.flow, duty.head), predictor.cut_to(duty.flow, duty.head)
    except NoAnswer as why:
        if predictor.uncut.impeller.run or why.code != "outside-measured-range":
            raise
        message = tr("The duty point lies too far beyond the best flow for one row of figures. Give the whole curve.")
        raise NoAnswer(message, why.code) from None
    predictor.warn_if_contradicted(ratio, reach, duty.flow, findings)
    (at_duty,) = predictor.at(ratio, np.array([duty.flow]))
    if reach.efficiency and at_duty.efficiency_range_pct:
        (low, high), output = reach.efficiency, KW_PER_WATT * predictor.after(ratio).output(duty.flow)
        ranges = {"efficiency_range_pct": (100 * low, 100 * high), "power_range_kw": (output / high, output / low)}
        at_duty = at_duty.model_validate(dict(at_duty) | ranges)
    full = MM_PER_M * predictor.uncut.impeller.diameter
    return DutyDiameter(
        **dict(checked(predictor, ratio, gravity, findings)),
        at_duty=at_duty,
        range_mm=(full * reach.ratios[0], full * reach.ratios[1]),
        first_step_mm=full * reach.first_step(ratio),
    )
