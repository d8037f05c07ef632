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

from pumpreport.archive.layout import main_copy_of
from pumpreport.archive.ledger import Entry
from pumpreport.archive.verify import Verification
from pumpreport.base.errors import Obstacle, in_words
from pumpreport.base.findings import quoted
from pumpreport.base.names import safe_name
from pumpreport.batch.orders import Outcome
from pumpreport.register.book import Book
from pumpreport.register.listing import row_of

_ACTIONS = {
    "issued": "pumpreport.report.issued",
    "revised": "pumpreport.report.revised",
    "drafted": "pumpreport.report.drafted",
    "held": "pumpreport.job.held",
    "rejected": "pumpreport.job.rejected",
    "lost": "pumpreport.job.lost",
}
_VERDICTS = {"fail": "pumpreport.pump.failed", "inconclusive": "pumpreport.pump.inconclusive"}
_MOST_ROWS = 200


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
    journal(in_words(error) if isinstance(error, Obstacle | OSError) else f"The pass failed: {state.message}")


def announce(outcome: Outcome, out: str) -> None:
    """The events of one job: what was done with it, and a verdict that is no pass."""
    events = [_ACTIONS.get(outcome.action)]
    events += [_VERDICTS.get(outcome.outcome or "")] if outcome.action in ("issued", "revised", "drafted") else []
    for event in filter(None, events if outcome.is_news else ()):
        emit_event(
            event,
            resource=_resource(outcome.name),
            payload={
                "source": outcome.source,
                "model": outcome.model,
                "serial": outcome.serial,
                "reasons": list(outcome.reasons) or list(filter(None, [outcome.note])),
                "file": str(Path(out, outcome.path)) if outcome.path else None,
                "standing": outcome.standing,
                "retest_of": outcome.retest_of,
            },
        )


def _resource(name: str) -> dict[str, str]:
    return {"prefect.resource.id": f"pumpreport.test.{safe_name(name)}", "prefect.resource.name": name}


def announce_acts(book: Book, entries: Sequence[Entry], out: str) -> None:
    """Answers, approvals, withdrawals, repairs and resumptions, which happen outside any flow."""
    archive = {"prefect.resource.id": "pumpreport.archive", "prefect.resource.name": out}
    for entry in entries:
        summary = entry.summary
        if entry.kind == "repair":
            emit_event("pumpreport.archive.repaired", resource=archive, payload={"done": summary["done"][:_MOST_ROWS]})
        elif entry.kind == "resumption":
            payload = {"reason": summary["reason"], "by": summary["by"], "numbers": summary["numbers"][:_MOST_ROWS]}
            emit_event("pumpreport.archive.resumed", resource=archive, payload=payload)
        elif answer := entry.answer:
            payload = {**answer, "serial": summary["serial"], "verdict": summary["verdict"], "id": entry.record}
            emit_event("pumpreport.question.answered", resource=_resource(summary["test"]), payload=payload)
        if not (entry.kind == "withdrawal" or summary.get("approved_by")):
            continue
        report = book.find(entry.summary["withdraws"]) if entry.is_event else entry
        row = row_of(book, report) | {"file": str(Path(out, main_copy_of(report)))}
        event = "pumpreport.report.withdrawn" if entry.is_event else "pumpreport.report.approved"
        emit_event(event, resource=_resource(report.summary["test"]), payload=row)


def as_text(text: object) -> str:
    """Escapes users' text, which must not become Markdown or HTML in Prefect's pages."""
    return re.sub(r"[^\w ]|_", lambda match: f"&#{ord(match[0])};", " ".join(str(text or "").split()))


def summarise(outcomes: Sequence[Outcome], head: str) -> None:
    """The pass's table, as an artifact."""
    counts = ", ".join(f"{count} {action}" for action, count in Counter(outcome.action for outcome in outcomes).items())
    news = sorted((o for o in outcomes if o.action != "unchanged"), key=lambda o: o.outcome in ("pass", "evaluated"))
    rows = [
        "| "
        + " | ".join(map(as_text, (o.name, o.serial, o.action, o.outcome, next(iter(o.reasons), o.note or o.path))))
        + " |"
        for o in news[:_MOST_ROWS]
    ]
    table = ["| Test | Serial | Action | Outcome | Report or reason |", "|---|---|---|---|---|", *rows] if rows else []
    create_markdown_artifact(
        "\n".join([f"{counts or 'No jobs'}. Head: `{head}`", "", *table]), key="pumpreport-summary"
    )


def report_verification(found: Verification, out: str) -> None:
    """Reports a verification as an artifact and an event."""
    listed = found.problems[:_MOST_ROWS]
    lines = [f"{found.entries} entries, {len(found.problems)} problems. Head: `{found.head}`", ""]
    create_markdown_artifact(
        "\n".join(lines + [f"- {as_text(problem)}" for problem in listed]), key="pumpreport-verification"
    )
    emit_event(
        "pumpreport.archive.damaged" if listed else "pumpreport.archive.verified",
        resource={"prefect.resource.id": "pumpreport.archive", "prefect.resource.name": out},
        payload={"head": found.head, "entries": found.entries, "problems": listed},
    )
