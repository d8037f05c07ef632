"""The curves of one run, and what there is to say about the points that they do not follow."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import label
from pumpreport.base.unit_factors import KW_PER_WATT
from pumpreport.hydraulics.arrays import Curve, Floats, Indices
from pumpreport.hydraulics.fitting import distinct_flows
from pumpreport.hydraulics.measured_curve import MeasuredCurve, measured_curve
from pumpreport.hydraulics.outliers import find_outliers, leeway
from pumpreport.hydraulics.performance import Performance
from pumpreport.sheet.model import Sheet


class Fitted(NamedTuple):
    """How a fitted quantity appears in the result."""

    scale: float
    unit: str
    quantity: str


FITTED = {
    "head": Fitted(1.0, "m", "head"),
    "power": Fitted(KW_PER_WATT, "kw", "power"),
    "efficiency": Fitted(100.0, "pct", "efficiency"),
    "input_power": Fitted(KW_PER_WATT, "kw", "motor_power"),
}
# A point so far from the head curve, as a share of the highest head, is beyond every grade's uncertainty.
_POOR_FIT = 0.05

Curves = Mapping[str, MeasuredCurve]


def fit_curves(points: Mapping[str, Floats], sheet: Sheet, findings: Findings) -> dict[str, MeasuredCurve]:
    """Head and power; efficiency only where there is no power for it to follow from."""
    degrees = {
        "head": sheet.curves.head_degree, "power": sheet.curves.power_degree,
        "efficiency": sheet.curves.efficiency_degree, "input_power": sheet.curves.power_degree,
    }  # fmt: skip
    curves = {}
    for key, degree in degrees.items():
        if key == "efficiency" and "power" in points:
            if degree:
                message = tr(
                    "Efficiency follows from the head and power curves, so {setting} is not used.",
                    setting=SettingName("efficiency_degree"),
                )
                findings.note("setting-unused", message)
        elif key in points:
            known = np.isfinite(points[key])
            if distinct_flows(points["flow"][known]) > (degree or 2):
                curves[key] = measured_curve(points["flow"][known], points[key][known], degree)
                if degree and curves[key].through_points:
                    findings.warning("poor-fit", _degree_overruled(curves[key], FITTED[key]))
            else:
                message = tr("{quantity}: too few points for a curve.", quantity=label(FITTED[key].quantity))
                findings.warning("too-few-points", message)
    return curves


def _degree_overruled(curve: MeasuredCurve, fitted: Fitted) -> str:
    return tr(
        "{quantity}: the polynomial of the degree that is set misses the points by up to {miss}, so figures "
        "are read on a curve through them.",
        quantity=label(fitted.quantity),
        miss=amount(curve.polynomial_miss * fitted.scale, fitted.unit, 2),
    )


def performance_of(curves: Curves, flow: Floats, density: float, sheet: Sheet) -> Performance:
    """The curves over the measured flows. One that lacks some of the points ends where its own do."""

    def bounded(key: str) -> Curve | None:
        curve = curves.get(key)
        if curve is None or len(curve.fit.flows) == len(flow):
            return curve
        reach = curve.fit.within_its_points()
        return lambda at: np.where(np.isnan(reach(at)), np.nan, curve(at))[()]

    return Performance(
        curves["head"],
        max(float(flow.min()), 0.0),
        float(flow.max()),
        density,
        sheet.bench.gravity,
        bounded("power"),
        bounded("efficiency"),
        bounded("input_power"),
    )


def through_points(points: Mapping[str, Floats], density: float, sheet: Sheet) -> Performance:
    """Straight lines between the points of a spot test. They give its range and powers; no figure is read on them."""
    order = np.argsort(points["flow"])
    flow = points["flow"][order]

    def line(key: str) -> Curve | None:
        return (lambda at: np.interp(at, flow, points[key][order])) if key in points else None

    head = line("head")
    assert head is not None
    ends = max(float(flow[0]), 0.0), float(flow[-1])
    return Performance(
        head, *ends, density, sheet.bench.gravity, line("power"), line("efficiency"), line("input_power")
    )


def flag_outliers(points: Mapping[str, Floats], curves: Curves, lines: Indices, findings: Findings) -> set[int]:
    """Warns of each, and gives their places among the points."""
    flagged: set[int] = set()
    for key in curves:
        if key == "input_power" and "power" in curves:
            continue
        # No efficiency at no flow is a definition, and no reading.
        known = np.flatnonzero(
            np.isfinite(points[key]) & ((points["flow"] != 0) | (points[key] != 0) | (key != "efficiency"))
        )
        flow, values = points["flow"][known], points[key][known]
        scale, unit, quantity = FITTED[key]
        outliers = find_outliers(flow, values, leeway(key, flow, curves["head"]))
        for place, distance in (outliers.far | outliers.plunging).items():
            words = {
                "quantity": label(quantity),
                "value": amount(values[place] * scale, unit),
                "expected": amount((values[place] - distance) * scale, unit),
            }
            if place in outliers.far:
                flagged.add(int(known[place]))
                message = tr(
                    "{quantity} is {value} here, but the curve of the other points gives {expected}. The point stays "
                    "in the fit; check its readings, or exclude it in the test settings with a reason.",
                    **words,
                )
                findings.warning("outlier", message, int(lines[known[place]]))
            else:
                message = tr(
                    "{quantity} falls to {value} at run-out, where the other points lead to {expected}. "
                    "Pumps do plunge there, so the curve follows it.",
                    **words,
                )
                findings.note("plunge", message, int(lines[known[place]]))
    return flagged


def warn_of_scatter(curves: Curves, lines: Indices, findings: Findings) -> None:
    """Warns where even the curve through the points cannot follow them."""
    head = curves["head"]
    worst = int(np.argmax(np.abs(head.misses)))
    if abs(head.misses[worst]) > _POOR_FIT * head.height:
        message = tr(
            "The fitted head curve misses this point by {miss}. Check the readings, and that they are of one curve.",
            miss=amount(abs(head.residuals[worst]), "m", 3),
        )
        findings.warning("poor-fit", message, int(lines[worst]))
