"""What the flows tell Prefect's users: events for automations, and a summary of each run."""

import re
import sys
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import State
from prefect.events import emit_event

from pumpreport.archive.verify import Verification
from pumpreport.base.errors import Obstacle, in_words
from pumpreport.base.findings import quoted
from pumpreport.base.names import safe_name
from pumpreport.batch.orders import Outcome

_EVENTS = {
    "rejected": "pumpreport.inbox.job.rejected",
    "fail": "pumpreport.pump.failed",
    "inconclusive": "pumpreport.pump.inconclusive",
}
_MOST_ROWS = 200


def journal(line: str) -> None:
    """For a terminal or a service's log, where no command is waiting to report."""
    print(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {quoted(line, 1000)}\n", end="", file=sys.stderr, flush=True)


def journal_failure(_flow: object, _run: object, state: State[Any]) -> None:
    error = state.result(raise_on_failure=False)
    journal(in_words(error) if isinstance(error, Obstacle | OSError) else f"The pass failed: {state.message}")


def announce(outcome: Outcome, out: str) -> None:
    event = "pumpreport.inbox.job.lost" if outcome.action == "lost" else _EVENTS.get(outcome.outcome or "")
    if event and outcome.action != "unchanged":
        emit_event(
            event,
            resource={
                "prefect.resource.id": f"pumpreport.test.{safe_name(outcome.name)}",
                "prefect.resource.name": outcome.name,
            },
            payload={
                "source": outcome.source,
                "model": outcome.model,
                "serial": outcome.serial,
                "reasons": list(outcome.reasons),
                "file": outcome.path and str(Path(out, outcome.path)),
            },
        )


def _as_text(text: object) -> str:
    """Users' text must not become Markdown or HTML in Prefect's pages."""
    return re.sub(r"[^\w ]|_", lambda match: f"&#{ord(match[0])};", " ".join(str(text or "").split()))


def summarise(outcomes: Sequence[Outcome], head: str) -> None:
    counts = ", ".join(f"{count} {action}" for action, count in Counter(outcome.action for outcome in outcomes).items())
    news = sorted((o for o in outcomes if o.action != "unchanged"), key=lambda o: o.outcome in ("pass", "evaluated"))
    rows = [
        "| " + " | ".join(map(_as_text, (o.name, o.serial, o.action, o.outcome, next(iter(o.reasons), o.path)))) + " |"
        for o in news[:_MOST_ROWS]
    ]
    table = ["| Test | Serial | Action | Outcome | Report or reason |", "|---|---|---|---|---|", *rows] if rows else []
    create_markdown_artifact(
        "\n".join([f"{counts or 'No jobs'}. Head: `{head}`", "", *table]), key="pumpreport-summary"
    )


def report_verification(found: Verification, out: str) -> None:
    listed = found.problems[:_MOST_ROWS]
    lines = [f"{found.entries} entries, {len(found.problems)} problems. Head: `{found.head}`", ""]
    create_markdown_artifact(
        "\n".join(lines + [f"- {_as_text(problem)}" for problem in listed]), key="pumpreport-verification"
    )
    emit_event(
        "pumpreport.archive.damaged" if listed else "pumpreport.archive.verified",
        resource={"prefect.resource.id": "pumpreport.archive", "prefect.resource.name": out},
        payload={"head": found.head, "entries": found.entries, "problems": listed},
    )
