"""The last stage: NPSH3, the analyses that the sheet asks for, and the verdict."""

from dataclasses import dataclass

from pumpreport.analyses import motor, npsh
from pumpreport.analyses.acceptance import validity, verdict
from pumpreport.analyses.registry import ANALYSES, Answers
from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import tr
from pumpreport.base.phrase import worded_twice
from pumpreport.parts.acceptance import Acceptance
from pumpreport.parts.duty import Verdict
from pumpreport.parts.npsh import NpshResult
from pumpreport.reduction.case import Case, NoAnswer
from pumpreport.reduction.stages import Reduced


@dataclass(frozen=True)
class Analysed:
    """All that is concluded from a test."""

    answers: Answers
    npsh: NpshResult | None = None
    acceptance: Acceptance | None = None
    verdict: Verdict | None = None


def analyse(reduced: Reduced, findings: Findings) -> Analysed | None:
    """Gives the verdict, NPSH3 and each analysis that the sheet asks for. None for a test that has been rejected."""
    if findings.rejected:
        return None
    case, guarantee = reduced.case, reduced.case.sheet.guarantee
    if not reduced.has_data and not _works_without_data(case):
        message = worded_twice(
            tr('This sheet has no data file. Give the file the same name, or name it: data = "name.csv".'),
            tr("This sheet has no data file. Give the file the same name as the sheet."),
        )
        raise Refusal("file-missing", message)
    cavitation = npsh.analyse(case, findings.about(reduced.drop_file)) if reduced.drop_file else None
    answers = _answers(case, findings)
    motor.check_load(case, findings)
    if guarantee:
        return Analysed(answers, cavitation, *verdict.analyse(case, guarantee, cavitation, findings))
    for message in validity.lapsed_calibrations(case.sheet):
        findings.warning("departure", message)
    return Analysed(answers, cavitation)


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
