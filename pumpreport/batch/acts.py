"""What a person does to an archive: approve a draft, withdraw a report, repair damage."""

import json
from dataclasses import replace
from pathlib import Path

from pumpreport.archive import repair as mending
from pumpreport.archive import seal
from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.reading import require_archive
from pumpreport.archive.records import Record
from pumpreport.archive.verify import record_problems
from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import quoted
from pumpreport.batch.memo import Memo
from pumpreport.batch.orders import Order, Work
from pumpreport.batch.plans import plan_for
from pumpreport.batch.writer import Writer, entry_for, new_issue, user
from pumpreport.parts.issue import Issue
from pumpreport.report.signing import signer_from
from pumpreport.version import __version__

_LONGEST_NAME, _LONGEST_REASON = 200, 2000


def _opened(out: Path) -> Writer:
    require_archive(Layout(out))
    return Writer(out)


def _stated(text: str, what: str, most: int) -> str:
    if not 0 < len(text.strip()) <= most:
        raise Obstacle(f"Give {what}, in at most {most} characters.")
    return quoted(" ".join(text.split()), most)


def approve(out: Path, name: str, by: str, certificate: Path | None = None) -> Entry:
    """Issues a draft from its archived bytes, with the next number and the person's name."""
    from pumpreport.batch.replay import compare
    from pumpreport.batch.worker import produce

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
        last = book.last_from(job)
        is_overtaken = (
            last and last.is_rejection and last.sequence > draft.sequence and last.data_sha256 == draft.data_sha256
        )
        if last and is_overtaken and last.record not in Memo.read(writer.layout).mended:
            raise Obstacle(
                f"The sheet of {draft.record} has been changed since, and was rejected as {last.record}. "
                "Mend it and run the inbox again."
            )
        issue = new_issue().model_copy(update={"approved_by": by, "changes": drafted.changes, "reason": drafted.reason})
        plan = plan_for(book, job, draft.summary, test, issue)
        work = Work(Order(job, plan.issue))
        (product,) = produce([work.order])
        if product.trouble:
            raise Obstacle(product.trouble)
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
    """Gives what was done. What it cannot mend is left for `verify` to name."""
    writer = _opened(out)
    with writer.store.locked(mending=True):
        was_torn = bool(writer.store.torn)
        done = mending.repair(writer.store, writer.book.entries, user())
        if was_torn and seal.head_shown(writer.layout.index) not in writer.store.heads:
            writer.layout.index.unlink(missing_ok=True)  # it shows the entry that was torn
        writer.refresh_index()
    return done
