"""The events that the flows send to Prefect, for automations."""

from collections.abc import Sequence
from pathlib import Path

from prefect.events import emit_event

from pumpreport.archive.layout import main_copy_of
from pumpreport.archive.ledger import Entry
from pumpreport.archive.verify import Verification
from pumpreport.base.names import safe_name
from pumpreport.batch.work_orders import Outcome
from pumpreport.flows.summaries import MOST_ROWS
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


def announce(outcome: Outcome, out: str) -> None:
    """Sends the events of one job: what was done with it, and a verdict that is no pass."""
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
                "order": outcome.order,
                "verdict": outcome.outcome if outcome.outcome not in ("evaluated", "rejected") else None,
                "number": outcome.number,
                "question": outcome.question,
                "reasons": list(outcome.reasons or (outcome.missed if outcome.action != "held" else ()))
                or list(filter(None, [outcome.note])),
                "file": str(Path(out, outcome.path)) if outcome.path else None,
                "standing": outcome.standing,
                "retest_of": outcome.retest_of,
            },
        )


def _resource(name: str) -> dict[str, str]:
    return {"prefect.resource.id": f"pumpreport.test.{safe_name(name)}", "prefect.resource.name": name}


def _archive(out: str) -> dict[str, str]:
    return {"prefect.resource.id": "pumpreport.archive", "prefect.resource.name": out}


def announce_acts(book: Book, entries: Sequence[Entry], out: str) -> None:
    """Sends the events of what people did outside any flow: answers, approvals, withdrawals and the like."""
    archive = _archive(out)
    for entry in entries:
        summary = entry.summary
        if entry.kind == "repair":
            emit_event("pumpreport.archive.repaired", resource=archive, payload={"done": summary["done"][:MOST_ROWS]})
        elif entry.kind == "resumption":
            payload = {"reason": summary["reason"], "by": summary["by"], "numbers": summary["numbers"][:MOST_ROWS]}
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


def announce_verification(found: Verification, out: str) -> None:
    """Sends the event that the archive is sound, or that it is damaged."""
    emit_event(
        "pumpreport.archive.damaged" if found.problems else "pumpreport.archive.verified",
        resource=_archive(out),
        payload={"head": found.head, "entries": found.entries, "problems": found.problems[:MOST_ROWS]},
    )
