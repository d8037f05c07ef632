"""What changed from one revision to the next."""

from collections.abc import Iterator
from typing import Any

from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record
from pumpreport.base.findings import quoted
from pumpreport.inbox.job import Job
from pumpreport.ingest.orders.own_row import narrowed
from pumpreport.parts.issue import Change
from pumpreport.register.fingerprints import Summary
from pumpreport.register.matching import NAMES
from pumpreport.version import __version__

_MOST_CHANGES = 40
_TOLD_AS_NAMES = ("pump.serial", "pump.model", "test.date")

Sides = tuple[dict[str, str], dict[str, str]]


def _flat(table: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(table, dict | list) and table:
        for key, value in table.items() if isinstance(table, dict) else enumerate(table, 1):
            yield from _flat(value, f"{prefix}.{key}")
    elif prefix:
        yield prefix[1:], str(table)


def _names(summary: Summary) -> dict[str, str]:
    return {key: summary[key] for key in (*NAMES, "model")}


def changes_since(record: Record, before: Entry, job: Job, sheet: Any, summary: Summary) -> tuple[Change, ...]:
    """What differs from an earlier revision. Of a damaged record, only what the ledger knows is compared."""
    sides: dict[Any, Sides] = {
        "verdict": ({"verdict": before.summary["verdict"]}, {"verdict": summary["verdict"]}),
        "name": (_names(before.summary), _names(summary)),
        "software": ({"pumpreport": before.software}, {"pumpreport": __version__}),
    }
    try:
        files = {file["name"]: file["sha256"][:12] for file in record.parsed("result.json")["inputs"]}
        sides["file"] = (
            files,
            {file.name: file.sha256[:12] for file in narrowed(job, summary["model"], summary["serial"]).inputs},
        )
        sides["sheet"] = (dict(_flat(record.parsed("sheet.json"))), dict(_flat(sheet)))
    except (OSError, ValueError, KeyError, TypeError):
        sides["damage"] = ({before.record: "?"}, {})
    changes = [
        Change(kind=kind, name=quoted(name, 100), before=_brief(old.get(name)), after=_brief(new.get(name)))
        for kind, (old, new) in sides.items()
        for name in old | new
        if old.get(name) != new.get(name) and name not in _TOLD_AS_NAMES
    ]
    more = [Change(kind="sheet", name="…")] if len(changes) > _MOST_CHANGES else []
    return (*changes[:_MOST_CHANGES], *more)


def _brief(value: str | None) -> str | None:
    return quoted(value, 100) if value else None
