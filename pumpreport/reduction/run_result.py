"""What a result says of a run: its points, polynomials, best efficiency point and shut-off."""

from collections.abc import Mapping

import numpy as np

from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.unit_factors import KW_PER_WATT, MM_PER_M, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, Indices, optional
from pumpreport.hydraulics.china_grades import SPECIFIC_SPEEDS, flow_range, thresholds
from pumpreport.hydraulics.measured_curve import MeasuredCurve
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import hydraulic_power, specific_speed
from pumpreport.parts.duty import Duty
from pumpreport.parts.runs import Bep, Point, Polynomial
from pumpreport.reduction.curves import Curves
from pumpreport.reduction.duties import duty_at
from pumpreport.reduction.points import TestPoints
from pumpreport.sheet.model import Sheet

# A flow under this share of the largest counts as shut-off.
_SHUT = 0.02
# A gap matters once it leaves more of the efficiency open than the finest grade permits its instruments to.
_WIDE_GAP = 0.029
_NEAR_THE_BEST = 0.2  # of the best flow: within it, no pump's efficiency falls by that much
# Of the usual efficiency. Vortex pumps reach half of it; metres marked ft, or L/s marked m³/h, leave a third.
_FAR_BELOW = 0.42
_SMALLEST_RATED = 5  # m³/h; the standard's formula starts here, and smaller pumps are really poor
LOW_SPEED = 1450  # rpm, for a test without a speed: the lower of the common ones expects less of a pump
_POOR_MOTOR = 0.75

Columns = Mapping[str, Floats]


def best_point(
    performance: Performance, curves: Curves, speed: float | None, sheet: Sheet, line: int, findings: Findings
) -> Bep | None:
    """The best efficiency point; None if there is no efficiency or the curves show no peak."""
    if not performance.has_efficiency and performance.input_power_curve is None:
        return None
    flow = performance.best_efficiency_flow()
    if flow is None or performance.head(flow) <= 0:
        message = tr("Efficiency is highest at the edge of the measured range, so there is no best efficiency point.")
        findings.note("no-bep", message, line)
        return None
    duty = duty_at(performance, flow)
    _warn_if_too_poor(duty, speed, sheet, line, findings)
    _warn_of_a_gap(flow, curves, line, findings)
    shape = specific_speed(speed, flow, duty.head_m, sheet.pump.stages, sheet.pump.eyes) if speed else None
    return Bep(**dict(duty), specific_speed=shape)


def usual_efficiency(flow_m3h: float, shape: float) -> float:
    """The least efficiency that GB 19762-2025 asks of a single-stage clean-water pump, in per cent."""
    flow_m3h = min(flow_m3h, flow_range("single-suction")[1])
    return thresholds("single-suction", flow_m3h, min(shape, SPECIFIC_SPEEDS[1]))[-1]


def _warn_if_too_poor(best: Duty, speed: float | None, sheet: Sheet, line: int, findings: Findings) -> None:
    reached, usual = best.efficiency_pct or best.overall_efficiency_pct or 0, 0.0
    if best.flow_m3h >= _SMALLEST_RATED and not sheet.asks_for("vortex"):
        pump = sheet.pump
        shape = specific_speed(
            speed or LOW_SPEED, best.flow_m3h / SECONDS_PER_HOUR, best.head_m, pump.stages, pump.eyes
        )
        usual = usual_efficiency(best.flow_m3h, shape) * (1 if best.efficiency_pct else _POOR_MOTOR)
    if reached < _FAR_BELOW * usual:
        message = tr(
            "The best efficiency is {value}, where a pump of this size and shape reaches about {usual}. "
            "Check the units of flow, pressure and power.",
            value=amount(reached, "pct", 2),
            usual=amount(usual, "pct", 2),
        )
        findings.warning("implausible", message, line)
    elif reached < 10:
        message = tr("The best efficiency is under 10 %. Check the units of flow, pressure and power.")
        findings.warning("implausible", message, line)


def _warn_of_a_gap(flow: float, curves: Curves, line: int, findings: Findings) -> None:
    read = ["efficiency"] if "efficiency" in curves else ["head", "power" if "power" in curves else "input_power"]
    share = np.linalg.norm([curves[key].left_open(flow) / curves[key](flow) for key in read])
    if share > _WIDE_GAP and np.abs(curves[read[-1]].fit.flows / flow - 1).min() > _NEAR_THE_BEST:
        message = tr(
            "No point lies near the best efficiency, at about {flow}, so its value is open by ±{share}. "
            "Measure a point there.",
            flow=amount(flow * SECONDS_PER_HOUR, "m3h", 3),
            share=amount(100 * float(share), "pct", 2),
        )
        findings.warning("wide-gap", message, line)


def shutoff_of(performance: Performance, curves: Curves, findings: Findings) -> Duty | None:
    """The measured point, and not the fit, which may smooth a droop away."""
    if performance.lowest_flow > _SHUT * performance.highest_flow:
        return None
    if performance.lowest_flow > 0.002 * performance.highest_flow:
        findings.assume(
            tr(
                "Shut-off is carried to zero flow from the lowest point, at {flow}.",
                flow=amount(performance.lowest_flow * SECONDS_PER_HOUR, "m3h", 3),
            )
        )
    fits = {key: curve.fit for key, curve in curves.items()}
    at_zero = {key: fit(0.0) + fit.miss(0.0) for key, fit in fits.items() if fit.flows.min() <= _SHUT * fit.scale}
    return Duty(
        flow_m3h=0,
        head_m=at_zero["head"],
        power_kw=optional(at_zero.get("power"), KW_PER_WATT),
        efficiency_pct=0 if performance.has_efficiency else None,
        input_power_kw=optional(at_zero.get("input_power"), KW_PER_WATT),
    )


def shutoff_point(points: Columns) -> Duty | None:
    """The shut-off of a spot test, if it has a point there."""
    shut = points["flow"] <= _SHUT * points["flow"].max()
    if not shut.any():
        return None
    powers = {
        f"{key}_kw": optional(points[key][shut].mean(), KW_PER_WATT) for key in points.keys() & {"power", "input_power"}
    }
    return Duty.model_validate({"flow_m3h": 0, "head_m": points["head"][shut].mean(), **powers})


def as_polynomial(curve: MeasuredCurve, scale: float) -> Polynomial:
    """A curve's fit as the result states it. `scale` takes its values from SI to the result's unit."""
    fit = curve.fit
    return Polynomial(
        degree=fit.degree,
        flow_scale_m3h=fit.scale * SECONDS_PER_HOUR,
        coefficients=tuple((fit.coefficients * scale).tolist()),
        residuals=tuple((fit.residuals * scale).tolist()),
        rms_residual=float(np.sqrt(np.mean(fit.residuals**2))) * scale,
        leave_one_out_error=optional(fit.leave_one_out_error, scale),
        replaced_within=curve.polynomial_miss * scale if curve.through_points else None,
    )


# A key of a point is its quantity and one of these units, so a field in `Point` is all that a new one needs.
_FROM_BASE_UNIT = {
    "m3h": SECONDS_PER_HOUR, "kw": KW_PER_WATT, "pct": 100, "mm": MM_PER_M, "mms": MM_PER_M, "kpa": 1e-3,
    "m": 1, "rpm": 1, "degc": 1, "nm": 1, "v": 1,
}  # fmt: skip


def as_points(
    columns: Columns, members: Indices, test: TestPoints, outliers: set[int], sheet: Sheet
) -> tuple[Point, ...]:
    """The points of one run in the result's units, with outliers and exclusions marked."""
    if "efficiency" in columns and "power" not in columns:
        output = hydraulic_power(columns["flow"], columns["head"], columns["density"], sheet.bench.gravity)
        columns = {
            **columns,
            "power": output / np.where((columns["efficiency"] > 0) & (output > 0), columns["efficiency"], np.nan),
        }
    values = {
        f"{name}_{unit}": list(map(optional, columns[name] * _FROM_BASE_UNIT[unit]))
        for name, _, unit in (key.rpartition("_") for key in Point.model_fields)
        if name in columns
    }
    return tuple(
        Point.model_validate(
            {key: column[place] for key, column in values.items()}
            | {
                "line": int(test.lines[index]),
                "label": test.grouping.groups[index].label,
                "readings": test.counts[index],
                "fluctuation_pct": test.spreads[index][0],
                "uncertainty_pct": test.spreads[index][1],
                "outlier": index in outliers,
                "excluded": test.grouping.excluded.get(index),
            }
        )
        for place, index in enumerate(members.tolist())
    )
