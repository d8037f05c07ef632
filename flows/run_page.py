"""What the page of a test's run shows: its name, its findings, its report and its state."""

import json
import logging
from pathlib import Path

import httpx
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import State, StateType
from prefect.context import TaskRunContext
from prefect.logging.handlers import APILogHandler

from pumpreport.base.finding import Finding
from pumpreport.base.findings import quoted
from pumpreport.batch.work_orders import Outcome, Product
from pumpreport.flows.journal import in_a_line
from pumpreport.flows.summaries import as_text

_LONGEST_NAME = 100
_LONGEST_LINE = 2000
_LEVELS = {"error": logging.ERROR, "warning": logging.WARNING, "note": logging.INFO}
# A run is green only where nobody has to look into it.
_BY_ACTION = {
    "lost": (StateType.CRASHED, "Lost"),
    "held": (StateType.FAILED, "Held"),
    "copy": (StateType.COMPLETED, "Copy"),
    "unchanged": (StateType.COMPLETED, "Unchanged"),
}
_BY_OUTCOME = {
    "pass": (StateType.COMPLETED, "Passed"),
    "evaluated": (StateType.COMPLETED, "Evaluated"),
    "fail": (StateType.FAILED, "PumpFailed"),
    "inconclusive": (StateType.FAILED, "Inconclusive"),
    "rejected": (StateType.FAILED, "Rejected"),
}

# Not Prefect's run logger, which also writes to the terminal and which the commands therefore silence.
_log = logging.Logger("pumpreport.test", logging.INFO)
_log.addHandler(APILogHandler())


def run_name(test: str) -> str:
    """A test's name, short and on one line."""
    return quoted(test, _LONGEST_NAME)


def log_findings(product: Product) -> None:
    """Logs each finding, at the level of its severity, and each check that the pump missed."""
    result = json.loads(product.files.get("result.json", b"{}"))
    for finding in map(Finding.model_validate, result.get("findings", ())):
        _log.log(_LEVELS[finding.severity], quoted(finding.described(), _LONGEST_LINE))
    for missed in product.summary.get("missed", ()):
        _log.warning(quoted(missed, _LONGEST_LINE))


def conclude(outcome: Outcome, out: Path) -> State[None]:
    """Logs the outcome, links its file in `out`, and returns the state in which the run ends."""
    kind, name = _BY_ACTION.get(outcome.action) or _BY_OUTCOME[outcome.outcome or "evaluated"]
    message = quoted(in_a_line(outcome), _LONGEST_LINE)
    _log.log(logging.INFO if kind is StateType.COMPLETED else logging.WARNING, message)
    if context := TaskRunContext.get():
        # The run began under the file's name. What the test calls itself is known only once it is read.
        context.task_run.name = run_name(outcome.name)
    if outcome.path:
        _link((out / outcome.path).absolute(), outcome)
    return State(type=kind, name=name, message=message)


def _link(file: Path, outcome: Outcome) -> None:
    title = "Reasons" if outcome.outcome == "rejected" else "Report"
    if outcome.action == "held":
        title = "The report that stands"
    try:
        create_markdown_artifact(
            f"[{title}]({file.as_uri()}): {as_text(file)}", description=f"{title}: {as_text(run_name(outcome.name))}"
        )
    except httpx.HTTPError as error:
        _log.warning("The file is archived, but Prefect did not take the link to it: %s", error)
