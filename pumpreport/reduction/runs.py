"""Each run's points at the specified speed and density, and its fitted curves."""

from collections.abc import Mapping

import numpy as np

from pumpreport.analyses.case import Run, sampled
from pumpreport.findings import Findings, quoted
from pumpreport.hydraulics.arrays import Curve, Floats, Indices, optional
from pumpreport.hydraulics.fitting import Fit, distinct_flows, find_outliers, fit_curve
from pumpreport.hydraulics.performance import Performance
from pumpreport.language import amount, tr
from pumpreport.quantities import label
from pumpreport.reduction.points import TestPoints
from pumpreport.reduction.run_result import Columns, as_points, as_polynomial, best_point, shutoff_of
from pumpreport.result.runs import Fits, RunResult
from pumpreport.sheet.model import Sheet

# What is fitted, with the factor to the result's unit, that unit, and its quantity.
_FITTED = {
    "head": (1.0, "m", "head"),
    "power": (1e-3, "kw", "power"),
    "efficiency": (100.0, "pct", "efficiency"),
    "input_power": (1e-3, "kw", "motor_power"),
}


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
        measured=as_points(measured, members, test, flagged, sheet),
        points=as_points(translated, members, test, flagged, sheet),
        bep=best_point(performance, speed, sheet, int(lines[0]), findings),
        shutoff=shutoff_of(performance, fits, findings),
        fits=Fits(**{key: as_polynomial(fit, _FITTED[key][0]) for key, fit in fits.items()}),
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
