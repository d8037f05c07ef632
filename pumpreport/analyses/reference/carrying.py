"""Carries a reference to the speed, impeller diameter and liquid of a test."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpreport.analyses.trim.comparison import impeller_of, uncut_of
from pumpreport.analyses.trim.family import Family, family_of, runs_by_diameter
from pumpreport.analyses.trim.laws import SMALLEST_CUT
from pumpreport.analyses.trim.learning import central_range, losses_of
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, span, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import MM_PER_M, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Curve, Floats, Values
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.viscosity import SAME_VISCOSITY
from pumpreport.reduction.case import Case, NoAnswer, ReferenceCurves, Run

_SAME_FLOW = 0.01  # of the highest flow: so far beyond its ends, a curve is still read
_SAME_SPEED = 0.01
_DIP = 0.01  # more than scatter and rounding make of a flat curve


@dataclass(frozen=True)
class Carried:
    """The reference as the tested pump would give it."""

    file: str
    curves: Performance
    sources: Sequence[Run]  # the one of the test's diameter, or the two beside it
    # The flows between which a reading of the file may be a slip, and its line.
    doubts: Sequence[tuple[float, float, int]]
    # Between two diameters: half the 95 % range of "head" and "power", as a share of the value.
    reach: dict[str, Curve]

    def covers(self, flow: Values) -> Values:
        slack = _SAME_FLOW * self.curves.highest_flow
        return (flow >= self.curves.lowest_flow - slack) & (flow <= self.curves.highest_flow + slack)


def stated_speed(run: Run) -> float:
    """The speed at which the file gives this curve."""
    return float(np.mean(run.measured["speed"]))


def _require_the_same_pump(case: Case, reference: ReferenceCurves) -> None:
    """Raises NoAnswer where the reference is of another liquid or number of stages, to which no law carries it."""
    own, other = case.test_viscosity, reference.case.test_viscosity
    if (own or other) and not (own and other and abs(own / other - 1) <= SAME_VISCOSITY):
        raise NoAnswer(tr("The test and the reference are of liquids of different viscosity."), "outside-scope")
    if (
        stages := reference.case.sheet.pump.stages
    ) != case.sheet.pump.stages and "stages" in case.sheet.pump.model_fields_set:
        message = tr(
            "The number of stages is {count} in the reference and {other} in the test.",
            count=stages,
            other=case.sheet.pump.stages,
        )
        raise NoAnswer(message, "outside-scope")


def carried_to(run: Run, case: Case, reference: ReferenceCurves, findings: Findings) -> Carried:
    """Raises NoAnswer where the reference has no speed, or does not reach the run's diameter."""
    _require_the_same_pump(case, reference)
    speed = _speed_of(run, reference, findings)
    sources = [_nearest_in_speed(group, speed) for group in _beside(run, runs_by_diameter(reference), findings)]
    family, density = family_of(reference), run.performance.density
    doubts = [doubt for source in sources for doubt in _doubtful_stretches(source, speed)]
    if len(sources) == 1:
        return Carried(
            reference.file,
            _at(sources[0].performance, speed / (sources[0].speed or speed), density),
            sources,
            doubts,
            {},
        )
    assert family and run.diameter
    curves, reach = _between(sources, family, run.diameter, speed, density)
    return Carried(reference.file, curves, sources, doubts, reach)


def _doubtful_stretches(run: Run, speed: float) -> Iterator[tuple[float, float, int]]:
    """About each outlier, and each head that lies under both of its neighbours: too few points show no outlier."""
    points = sorted(run.result.points, key=lambda point: point.flow_m3h)
    scale = speed / (run.speed or speed) / SECONDS_PER_HOUR
    for before, point, after in zip([None, *points[:-1]], points, [*points[1:], None], strict=True):
        is_a_dip = before and after and point.head_m < (1 - _DIP) * min(before.head_m, after.head_m)
        if point.outlier or is_a_dip:
            yield (
                before.flow_m3h * scale if before else -np.inf,
                after.flow_m3h * scale if after else np.inf,
                point.line,
            )


def _speed_of(run: Run, reference: ReferenceCurves, findings: Findings) -> float:
    if any(one.speed is None for one in reference.case.runs):
        mend = Mend.of({"reference.speed": None})
        message = tr("The reference states no speed, so it cannot be carried to the test's. Give {mend}.", mend=mend)
        raise NoAnswer(message, "speed-unspecified", [mend])
    if run.speed is None:
        mend = Mend.of({"bench.speed": None})
        message = tr("The test states no speed, so the reference cannot be carried to it. Give {mend}.", mend=mend)
        raise NoAnswer(message, "speed-unspecified", [mend])
    if not reference.states_speed:
        findings.assume(tr("The reference states no speed: it is taken to hold at the specified speed."))
    return run.speed


def _beside(run: Run, groups: list[list[Run]], findings: Findings) -> list[list[Run]]:
    """The runs of the test's diameter, or of the next larger and the next smaller one."""
    diameters = [group[0].diameter or 0 for group in groups]
    if len(groups) == 1 and not (run.diameter and diameters[0]):
        if run.diameter or diameters[0]:
            findings.assume(
                tr("The impeller's diameter is known for only one of test and reference, and is taken to be the same.")
            )
        return groups
    if run.diameter is None:
        mend = Mend.of({"pump.impeller_diameter": None})
        message = tr("The reference has several impeller diameters, and the test states none. Give {mend}.", mend=mend)
        raise NoAnswer(message, "ambiguous", [mend])
    gaps = np.array(diameters) / run.diameter - 1
    if np.abs(gaps).min() <= SMALLEST_CUT:
        return [groups[int(np.abs(gaps).argmin())]]
    if gaps[0] < 0 or gaps[-1] > 0:
        message = tr(
            "The reference holds for an impeller of {diameters}, and does not reach this pump's {diameter}. "
            "Add a curve on that side to the file of {setting}.",
            diameters=span([MM_PER_M * diameters[-1], MM_PER_M * diameters[0]], "mm"),
            diameter=amount(MM_PER_M * run.diameter, "mm"),
            setting=SettingName("[reference] data"),
        )
        raise NoAnswer(message, "outside-measured-range")
    smaller = int(np.argmax(gaps < 0))
    return groups[smaller - 1 : smaller + 1]


def _nearest_in_speed(runs: list[Run], speed: float) -> Run:
    nearest = min(runs, key=lambda run: abs(np.log(stated_speed(run) / speed)))
    if any(run is not nearest and abs(stated_speed(run) / stated_speed(nearest) - 1) < _SAME_SPEED for run in runs):
        message = tr(
            "Nothing tells the reference's curves apart. Give it a column for the impeller diameter, or keep one curve."
        )
        raise NoAnswer(message, "ambiguous")
    return nearest


def _at(curves: Performance, speed_ratio: float, density: float) -> Performance:
    curves, heavier = curves.at_speed(speed_ratio), density / curves.density

    def scaled(curve: Curve | None) -> Curve | None:
        return (lambda flow: heavier * curve(flow)) if curve else None

    powers = scaled(curves.power_curve), scaled(curves.input_power_curve)
    return replace(curves, density=density, power_curve=powers[0], input_power_curve=powers[1])


def _between(
    sources: Sequence[Run], family: Family, diameter: float, speed: float, density: float
) -> tuple[Performance, dict[str, Curve]]:
    """Both neighbours are carried by the model's cutting law, and the nearer one counts for more."""
    uncuts = [uncut_of(impeller_of(run)) for run in sources]
    ratios = [diameter / uncut.impeller.diameter for uncut in uncuts]
    weights = np.abs(np.log(ratios))[::-1] / np.abs(np.log(ratios)).sum()
    laws = [family.laws_for(uncut) for uncut in uncuts]
    central = [losses_of(law.central, ratio) for law, ratio in zip(laws, ratios, strict=True)]
    drawn = [losses_of(law.draws_of_the_design, [ratio]) for law, ratio in zip(laws, ratios, strict=True)]
    faster = [speed / (run.speed or speed) for run in sources]

    def blended(name: str, losses: Sequence[dict[str, Values]], flow: Values) -> Values:
        logs = (
            uncut.log_after(name, own, flow / ratio)
            + np.log(ratio**2 if name == "head" else ratio**3 * density / uncut.impeller.density)
            for uncut, own, ratio in zip(uncuts, losses, faster, strict=True)
        )
        return sum(weight * log for weight, log in zip(weights, logs, strict=True))

    def end(key: str) -> float:
        ends = [
            getattr(run.performance, key) * ratio * np.exp(-own["flow"])
            for run, ratio, own in zip(sources, faster, central, strict=True)
        ]
        return float(weights @ ends)

    def curve(name: str) -> Curve:
        return lambda flow: np.exp(blended(name, central, flow))

    def reach(name: str) -> Curve:
        def half_range(flow: Floats) -> Floats:
            low, high = central_range(blended(name, drawn, flow))
            return np.asarray(np.subtract(high, low) / 2)

        return half_range

    has_shaft = {run.performance.has_efficiency for run in sources}
    has_power = len(has_shaft) == 1 and all("power" in uncut.continued for uncut in uncuts)
    power = curve("power") if has_power else None
    curves = Performance(
        curve("head"),
        end("lowest_flow"),
        end("highest_flow"),
        density,
        sources[0].performance.gravity,
        power_curve=power if all(has_shaft) else None,
        input_power_curve=None if all(has_shaft) else power,
    )
    return curves, {name: reach(name) for name in ("head", "power")[: 1 + has_power]}
