"""One quantity over flow: the smooth curve through its points, and the polynomial that is printed for it."""

from dataclasses import dataclass

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Values
from pumpreport.hydraulics.fitting import Fit, fit_curve
from pumpreport.hydraulics.shape import Shape, shape_of

# As shares of the highest value. No bench resolves the first. A degree that the sheet fixes may be part of a
# contract, so it stands until it is off by the second, which is the finest grade's tolerance for a gauge.
_RESOLVED = 0.001
_AGREED_DEGREE_STANDS = 0.01
_GIVING_WAY = 0.25  # of that: over so much more, it gives way in full
# Points that a polynomial meets so closely were computed from it, as a catalogue's are.
_EXACT = 2e-6
# Of the shape: how far a polynomial may lie from it, and how far the truth may lie from it within a gap.
_DEVIATIONS_OFF = 1.5
_DEVIATIONS_OPEN = 2.0


@dataclass(frozen=True)
class MeasuredCurve:
    """Called with a flow, it gives the value that is used wherever a figure is read."""

    fit: Fit
    shape: Shape
    through_points: bool  # the points contradict the polynomial
    is_exact: bool
    weight: float  # of the shape against the polynomial

    def __call__(self, flow: Values) -> Values:
        bend = np.interp(flow, self.shape.flows, self.shape.values - self.fit(self.shape.flows))
        return self.fit(flow) + self.weight * bend

    @property
    def height(self) -> float:
        return float(np.max(np.abs(self.shape.values)))

    @property
    def measured(self) -> Floats:
        return np.asarray(self.fit(self.fit.flows) + self.fit.residuals)

    @property
    def residuals(self) -> Floats:
        return np.asarray(self.measured - self(self.fit.flows))

    @property
    def polynomial_miss(self) -> float:
        """The farthest that the polynomial lies from the curve through the points."""
        return float(np.max(np.abs(self.shape.values - self.fit(self.shape.flows))))

    @property
    def misses(self) -> Floats:
        """The residuals, less what is an error of flow: where the curve is steep, that is most of them."""
        steepness = np.maximum(np.interp(self.fit.flows, self.shape.flows, self.shape.noise_scale), 1)
        return np.asarray(self.residuals / steepness)

    def standard_error(self, flow: float) -> float:
        """How far the scatter of the points and the gaps between them leave the curve open, as a share of its value."""
        deviation = np.hypot(np.interp(flow, self.shape.flows, self.shape.deviation), self(flow) - self.shape(flow))
        return 0.0 if self.is_exact else float(deviation / max(abs(self(flow)), _RESOLVED * self.height))

    def left_open(self, flow: Values) -> Values:
        """How far the truth may lie from this curve for lack of a point nearby; zero at the points."""
        reach = _DEVIATIONS_OPEN * np.interp(flow, self.shape.flows, self.shape.gap_deviation)
        return np.where(self.is_exact | (reach < _RESOLVED * self.height), 0.0, reach)[()]


def measured_curve(flow: Floats, values: Floats, degree: int | None = None) -> MeasuredCurve:
    """Figures are read on the shape, so they change smoothly with the readings, whatever the polynomial's degree.

    A degree that the sheet fixes gives way by degrees, as it leaves the band in which the points put the curve.
    """
    fit = fit_curve(flow, values, degree)
    shape = shape_of(flow, values)
    height = np.max(np.abs(values))
    is_exact = bool(len(np.unique(flow)) >= fit.degree + 3 and np.max(np.abs(fit.residuals)) <= _EXACT * height)
    scatter_only = np.sqrt(np.maximum(shape.deviation**2 - shape.gap_deviation**2, 0))
    band = np.maximum(_DEVIATIONS_OFF * scatter_only, (_AGREED_DEGREE_STANDS if degree else _RESOLVED) * height)
    off = 0.0 if is_exact else float(np.max(np.abs(fit(shape.flows) - shape.values) / band))
    weight = float(np.clip((off - 1) / _GIVING_WAY, 0, 1)) if degree or is_exact else 1.0
    return MeasuredCurve(fit, shape, off > 1, is_exact, weight)
