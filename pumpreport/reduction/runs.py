"""Each run's points at the specified speed and density, and its fitted curves."""

from collections.abc import Mapping

import numpy as np

from pumpreport.analyses.case import Run, duty_at, sampled
from pumpreport.findings import Findings, quoted
from pumpreport.hydraulics.arrays import Curve, Floats, Indices, optional
from pumpreport.hydraulics.fitting import Fit, distinct_flows, find_outliers, fit_curve
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import hydraulic_power, specific_speed
from pumpreport.language import amount, tr
from pumpreport.quantities import label
from pumpreport.reduction.points import TestPoints
from pumpreport.result.base import Duty
from pumpreport.result.runs import Bep, Fits, Point, Polynomial, RunResult
from pumpreport.sheet.model import Sheet

# A flow under this share of the largest counts as shut-off.
_SHUT = 0.02
# What is fitted, with the factor to the result's unit, that unit, and its quantity.
_FITTED = {
    "head": (1.0, "m", "head"),
    "power": (1e-3, "kw", "power"),
    "efficiency": (100.0, "pct", "efficiency"),
    "input_power": (1e-3, "kw", "motor_power"),
}

Columns = Mapping[str, Floats]


def build_runs(test: TestPoints, sheet: Sheet, findings: Findings) -> list[Run]:
    run_of_point = np.array([group.run for group in test.grouping.groups])
    runs = [
        _build_run(test, np.flatnonzero(run_of_point == number), name, sheet, findings)
        for number, name in enumerate(test.grouping.run_names)
        if number in run_of_point
    ]
    return [run for run in runs if run]


def _build_run(test: TestPoints, members: Indices, name: str | None, sheet: Sheet, findings: Findings) -> Run | None:
    measured = {key: values[members] for key, values in test.reduced.items()}
    used = np.array([index not in test.grouping.excluded for index in members.tolist()])
    lines = test.lines[members]
    if not _has_enough(measured["flow"][used], name, int(lines[0]), sheet, findings) or findings.rejected:
        return None
    speed = sheet.pump.speed or (float(measured["speed"][used].mean()) if "speed" in measured else None)
    density = (sheet.guarantee and sheet.guarantee.density) or float(measured["density"][used].mean())
    if speed and not _speeds_fit(measured["speed"][used] / speed, lines[used], sheet, findings):
        return None
    translated = translate(measured, speed, density, sheet.npsh.speed_exponent)
    points = {key: values[used] for key, values in translated.items()}
    fits = _fit(points, sheet, findings)
    performance = _performance(fits, points, density, sheet)

    outliers = _flag_outliers(points, fits, lines[used], findings)
    without_outliers = None
    if outliers:
        rest = {key: np.delete(values, list(outliers)) for key, values in points.items()}
        if distinct_flows(rest["flow"]) > (sheet.curves.head_degree or 2):
            without_outliers = _performance(_fit(rest, sheet, Findings()), points, density, sheet)
    flagged = set(members[used][list(outliers)].tolist())

    diameter = optional(measured["impeller_diameter"][0]) if "impeller_diameter" in measured else None
    stated = sheet.pump.impeller_diameter
    if diameter and stated and abs(diameter / stated - 1) > 1e-3 and len(test.grouping.run_names) == 1:
        message = tr(
            "The file gives the impeller's diameter as {value} and the sheet as {other}. The file's is used.",
            value=amount(1000 * diameter, "mm"),
            other=amount(1000 * stated, "mm"),
        )
        findings.warning("identity-mismatch", message, int(lines[0]))
    diameter = diameter or stated
    result = RunResult(
        name=name,
        impeller_diameter_mm=optional(diameter, 1000),
        speed_rpm=speed,
        density_kgm3=density,
        measured=_as_points(measured, members, test, flagged, sheet),
        points=_as_points(translated, members, test, flagged, sheet),
        bep=_best_point(performance, speed, sheet, int(lines[0]), findings),
        shutoff=_shutoff(performance, fits, findings),
        fits=Fits(**{key: _polynomial(fit, _FITTED[key][0]) for key, fit in fits.items()}),
        curve=sampled(performance),
    )
    at_test_speed = {key: values[used] for key, values in measured.items()}
    return Run(diameter, speed, at_test_speed, points, fits, performance, without_outliers, result)


def translate(measured: Columns, speed: float | None, density: float, npsh_exponent: float) -> dict[str, Floats]:
    """Each point by its own speed ratio r: Q·r, H·r², P·r³·ρ_sp/ρ, NPSH·r^x."""
    ratio = speed / np.where(measured["speed"] > 0, measured["speed"], speed) if speed else 1.0
    power = ratio**3 * density / measured["density"]
    factors = {"flow": ratio, "head": ratio**2, "power": power, "input_power": power, "speed": ratio}
    factors |= {"shutoff_head": ratio**2, "shutoff_power": power}
    factors |= {
        "npsh": ratio**npsh_exponent,
        "npsh_available": ratio**npsh_exponent,
        "density": density / measured["density"],
    }
    return {key: values * factors.get(key, 1.0) for key, values in measured.items()}


def _has_enough(flow: Floats, name: str | None, line: int, sheet: Sheet, findings: Findings) -> bool:
    needed, found = (sheet.curves.head_degree or 2) + 1, distinct_flows(flow)
    if found < needed and not findings.rejected:
        message = tr(
            "The curve needs {needed} different flows or more, and there are {found}.", needed=needed, found=found
        )
        if name:
            message += " " + tr(
                'If run "{name}" is one point and no curve, name that column as [columns] point.', name=quoted(name)
            )
        findings.error("too-few-points", message, line)
    return found >= needed


def _speeds_fit(ratios: Floats, lines: Indices, sheet: Sheet, findings: Findings) -> bool:
    far = (ratios < 0.2) | (ratios > 5)
    for ratio, line in zip(ratios[far], lines[far].tolist(), strict=True):
        message = tr(
            "The speed is {ratio} times the speed that the run is translated to. "
            "Check the reading, its unit and [pump] speed.",
            ratio=amount(ratio, digits=3),
        )
        findings.error("implausible", message, line)
    if sheet.pump.speed is None and np.ptp(ratios) > 1e-9:
        findings.assume(tr("No speed is specified: each run is translated to its own mean speed."))
    if np.ptp(ratios) > 0.15 and not far.any():
        message = tr('The speed varies by over 15 % within one run. If these are several curves, add a "run" column.')
        findings.warning("speed-varies", message, int(lines[np.argmax(np.abs(ratios - np.median(ratios)))]))
    return not far.any()


def _fit(points: Columns, sheet: Sheet, findings: Findings) -> dict[str, Fit]:
    degrees = {
        "head": sheet.curves.head_degree, "power": sheet.curves.power_degree,
        "efficiency": sheet.curves.efficiency_degree, "input_power": sheet.curves.power_degree,
    }  # fmt: skip
    fits = {}
    for key, degree in degrees.items():
        if key == "efficiency" and "power" in points:
            if degree:
                findings.note(
                    "setting-unused",
                    tr("Efficiency follows from the head and power curves, so efficiency_degree is not used."),
                )
        elif key in points:
            known = np.isfinite(points[key])
            if distinct_flows(points["flow"][known]) > (degree or 2):
                fits[key] = fit_curve(points["flow"][known], points[key][known], degree)
            else:
                findings.warning(
                    "too-few-points", tr("{quantity}: too few points for a curve.", quantity=label(_FITTED[key][2]))
                )
    return fits


def _performance(fits: Mapping[str, Fit], points: Columns, density: float, sheet: Sheet) -> Performance:
    flow = points["flow"]

    def bounded(key: str) -> Curve | None:
        return fits[key].within_its_points() if key in fits and len(fits[key].flows) < len(flow) else fits.get(key)

    return Performance(
        fits["head"],
        max(float(flow.min()), 0.0),
        float(flow.max()),
        density,
        sheet.bench.gravity,
        bounded("power"),
        bounded("efficiency"),
        bounded("input_power"),
    )


def _flag_outliers(points: Columns, fits: Mapping[str, Fit], lines: Indices, findings: Findings) -> set[int]:
    flagged: set[int] = set()
    for key in fits:
        if key == "input_power" and "power" in fits:
            continue
        known = np.flatnonzero(np.isfinite(points[key]))
        scale, unit, quantity = _FITTED[key]
        for place, distance in find_outliers(points["flow"][known], points[key][known]).items():
            flagged.add(int(known[place]))
            message = tr(
                "{quantity} is {value} here, but the curve of the other points gives {expected}. The point stays in "
                "the fit; check its readings, or exclude it in the sheet with a reason.",
                quantity=label(quantity),
                value=amount(points[key][known[place]] * scale, unit),
                expected=amount((points[key][known[place]] - distance) * scale, unit),
            )
            findings.warning("outlier", message, int(lines[known[place]]))
    head = fits["head"]
    worst = int(np.argmax(np.abs(head.residuals)))
    if not flagged and abs(head.residuals[worst]) > 0.05 * np.max(points["head"]):
        message = tr(
            "The fitted head curve misses this point by {miss}. Check the readings, and that they are of one curve.",
            miss=amount(abs(head.residuals[worst]), "m", 3),
        )
        findings.warning("poor-fit", message, int(lines[worst]))
    return flagged


def _best_point(
    performance: Performance, speed: float | None, sheet: Sheet, line: int, findings: Findings
) -> Bep | None:
    if not performance.has_efficiency and performance.input_power_curve is None:
        return None
    flow = performance.best_efficiency_flow()
    if flow is None or performance.head(flow) <= 0:
        message = tr("Efficiency is highest at the edge of the measured range, so there is no best efficiency point.")
        findings.note("no-bep", message, line)
        return None
    duty = duty_at(performance, flow)
    if (duty.efficiency_pct or duty.overall_efficiency_pct or 0) < 10:
        message = tr("The best efficiency is under 10 %. Check the units of flow, pressure and power.")
        findings.warning("implausible", message, line)
    shape = specific_speed(speed, flow, duty.head_m, sheet.pump.stages, sheet.pump.eyes) if speed else None
    return Bep(**dict(duty), specific_speed=shape)


def _shutoff(performance: Performance, fits: Mapping[str, Fit], findings: Findings) -> Duty | None:
    """The measured point, and not the fit, which may smooth a droop away."""
    if performance.lowest_flow > _SHUT * performance.highest_flow:
        return None
    if performance.lowest_flow > 0.002 * performance.highest_flow:
        findings.assume(
            tr(
                "Shut-off is carried to zero flow from the lowest point, at {flow}.",
                flow=amount(performance.lowest_flow * 3600, "m3h", 3),
            )
        )
    at_zero = {key: fit(0.0) + fit.miss(0.0) for key, fit in fits.items() if fit.flows.min() <= _SHUT * fit.scale}
    return Duty(
        flow_m3h=0,
        head_m=at_zero["head"],
        power_kw=optional(at_zero.get("power"), 1e-3),
        efficiency_pct=0 if performance.has_efficiency else None,
        input_power_kw=optional(at_zero.get("input_power"), 1e-3),
    )


def _polynomial(fit: Fit, scale: float) -> Polynomial:
    return Polynomial(
        degree=fit.degree,
        flow_scale_m3h=fit.scale * 3600,
        coefficients=tuple((fit.coefficients * scale).tolist()),
        residuals=tuple((fit.residuals * scale).tolist()),
        rms_residual=float(np.sqrt(np.mean(fit.residuals**2))) * scale,
        leave_one_out_error=optional(fit.leave_one_out_error, scale),
    )


_POINT_KEYS = {
    "flow_m3h": ("flow", 3600), "head_m": ("head", 1), "power_kw": ("power", 1e-3),
    "efficiency_pct": ("efficiency", 100), "input_power_kw": ("input_power", 1e-3),
    "overall_efficiency_pct": ("overall_efficiency", 100),
    "speed_rpm": ("speed", 1), "temperature_degc": ("temperature", 1), "npsh_m": ("npsh", 1),
    "vibration_mms": ("vibration", 1000), "bearing_temperature_degc": ("bearing_temperature", 1),
}  # fmt: skip


def _as_points(
    columns: Columns, members: Indices, test: TestPoints, outliers: set[int], sheet: Sheet
) -> tuple[Point, ...]:
    if "efficiency" in columns and "power" not in columns:
        output = hydraulic_power(columns["flow"], columns["head"], columns["density"], sheet.bench.gravity)
        columns = {
            **columns,
            "power": output / np.where((columns["efficiency"] > 0) & (output > 0), columns["efficiency"], np.nan),
        }
    values = {
        key: list(map(optional, columns[name] * scale)) for key, (name, scale) in _POINT_KEYS.items() if name in columns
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
