"""Gathers the tests of one model from an archive, and says why each other one is left out."""

import datetime
import fnmatch
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pumpreport.analyses.model.specimens import EXPONENTS, Specimen
from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.verify import sound_files
from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import quoted
from pumpreport.base.language import tr
from pumpreport.base.names import without_zeros
from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.viscosity import THICKEST_WATER
from pumpreport.parts.model import ModelTest
from pumpreport.register.book import Book
from pumpreport.sheet.layers import same_name, setting
from pumpreport.sheet.viscosity import kinematic_viscosity

_MOST_NAMED = 20


@dataclass(frozen=True)
class Selection:
    """Which of a model's tests are wanted. A serial number may hold `*` and `?`."""

    since: datetime.date | None = None
    until: datetime.date | None = None
    serials: Sequence[str] = ()
    without: Sequence[str] = ()

    def takes(self, entry: Entry) -> bool:
        def is_among(patterns: Sequence[str]) -> bool:
            serial = (entry.summary["serial"] or "").casefold()
            return any(same_name(one, serial) or fnmatch.fnmatchcase(serial, one.casefold()) for one in patterns)

        is_in_time = str(self.since or "") <= entry.day <= str(self.until or "9999")
        return is_in_time and (not self.serials or is_among(self.serials)) and not is_among(self.without)


@dataclass
class Gathered:
    """The curves that can be pooled, in the order of their days, and the tests that give none."""

    specimens: list[Specimen] = field(default_factory=list)
    left_out: list[ModelTest] = field(default_factory=list)
    pumps: dict[Specimen, dict[str, Any]] = field(default_factory=dict)  # what each one's result says of its pump

    def leave_out(self, specimens: Sequence[Specimen], why: str, tests: Sequence[ModelTest] = ()) -> None:
        """`tests` stand for the specimens' own, where more is known of them."""
        gone = set(specimens)
        self.specimens = [one for one in self.specimens if one not in gone]
        self.left_out += [one.model_copy(update={"left_out": why}) for one in tests or [one.test for one in specimens]]


def entries_of_model(book: Book, model: str) -> list[Entry]:
    """The model's reports and waiting drafts, by their days. Raises Obstacle for a model that the archive lacks."""
    filed = [entry for test in book.tests.values() for entry in test.reports or test.entries[-1:]]
    if own := [entry for entry in filed if same_name(model, entry.summary["model"])]:
        return sorted(
            own, key=lambda entry: (entry.day, book.tests[_key(book, entry)].entries[0].sequence, entry.sequence)
        )
    known = sorted({entry.summary["model"] for entry in filed if entry.summary["model"]})
    raise Obstacle(
        f'The archive has no report of the model "{quoted(model)}". '
        + (f"Its models are: {quoted(', '.join(known[:_MOST_NAMED]), 600)}." if known else "No report names a model.")
    )


def _key(book: Book, entry: Entry) -> str:
    test = book.test_of(entry)
    assert test
    return test.key


def gather(layout: Layout, book: Book, entries: Sequence[Entry], selection: Selection) -> Gathered:
    """Reads the archived result of each report in force. Nothing is computed anew."""
    gathered = Gathered()
    for entry in entries:
        day, summary = datetime.date.fromisoformat(entry.day), entry.summary
        test = ModelTest(report=entry.record, serial=summary["serial"], day=day, tested_on=summary["date"] and day)
        why = _why_not_in_force(book, entry) or (
            None if selection.takes(entry) else tr("It is not among those asked for.")
        )
        if why or (why := _add(gathered, sound_files(layout, entry, ("result.json", "sheet.json")), test)):
            gathered.left_out.append(test.model_copy(update={"left_out": why}))
    _leave_out_the_unlike(gathered)
    return gathered


def _why_not_in_force(book: Book, entry: Entry) -> str | None:
    standing = book.standing(entry)
    if standing == "withdrawn":
        return tr("Its report was withdrawn.")
    if standing == "replaced":
        return tr("Its report was replaced by a revision.")
    return None if standing == "current" else tr("Its report awaits approval.")


def _add(gathered: Gathered, stored: list[bytes] | None, test: ModelTest) -> str | None:
    """Adds the curves of a record's result and sheet, or says why it has none to add."""
    if stored is None:
        return tr("Its record in the archive is damaged.")
    result, sheet = map(json.loads, stored)
    viscosity = setting(sheet, "liquid", "viscosity")
    runs = [run for run in result["runs"] if run["curve"]]
    if not runs:
        return tr("It has no curve.")
    if viscosity and kinematic_viscosity(viscosity, runs[0]["density_kgm3"]) > THICKEST_WATER:
        return tr("It was not run on water.")
    for specimen in _specimens(result, runs, test):
        gathered.specimens.append(specimen)
        gathered.pumps[specimen] = result["pump"]
    return None


def _specimens(result: dict[str, Any], runs: list[dict[str, Any]], test: ModelTest) -> Iterator[Specimen]:
    drops, stated = result["npsh"] or {}, result["pump"]["impeller_diameter_mm"]
    # The drop tests are of the impeller that the sheet names, or else of the largest.
    of_drops = min(runs, key=lambda run: abs((run["impeller_diameter_mm"] or 0) - (stated or 1e9)))
    for run in runs:
        curves: dict[str, Floats] = {
            key: np.array([duty.get(key) for duty in run["curve"]], dtype=float) for key in ("flow_m3h", *EXPONENTS)
        }
        npsh = [(one["flow_m3h"], one["npsh3_m"]) for one in drops.get("points", ()) if run is of_drops]
        # Only a guarantee on NPSH3 says that a column of NPSH is that, and not what the rig had available.
        if not drops and result["acceptance"] and result["acceptance"]["checks"].get("npsh"):
            npsh = [(one["flow_m3h"], one["npsh_m"]) for one in run["points"] if one["npsh_m"] and not one["excluded"]]
        yield Specimen(
            test.model_copy(update={"diameter_mm": run["impeller_diameter_mm"]}),
            run["speed_rpm"],
            run["density_kgm3"],
            curves.pop("flow_m3h"),
            curves,
            np.array(npsh).reshape(-1, 2),
            drops.get("speed_exponent", 2.0),
        )


def _leave_out_the_unlike(gathered: Gathered) -> None:
    """Each pump counts once for each diameter, and only what can be set beside the others."""
    if any(one.speed for one in gathered.specimens):
        gathered.leave_out([one for one in gathered.specimens if not one.speed], tr("It states no speed."))
    if any(one.test.diameter_mm for one in gathered.specimens):
        unsized = [one for one in gathered.specimens if not one.test.diameter_mm]
        gathered.leave_out(unsized, tr("It states no impeller diameter."))
    stages = {one: gathered.pumps[one]["stages"] for one in gathered.specimens}
    for usual, _ in Counter(stages.values()).most_common(1):
        others = [one for one, count in stages.items() if count != usual]
        gathered.leave_out(others, tr("Its number of stages is not that of the others."))

    def pump_of(one: Specimen) -> tuple[str, float | None]:
        return without_zeros(one.test.serial) or one.test.report, one.test.diameter_mm

    last = {pump_of(one): one.test.report for one in gathered.specimens}
    earlier = [one for one in gathered.specimens if last[pump_of(one)] != one.test.report]
    gathered.leave_out(earlier, tr("The same pump was tested again with this impeller."))
    # Of one report's curves at several speeds, the fastest is the least touched by friction.
    fastest = {pump_of(one): one for one in sorted(gathered.specimens, key=lambda one: one.speed or 0)}
    slower = [one for one in gathered.specimens if fastest[pump_of(one)] is not one]
    gathered.leave_out(slower, tr("Another curve of this report stands for the same impeller."))
