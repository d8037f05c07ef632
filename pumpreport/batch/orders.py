"""What goes to a worker and what comes back: bytes and plain values, never a path to read or write."""

from dataclasses import dataclass
from typing import Any

from pumpreport.inbox.job import Job
from pumpreport.parts.issue import Issue


@dataclass(frozen=True)
class Order:
    job: Job
    issue: Issue  # without a number, the worker numbers it as a new test
    render: bool = True  # False where a revision is likely, which the writer must describe first


@dataclass(frozen=True)
class Product:
    issue: Issue
    summary: dict[str, Any]
    files: dict[str, bytes]
    environment: dict[str, Any]

    @property
    def is_rejected(self) -> bool:
        return "reasons.txt" in self.files


@dataclass(frozen=True)
class Outcome:
    """What became of one job in this pass."""

    name: str
    source: str
    action: str  # "issued", "revised", "rejected", "unchanged", "waiting" or "lost"
    outcome: str | None = None  # a verdict, "evaluated" or "rejected"
    path: str | None = None  # of the report or the reasons, within the output folder
    model: str | None = None
    serial: str | None = None
    reasons: tuple[str, ...] = ()
    warnings: int = 0
