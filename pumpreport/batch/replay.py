"""Recomputes a record from its own bytes, and lists every difference."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record
from pumpreport.archive.verify import record_problems
from pumpreport.base.errors import MachineFault
from pumpreport.parts.issue import Issue
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.report.page import RenderFault
from pumpreport.report.pdf import PangoMissing
from pumpreport.report.render import render, report_environment
from pumpreport.version import __version__

# Another processor or library rounds the last digits differently, and an optimiser carries that further.
_TOLERANCE = 1e-6
_WORDING = re.compile(r"/(message|assumptions/\d+|reservations/\d+)$")

Change = tuple[str, Any, Any]  # a path into the result, and what stood and stands there


@dataclass
class Replay:
    """How a record's result today differs from the archived one."""

    differences: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # what a later version may change without changing a result
    recomputed: list[str] = field(default_factory=list)  # what this version computes otherwise than the record's did
    verdicts: tuple[str, str] | None = None  # as issued and now, where this version comes to another

    @property
    def fails(self) -> bool:
        return bool(self.differences or self.verdicts)


def compare(stored: Any, fresh: Any, path: str = "") -> Iterator[Change]:
    """The differences between two results. A key that only one side has comes with `...` for the other."""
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
    return (
        "absent"
        if value is ...
        else f"{value:.8g}"
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False)[:400]
    )


def _described(path: str, before: Any, after: Any) -> str:
    return f"{path[1:]}: archived {_brief(before)}, now {_brief(after)}"


def _is_harmless(path: str, before: Any, after: Any) -> bool:
    """Whether a difference is only a new key, or new wording."""
    return before is ... or bool(_WORDING.search(path) and isinstance(before, str) and isinstance(after, str))


def _by_key(changes: list[Change]) -> Iterator[str]:
    """One line for a key in every row of a list, such as the heads along a curve: its largest change."""

    def size(change: Change) -> float:
        _, before, after = change
        return abs(after - before) if isinstance(before, float) and isinstance(after, float) else math.inf

    alike: defaultdict[str, list[Change]] = defaultdict(list)
    for change in changes:
        if not change[0].startswith("/assumptions/"):
            alike[re.sub(r"/\d+(?=(/[a-z_]\w*)?$)", "/*", change[0])].append(change)
    for own in alike.values():
        yield _described(*max(own, key=size)) + (f" (the largest of {len(own)} changes)" if len(own) > 1 else "")


def _of_findings(stored: Any, fresh: Any) -> Iterator[str]:
    """The differences in the findings, by their codes, since one finding more would shift all the others."""
    before, after = ({one["code"]: one["message"] for one in result["findings"]} for result in (stored, fresh))
    yield from (f"new finding [{code}]: {message}" for code, message in after.items() if code not in before)
    yield from (f"no longer found [{code}]: {message}" for code, message in before.items() if code not in after)


def replay(layout: Layout, entry: Entry) -> Replay:
    """Recomputes one record. A record of another version fails only by its verdict."""
    if problems := record_problems(layout, entry):
        return Replay(problems)
    if entry.is_event:
        return Replay()
    record, found = Record(layout.bag(entry)), Replay()
    job, stored, about = record.job(), record.parsed("result.json"), record.parsed("record.json")
    result, sheet = evaluate_with_sheet(job)
    issue, pdf = Issue.model_validate(about["issue"]), None
    if result.status == "evaluated" and entry.software == __version__:
        try:
            pdf = render(result, job, sheet, issue)
        except RenderFault as fault:
            result = result.rejected_for(fault.finding)
        except (PangoMissing, MachineFault) as missing:
            found.remarks.append(f"report.pdf was not compared. {missing}")
    changes = list(compare(stored, result.to_dict()))
    if entry.software != __version__:
        now = result.verdict or result.status
        # A rejection issued nothing, and the next run tries its test again.
        verdicts = (entry.outcome, now) if now != entry.outcome and not entry.is_rejection else None
        changes = [change for change in changes if not _is_harmless(*change) and "/findings/" not in change[0]]
        return Replay(recomputed=[*_by_key(changes), *_of_findings(stored, result.to_dict())], verdicts=verdicts)
    for change in changes:
        (found.remarks if _is_harmless(*change) else found.differences).append(_described(*change))
    # A signature is appended to the rendered bytes.
    if pdf and not entry.is_rejection and not record.read("report.pdf").startswith(pdf):
        changed = [path.rsplit("/", 1)[-1] for path, _, _ in compare(about["environment"], report_environment())]
        found.remarks.append(
            f"report.pdf renders to other bytes now. Changed since: {', '.join(changed) or 'nothing that is recorded'}"
        )
    return found
