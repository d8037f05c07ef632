"""The work on one job: evaluate it and render its report."""

from collections.abc import Sequence

from pumpreport.base.encoding import as_json
from pumpreport.base.errors import NOT_THE_DATA, MachineFault
from pumpreport.base.findings import own_failure, quoted
from pumpreport.base.language import speaking, tr
from pumpreport.batch.ledger_summary import summary_of
from pumpreport.batch.work_orders import Order, Product
from pumpreport.pipeline import as_recorded, evaluate_with_sheet
from pumpreport.register.numbers import own_number
from pumpreport.report.epanet import epanet_curves
from pumpreport.report.page import RenderFault
from pumpreport.report.pdf import PangoMissing
from pumpreport.report.points_csv import points_csv
from pumpreport.report.render import render, report_environment
from pumpreport.result import Result


def produce(orders: Sequence[Order]) -> list[Product]:
    """Evaluates each job and, unless the order says otherwise, renders its report."""
    return [_produce_alone(order) for order in orders]


def _produce_alone(order: Order) -> Product:
    """Produces one order, and turns its failure into a product, so that the other jobs go on."""
    try:
        return _produce(order)
    except PangoMissing:
        raise
    except Exception as error:
        trouble = str(error) if isinstance(error, MachineFault) else own_failure(error)
        return Product(order.issue, {}, {}, {}, quoted(trouble, 1000))


def _produce(order: Order) -> Product:
    job, issue = order.job, order.issue
    result, sheet = evaluate_with_sheet(job)
    if trouble := next((finding for finding in result.findings if finding.code in NOT_THE_DATA), None):
        raise MachineFault(trouble.described())
    files = {"sheet.json": as_json(sheet)}
    if result.status == "evaluated" and order.render:
        if not (issue.number or issue.draft):
            issue = issue.model_copy(update={"number": own_number(job, summary_of(result, job))})
        try:
            files |= {
                "report.pdf": render(result, as_recorded(job, result), sheet, issue),
                "points.csv": points_csv(result),
            }
            files |= {"curves.inp": epanet_curves(result)} if result.runs else {}
        except RenderFault as fault:
            result = result.rejected_for(fault.finding)
    if result.status == "rejected":
        files["reasons.txt"] = _reasons(result, job.source)
    files["result.json"] = result.to_json(indent=1).encode() + b"\n"
    return Product(issue, summary_of(result, job), files, report_environment())


def _reasons(result: Result, source: str) -> bytes:
    with speaking(result.report.language):
        opening = tr(
            "{source} was rejected and left as it was. Correct the errors below and run it again.",
            source=quoted(source, 1000),
        )
    return "\n\n".join([opening, *(finding.described() for finding in result.findings)]).encode() + b"\n"
