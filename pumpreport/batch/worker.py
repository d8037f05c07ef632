"""The work on one job: evaluate it and render its report."""

from collections.abc import Sequence
from typing import Any

from pumpreport.archive.ledger import sha256
from pumpreport.base.encoding import as_json
from pumpreport.base.findings import quoted
from pumpreport.base.language import speaking, tr
from pumpreport.batch.orders import Order, Product
from pumpreport.inbox.job import Job
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.register.history import first_number, short_hashes
from pumpreport.report.page import RenderFault
from pumpreport.report.points_csv import points_csv
from pumpreport.report.render import render, report_environment
from pumpreport.result import Result

_MOST_REASONS = 5


def produce(orders: Sequence[Order]) -> list[Product]:
    return [_produce(order) for order in orders]


def _produce(order: Order) -> Product:
    job, issue = order.job, order.issue
    result, sheet = evaluate_with_sheet(job)
    files = {"sheet.json": as_json(sheet)}
    if result.status == "evaluated" and order.render:
        issue = issue.model_copy(update={"number": issue.number or first_number(job, summary_of(result, job))})
        try:
            files |= {"report.pdf": render(result, job, sheet, issue), "points.csv": points_csv(result)}
        except RenderFault as fault:
            result = result.rejected_for(fault.finding)
    if result.status == "rejected":
        files["reasons.txt"] = _reasons(result, job.source)
    files["result.json"] = result.to_json(indent=1).encode() + b"\n"
    return Product(issue, summary_of(result, job), files, report_environment())


def _reasons(result: Result, source: str) -> bytes:
    with speaking(result.report.language):
        opening = tr(
            "{source} was rejected and left as it was. Mend the errors below and run it again.",
            source=quoted(source, 1000),
        )
    return "\n\n".join([opening, *(finding.described() for finding in result.findings)]).encode() + b"\n"


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.5g}")


def summary_of(result: Result, job: Job) -> dict[str, Any]:
    """What the ledger repeats of a result, so that the list and the overview need not open the records."""
    acceptance = result.acceptance
    curve = acceptance.curve if acceptance else result.runs[0].curve if result.runs else ()
    at_guarantee = acceptance and {
        "flow_m3h": _rounded(acceptance.flow_m3h),
        "guaranteed_head_m": _rounded(acceptance.head_m),
        "head_m": _rounded(acceptance.checks.head.value if acceptance.checks.head else None),
        "efficiency_pct": _rounded(acceptance.read_at.efficiency_pct if acceptance.read_at else None),
    }
    errors = [quoted(finding.described(), 500) for finding in result.findings if finding.severity == "error"]
    return {
        "test": result.id,
        "stated_id": result.test.stated_id,
        "model": result.pump.model,
        "serial": result.pump.serial,
        "customer": result.test.customer,
        "date": result.test.date and result.test.date.isoformat(),
        "verdict": result.verdict,
        "language": result.report.language,
        "warnings": sum(finding.severity == "warning" for finding in result.findings),
        "reasons": errors[:_MOST_REASONS] + (["…"] if len(errors) > _MOST_REASONS else []),
        "files": short_hashes(job),
        "readings": result.readings and sha256(result.readings.model_dump_json(include={"columns"}).encode())[:32],
        "at_guarantee": at_guarantee,
        "head_curve": [[_rounded(p.flow_m3h), _rounded(p.head_m)] for p in curve[:: max(len(curve) // 10, 1)]],
    }
