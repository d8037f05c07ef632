"""How an output folder stands: its last pass and verification, and all that waits for somebody."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Link
from pumpreport.base.findings import Refusal
from pumpreport.base.names import without_zeros
from pumpreport.batch.last_events import LastPass, LastVerification
from pumpreport.batch.pass_cache import Memo
from pumpreport.batch.questions import Questions
from pumpreport.inbox.discovery import read_file
from pumpreport.inbox.job import Input
from pumpreport.ingest.orders.listing import Orders, read_orders, settings_in
from pumpreport.register.book import Book
from pumpreport.register.overview import rejections_of
from pumpreport.sheet.layers import same_name


def status_of(layout: Layout, links: Sequence[Link], book: Book) -> dict[str, Any]:
    """The status as plain JSON. docs/monitoring.md lists the keys."""
    last, verified = LastPass.read(layout), LastVerification.read(layout)
    troubles = [f"Line {link.line} of the ledger {link.fault}." for link in links if link.fault][:10]
    troubles += [f"The last verification found {verified.problems} problems."] if verified and verified.problems else []
    troubles += [f"A fault of the machine or the program stopped {source}." for source in last.lost] if last else []
    untested = []
    for path, settings in last.order_lists.items() if last else ():
        try:
            orders = read_orders(Input("orders", path, read_file(Path(path))), settings_in(settings))
            untested += list(_untested(orders, path, book))
        except (OSError, Refusal) as error:
            troubles.append(f"The order list {path} cannot be read: {getattr(error, 'strerror', None) or error}")
    rejected = (one for one in rejections_of(book, Memo.read(layout).mended) if one["open"])
    drafts = filter(None, (test.draft for test in book.tests.values()))
    return {
        "last_pass": last and last.time.isoformat(),
        "last_verification": verified and verified.model_dump(mode="json"),
        "entries": len(links),
        "troubles": troubles,
        "awaiting_decision": [
            {"id": one.id, "test": one.name, "serial": one.summary["serial"], "why": one.why}
            for one in Questions(layout)
        ],
        "awaiting_approval": [
            {"id": draft.record, **{key: draft.summary[key] for key in ("test", "serial", "verdict")}}
            for draft in drafts
        ],
        "awaiting_correction": [{key: one[key] for key in ("test", "reasons", "file")} for one in rejected],
        "awaiting_data": last.waiting if last else [],
        "awaiting_test": untested,
    }


def _untested(orders: Orders, path: str, book: Book) -> Iterator[dict[str, Any]]:
    """The rows whose pump has no test, or only withdrawn ones. A cancelled order awaits none."""
    for written, rows in orders.by_serial.items():
        tests = [one.shown.summary for one in book.having("serial", written) if not one.withdrawal]
        models = [test["model"] for test in tests if without_zeros(test["serial"]) == written]
        for serial, row in (one for one in rows if not one[1].is_cancelled):
            facts = {key: row.cell(key) for key in ("order", "customer", "model")}
            # Only where a serial number has several rows does the model tell which of them was tested.
            if not any(len(rows) == 1 or not facts["model"] or same_name(facts["model"], model) for model in models):
                yield {"serial": serial, **facts, "file": path, "line": row.line}
