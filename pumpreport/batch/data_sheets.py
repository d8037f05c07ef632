"""From an archive to a model's data sheet."""

import datetime
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from pumpreport.analyses.model.curves import efficiency_lines, model_curves, odd_with_deviations, with_deviations
from pumpreport.analyses.model.cutting import for_any_pump, indices_at_cuts
from pumpreport.analyses.model.pools import Pool, disagree, far_from_the_others, gaps_allowed, pool_by_diameter
from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record
from pumpreport.base.disk import replace_atomically
from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import quoted
from pumpreport.base.language import amount, speaking, tr
from pumpreport.batch.model_tests import Gathered, Selection, entries_of_model, gather
from pumpreport.inbox.job import Input, Job
from pumpreport.parts.model import ModelCurve, ModelTest
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.register.book import Book
from pumpreport.register.drift import drift
from pumpreport.register.overview import usual_language
from pumpreport.report.data_sheet import SUFFIXES, as_file
from pumpreport.report.messages import in_words
from pumpreport.report.model_tables import curve_rows
from pumpreport.report.spreadsheet import csv_file
from pumpreport.result import Result
from pumpreport.result.data_sheet import DataSheet
from pumpreport.sheet.fields import read_as

_FURTHEST_SPEED = 5  # times the tests' own, as for a report


@dataclass(frozen=True)
class Request:
    """What is wanted of a data sheet. Quantities are written with their units, as in a sheet."""

    model: str
    selection: Selection = field(default_factory=Selection)
    speed: str | None = None
    diameters: Sequence[str] = ()
    flow: str | None = None
    head: str | None = None
    language: str | None = None
    units: str | None = None

    def check(self) -> None:
        """Raises Obstacle for a value that cannot be read."""
        if bool(self.flow) != bool(self.head):
            raise Obstacle("A duty needs both a flow and a head.")
        given = [("speed", self.speed), ("flow", self.flow), ("head", self.head)]
        for name, text in [*given, *(("diameter", one) for one in self.diameters)]:
            try:
                _ = text and read_as(name, text)
            except ValueError as error:
                raise Obstacle(f"The {name}: {error}") from None


@dataclass(frozen=True)
class Made:
    """A data sheet, and the record whose house style it has."""

    sheet: DataSheet
    latest: Record

    def as_file(self, suffix: str) -> bytes:
        job = self.latest.job()
        logo, font = (file.content if file else None for file in (job.one("logo"), job.one("font")))
        return as_file(self.sheet, suffix.lower(), logo, font)

    def write(self, target: Path) -> None:
        """Replaces the file at once, so that no test reads half a reference."""
        content = self.as_file(target.suffix)
        target.parent.mkdir(parents=True, exist_ok=True)
        replace_atomically(target, content)


def check_target(layout: Layout, target: Path) -> None:
    """Raises Obstacle unless a data sheet may be written there."""
    if target.suffix.lower() not in SUFFIXES or layout.owns(target):
        raise Obstacle("The file's name must end in .pdf, .csv or .xlsx, and lie outside the archive's own folders.")


def make_data_sheet(layout: Layout, book: Book, request: Request) -> Made:
    """Raises Obstacle where the archive has no curve of the model."""
    request.check()
    entries = entries_of_model(book, request.model)
    language = request.language or usual_language(entries)
    with speaking(language), gaps_allowed():
        gathered = gather(layout, book, entries, request.selection)
        gathered.leave_out(far_from_the_others(gathered.specimens), tr("Its impeller diameter is far from all others."))
        if not gathered.specimens:
            reasons = Counter(str(test.left_out) for test in gathered.left_out)
            listed = "".join(f"\n  {count} × {reason}" for reason, count in reasons.items())
            raise Obstacle(f'No test of the model "{quoted(request.model)}" can be used:{listed}')
        speed = _speed(gathered, request)
        at_speed = {one.at_speed(speed): one for one in gathered.specimens}
        pools, odd = pool_by_diameter(list(at_speed))
        beside = [odd_with_deviations(pools, one) for one in odd]
        gathered.leave_out([at_speed[one] for one in odd], tr("It lies far from the other pumps of the model."), beside)
        entry = next(one for one in entries if one.record == gathered.specimens[-1].test.report)
        latest, curves = Record(layout.bag(entry)), model_curves(pools)
        evaluated = _read_back(entry, latest, speed, curves, request, language)
        with evaluated.report.spoken():
            return Made(_sheet(entry, speed, pools, curves, gathered, evaluated), latest)


def _speed(gathered: Gathered, request: Request) -> float | None:
    """The speed that is asked for, or else the commonest of the reports."""
    speeds = [round(one.speed) for one in gathered.specimens if one.speed]
    usual = float(statistics.median_high(statistics.multimode(speeds))) if speeds else None
    if not request.speed:
        return usual
    if usual is None:
        raise Obstacle("No test of this model states its speed, so the curves cannot be translated to another.")
    speed = read_as("speed", request.speed)
    if not 1 / _FURTHEST_SPEED <= speed / usual <= _FURTHEST_SPEED:
        raise Obstacle(f"The model was tested at {usual:g} rpm, which is too far from {speed:g} rpm to translate.")
    return speed


def _read_back(
    entry: Entry, latest: Record, speed: float | None, curves: Sequence[ModelCurve], request: Request, language: str
) -> Result:
    """Evaluates the table of the curves like a test, so that the data sheet shows what a report would make of it."""
    stored = latest.parsed("result.json")
    style, pump = stored["report"], stored["pump"]
    chosen = {} if request.units else {f"{name}_unit": unit for name, unit in style.get("chosen_units", {}).items()}
    tables: dict[str, Any] = {
        "file": {"kind": "table"},
        "laboratory": {key: value for key, value in stored["laboratory"].items() if value},
        "pump": {key: pump[key] for key in ("manufacturer", "stages", "eyes") if pump[key]},
        "report": {"language": language, "units": request.units or style["units"], "paper": style["paper"], **chosen},
    }
    if len(curves) > 1 or request.diameters or request.flow:
        duty = {"duty": {"flow": request.flow, "head": request.head}} if request.flow else {}
        tables["trim"] = {"diameters": list(request.diameters), **duty}
    data = Input("data", "curves.csv", csv_file(curve_rows(entry.summary["model"], pump["stages"], speed, curves)))
    job = Job("curves", "", (data, Input("sheet", "curves.toml", tomlkit.dumps(tables).encode())))
    result, _ = evaluate_with_sheet(job, is_smoothed=True)
    if result.status == "rejected":
        raise Obstacle(f"The pooled curves are not those of a pump: {result.findings[0].message}")
    return result.model_copy(update={"trim": result.trim and for_any_pump(result.trim, curves)})


def _sheet(
    entry: Entry,
    speed: float | None,
    pools: Sequence[Pool],
    curves: Sequence[ModelCurve],
    gathered: Gathered,
    evaluated: Result,
) -> DataSheet:
    order = {one.test.report: place for place, one in enumerate(gathered.specimens)}
    used = sorted((test for pool in pools for test in with_deviations(pool)), key=lambda test: order[test.report])
    # A finding on a line, or on a lack of points, is about the pooled table, which nobody typed.
    told = (one for one in evaluated.findings if one.severity == "warning" and one.line is None)
    found = [in_words(one.message, ("trim",)) for one in told if one.code != "too-few-points"]
    return DataSheet(
        model=entry.summary["model"],
        made_on=datetime.date.today(),
        speed_rpm=speed,
        curves=tuple(curves),
        efficiency_lines=tuple(efficiency_lines(pools)),
        indices=tuple(indices_at_cuts(evaluated.trim, curves)) if evaluated.trim else (),
        tests=tuple(sorted([*used, *gathered.left_out], key=lambda test: test.day)),
        drift_pct=dict(_drifts(used)),
        warnings=(*_doubts(pools), *found),
        evaluated=evaluated,
    )


def _drifts(used: Sequence[ModelTest]) -> Iterator[tuple[str, float]]:
    for name in ("head", "efficiency"):
        known = (getattr(test, f"{name}_deviation_pct") for test in used)
        if shift := drift([100 + value for value in known if value is not None]):
            yield name, 100 * shift


def _doubts(pools: Sequence[Pool]) -> Iterator[str]:
    """What the curves lack, and what shows that a pump is odd where too few were tested to tell which."""
    for pool in filter(disagree, pools):
        first, second = (one.test.report for one in pool.members)
        yield tr(
            "The reports {first} and {second} are of one diameter and lie far apart, so the curve between them is "
            "neither pump's. Test a third pump, or leave one out.",
            first=first,
            second=second,
        )
    lacking = [pool for pool in pools if np.isnan(pool.curves["efficiency_pct"]).all()]
    if 0 < len(lacking) < len(pools):
        sizes = ", ".join(amount(pool.diameter or 0, "mm") for pool in lacking)
        yield tr(
            "No test of {diameters} gives the shaft power, so those have no curves of power and efficiency.",
            diameters=sizes,
        )
    for larger, smaller in pairwise(pools):
        above = np.interp(smaller.flows, larger.flows, larger.curves["head_m"], left=np.nan, right=np.nan)
        if np.nanmedian(smaller.curves["head_m"] - above) > 0:
            yield tr(
                "The impeller of {smaller} gives more head than that of {larger}. Check their reports' diameters.",
                smaller=amount(smaller.diameter or 0, "mm"),
                larger=amount(larger.diameter or 0, "mm"),
            )
