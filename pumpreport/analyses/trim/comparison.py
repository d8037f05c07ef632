"""A tested impeller beside the base impeller: what its readings say of the cut that leads from one to the other."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pumpreport.analyses.trim.laws import index_along
from pumpreport.analyses.trim.prior import TERMS
from pumpreport.base.unit_factors import SECONDS_PER_HOUR, WATTS_PER_KW
from pumpreport.hydraulics.arrays import Curve, Floats, Values
from pumpreport.hydraulics.measured_curve import MeasuredCurve
from pumpreport.hydraulics.performance import Performance
from pumpreport.reduction.case import Impeller, Run

_EXACT = 1e-6  # the scatter of points that were computed from a formula
# Efficiency is flat at its top, so the best flow is this many times as uncertain as a reading.
_BEST_FLOW = 6
# An error in the best flow moves the best point along the curves: dlnX/dlnQ there, for a usual pump.
ALONG_THE_CURVES = {"flow": 1.0, "head": -0.55, "power": 0.45}
# Beyond its last point, a curve is uncertain by this share of its height for each share of the flow.
_BEYOND = 0.3
# Near run-out a figure tends to zero, and a share of it says nothing.
_SMALLEST_SHARE = 0.1
# The standard error of the level of a finished curve, taken as that of six points with a scatter of 0.5 %.
_BEHIND_A_SMOOTH_CURVE = 0.002
_BETWEEN_TESTS = 0.4  # how far a gauge shifts from one test to the next, as a share of its scatter
_RIPPLES = np.arange(1, 5)
# How far a true head curve lies from the parabola through its shut-off and best point, halfway and towards run-out.
_SKETCH = {"head_bend": 0.015, "head_runout": 0.08}
_MOST_POINTS = 20  # of a long log; more add work and, since the impeller's own oddity remains, no knowledge


def impeller_of(run: Run) -> Impeller:
    """A run as an impeller, with those of its best-efficiency and shut-off figures that are positive."""
    bep, shutoff = run.result.bep, run.result.shutoff
    figures: dict[str, float | None] = {}
    if bep:
        figures["flow"] = bep.flow_m3h / SECONDS_PER_HOUR
        figures["head"] = bep.head_m
        figures["power"] = bep.power_kw * WATTS_PER_KW if bep.power_kw else None
        figures["efficiency"] = bep.efficiency_pct / 100 if bep.efficiency_pct else None
    if shutoff:
        figures["shutoff_head"] = shutoff.head_m
        figures["shutoff_power"] = shutoff.power_kw * WATTS_PER_KW if shutoff.power_kw else None
    known = {name: value for name, value in figures.items() if isinstance(value, float) and value > 0}
    return Impeller(run.diameter or 0.0, run.speed, run.performance.density, known, run)


def anchor_flow(run: Run) -> float:
    """Where the best point's indices hold. A head curve alone has no best point; one usually lies near here."""
    return run.bep_flow or 0.7 * run.performance.highest_flow


def _deviation(curve: MeasuredCurve, flow: Values) -> Values:
    """One standard error of the curve, as a share of its value."""
    if curve.is_exact:
        return _EXACT + 0 * flow
    size = np.maximum(np.abs(curve.shape(flow)), _SMALLEST_SHARE * curve.height)
    return np.interp(flow, curve.shape.flows, curve.shape.deviation) / size


def _power_source(run: Run) -> str | None:
    return next((name for name in ("power", "efficiency", "input_power") if name in run.curves), None)


def curve_error(run: Run, name: str, flow: Values) -> Values:
    """One standard error of the run's "head" or "power" curve, from its scatter, as a share of the value."""
    source = "head" if name == "head" else _power_source(run)
    return (
        np.maximum(_deviation(run.curves[source], flow), run.is_smoothed * _BEHIND_A_SMOOTH_CURVE)
        if source
        else 0 * flow
    )


def efficiency_error(run: Run, flow: float) -> float:
    """The same for efficiency, which is either measured or follows from head and power."""
    of_head = 0 if _power_source(run) == "efficiency" else curve_error(run, "head", flow)
    return float(np.hypot(of_head, curve_error(run, "power", flow)))


@dataclass(frozen=True)
class _Continued:
    """A curve that goes on beyond its ends as its parabola does: a steep law asks for a little more than was tested."""

    curve: Curve
    lowest: float
    highest: float
    parabola: Floats
    height: float

    def __call__(self, flow: Values) -> Values:
        held = np.clip(flow, self.lowest, self.highest)
        further = np.polyval(self.parabola, flow / self.highest) - np.polyval(self.parabola, held / self.highest)
        return np.maximum(self.curve(held) + further, 1e-3 * self.height)

    def error(self, flow: Floats) -> Floats:
        """The error of the continued curve, as a share of the value, which near run-out may be next to nothing."""
        beyond = np.abs(flow - np.clip(flow, self.lowest, self.highest)) / self.highest
        return np.asarray(_BEYOND * beyond * self.height / self(flow))


def _continued(curve: Curve, curves: Performance) -> _Continued | None:
    flows = np.linspace(curves.lowest_flow, curves.highest_flow, 101)
    flows = flows[np.isfinite(curve(flows))]
    if len(flows) < 3:
        return None
    values = curve(flows)
    return _Continued(curve, flows[0], flows[-1], np.polyfit(flows / flows[-1], values, 2), values.max())


@dataclass(frozen=True)
class Uncut:
    """The impeller that is to be cut. One row of a series has no curves, or only a sketch of its head."""

    impeller: Impeller
    curves: Performance | None
    anchor: float

    @cached_property
    def continued(self) -> dict[str, _Continued]:
        """The "head" and, if known, the "power" (the shaft's, or else the motor's input), continued past their ends."""
        if not (curves := self.curves):
            return {}
        both = {"head": curves.head, "power": curves.power if curves.has_efficiency else curves.input_power}
        return {name: found for name, curve in both.items() if (found := _continued(curve, curves))}

    def log_after(self, name: str, losses: dict[str, Values], flow: Values) -> Values:
        """ln of the head or power at this flow after a cut. `losses` are ln(X₀/X), by the names of the indices."""
        similar = flow * np.exp(losses["flow"])
        return np.log(self.continued[name](similar)) - index_along(losses, name, similar / self.anchor)

    def errors(self) -> Floats:
        """One standard error of its own curves, for each of TERMS."""
        if not (run := self.impeller.run):
            return np.array([_SKETCH.get(name, 0) for name in TERMS])
        flows = self.anchor * np.array([1, 0, 0.5, 1.3])
        return np.concatenate([[0], curve_error(run, "head", flows), curve_error(run, "power", flows)])


def uncut_of(impeller: Impeller) -> Uncut:
    """A series has no curves. A parabola from shut-off through the best point stands in for its head."""
    if impeller.run:
        return Uncut(impeller, impeller.run.performance, anchor_flow(impeller.run))
    figures = impeller.figures
    flow, top = figures["flow"], figures.get("shutoff_head")
    if top is None:
        return Uncut(impeller, None, flow)
    drop = top - figures["head"]
    sketch = Performance(lambda q: top - drop * (q / flow) ** 2, 0, 1.2 * flow, impeller.density)
    return Uncut(impeller, sketch, flow)


@dataclass(frozen=True)
class Readings:
    """Logarithms of readings, what a cut with given losses would make them, and the covariance of their errors."""

    values: Floats
    expected: Callable[[dict[str, Values]], Floats]
    covariance: Callable[[dict[str, Values]], Floats]
    slide: Floats  # how each moves with an error in the best flow
    # How each moves with departures from the shape that the indices allow, a column for each departure.
    ripples: Callable[[dict[str, Values]], Floats]


@dataclass(frozen=True)
class Comparison:
    """All readings of one impeller. Its depth is ln(D₀/D), which is negative for a larger one than the base."""

    depth: float
    readings: list[Readings]


def _figures(base: Impeller, other: Impeller, names: list[str], error: float, speed: float) -> Readings:
    exponents = {"flow": 1, "head": 2, "power": 3}
    shares = [other.figures[n] * speed ** exponents[n.removeprefix("shutoff_")] / base.figures[n] for n in names]
    return Readings(
        np.log(shares),
        lambda losses: -np.array([losses[name] for name in names]),
        lambda _: error**2 * np.eye(len(names)),
        np.array([ALONG_THE_CURVES.get(name, 0) for name in names]),
        lambda _: np.zeros((len(names), 0)),
    )


def _scatter(curve: MeasuredCurve, run: Run) -> float:
    own = _EXACT if curve.is_exact else curve.shape.scatter
    return (
        max(own, _BEHIND_A_SMOOTH_CURVE * np.sqrt(min(len(curve.fit.flows), _MOST_POINTS))) if run.is_smoothed else own
    )


def _points(uncut: Uncut, run: Run, name: str, source: str, speed: float) -> Readings:
    curve, base = run.curves[source], uncut.continued[name]
    flow, values = curve.fit.flows, curve.measured
    if source == "efficiency":
        values = run.performance.output(flow) / np.where(values > 0, values, np.nan)
    used = np.flatnonzero((values > _SMALLEST_SHARE * np.nanmax(values)) & (flow >= 0))
    used = used[np.argsort(flow[used])][:: 1 + (len(used) - 1) // _MOST_POINTS]
    flow, values = flow[used], values[used]
    # An error in flow enters along the slope.
    slope = (curve(1.01 * flow) - curve(0.99 * flow)) / (0.02 * curve.measured[used])
    scatter = _scatter(curve, run) * np.hypot(1, slope)

    both = np.hypot(
        _scatter(curve, run), curve_error(uncut.impeller.run, name, uncut.anchor) if uncut.impeller.run else 0
    )

    def similar(losses: dict[str, Values]) -> Floats:
        return np.asarray(flow * speed * np.exp(losses["flow"]))

    def ripples(losses: dict[str, Values]) -> Floats:
        """The ways in which the curve may depart from the law. They vanish at shut-off and at the best point."""
        return np.asarray(np.sin(np.pi * np.outer(similar(losses) / uncut.anchor, _RIPPLES)) / _RIPPLES)

    def covariance(losses: dict[str, Values]) -> Floats:
        """Each point's own error; the base curve's, which is smooth; and the gauge's from one test to the next."""
        shared = np.column_stack([both * ripples(losses), np.full(len(flow), _BETWEEN_TESTS * both)])
        return np.asarray(np.diag(scatter**2 + base.error(similar(losses)) ** 2) + shared @ shared.T)

    return Readings(
        np.log(values * speed ** (2 if name == "head" else 3)),
        lambda losses: uncut.log_after(name, losses, flow * speed),
        covariance,
        np.zeros(len(flow)),
        ripples,
    )


def compare(uncut: Uncut, other: Impeller) -> Comparison:
    """Compares a cut impeller with the base, by all points of whole curves or else by the best point and shut-off.

    Another speed is carried to the base's.
    """
    base, depth = uncut.impeller, float(np.log(uncut.impeller.diameter / other.diameter))
    speed = base.speed / other.speed if base.speed and other.speed else 1.0
    if not (base.run and other.run):
        names = [name for name in TERMS if name in base.figures and name in other.figures]
        return Comparison(depth, [_figures(base, other, names, _EXACT, speed)])
    readings = [_points(uncut, other.run, "head", "head", speed)]
    source = _power_source(other.run)
    if source and "power" in uncut.continued and base.run.performance.has_efficiency == (source != "input_power"):
        readings.append(_points(uncut, other.run, "power", source, speed))
    # A near-parabolic head curve cannot tell a shift in flow from one in head, so the best flows have a say.
    if "flow" in base.figures and "flow" in other.figures:
        scatter = np.linalg.norm(
            [max(_scatter(one, run) for one in run.curves.values()) for run in (base.run, other.run)]
        )
        readings.append(_figures(base, other, ["flow"], _BEST_FLOW * float(scatter), speed))
    return Comparison(depth, readings)
