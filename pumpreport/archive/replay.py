"""Recomputes a record from its own bytes, and lists every difference."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record
from pumpreport.archive.verify import record_problems
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.report.issue import Issue
from pumpreport.report.page import RenderFault
from pumpreport.report.pdf import PangoMissing
from pumpreport.report.render import render, report_environment

# Another processor or library rounds the last digits differently, and an optimiser carries that further.
_TOLERANCE = 1e-6
_WORDING = re.compile(r"/(message|assumptions/\d+|reservations/\d+)$")


@dataclass
class Replay:
    differences: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # what a later version may change without changing a result


def compare(stored: Any, fresh: Any, path: str = "") -> Iterator[tuple[str, Any, Any]]:
    """A key that only one side has comes with `...` for the other."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in stored | fresh:
            yield from compare(stored.get(key, ...), fresh.get(key, ...), f"{path}/{key}")
    elif isinstance(stored, list) and isinstance(fresh, list):
        for index, (before, after) in enumerate(zip_longest(stored, fresh)):
            yield from compare(before, after, f"{path}/{index}")
    elif isinstance(stored, float) and isinstance(fresh, float):
        if not math.isclose(stored, fresh, rel_tol=_TOLERANCE, abs_tol=1e-9):
            yield path, stored, fresh
    elif stored != fresh:
        yield path, stored, fresh


def _brief(value: Any) -> str:
    return "absent" if value is ... else json.dumps(value, ensure_ascii=False)[:400]


def replay(layout: Layout, entry: Entry) -> Replay:
    if problems := record_problems(layout, entry):
        return Replay(problems)
    record, found = Record(layout.bag(entry)), Replay()
    job, stored, about = record.job(), record.parsed("result.json"), record.parsed("record.json")
    result, sheet = evaluate_with_sheet(job)
    issue, pdf = Issue.model_validate(about["issue"]), None
    if result.status == "evaluated":
        try:
            pdf = render(result, job, sheet, issue)
        except RenderFault as fault:
            result = result.rejected_for(fault.finding)
        except PangoMissing as missing:
            found.remarks.append(f"report.pdf was not compared. {missing}")
    for path, before, after in compare(stored, result.to_dict()):
        harmless = before is ... or (_WORDING.search(path) and isinstance(before, str) and isinstance(after, str))
        (found.remarks if harmless else found.differences).append(
            f"{path[1:]}: archived {_brief(before)}, now {_brief(after)}"
        )
    # A signature is appended to the rendered bytes.
    if pdf and not entry.is_rejection and not record.read("report.pdf").startswith(pdf):
        changed = [path.rsplit("/", 1)[-1] for path, _, _ in compare(about["environment"], report_environment())]
        found.remarks.append(
            f"report.pdf renders to other bytes now. Changed since: {', '.join(changed) or 'nothing that is recorded'}"
        )
    return found
