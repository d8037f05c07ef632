"""All the other tests that the sheet has, and the outcome of each part."""

from dataclasses import dataclass

from pumpreport.analyses.acceptance.judge import all_hold, as_verdict
from pumpreport.analyses.dossier.checks import judge_check
from pumpreport.analyses.dossier.hydrostatic import judge_hydrostatic
from pumpreport.analyses.dossier.mechanical_run import judge_run
from pumpreport.base.findings import Findings
from pumpreport.parts.dossier import CheckResult, HydrostaticResult, RunningResult
from pumpreport.parts.duty import Verdict
from pumpreport.reduction.running_log import RunningLog
from pumpreport.sheet.model import Sheet


@dataclass(frozen=True)
class Dossier:
    """The results, under the names of the result's keys."""

    hydrostatic: HydrostaticResult | None = None
    running: RunningResult | None = None
    checks: tuple[CheckResult, ...] = ()

    @property
    def outcomes(self) -> dict[str, Verdict]:
        parts = {"hydrostatic": self.hydrostatic, "running": self.running}
        answers = {name: part.passed for name, part in parts.items() if part}
        if judged := [check.passed for check in self.checks if check.is_judged]:
            answers["checks"] = all_hold(judged)
        return {name: as_verdict(passed) for name, passed in answers.items()}


def judge_dossier(sheet: Sheet, log: RunningLog | None, findings: Findings) -> Dossier:
    """Judges each part that the sheet has, or that its bench or model requires."""
    return Dossier(
        judge_hydrostatic(sheet.hydrostatic, findings) if sheet.hydrostatic else None,
        judge_run(sheet.running, log, findings) if sheet.running else None,
        tuple(judge_check(check, findings) for check in sheet.checks),
    )
