"""The summaries of a pass, a verification and a model's curves, as artifacts in Prefect's UI."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from prefect.artifacts import create_markdown_artifact

from pumpreport.archive.verify import Verification
from pumpreport.batch.work_orders import Outcome

if TYPE_CHECKING:  # a pass has no need of the analyses' libraries
    from pumpreport.result.data_sheet import DataSheet

MOST_ROWS = 200


def as_text(text: object) -> str:
    """Escapes users' text, which must not become Markdown or HTML in Prefect's pages."""
    return re.sub(r"[^\w ]|_", lambda match: f"&#{ord(match[0])};", " ".join(str(text or "").split()))


def summarise_pass(outcomes: Sequence[Outcome], head: str) -> None:
    """Publishes the counts, the ledger's head and a table of what was done."""
    counts = ", ".join(f"{count} {action}" for action, count in Counter(outcome.action for outcome in outcomes).items())
    news = sorted((o for o in outcomes if o.action != "unchanged"), key=lambda o: o.outcome in ("pass", "evaluated"))
    rows = [
        "| "
        + " | ".join(map(as_text, (o.name, o.serial, o.action, o.outcome, next(iter(o.reasons), o.note or o.path))))
        + " |"
        for o in news[:MOST_ROWS]
    ]
    table = ["| Test | Serial | Action | Outcome | Report or reason |", "|---|---|---|---|---|", *rows] if rows else []
    create_markdown_artifact(
        "\n".join([f"{counts or 'No tests'}. Head: `{head}`", "", *table]), key="pumpreport-summary"
    )


def summarise_verification(found: Verification) -> None:
    """Publishes the counts, the ledger's head and a list of the problems."""
    counts = f"{found.entries} entries, {len(found.problems)} problems. Head: `{found.head}`"
    problems = [f"- {as_text(problem)}" for problem in found.problems[:MOST_ROWS]]
    create_markdown_artifact("\n".join([counts, "", *problems]), key="pumpreport-verification")


def summarise_model(sheet: "DataSheet") -> None:
    """Publishes how many tests a model's curves rest on, its warnings, and each test that was left out."""
    left_out = [test for test in sheet.tests if test.left_out]
    counts = f"{as_text(sheet.model)}: {len(sheet.used)} tests used, {len(left_out)} left out."
    remarks = [*sheet.warnings, *(f"{test.report}: {test.left_out}" for test in left_out[:MOST_ROWS])]
    create_markdown_artifact("\n".join([counts, "", *(f"- {as_text(one)}" for one in remarks)]), key="pumpreport-model")
