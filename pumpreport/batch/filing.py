"""From a decision to issue or revise, to its entry in the archive."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record
from pumpreport.batch.report_plans import Plan, plan_for
from pumpreport.batch.work_orders import Product, Work
from pumpreport.batch.writer import Writer, entry_for, new_issue, user
from pumpreport.register.changes import changes_since
from pumpreport.register.decisions import Answer, Decision

Signer = Callable[[bytes], bytes]


def answer_given(answer: Answer, reason: str | None, by: str | None) -> dict[str, Any]:
    """What the ledger says of a person's answer to a question."""
    return {"answer": answer, "reason": reason, "by": by or user()}


def plan_of(writer: Writer, work: Work, product: Product, decision: Decision, ahead: int = 0) -> Plan:
    """The plan for a decision's report, with what has changed if it is a revision."""
    job, issue, test = work.order.job, new_issue(), decision.test
    if test and test.reports:
        before, sheet = test.reports[-1], json.loads(product.files["sheet.json"])
        changes = changes_since(Record(writer.layout.bag(before)), before, job, sheet, product.summary)
        issue = issue.model_copy(update={"changes": changes, "reason": work.reason})
    return plan_for(writer.book, job, product.summary, test, issue, ahead)


def file_report(
    writer: Writer, work: Work, product: Product, plan: Plan, sign: Signer | None, decided: dict[str, Any] | None
) -> Entry:
    """Archives a product that meets its plan. The caller holds the lock."""
    if sign and plan.kind != "draft":
        product = replace(product, files=product.files | {"report.pdf": sign(product.files["report.pdf"])})
    summary = product.summary | ({"test_key": plan.test_key} if plan.test_key != plan.issue.number else {})
    summary |= {"decision": decided} if decided else {}
    return writer.add(
        entry_for(writer.book, work.order.job, summary, plan.kind, plan.record, product.issue), work, product
    )
