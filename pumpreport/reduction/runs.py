"""Each run's points at the specified speed and density, and its fitted curves."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import MM_PER_M
from pumpreport.hydraulics.arrays import Floats, Indices, Mask, optional
from pumpreport.hydraulics.fitting import FEWEST_FLOWS, distinct_flows
from pumpreport.hydraulics.performance import Performance
from pumpreport.ingest.column_mends import either
from pumpreport.parts.runs import Fits, RunResult
from pumpreport.reduction.case import Rival, Run
from pumpreport.reduction.checks.rival_head import RivalHead, rival_head
from pumpreport.reduction.curves import (
    FITTED,
    fit_curves,
    flag_outliers,
    performance_of,
    through_points,
    warn_of_scatter,
)
from pumpreport.reduction.curves_apart import APART, by_speed, second_curve
from pumpreport.reduction.duties import sampled
from pumpreport.reduction.highest_values import OffPointValue
from pumpreport.reduction.points import TestPoints
from pumpreport.reduction.run_result import Columns, as_points, as_polynomial, best_point, shutoff_of, shutoff_point
from pumpreport.sheet.model import Sheet

_SAME_DIAMETER = 1e-3  # relative; a smaller difference is rounding


def build_runs(test: TestPoints, sheet: Sheet, findings: Findings) -> list[Run]:
    """One run for each curve of the test, and for each speed where a curve was measured at several."""
    run_of_point = np.array([group.run for group in test.grouping.groups])
    return [
        run
        for number, name in enumerate(test.grouping.run_names)
        if number in run_of_point
        for run in _at_each_speed(test, np.flatnonzero(run_of_point == number), name, sheet, findings)
    ]


def _at_each_speed(test: TestPoints, members: Indices, name: str | None, sheet: Sheet, findings: Findings) -> list[Run]:
    """One run, or one for each speed that was swept."""
    speed, parts = test.reduced.get("speed"), [members]
    if speed is not None:
        used = ~np.isin(members, list(test.grouping.excluded))
        fewest = max(sheet.curves.head_degree or 2, sheet.curves.power_degree or 2) + 1
        parts = [members[part] for part in by_speed(test.reduced["flow"][members], speed[members], used, fewest)]
    if speed is None or len(parts) == 1:
        run = _build_run(test, members, name, sheet, findings)
        return [run] if run else []
    findings.assume(tr("The flow was swept at several speeds: each is a curve of its own."))
    # These names are for the sheet to use, so they are the same in every language.
    names = [", ".join(filter(None, [name, f"{np.median(speed[part]):.0f} rpm"])) for part in parts]
    runs = [_build_run(test, part, own, sheet, findings) for part, own in zip(parts, names, strict=True)]
    return [replace(run, parted_from=name or "") for run in runs if run]


def _build_run(test: TestPoints, members: Indices, name: str | None, sheet: Sheet, findings: Findings) -> Run | None:
    measured = {key: values[members] for key, values in test.reduced.items()}
    used = np.array([index not in test.grouping.excluded for index in members.tolist()])
    lines = test.lines[members]
    is_spot = len(members) == len(test.lines) and _is_spot_test(measured["flow"][used], measured["head"][used])
    if findings.rejected or not (is_spot or _has_enough(measured["flow"][used], name, int(lines[0]), sheet, findings)):
        return None
    speed = sheet.pump.speed or (float(measured["speed"][used].mean()) if "speed" in measured else None)
    guaranteed_density = sheet.guarantee.density if sheet.guarantee else None
    density = guaranteed_density or float(measured["density"][used].mean())
    if speed and not _speeds_fit(measured["speed"][used] / speed, lines[used], sheet, findings):
        return None
    diameter = optional(measured["impeller_diameter"][0]) if "impeller_diameter" in measured else None
    stated = sheet.pump.impeller_diameter
    if diameter and stated and abs(diameter / stated - 1) > _SAME_DIAMETER and len(test.grouping.run_names) == 1:
        message = tr(
            "The file gives the impeller's diameter as {value} and the test settings as {other}. The file's is used.",
            value=amount(MM_PER_M * diameter, "mm"),
            other=amount(MM_PER_M * stated, "mm"),
        )
        findings.warning("identity-mismatch", message, int(lines[0]))
    diameter = diameter or stated
    rival = rival_head(measured, test.readings, sheet.bench)
    if rival:
        measured["rival_head"] = rival.head
    draft = _Draft(test, members, used, name, diameter, speed, density, measured, sheet, rival)
    run = draft.fitted(translate(measured, speed, density, sheet.npsh.speed_exponent), findings)
    if sheet.guarantee and speed and sheet.pump.speed is None and np.ptp(measured["speed"][used]) > 0:
        # A unit on the mains slips with its load, and never runs at the mean speed.
        as_it_ran = translate(measured, None, density, sheet.npsh.speed_exponent)
        return replace(run, untranslated=draft.fitted(as_it_ran, Findings()))
    return run


@dataclass(frozen=True)
class _Draft:
    """A run before its curves are fitted."""

    test: TestPoints
    members: Indices  # among the test's points
    used: Mask  # of those, the ones that are not excluded
    name: str | None
    diameter: float | None
    speed: float | None
    density: float
    measured: Columns
    sheet: Sheet
    rival: RivalHead | None

    def fitted(self, translated: Columns, findings: Findings) -> Run:
        test, members, used, sheet = self.test, self.members, self.used, self.sheet
        lines = test.lines[members]
        points = {key: values[used] for key, values in translated.items()}
        swept = any(test.grouping.groups[index].sweep_rate for index in members.tolist())
        if distinct_flows(points["flow"]) < FEWEST_FLOWS:
            return self._as_spot_test(translated, points, findings)
        # A meter's lag parts the up and down of a continuous sweep, which has its own reservation.
        second = None if swept else second_curve(points["flow"], points["head"])
        if second is not None:
            _report_second_curve(int(lines[used][second]), test, findings)
            findings = Findings()  # the scatter, outliers and gaps of such a fit only follow from that
        curves = fit_curves(points, sheet, findings)
        performance = performance_of(curves, points["flow"], self.density, sheet)
        outliers = flag_outliers(points, curves, lines[used], findings)
        without_outliers = None
        rest = {key: np.delete(values, list(outliers)) for key, values in points.items()}
        if outliers and distinct_flows(rest["flow"]) > (sheet.curves.head_degree or 2):
            without_outliers = performance_of(fit_curves(rest, sheet, Findings()), points["flow"], self.density, sheet)
        if not outliers:
            warn_of_scatter(curves, lines[used], findings)
        flagged = set(members[used][list(outliers)].tolist())
        figures = {
            "bep": best_point(performance, curves, self.speed, sheet, int(lines[0]), findings),
            "shutoff": shutoff_of(performance, curves, findings),
            "fits": Fits(**{key: as_polynomial(curve, FITTED[key].scale) for key, curve in curves.items()}),
            "curve": sampled(performance),
        }
        run = replace(self._run(translated, performance, flagged, figures), curves=curves, swept=swept)
        rival = self._rival_curves(points)
        return replace(run, without_outliers=without_outliers, is_mixed=second is not None, rival=rival)

    def _as_spot_test(self, translated: Columns, points: Columns, findings: Findings) -> Run:
        if not self.sheet.guarantee:  # with one, it is a departure
            message = tr("The test has one or two flows, so it gives its points and no curve.")
            findings.note("too-few-points", message, int(self.test.lines[0]))
        performance = through_points(points, self.density, self.sheet)
        figures = {"shutoff": shutoff_point(points), "fits": Fits(head=None), "curve": ()}
        rival = Rival(performance, self.rival.doubt) if self.rival else None
        return replace(self._run(translated, performance, set(), figures), rival=rival)

    def _run(self, translated: Columns, performance: Performance, flagged: set[int], figures: dict[str, Any]) -> Run:
        result = RunResult(
            name=self.name,
            impeller_diameter_mm=optional(self.diameter, MM_PER_M),
            speed_rpm=self.speed,
            density_kgm3=self.density,
            measured=as_points(self.measured, self.members, self.test, flagged, self.sheet),
            points=as_points(translated, self.members, self.test, flagged, self.sheet),
            **figures,
        )
        measured, points = ({key: one[self.used] for key, one in it.items()} for it in (self.measured, translated))
        run = Run(self.diameter, self.speed, measured, points, {}, performance, None, result)
        return replace(run, off_points=self._off_points(translated), motor_uncertainty=self.test.motor_uncertainty)

    def _off_points(self, translated: Columns) -> list[OffPointValue]:
        """Each is translated as the point beside it is."""
        ratios = translated["speed"] / self.measured["speed"] if "speed" in translated else np.ones(len(self.members))
        ratio_of = dict(zip(self.members.tolist(), ratios.tolist(), strict=True))
        return [
            replace(one, flow=one.flow * ratio_of[one.point]) for one in self.test.off_points if one.point in ratio_of
        ]

    def _rival_curves(self, points: Columns) -> Rival | None:
        if self.rival is None:
            return None
        curves = fit_curves({**points, "head": points["rival_head"]}, self.sheet, Findings())
        return Rival(performance_of(curves, points["flow"], self.density, self.sheet), self.rival.doubt)


def _report_second_curve(line: int, test: TestPoints, findings: Findings) -> None:
    message = tr(
        "The points from here on do not lie on the curve of those before, so the fit through all of them is no "
        "pump's. Name the column that tells the curves apart, {mends}, or exclude the points of one.",
        mends=either(test.run_mends),
    )
    findings.warning("ambiguous", message, line, mends=test.run_mends)


def translate(measured: Columns, speed: float | None, density: float, npsh_exponent: float) -> dict[str, Floats]:
    """Each point by its own speed ratio r: Q·r, H·r², P·r³·ρ_sp/ρ, NPSH·r^x."""
    ratio = speed / np.where(measured["speed"] > 0, measured["speed"], speed) if speed else 1.0
    power = ratio**3 * density / measured["density"]
    factors = {"flow": ratio, "head": ratio**2, "power": power, "input_power": power, "speed": ratio}
    factors |= {"shutoff_head": ratio**2, "shutoff_power": power, "rival_head": ratio**2}
    factors |= {
        "npsh": ratio**npsh_exponent,
        "npsh_available": ratio**npsh_exponent,
        "density": density / measured["density"],
    }
    return {key: values * factors.get(key, 1.0) for key, values in measured.items()}


def _is_spot_test(flow: Floats, head: Floats) -> bool:
    """Whether the points are at one or two flows, with one head at each. Else a flow meter may have stuck."""
    if distinct_flows(flow) >= FEWEST_FLOWS or not flow.max(initial=0) > 0:
        return False
    at_one_flow = np.abs(flow[:, None] - flow) <= 0.01 * flow.max(initial=0)
    agree = np.abs(head[:, None] - head)[at_one_flow] <= 2 * APART * np.abs(head).max(initial=0)
    return bool(agree.all())


def _has_enough(flow: Floats, name: str | None, line: int, sheet: Sheet, findings: Findings) -> bool:
    needed, found = (sheet.curves.head_degree or 2) + 1, distinct_flows(flow)
    if found < needed and not findings.rejected:
        message = tr(
            "The curve needs {needed} different flows or more, and there are {found}.", needed=needed, found=found
        )
        if name:
            message += " " + tr(
                'If run "{name}" is one point and no curve, name that column as {setting}.',
                setting=SettingName("[columns] point"),
                name=quoted(name),
            )
        findings.error("too-few-points", message, line, mends=[Mend.of({"columns.point.name": None})] if name else [])
    return found >= needed


def _speeds_fit(ratios: Floats, lines: Indices, sheet: Sheet, findings: Findings) -> bool:
    far = (ratios < 0.2) | (ratios > 5)
    for ratio, line in zip(ratios[far], lines[far].tolist(), strict=True):
        message = tr(
            "The speed is {ratio} times the speed that the run is translated to. Check the reading, its unit and "
            "{setting}.",
            setting=SettingName("[pump] speed"),
            ratio=amount(ratio, digits=3),
        )
        findings.error("implausible", message, line)
    if sheet.pump.speed is None and np.ptp(ratios) > 1e-9:
        findings.assume(tr("No speed is specified: each run is shown at its own mean speed."))
    if np.ptp(ratios) > 0.15 and not far.any():
        message = tr('The speed varies by over 15 % within one run. If these are several curves, add a "run" column.')
        line = int(lines[np.argmax(np.abs(ratios - np.median(ratios)))])
        findings.warning("speed-varies", message, line, mends=[Mend.of({"columns.run.name": None})])
    return not far.any()
