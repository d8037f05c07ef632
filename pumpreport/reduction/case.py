"""What an analysis is given, in SI units, and the helpers that analyses share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandera.pandas as pa

from pumpreport.base.findings import Findings, OpenCondition
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName, headed, joined
from pumpreport.base.quantities import label
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.fitting import Fit
from pumpreport.hydraulics.measured_curve import MeasuredCurve
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.viscosity import CENTISTOKES, THICKEST_WATER
from pumpreport.parts.duty import Verdict
from pumpreport.parts.runs import RunResult
from pumpreport.reduction.drop_readings import Drop
from pumpreport.reduction.highest_values import OffPointValue
from pumpreport.schemas import faults_in
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.viscosity import kinematic_viscosity


class NoAnswer(ValueError):
    """An analysis has no answer. The reason becomes a finding, and the rest of the report stands."""

    def __init__(self, reason: str, code: str = "no-answer", mends: Sequence[Mend] = ()) -> None:
        super().__init__(reason)
        self.reason, self.code, self.mends = reason, code, mends

    def report(self, analysis: str, findings: Findings) -> None:
        findings.warning(self.code, headed([analysis], self.reason), mends=self.mends)


@dataclass(frozen=True)
class Rival:
    """The curves by another reading of the same file, and what to say if they give another verdict."""

    performance: Performance
    doubt: str


@dataclass(frozen=True)
class Run:
    """One curve. The arrays hold the points that are not excluded."""

    diameter: float | None
    speed: float | None
    measured: Mapping[str, Floats]  # at the test speed
    points: Mapping[str, Floats]  # at `speed`
    curves: Mapping[str, MeasuredCurve]
    performance: Performance
    without_outliers: Performance | None
    result: RunResult
    swept: bool = False  # its points are parts of a continuous sweep
    untranslated: "Run | None" = None  # where no speed is specified, and the test's varied
    rival: Rival | None = None
    is_mixed: bool = False  # its points are of several curves that nothing tells apart
    parted_from: str | None = None  # the name, or "", of the run that it is one speed of
    off_points: Sequence[OffPointValue] = ()  # at `speed`
    motor_uncertainty: float = 0.0  # in per cent of the shaft power
    is_smoothed: bool = False  # its points are those of a finished curve, and hide the scatter of the tests behind it

    @property
    def fits(self) -> dict[str, Fit]:
        return {name: curve.fit for name, curve in self.curves.items()}

    @property
    def bep_flow(self) -> float | None:
        return self.result.bep.flow_m3h / SECONDS_PER_HOUR if self.result.bep else None

    @property
    def temperature(self) -> float:
        return float(np.clip(np.mean(self.points["temperature"]), 0, 350))

    def require(self, model: type[pa.DataFrameModel], **replaced: Floats | None) -> None:
        """Checks the points against an analysis's pandera model, and raises NoAnswer if they fail it."""
        diameters = self.points["flow"] * 0 + self.diameter if self.diameter else None
        columns = {**self.points, "impeller_diameter": diameters}
        present = {name: values for name, values in (columns | replaced).items() if isinstance(values, np.ndarray)}
        reasons = [
            tr("The head does not fall as the flow rises.")
            if fault.check == "head_falls"
            else tr(
                'It needs "{quantity}", from the data file or the test settings.',
                quantity=label(fault.column or "flow"),
            )
            for fault in faults_in(model, present)
        ]
        if reasons:
            raise NoAnswer(joined(" ", reasons))


@dataclass(frozen=True)
class Impeller:
    """One diameter of a trim series."""

    diameter: float
    speed: float | None
    density: float
    figures: Mapping[str, float]  # by the names of the cutting indices; those that are known
    run: Run | None = None
    line: int | None = None  # of its row, in a series of one row for each diameter


@dataclass(frozen=True, eq=False)
class ReferenceCurves:
    """The curves of a test's reference, reduced like a test of their own."""

    file: str
    case: "Case"
    states_speed: bool  # else its runs are taken to be at the test's specified speed, if there is one


@dataclass(frozen=True)
class Case:
    """The reduced test as an analysis sees it: the sheet, and the runs, trim series and drop tests."""

    sheet: Sheet
    runs: Sequence[Run] = ()
    series: Sequence[Impeller] = ()
    drops: Sequence[Drop] = ()
    spot_test: Run | None = None  # a test at one or two flows, which has points and no curves
    # For each unread condition, the outcomes of the test's parts under each way in which it might be read.
    verdicts_if_read: Sequence[tuple[OpenCondition, Sequence[Mapping[str, Verdict]]]] = ()
    reference: ReferenceCurves | None = None

    @property
    def test_viscosity(self) -> float | None:
        """The test liquid's kinematic viscosity, if it is thicker than the coldest water."""
        stated, densities = self.sheet.liquid.viscosity, [run.measured["density"].mean() for run in self.all_runs]
        viscosity = kinematic_viscosity(stated, float(next(iter(densities), 1000))) if stated else 0
        return viscosity if viscosity > THICKEST_WATER else None

    def require_water(self) -> None:
        """Checks that the test was run on water, and raises NoAnswer if not."""
        if viscosity := self.test_viscosity:
            message = tr(
                "It needs a test on water, and the test liquid's viscosity is {value}.",
                value=amount(viscosity / CENTISTOKES, "cst", 3),
            )
            raise NoAnswer(message, "outside-scope")

    def as_smoothed(self) -> "Case":
        """This case as a table of finished curves."""
        return replace(self, runs=[replace(run, is_smoothed=True) for run in self.runs])

    @property
    def all_runs(self) -> Sequence[Run]:
        """The runs as the result lists them."""
        return [self.spot_test] if self.spot_test else self.runs

    def main_run(self, name: str | None, key: str) -> Run:
        """The run of that name, or else the one with the sheet's diameter and speed. `key` is where to name one."""
        if not self.runs:
            raise NoAnswer(tr("It needs a measured curve."))
        pump = self.sheet.pump
        runs = [run for run in self.runs if name in (None, run.result.name, run.parted_from)]
        if pump.impeller_diameter and len(runs) > 1:
            gaps = [abs((run.diameter or 0) / pump.impeller_diameter - 1) for run in runs]
            runs = [run for run, gap in zip(runs, gaps, strict=True) if gap <= min(min(gaps) + 1e-9, 0.01)]
        if len(runs) > 1 and pump.speed:
            gaps = [abs(float(np.mean(run.measured["speed"])) / pump.speed - 1) for run in runs]
            # Of one pump's sweeps at several speeds, the nearest needs the least translation.
            one_pump = runs[0].parted_from is not None and len({(run.parted_from, run.diameter) for run in runs}) == 1
            runs = [run for run, gap in zip(runs, gaps, strict=True) if (gap == min(gaps) if one_pump else gap < 0.03)]
        if len(runs) != 1:
            where = SettingName(key)
            message = tr("It is not clear which run is meant. Name it as {key}.", key=where)
            if len({run.diameter for run in runs or self.runs}) > 1:
                message = tr(
                    "It is not clear which run is meant. Name it as {key}, or give its {setting}.",
                    setting=SettingName("[pump] impeller_diameter"),
                    key=where,
                )
            names = dict.fromkeys(run.result.name for run in self.runs if run.result.name)
            raise NoAnswer(message, "ambiguous", [Mend.of({".".join(where.key): name}) for name in names])
        return runs[0]
