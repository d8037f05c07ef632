"""What a person does to an archive: answer a question, approve a draft, withdraw a report, repair damage."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pumpreport.archive import overview_checksum
from pumpreport.archive import repair as mending
from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.reading import require_archive
from pumpreport.archive.records import Record, inputs_of
from pumpreport.archive.verify import record_problems
from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import quoted
from pumpreport.base.names import safe_name
from pumpreport.batch.filing import Signer, answer_given, file_report, plan_of
from pumpreport.batch.questions import Question, Questions
from pumpreport.batch.report_plans import plan_for
from pumpreport.batch.stale_drafts import change_since
from pumpreport.batch.work_orders import Order, Product, Work
from pumpreport.batch.writer import Writer, entry_for, new_issue, user
from pumpreport.ingest.orders.own_row import narrowed
from pumpreport.parts.issue import Issue
from pumpreport.register import fingerprints
from pumpreport.register.decisions import Answer, Decision, Why
from pumpreport.report.signing import signer_from
from pumpreport.version import __version__

Maker = Callable[[Sequence[Order]], list[Product]]
_LONGEST_NAME, _LONGEST_REASON = 200, 2000


def _opened(out: Path) -> Writer:
    require_archive(Layout(out))
    return Writer(out)


def _stated(text: str, what: str, most: int) -> str:
    if not 0 < len(text.strip()) <= most:
        raise Obstacle(f"Give {what}, in at most {most} characters.")
    return quoted(" ".join(text.split()), most)


def _produced(order: Order, make: Maker | None) -> Product:
    from pumpreport.batch.worker import produce

    (product,) = (make or produce)([order])
    if product.trouble:
        raise Obstacle(product.trouble)
    return product


def decide(
    out: Path,
    name: str,
    answer: Answer,
    reason: str,
    by: str | None = None,
    certificate: Path | None = None,
    make: Maker | None = None,
) -> Entry:
    """Answers one question, from the files that it kept. Gives the report, the draft or the dismissal."""
    reason, writer = _stated(reason, "the reason", _LONGEST_REASON), _opened(out)
    by = _stated(by, "the person's name", _LONGEST_NAME) if by is not None else None
    decided, sign = answer_given(answer, reason, by), signer_from(certificate) if certificate else None
    with writer.store.locked():
        questions = Questions(writer.layout)
        question = questions.find(name, writer.book)
        decided |= {"question": question.id, "asked_after": question.asked_after}
        if answer not in question.answers:
            others = " or ".join(f'"{one}"' for one in question.answers)
            raise Obstacle(f"{question.name} is held because {question.why}. It can be answered only as {others}.")
        if answer == "correction" and (older := questions.before(question)):
            raise Obstacle(f"An earlier version of this test awaits an answer. Answer it first: {older.in_a_line()}")
        if answer == "ignore":
            entry = _dismissed(writer, question, decided)
        else:
            entry = _filed(writer, question, decided, sign, make)
            if answer == "new" and (test := writer.book.test_of(entry)):
                questions.follow(question, test, writer.book)
        questions.close(question)
        writer.refresh_index(anew=True)
    return entry


def _filed(
    writer: Writer, question: Question, decided: dict[str, Any], sign: Signer | None, make: Maker | None
) -> Entry:
    job, book = question.record.job(), writer.book
    if book.keeps_a_register and not question.summary["registered"]:
        raise Obstacle(f"{question.name} is not filed, because {Why.UNREGISTERED}.")
    if done := next((one for one in book.entries if (one.answer or {}).get("question") == question.id), None):
        return done  # an answer that was interrupted after its filing
    decision = Decision("hold", book.tests.get(question.test_key or "")).answered(decided["answer"])
    work = Work(Order(job, new_issue(), render=False), question.export(), decided["reason"])
    product = _produced(work.order, make)
    if not product.is_rejected:
        plan = plan_of(writer, work, product, decision)
        product = _produced(Order(job, plan.issue), make)
    if product.is_rejected:
        raise Obstacle(f"{question.name} is rejected now, so it can only be ignored: {product.summary['reasons'][0]}")
    return file_report(writer, work, product, plan, sign, decided)


def _dismissed(writer: Writer, question: Question, decided: dict[str, Any]) -> Entry:
    """Records the answer "ignore".

    The files are archived all the same. Where only shared settings were in question, other ones ask again.
    """
    job, test = question.record.job(), writer.book.tests.get(question.test_key or "")
    whole, own = fingerprints.dismissal_marks(job, question.summary)
    summary = {
        "decision": decided,
        **{key: question.summary[key] for key in ("test", "serial", "verdict")},
        "why": question.why,
        "source": question.source,
        "about": test.latest.record if test else None,
        "marks": [whole] if test and fingerprints.has_its_files(test.latest, job) else [whole, own],
    }
    record = f"{safe_name(question.name, 60)}-ignored-{writer.store.count + 1}"
    files = inputs_of(narrowed(job, question.summary["model"], question.summary["serial"]))[0] | {
        "result.json": question.record.read("result.json")
    }
    return writer.store.add_event("dismissal", record, user(), summary, files)


def approve(out: Path, name: str, by: str, certificate: Path | None = None, make: Maker | None = None) -> Entry:
    """Issues a draft from its archived bytes, with the next number and the person's name."""
    from pumpreport.batch.replay import compare

    by, writer = _stated(by, "the name of the person who approves", _LONGEST_NAME), _opened(out)
    sign = signer_from(certificate) if certificate else None
    with writer.store.locked():
        book = writer.book
        draft = book.find(name, drafts_first=True)
        test = book.test_of(draft)
        if test is None or draft is not test.draft:
            raise Obstacle(f"{draft.record} does not await approval: it is {book.standing(draft) or 'no report'}.")
        if problems := record_problems(writer.layout, draft):
            raise Obstacle("The draft is damaged, so it is not issued: " + "; ".join(problems))
        record = Record(writer.layout.bag(draft))
        job, drafted = record.job(), Issue.model_validate(record.parsed("record.json")["issue"])
        if change := change_since(writer, draft, test, job):
            raise Obstacle(f"{draft.record} is not issued, because {change}")
        issue = new_issue().model_copy(update={"approved_by": by, "changes": drafted.changes, "reason": drafted.reason})
        plan = plan_for(book, job, draft.summary, test, issue)
        work = Work(Order(job, plan.issue))
        product = _produced(work.order, make)
        differs = any(compare(record.parsed("result.json"), json.loads(product.files["result.json"])))
        if draft.software != __version__ or differs:
            raise Obstacle(f"{draft.record} is not what this version computes. Run the inbox again, for a new draft.")
        if sign:
            product = replace(product, files=product.files | {"report.pdf": sign(product.files["report.pdf"])})
        summary = product.summary | draft.summary | {"approved_by": by, "draft": draft.record}
        entry = entry_for(book, job, summary, plan.kind, plan.record, plan.issue)
        # The test lives where its draft came from, wherever the folders have been moved since.
        entry = writer.add(replace(entry, source_from_output=draft.source_from_output), work, product)
        writer.refresh_index()
    return entry


def withdraw(out: Path, name: str, reason: str, by: str | None = None) -> Entry:
    """Retires a report for good, or discards a draft. Gives the entry that was withdrawn."""
    reason, writer = _stated(reason, "the reason", _LONGEST_REASON), _opened(out)
    by = _stated(by, "the person's name", _LONGEST_NAME) if by is not None else None
    with writer.store.locked():
        entry = writer.book.find(name)
        standing, successor = writer.book.standing(entry), writer.book.successor(entry)
        if standing not in ("current", "awaiting-approval"):
            instead = f" by {successor.record}" if successor and standing == "replaced" else ""
            raise Obstacle(f"{entry.record} cannot be withdrawn: it is {standing or 'no report'}{instead}.")
        notice = f"{entry.record} is WITHDRAWN (已撤回). Do not use it.\n\n{reason}\n".encode()
        summary = {"withdraws": entry.record, "reason": reason, "by": by}
        writer.store.add_event("withdrawal", f"{entry.record}-withdrawn", user(), summary, {"notice.txt": notice})
        writer.refresh_index()
    return entry


def repair(out: Path) -> list[str]:
    """Mends the archive and gives what was done. What it cannot mend is left for `verify` to name."""
    writer = _opened(out)
    with writer.store.locked(mending=True):
        was_torn = bool(writer.store.torn)
        done = mending.repair(writer.store, writer.book.entries, user())
        if was_torn and overview_checksum.head_shown(writer.layout.index) not in writer.store.heads:
            writer.layout.index.unlink(missing_ok=True)  # it shows the entry that was torn
        writer.refresh_index()
    return done
