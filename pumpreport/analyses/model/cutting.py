"""The cutting law of a model's pooled curves, and what it means for one more pump."""

from collections.abc import Iterator, Sequence

import numpy as np

from pumpreport.analyses.model.pools import USUAL_SCATTER
from pumpreport.analyses.trim.result import IndexRanges, IndexSample, Indices, TrimResult
from pumpreport.parts.model import ModelCurve


def _scatter(curves: Sequence[ModelCurve]) -> float:
    """The share within which 95 in 100 pumps lie from their curve: as measured, or else as is usual."""
    usual = 2 * USUAL_SCATTER * np.sqrt(1 + 1 / min(one.tests for one in curves))
    return max((one.head_scatter_pct / 100 for one in curves if one.head_scatter_pct), default=float(usual))


def indices_at_cuts(trim: TrimResult, curves: Sequence[ModelCurve]) -> Iterator[IndexSample]:
    """The family's law at each tested cut.

    A cut's own indices are those of the pumps that were tested, so the ranges allow for how those differ from others.
    """
    ratios = [sample.ratio for sample in trim.law_curve]
    for cut, curve in zip(trim.cuts, curves[1:], strict=True):
        of_the_pumps = _scatter(curves) * np.sqrt(np.mean([1 / curves[0].tests, 1 / curve.tests])) / np.log(cut.ratio)
        indices, ranges = {}, {}
        for name in (name for name, value in cut.indices if value is not None):
            rows = [(getattr(one.indices, name), *getattr(one.index_ranges, name)) for one in trim.law_curve]
            indices[name], low, high = (float(np.interp(cut.ratio, ratios, column)) for column in np.array(rows).T)
            half = float(np.hypot((high - low) / 2, of_the_pumps))
            ranges[name] = ((low + high) / 2 - half, (low + high) / 2 + half)
        yield IndexSample(ratio=cut.ratio, indices=Indices(**indices), index_ranges=IndexRanges(**ranges))


def for_any_pump(trim: TrimResult, curves: Sequence[ModelCurve]) -> TrimResult:
    """Widens the range of the duty's diameter by the scatter of production, since the pump is yet to be tested."""
    if not (duty := trim.duty) or not duty.at_duty.head_range_m:
        return trim
    of_the_law = np.ptp(duty.at_duty.head_range_m) / 2 / duty.at_duty.head_m
    middle, half = np.mean(duty.range_mm), np.ptp(duty.range_mm) / 2 * np.hypot(1, _scatter(curves) / of_the_law)
    ends = float(middle - half), float(min(middle + half, trim.base.diameter_mm))
    wider = {"range_mm": ends, "first_step_mm": max(ends[1], duty.first_step_mm)}
    return trim.model_copy(update={"duty": duty.model_copy(update=wider)})
