"""What the overview page shows of an archive, from the ledger alone."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from pumpreport.archive.layout import main_copy_of
from pumpreport.archive.ledger import Entry
from pumpreport.register.drift import drift


def _model(name: str, tests: list[Entry]) -> dict[str, Any]:
    tests = sorted(tests, key=lambda entry: (entry.day, entry.sequence))
    judged = [entry for entry in tests if entry.summary["at_guarantee"]]

    def duty(entry: Entry) -> tuple[float, float]:
        return entry.summary["at_guarantee"]["flow_m3h"], entry.summary["at_guarantee"]["guaranteed_head_m"]

    # Values at different guarantee points cannot be compared, so the trend follows the commonest one.
    usual = Counter(map(duty, judged)).most_common(1)[0][0] if judged else None
    alike = [entry for entry in judged if duty(entry) == usual]
    trends = {}
    for key in ("head_m", "efficiency_pct"):
        known = [(entry.day, value) for entry in alike if (value := entry.summary["at_guarantee"][key]) is not None]
        trends[key] = {"points": known, "drift": drift([value for _, value in known])}
    return {
        "name": name,
        "tests": len(tests),
        "judged": len(judged),
        "passed": sum(entry.outcome == "pass" for entry in judged),
        "duty": usual,
        "trends": trends,
        "curves": [[entry.outcome, entry.summary["head_curve"]] for entry in tests],
    }


def overview_of(entries: Sequence[Entry]) -> dict[str, Any]:
    """As plain JSON, for the page's script."""
    revisions: dict[str, list[Entry]] = {}
    last_from: dict[tuple[str, str | None], Entry] = {}
    for entry in entries:
        last_from[entry.source, entry.part] = entry
        if entry.number:
            revisions.setdefault(entry.number, []).append(entry)
    issued_with = {file: entry.sequence for entry in entries if entry.number for file in entry.summary["files"]}
    current = sorted((found[-1] for found in revisions.values()), key=lambda entry: -entry.sequence)
    by_model: dict[str, list[Entry]] = {}
    for entry in current:
        if entry.summary["model"]:
            by_model.setdefault(entry.summary["model"], []).append(entry)
    return {
        "tests": [
            {
                **{key: entry.summary[key] for key in ("test", "model", "serial", "customer", "warnings")},
                "day": entry.day,
                "outcome": entry.outcome,
                "records": [one.record for one in revisions[entry.number or ""]],
            }
            for entry in current
        ],
        "rejections": [
            {
                "test": entry.summary["test"],
                "day": entry.time[:10],
                "reasons": entry.summary["reasons"],
                "file": main_copy_of(entry),
                # A file may since have become part of another test, as a drop test does when its sheet arrives.
                "open": last_from[entry.source, entry.part] is entry
                and issued_with.get((entry.data_sha256 or "")[:16], 0) < entry.sequence,
            }
            for entry in reversed(entries)
            if entry.is_rejection
        ],
        "models": [_model(name, by_model[name]) for name in sorted(by_model)],
    }


def usual_language(entries: Sequence[Entry]) -> str:
    """The one that most reports have."""
    languages = Counter(entry.summary["language"] for entry in entries)
    return "zh" if languages["zh"] > languages["en"] else "en"
