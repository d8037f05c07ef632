"""What the flows tell Prefect's users: events for automations, and a summary of each run."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from prefect.artifacts import create_markdown_artifact
from prefect.events import emit_event

from pumpreport.archive.verify import Verification
from pumpreport.batch.orders import Outcome
from pumpreport.names import safe_name

_EVENTS = {
    "rejected": "pumpreport.job.rejected",
    "fail": "pumpreport.pump.failed",
    "inconclusive": "pumpreport.pump.inconclusive",
}
_MOST_ROWS = 200


def announce(outcome: Outcome, out: str) -> None:
    event = "pumpreport.job.lost" if outcome.action == "lost" else _EVENTS.get(outcome.outcome or "")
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
