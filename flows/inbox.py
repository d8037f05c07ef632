"""The main flow: evaluate, render and archive whatever is new. And the flow that verifies an archive."""

import errno
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from prefect import flow
from prefect.task_runners import ThreadPoolTaskRunner

from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle
from pumpreport.batch.orders import Outcome
from pumpreport.batch.registrar import Registrar
from pumpreport.batch.workforce import Dispatcher, Workforce, workforce_for
from pumpreport.flows import notices
from pumpreport.flows.one_test import start_test
from pumpreport.flows.turns import in_turn

# One test is with a worker, one is ready for it, and one is being filed: so no worker waits for Prefect or the disk.
_RUNS_PER_WORKER = 3
_MOST_RUNS_AT_ONCE = 256  # each has a thread


@dataclass(frozen=True)
class WaitingCommand:
    """From a command that waits for the flow: workers that are warm already, and where progress goes."""

    workforce: Workforce
    on_outcome: Callable[[Outcome], None]
    has_readers: bool = True  # False where the server has no UI, and is forgotten after the run


waiting_command: ContextVar[WaitingCommand | None] = ContextVar("waiting_command", default=None)


def _pass_name() -> str:
    return time.strftime("pass of %Y-%m-%d %H:%M:%S")


@flow(
    name="pumpreport-inbox",
    flow_run_name=_pass_name,
    task_runner=ThreadPoolTaskRunner(max_workers=_MOST_RUNS_AT_ONCE),
    persist_result=False,
    on_failure=[notices.journal_failure],
)
def process_inbox(
    paths: list[str],
    out: str,
    workers: int = 1,
    dask: str | None = None,
    settle_seconds: float = 0,
    reason: str | None = None,
    certificate: str | None = None,
) -> list[Outcome]:
    """Turns each new or changed test under `paths` into an archived report under `out`.

    A job with a file that changed in the last `settle_seconds` waits for the next pass.
    """
    if missing := [path for path in paths if not Path(path).exists()]:
        raise FileNotFoundError(errno.ENOENT, "The inbox is not there", missing[0])
    registrar = Registrar(Path(out), reason, Path(certificate) if certificate else None)
    waiting = waiting_command.get()
    tell = waiting.on_outcome if waiting else notices.journal_outcome
    outcomes: list[Outcome] = []
    with ExitStack() as stack:
        workforce = waiting.workforce if waiting else stack.enter_context(closing(workforce_for(workers, dask)))
        at_once = min(_RUNS_PER_WORKER * workforce.size, _MOST_RUNS_AT_ONCE)
        linked = None if waiting and not waiting.has_readers else out
        start = partial(start_test, dispatcher=Dispatcher(workforce, at_once), out=linked)
        surveyed = registrar.survey(map(Path, paths), settle_seconds)
        for outcome in stack.enter_context(closing(in_turn(surveyed, start, registrar, at_once))):
            outcomes.append(outcome)
            notices.announce(outcome, out)
            tell(outcome)
    notices.announce_acts(registrar.book, registrar.untold(), out)
    notices.summarise(outcomes, registrar.finish())
    return outcomes


@flow(name="pumpreport-verify", persist_result=False, on_failure=[notices.journal_failure])
def verify_archive(out: str) -> str:
    """Checks every byte under `out`, and returns the head hash. The run fails if anything is amiss."""
    found = verify(Path(out))
    notices.report_verification(found, out)
    if found.problems:
        raise Obstacle(f"The archive in {out} is damaged. Problem 1 of {len(found.problems)}: {found.problems[0]}")
    return found.head
