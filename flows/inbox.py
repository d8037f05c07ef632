"""The two flows: one evaluates, renders and archives whatever is new, and one verifies an archive."""

import errno
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from prefect import flow

from pumpreport.archive.layout import Layout
from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle
from pumpreport.batch.executors import Executor, executor_for
from pumpreport.batch.last_events import LastVerification
from pumpreport.batch.registrar import Registrar
from pumpreport.batch.work_orders import Outcome
from pumpreport.flows import events, journal, summaries
from pumpreport.flows.filing_queue import file_in_turn
from pumpreport.inbox.discovery import Location


@dataclass(frozen=True)
class WaitingCommand:
    """What a command that waits for the flow gives it: the jobs that it found, warm workers, and a listener."""

    locations: list[Location]
    executor: Executor
    on_outcome: Callable[[Outcome], None]


waiting_command: ContextVar[WaitingCommand | None] = ContextVar("waiting_command", default=None)


def _pass_name() -> str:
    return time.strftime("pass of %Y-%m-%d %H:%M:%S")


@flow(name="pumpreport-inbox", flow_run_name=_pass_name, persist_result=False, on_failure=[journal.journal_failure])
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
    tell = waiting.on_outcome if waiting else journal.journal_outcome
    outcomes: list[Outcome] = []
    with ExitStack() as stack:
        executor = waiting.executor if waiting else stack.enter_context(closing(executor_for(workers, dask)))
        surveyed = registrar.survey(map(Path, paths), settle_seconds, waiting.locations if waiting else None)
        for outcome in stack.enter_context(closing(file_in_turn(surveyed, executor, registrar))):
            outcomes.append(outcome)
            events.announce(outcome, out)
            tell(outcome)
    events.announce_acts(registrar.book, registrar.untold(), out)
    summaries.summarise_pass(outcomes, registrar.finish())
    return outcomes


@flow(name="pumpreport-verify", persist_result=False, on_failure=[journal.journal_failure])
def verify_archive(out: str) -> str:
    """Checks every byte under `out`, and returns the head hash. The run fails if anything is amiss."""
    found = verify(Path(out))
    LastVerification(head=found.head, problems=len(found.problems)).save(Layout(Path(out)))
    summaries.summarise_verification(found)
    events.announce_verification(found, out)
    if found.problems:
        raise Obstacle(f"The archive in {out} is damaged. Problem 1 of {len(found.problems)}: {found.problems[0]}")
    return found.head
