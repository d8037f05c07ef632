"""What the overview page shows of an archive."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from pumpreport.archive.layout import main_copy_of
from pumpreport.archive.ledger import Entry
from pumpreport.register.book import Book, Test
from pumpreport.register.drift import drift
from pumpreport.register.listing import first_pass_yields

# Of each model's latest tests. More would only blot the charts, and swell the page.
_MOST_CURVES, _MOST_POINTS = 100, 500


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
        known = [
            (entry.summary["date"] or "", value)
            for entry in alike
            if (value := entry.summary["at_guarantee"][key]) is not None
        ]
        trends[key] = {"points": known[-_MOST_POINTS:], "drift": drift([value for _, value in known])}
    return {
        "name": name,
        "tests": len(tests),
        "judged": len(judged),
        "passed": sum(entry.outcome == "pass" for entry in judged),
        "duty": usual,
        "trends": trends,
        "curves": [[entry.outcome, entry.summary["head_curve"]] for entry in tests[-_MOST_CURVES:]],
    }


def _test(book: Book, test: Test) -> dict[str, Any]:
    shown, before = test.shown, book.test_before(test)
    return {
        **{key: shown.summary[key] for key in ("test", "model", "serial", "customer", "warnings", "date")},
        "issued": shown.filed_on if shown.is_report else None,
        "outcome": shown.outcome,
        "standing": book.standing(shown),
        "records": [report.record for report in test.reports],
        "number": shown.number,
        "draft": main_copy_of(test.draft) if test.draft else None,
        "retest_of": before.name if before else None,
        "withdrawn_for": test.withdrawal.summary["reason"] if test.withdrawal else None,
    }


def rejections_of(book: Book, mended: Collection[str]) -> list[dict[str, Any]]:
    """Each rejection, the latest first, and whether it is still open."""
    filed = (entry for test in book.tests.values() for entry in test.entries)
    filed_with = {
        file: entry.sequence for entry in sorted(filed, key=lambda e: e.sequence) for file in entry.summary["files"]
    }
    return [
        {
            "test": entry.summary["test"],
            "day": entry.filed_on,
            "reasons": entry.summary["reasons"],
            "file": main_copy_of(entry),
            # A file may since have become part of another test, as a drop test does when its sheet arrives.
            "open": book.is_last_from_its_place(entry)
            and entry.record not in mended
            and filed_with.get((entry.data_sha256 or "")[:16], 0) < entry.sequence,
        }
        for entry in reversed(book.entries)
        if entry.is_rejection
    ]


def overview_of(book: Book, mended: Collection[str] = (), held: Sequence[dict[str, Any]] = ()) -> dict[str, Any]:
    """The overview's data as plain JSON, for the page's script.

    The ledger knows neither `mended` rejections nor `held` jobs.
    """
    tests = sorted(book.tests.values(), key=lambda test: -test.latest.sequence)
    by_model: dict[str, list[Entry]] = {}
    for test in tests:
        if test.shown.summary["model"] and book.standing(test.shown) == "current":
            by_model.setdefault(test.shown.summary["model"], []).append(test.shown)
    yields = {model: [own.passed, own.pumps] for model, own in first_pass_yields(book, tests).items()}
    return {
        "tests": [_test(book, test) for test in tests],
        "held": list(held),
        "rejections": rejections_of(book, mended),
        "repairs": [[entry.filed_on, entry.summary["done"]] for entry in book.entries if entry.kind == "repair"],
        "resumptions": [
            {"day": entry.filed_on, **{key: entry.summary[key] for key in ("reason", "by", "numbers")}}
            for entry in book.entries
            if entry.kind == "resumption"
        ],
        "models": [_model(name, by_model[name]) | {"first_pass": yields.get(name)} for name in sorted(by_model)],
    }


def usual_language(entries: Sequence[Entry]) -> str:
    """The language that most reports have."""
    languages = Counter(entry.summary["language"] for entry in entries if not entry.is_event)
    return "zh" if languages["zh"] > languages["en"] else "en"
