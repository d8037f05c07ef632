"""index.html: every test of an archive on one self-contained page, made from the ledger alone."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2

from pumpreport import RESOURCES
from pumpreport.archive.layout import main_copy_of
from pumpreport.archive.ledger import Entry
from pumpreport.language import speaking, tr
from pumpreport.report.drift import drift

_TEMPLATES = RESOURCES / "templates"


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


def _data(entries: Sequence[Entry]) -> dict[str, Any]:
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


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template("overview.html")


def overview_page(entries: Sequence[Entry], head: str) -> bytes:
    """In the language that most reports have."""
    languages = Counter(entry.summary["language"] for entry in entries)
    language = "zh" if languages["zh"] > languages["en"] else "en"
    script = (_TEMPLATES / "overview.js").read_text("utf-8")

    with speaking(language):
        page = _template().render(
            _=tr,
            data=_data(entries),
            head=head,
            language=language,
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    return page.encode() + b"\n"
