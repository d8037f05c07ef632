"""The last stage: NPSH3, the analyses that the sheet asks for, and the verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pumpreport.analyses import motor, npsh
from pumpreport.analyses.acceptance import validity, verdict
from pumpreport.analyses.acceptance.judge import whole_verdict
from pumpreport.analyses.dossier.analysis import Dossier, judge_dossier
from pumpreport.analyses.reference.analysis import beside_its_reference
from pumpreport.analyses.registry import ANALYSES, Answers
from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import worded_twice
from pumpreport.hydraulics import water
from pumpreport.hydraulics.viscosity import CENTISTOKES
from pumpreport.parts.acceptance import Acceptance
from pumpreport.parts.duty import Verdict
from pumpreport.parts.npsh import NpshResult
from pumpreport.parts.reference import ReferenceResult
from pumpreport.reduction.case import Case, NoAnswer
from pumpreport.reduction.stages import Reduced


@dataclass(frozen=True)
class Analysed:
    """All that is concluded from a test."""

    answers: Answers
    npsh: NpshResult | None = None
    acceptance: Acceptance | None = None
    reference: ReferenceResult | None = None
    dossier: Dossier = field(default_factory=Dossier)
    outcomes: Mapping[str, Verdict] = field(default_factory=dict)  # of each part that is judged

    @property
    def verdict(self) -> Verdict | None:
        return whole_verdict(self.outcomes.values()) if self.outcomes else None


def analyse(reduced: Reduced, findings: Findings) -> Analysed | None:
    """Gives the verdict, NPSH3 and each analysis that the sheet asks for. None for a test that has been rejected."""
    if findings.rejected:
        return None
    case, guarantee = reduced.case, reduced.case.sheet.guarantee
    if not (reduced.has_data or reduced.needs_no_curve or _works_without_data(case)):
        message = worded_twice(
            tr('This settings file has no data file. Give the file the same name, or name it: data = "name.csv".'),
            tr("These test settings have no data file. Give it the name of the settings file."),
        )
        raise Refusal("file-missing", message)
    cavitation = npsh.analyse(case, findings.about(reduced.drop_file)) if reduced.drop_file else None
    answers = _answers(case, findings)
    _state_conditions(case, findings)
    motor.check_load(case, findings)
    compared, shape, outcomes = beside_its_reference(case, findings)
    dossier = judge_dossier(case.sheet, reduced.running, findings)
    outcomes |= dossier.outcomes
    if guarantee is None:
        for message in validity.lapsed_calibrations(case.sheet):
            findings.warning("departure", message)
        return Analysed(answers, cavitation, None, compared, dossier, outcomes)
    acceptance, judged = verdict.analyse(case, guarantee, cavitation, shape if case.spot_test else None, findings)
    return Analysed(answers, cavitation, acceptance, compared, dossier, {"guarantee": judged, **outcomes})


def _state_conditions(case: Case, findings: Findings) -> None:
    has_specific_speed = any(run.result.bep and run.result.bep.specific_speed for run in case.runs)
    rests_on_stages = case.drops or has_specific_speed or any(map(case.sheet.asks_for, ("trim", "service", "energy")))
    if rests_on_stages and "stages" not in case.sheet.pump.model_fields_set:
        findings.assume(tr("No number of stages is given: the pump is taken to have one."))
    if (viscosity := case.test_viscosity) and case.sheet.liquid.density is None:
        is_water = all(
            np.allclose(run.measured["density"], water.density(run.temperature), 0.002) for run in case.all_runs
        )
        if is_water:
            mend = Mend.of({"liquid.density": None})
            message = tr(
                "The test liquid's viscosity is {value}, so it is no water, but water's density is used. Give {mend}.",
                value=amount(viscosity / CENTISTOKES, "cst", 3),
                mend=mend,
            )
            findings.warning("not-water", message, mends=[mend])


def _works_without_data(case: Case) -> bool:
    tables = ((analysis, case.sheet.table(analysis.settings)) for analysis in ANALYSES.values())
    return any(table is not None and not analysis.needs_data(table) for analysis, table in tables)


def _answers(case: Case, findings: Findings) -> Answers:
    answers = Answers()
    for name, analysis in ANALYSES.items():
        settings = case.sheet.table(analysis.settings)
        if settings is None and not analysis.implied_by(case):
            continue
        try:
            answer = analysis.analyse(case, settings or analysis.settings(), findings)
        except NoAnswer as why:
            why.report(name, findings)
        else:
            answers = answers.model_copy(update={name: answer})
    return answers
