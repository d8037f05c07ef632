"""From the sheet's kinds of pump to their ratings, or to the reason why there is none."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from pumpreport.analyses.analysis import Analysis
from pumpreport.analyses.energy.doubts import doubts_on
from pumpreport.analyses.energy.ratings import OUT_OF_SCOPE, Candidate, china_rating, eu_rating
from pumpreport.analyses.energy.result import ChinaRating, EnergyResult, EuRating
from pumpreport.analyses.energy.settings import Energy
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName, headed
from pumpreport.base.standards import STANDARDS
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.duties import duty_at

_Rating = TypeVar("_Rating", ChinaRating, EuRating)
# Clean cold water, in °C and kg/m³.
_WARMEST = 40
_DENSITIES = (990, 1050)
_SAME_DIAMETER = 0.99
_SLIP = 1.0  # per cent; a four-pole motor may run a little under half the speed of a two-pole one


def _candidate(case: Case, run: Run) -> Candidate:
    if run.is_mixed:
        raise NoAnswer(
            tr("The points are of several curves, so there is no rating until they are told apart."), "ambiguous"
        )
    if run.diameter and any(run.diameter < _SAME_DIAMETER * (other.diameter or 0) for other in case.runs):
        raise NoAnswer(
            tr(
                "Only the full impeller is rated, and the file has a larger one. Name it as {setting}.",
                setting=SettingName("[energy] run"),
            ),
            OUT_OF_SCOPE,
        )
    case.require_water()
    if run.temperature > _WARMEST or not _DENSITIES[0] <= np.mean(run.measured["density"]) <= _DENSITIES[1]:
        raise NoAnswer(tr("A rating needs a test on clean cold water."), OUT_OF_SCOPE)
    if not run.performance.has_efficiency:
        raise NoAnswer(
            tr(
                "A rating needs the pump's own efficiency. Give the shaft power, or {setting}.",
                setting=SettingName("[motor] efficiency"),
            )
        )
    if not run.speed:
        raise NoAnswer(tr("A rating needs the design speed. Give {setting}.", setting=SettingName("[pump] speed")))
    slowest, fastest, _ = STANDARDS["ISO 9906"].speed
    excess = 100 * (float(np.median(run.measured["speed"])) / run.speed - 1)
    if not (slowest or 0) - _SLIP <= excess <= (fastest or 0) + _SLIP:
        raise NoAnswer(tr("A rating needs a test at 50 to 120 % of the design speed."), OUT_OF_SCOPE)
    if not run.bep_flow:
        raise NoAnswer(
            tr("A rating needs the best efficiency point. Measure on both sides of it."), "outside-measured-range"
        )
    return Candidate(run.performance, run.bep_flow, run.speed, case.sheet.pump.stages, case.sheet.pump.eyes)


def _outcome(rating: ChinaRating | EuRating) -> tuple[bool | None, int | None]:
    return rating.passed, rating.grade if isinstance(rating, ChinaRating) else None


def _weighed(rate: Callable[[Candidate], _Rating], pump: Candidate, run: Run, name: str, findings: Findings) -> _Rating:
    """The rating, less what another reading of the same points would turn."""
    rating = rate(pump)
    outcome = _outcome(rating)

    def outcome_of(other: Candidate) -> tuple[bool | None, int | None]:
        try:
            return _outcome(rate(other))
        except NoAnswer:
            return None, None

    for doubt in doubts_on(run, pump):
        turned = {outcome_of(other) for other in doubt.others} - {outcome}
        if turned:
            findings.warning(doubt.code, _about(name, doubt.message))
        if turned and doubt.decisive:
            withheld = ["grade"] if isinstance(rating, ChinaRating) else ["index", "index_beyond"]
            if any(passed != rating.passed for passed, _ in turned):
                withheld.append("passed")
            rating = rating.model_copy(
                update=dict.fromkeys(withheld) | {"left_open": rating.left_open or doubt.message}
            )
    return rating


def _about(rating: str, message: str) -> str:
    return headed(["energy", rating], message, f"[energy] {rating}:")


def _state_assumptions(case: Case, settings: Energy, findings: Findings) -> None:
    findings.assume(tr("The tested impeller is taken to be the model's full impeller."))
    if not case.sheet.pump.speed:
        findings.assume(tr("The test speed is taken to be the design speed."))
    if settings.china == "petrochemical":
        findings.assume(tr("The impeller is taken to be a closed one."))
    if settings.eu == "MSS":
        findings.assume(tr("The borehole pump is taken to be of 4 or 6 inches."))
    if settings.eu in ("MS-V", "MSS"):
        findings.assume(
            tr("The number of stages is taken to be the EU's for the test, or the next higher one that is sold.")
        )


def analyse(case: Case, settings: Energy, findings: Findings) -> EnergyResult:
    """One rating without an answer leaves the other standing."""
    run = case.main_run(settings.run, "[energy] run")
    pump = _candidate(case, run)
    _state_assumptions(case, settings, findings)
    china = eu = china_not_rated = eu_not_rated = None
    if settings.china:
        try:
            china = _weighed(partial(china_rating, settings.china), pump, run, "china", findings)
        except NoAnswer as why:
            china_not_rated = why.reason
            findings.warning(why.code, _about("china", why.reason))
    if settings.eu:
        try:
            eu = _weighed(partial(eu_rating, settings.eu), pump, run, "eu", findings)
        except NoAnswer as why:
            eu_not_rated = why.reason
            findings.warning(why.code, _about("eu", why.reason))
    return EnergyResult(
        best=duty_at(pump.curves, pump.flow),
        speed_rpm=pump.speed,
        china=china,
        eu=eu,
        china_not_rated=china_not_rated,
        eu_not_rated=eu_not_rated,
        curve=run.result.curve,
    )


ENERGY = Analysis(Energy, analyse)
