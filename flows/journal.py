"""The dated lines that `serve` and its passes write on standard error."""

import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from prefect.client.schemas.objects import State

from pumpreport.base.findings import any_failure, quoted
from pumpreport.batch.capture import is_being_written
from pumpreport.batch.work_orders import Outcome
from pumpreport.inbox.discovery import Location, printable
from pumpreport.ingest.intake import jobs_and_notes


def journal(line: str) -> None:
    """Writes a dated line for a terminal or a service's log, where no command is waiting to report."""
    print(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {quoted(line, 1000)}\n", end="", file=sys.stderr, flush=True)


def in_a_line(outcome: Outcome) -> str:
    """What was done with a job, where its file is, and why."""
    verdict = f"({outcome.outcome})" if outcome.outcome in ("pass", "fail", "inconclusive") else None
    return " ".join(filter(None, [outcome.action, verdict, outcome.path, outcome.note, *outcome.reasons[:1]]))


def journal_outcome(outcome: Outcome) -> None:
    """Writes a line for the outcome, unless an earlier pass has told it."""
    if outcome.is_news:
        journal(f"{outcome.source}: {in_a_line(outcome)}")


def journal_failure(_flow: object, _run: object, state: State[Any]) -> None:
    """A flow hook that says why a run failed."""
    error = state.result(raise_on_failure=False)
    journal(any_failure(error))


class NoteTeller:
    """Names each note in the inbox once. A pass cannot, since its process does not know what earlier ones said."""

    def __init__(self, paths: list[str], settle: float) -> None:
        self._paths, self._settle = [Path(path) for path in paths], settle
        self._told: set[Path] = set()
        self._looking = threading.Lock()

    def look(self) -> None:
        """Names the new notes that have settled; a data file with only its first words is like a note."""
        with self._looking, suppress(OSError):  # the pass reports an inbox that cannot be read
            for note in jobs_and_notes(self._paths)[1]:
                if note not in self._told and not is_being_written(Location(note, note, ()), self._settle):
                    self._told.add(note)
                    journal(f"Note: {printable(str(note))} holds no readings, so it is passed over.")

    def look_aside(self) -> None:
        """Looks in a thread, since a network share may be slow."""
        threading.Thread(target=self.look, daemon=True).start()
