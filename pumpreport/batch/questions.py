"""The open questions. Each keeps its job's files, so that it can be answered after they are overwritten."""

import json
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pumpreport.archive import bags
from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record, inputs_of
from pumpreport.base.disk import patiently, write_durably
from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import quoted
from pumpreport.base.names import without_zeros
from pumpreport.batch.work_orders import Product, Work
from pumpreport.inbox.job import Job
from pumpreport.register import matching
from pumpreport.register.book import Book, Test
from pumpreport.register.decisions import Answer, Decision
from pumpreport.register.fingerprints import Summary, hash_of, table_of
from pumpreport.sheet.layers import same_name

FOLDER = ".pumpreport-questions"


class Question(BaseModel):
    """A job that waits for a person."""

    id: str
    why: str
    answers: tuple[Answer, ...]
    test_key: str | None  # of the filed test that it may be
    source: str
    part: str | None
    data_sha256: str | None
    summary: dict[str, Any]
    asked: float
    asked_after: int  # so many entries of the ledger
    folder: Path

    @property
    def name(self) -> str:
        return str(self.summary["test"])

    @cached_property
    def record(self) -> Record:
        """The kept job and its result, to be read as a record."""
        return Record(self.folder)

    def described(self) -> bytes:
        return json.dumps(self.model_dump(exclude={"folder"})).encode()

    def in_a_line(self) -> str:
        asked = time.strftime("asked %Y-%m-%d %H:%M", time.localtime(self.asked))
        facts = (self.id, self.name, *(self.summary[key] for key in ("serial", "date", "verdict")), asked)
        return "  ".join(map(quoted, filter(None, facts)))

    def export(self) -> bytes | None:
        return self.record.read("export") if self.part is not None else None

    def is_from(self, job: Job) -> bool:
        return (self.source, self.part) == (job.source, job.part_value)

    def shares_a_file_with(self, other: "Question") -> bool:
        """Whether both came from one place; or, since a file may move, are about one test under the same names."""
        if (self.source, self.part) == (other.source, other.part):
            return True
        is_about_its_test = self.test_key is not None and self.test_key == other.test_key
        return is_about_its_test and matching.has_the_same_names(self.summary, other.summary)

    def is_on(self, job: Job, summary: Summary) -> bool:
        """Whether the job has its names, and its readings; at the same place, also with rows added since."""
        if any(without_zeros(self.summary[key]) != without_zeros(summary[key]) for key in matching.NAMES):
            return False
        sides = (self.summary, self.data_sha256, job, summary)
        if self.is_from(job):
            return matching.has_the_same_readings(*sides) or matching.has_only_grown(*sides)
        return job.data_sha256 is not None and matching.has_the_same_readings(*sides)


class Questions:
    """The open questions of one output folder, the oldest first. They are changed only under the archive's lock."""

    def __init__(self, layout: Layout) -> None:
        self._folder = layout.root / FOLDER
        self._read: dict[str, Question] = {}

    def __iter__(self) -> Iterator[Question]:
        try:
            names = sorted(name for name in os.listdir(self._folder) if not name.startswith("."))  # noqa: PTH208
        except OSError:
            names = []
        for name in set(names) - set(self._read):
            with suppress(OSError, ValueError):  # another process has just answered it
                stored = json.loads((self._folder / name / "question.json").read_bytes())
                self._read[name] = Question(**stored, folder=self._folder / name)
        self._read = {name: self._read[name] for name in names if name in self._read}
        return iter(sorted(self._read.values(), key=lambda question: question.asked))

    def ask(self, work: Work, product: Product, decision: Decision, entries: int) -> tuple[Question, bool]:
        """Keeps the job, in place of any earlier version of the same question. Also says whether that is news."""
        job, key = work.order.job, decision.test.key if decision.test else None
        earlier = [one for one in self if one.is_on(job, product.summary) and one.test_key in (None, key)]
        asked = earlier[0].asked if earlier else time.time()
        name = earlier[0].id if earlier else f"Q-{hash_of([job.digest, job.source, asked])[:6]}"
        question = Question(
            id=name,
            why=decision.why,
            answers=decision.answers,
            test_key=key,
            source=job.source,
            part=job.part_value,
            data_sha256=job.data_sha256,
            summary=product.summary,
            asked=asked,
            asked_after=entries,
            folder=self._folder / f"{name}-{time.time_ns()}",
        )
        files, described = inputs_of(job)
        files |= {"record.json": json.dumps({"job": described}).encode(), "result.json": product.files["result.json"]}
        files |= {"export": work.export} if work.export is not None else {}
        self._write(question, {f"data/{path}": content for path, content in files.items()})
        for one in earlier:
            self.close(one)
        return question, all(one.why != decision.why for one in earlier)

    def _write(self, question: Question, files: dict[str, bytes]) -> None:
        """Saves a question aside and then renames it, so that a kill leaves it whole or not at all."""
        partial = self._folder / ".partial"
        shutil.rmtree(partial, ignore_errors=True)
        for path, content in (files | {"question.json": question.described()}).items():
            (partial / path).parent.mkdir(parents=True, exist_ok=True)
            write_durably(partial / path, content)
        patiently(lambda: partial.rename(question.folder))
        bags.sync_folder(self._folder)

    def close(self, question: Question) -> None:
        closed = self._folder / ".closed"
        shutil.rmtree(closed, ignore_errors=True)
        patiently(lambda: question.folder.rename(closed))
        shutil.rmtree(closed, ignore_errors=True)

    def before(self, question: Question) -> Question | None:
        """The oldest other question on the same test, from the same place.

        Answered later, it would overrule this one.
        """
        first = next(one for one in self if one.test_key == question.test_key and one.shares_a_file_with(question))
        return first if first.id != question.id and first.data_sha256 != question.data_sha256 else None

    def follow(self, answered: Question, test: Test, book: Book) -> None:
        """Points a place's later questions at the test that an answer has just made there, if they are about it.

        Its names decide. Where they fit both tests, it is about the later one; where neither, as the answered one was.
        """
        for one in self:
            was = book.tests.get(one.test_key or "")
            if was is None or not one.shares_a_file_with(answered) or one.asked <= answered.asked:
                continue
            fits_it, fitted = (matching.has_the_same_names(it.latest.summary, one.summary) for it in (test, was))
            is_later = one.test_key == answered.test_key or (fitted and was.entries[0].sequence <= answered.asked_after)
            is_about_it = is_later if fits_it == fitted else fits_it
            if is_about_it and not matching.file_says_otherwise(test.latest.summary, one.summary):
                one.test_key = test.key
                bags.replace_atomically(one.folder / "question.json", one.described())

    def settled_by(self, job: Job, entry: Entry, test_key: str) -> list[Question]:
        """The questions whose readings this entry has filed, or whose settings have been put back or put right."""
        filed = {"rows": [], "table": table_of(job), "drops": [], **entry.summary}

        def is_settled(one: Question) -> bool:
            if one.test_key != test_key and matching.contradicts(one.summary, filed):
                return False  # another pump, whose readings happen to be the same
            if one.is_from(job) and (one.data_sha256, one.summary["table"]) == (job.data_sha256, filed["table"]):
                return True
            is_filed = (one.part, one.summary["files"]) == (entry.part, filed["files"])
            is_its_own = one.test_key is None or (one.test_key == test_key and one.is_from(job))
            return is_filed or (is_its_own and one.is_on(job, filed))

        return list(filter(is_settled, self))

    def find(self, name: str, book: Book) -> Question:
        """Looks a question up by its id, or its test's name or serial number; failing those, by its report."""

        def names_of_its_report(question: Question) -> list[str | None]:
            test = book.tests.get(question.test_key or "")
            return [test.name, test.shown.record, test.shown.summary["serial"]] if test else []

        own = [one for one in self if any(same_name(name, it) for it in (one.id, one.name, one.summary["serial"]))]
        found = own or [one for one in self if any(same_name(name, it) for it in names_of_its_report(one))]
        if len(found) == 1:
            return found[0]
        listed = "".join(f"\n  {one.in_a_line()}" for one in (found or list(self))[:20])
        if found:
            raise Obstacle(f"Several questions match {name!r}. Name one by its id:{listed}")
        raise Obstacle(f"No open question matches {name!r}." + (f" These are open:{listed}" if listed else ""))
