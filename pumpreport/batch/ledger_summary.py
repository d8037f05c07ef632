"""What the ledger repeats of a result, so that lists and the register's rules need not open the records."""

from typing import Any

from pumpreport.analyses.registry import ANALYSES
from pumpreport.archive.ledger import sha256
from pumpreport.base.findings import quoted
from pumpreport.inbox.job import Job
from pumpreport.register import fingerprints
from pumpreport.register.figures import rounded, summarised
from pumpreport.report.misses import missed
from pumpreport.result import Result

_MOST_REASONS = 5


def _lacks_its_models_guarantee(result: Result, job: Job) -> bool:
    if result.status == "rejected" or result.verdict or all(one.code != "model-unknown" for one in result.findings):
        return False
    return any("guarantee" in entry for entry in job.sheets.tables["models"].values())


def summary_of(result: Result, job: Job) -> dict[str, Any]:
    """A result's summary, as plain JSON. docs/archive.md lists the keys."""
    acceptance, readings = result.acceptance, result.readings
    curve = acceptance.curve if acceptance else result.runs[0].curve if result.runs else ()
    at_guarantee = (
        None
        if acceptance is None
        else {
            "flow_m3h": rounded(acceptance.flow_m3h),
            "guaranteed_head_m": rounded(acceptance.head_m),
            "head_m": rounded(acceptance.checks.head.value if acceptance.checks.head else None),
            "efficiency_pct": rounded(acceptance.read_at.efficiency_pct if acceptance.read_at else None),
        }
    )
    rows, data = readings.model_dump() if readings else None, job.one("data")
    names = result.names_in_file.model_dump(mode="json", exclude_none=True)
    errors = [quoted(finding.described(), 500) for finding in result.findings if finding.severity == "error"]
    with result.report.spoken():
        misses = [quoted(line, 300) for line in missed(result)]
    return {
        "test": result.id,
        "stated_id": result.test.stated_id,
        "model": result.pump.model,
        "serial": result.pump.serial,
        "customer": result.test.customer,
        "date": result.test.date.isoformat() if result.test.date else None,
        "verdict": result.verdict,
        "language": result.report.language,
        "warnings": sum(finding.severity == "warning" for finding in result.findings),
        "reasons": errors[:_MOST_REASONS] + (["…"] if len(errors) > _MOST_REASONS else []),
        "files": fingerprints.job_marks(job),
        "readings": sha256(readings.model_dump_json(include={"columns"}).encode())[:32] if readings else None,
        "points": fingerprints.point_marks(rows),
        "rows": fingerprints.row_marks(rows),
        "size": len(data.content) if data else None,
        "table": fingerprints.table_of(job),
        "drops": fingerprints.file_marks(job.all_of("npsh")),
        "reference": fingerprints.reference_mark(job, result.pump.model),
        **summarised(result.model_dump(include={"test": {"order"}, "acceptance": {"checks", "flow_m3h"}})),
        "order_row": fingerprints.order_mark(job, {"model": result.pump.model, "serial": result.pump.serial}),
        "unlisted_pump": any((one.code, one.severity) == ("order-missing", "warning") for one in result.findings),
        "results": fingerprints.result_marks(job),
        "missed": misses[:_MOST_REASONS] + ["…"] * (len(misses) > _MOST_REASONS),
        "in_file": {"stated_id" if key == "id" else key: name for key, name in names.items()},
        "unlisted_model": _lacks_its_models_guarantee(result, job),
        "departures": fingerprints.departures_in(
            result.model_dump(include={"acceptance": {"departures"}, "findings": True})
        ),
        "lapsed": fingerprints.lapsed_in(result.model_dump(include={"test", "instruments"})),
        "registered": "register" in job.sheets.tables,
        "has_curves": bool(result.runs),
        "is_analysis": bool(result.npsh) or any(getattr(result, name) for name in ANALYSES),
        "at_guarantee": at_guarantee,
        "head_curve": [[rounded(p.flow_m3h), rounded(p.head_m)] for p in curve[:: max(len(curve) // 10, 1)]],
    }
