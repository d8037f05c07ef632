"""What goes to a worker and what comes back: bytes and plain values, never a path to read or write."""

from dataclasses import dataclass
from typing import Any

from pumpreport.inbox.job import Job
from pumpreport.parts.issue import Issue


@dataclass(frozen=True)
class Order:
    """A job for a worker, and what its report is to say of itself."""

    job: Job
    issue: Issue  # without a number or a draft's id, the worker numbers it as a new test
    render: bool = True  # False where a revision is likely, which the writer must describe first


@dataclass(frozen=True)
class Product:
    """What a worker made of an order."""

    issue: Issue
    summary: dict[str, Any]
    files: dict[str, bytes]
    environment: dict[str, Any]
    trouble: str | None = None  # a fault of the machine or of ours; the product is then empty

    @property
    def is_rejected(self) -> bool:
        return "reasons.txt" in self.files


@dataclass(frozen=True)
class Outcome:
    """What became of one job in this pass."""

    name: str
    source: str
    action: str  # "issued", "revised", "drafted", "rejected", "held", "copy", "unchanged", "waiting" or "lost"
    outcome: str | None = None  # a verdict, "evaluated" or "rejected"
    path: str | None = None  # of the report or the reasons, within the output folder
    model: str | None = None
    serial: str | None = None
    reasons: tuple[str, ...] = ()
    warnings: int = 0
    standing: str | None = None  # of that report
    retest_of: str | None = None
    note: str | None = None  # why it is held or lost, or what it is a copy of
    is_news: bool = True  # False for what an earlier pass has told already
    question: str | None = None  # its id, for what is held
    held_outcome: str | None = None  # what the held version would come to
    number: str | None = None  # of that report
    order: str | None = None
    missed: tuple[str, ...] = ()  # what made the pump fail
    amends: bool = False  # in a forecast: it would be a new version of a filed test


@dataclass(frozen=True)
class Work:
    """An order, as the writer keeps it until its product is filed."""

    order: Order
    export: bytes | None = None  # the whole file that the job is a part of
    reason: str | None = None  # of the run, if it is meant for this job
    is_live: bool = True  # False for a kept version, whose file holds something else by now
