"""The work list: every test of the inbox and every draft, with what needs a person first."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from pumpreport.base.findings import own_failure
from pumpreport.batch.questions import Questions
from pumpreport.inbox.discovery import Location
from pumpreport.web.folders import Folders
from pumpreport.web.forecast import Foreseen, foresee, tests_in
from pumpreport.web.register import Register, has_all

# In the order of the list.
STATES = ("asked", "faulty", "changed", "draft", "new", "reading", "copy", "filed")


@dataclass(frozen=True)
class Row:
    """One test. A draft whose file has left the inbox has no `file`."""

    state: str
    name: str
    file: str | None
    model: str | None = None
    serial: str | None = None
    verdict: str | None = None
    record: str | None = None
    standing: str | None = None
    retest_of: str | None = None
    warnings: int = 0
    replaces: str | None = None  # the report in force, of which this draft is a correction

    @property
    def can_be_issued(self) -> bool:
        return self.state in ("changed", "new", "reading")


def _row(one: Foreseen, questions: set[tuple[str, str]]) -> Row:
    outcome, summary = one.outcome, one.summary
    if one.verdict == "rejected":
        state = "faulty"
    elif outcome.action == "unchanged":
        state = "draft" if outcome.standing == "awaiting-approval" else "filed"
    elif outcome.action == "held" and (outcome.source, summary["readings"]) in questions:
        state = "asked"
    else:
        is_another = not (one.record and (outcome.amends or outcome.action == "held"))
        state = "copy" if outcome.action == "copy" else "new" if is_another else "changed"
    return Row(
        state,
        outcome.name,
        one.file,
        summary["model"],
        summary["serial"],
        one.verdict,
        None if state == "new" else one.record,
        outcome.standing if outcome.action == "unchanged" else None,
        outcome.retest_of,
        summary["warnings"],
    )


class Survey:
    """The inbox at one moment. Its tests are evaluated in a thread, so that the list shows at once and fills in."""

    def __init__(self, folders: Folders, register: Register, locations: Sequence[Location], mark: object) -> None:
        self.mark, self.locations, self.ended = mark, locations, threading.Event()
        self.trouble: str | None = None
        self._folders, self._register = folders, register
        self._found: list[Foreseen] = []
        threading.Thread(target=self._evaluate, daemon=True).start()

    def _evaluate(self) -> None:
        try:
            for one in foresee(self._folders, self._register.book.entries, self.locations):
                if self.ended.is_set():
                    return
                self._found.append(one)
        except Exception as error:
            self.trouble = own_failure(error)
        finally:
            self.ended.set()

    def rows(self, words: str = "") -> list[Row]:
        waiting = "faulty" if self.ended.is_set() else "reading"
        questions = {(one.source, one.summary["readings"]) for one in Questions(self._register.layout)}
        rows = [_row(one, questions) for one in list(self._found)]
        files, records = {row.file for row in rows}, {row.record for row in rows}
        names = (self._folders.name_of(one.source) for one in self.locations)
        rows += [Row(waiting, name, name) for name in names if name not in files]
        for draft in filter(None, (test.draft for test in self._register.book.tests.values())):
            if draft.record not in records and waiting != "reading":
                model, serial, name = (draft.summary[key] for key in ("model", "serial", "test"))
                rows.append(Row("draft", name, None, model, serial, draft.outcome, draft.record, "awaiting-approval"))
        tests = self._register.book.tests.values()
        corrected = {test.draft.record: test.reports[-1].record for test in tests if test.draft and test.reports}
        rows = [replace(row, replaces=corrected[row.record]) if row.record in corrected else row for row in rows]
        found = (row for row in rows if has_all(words, row.file, row.name, row.model, row.serial, row.record))
        return sorted(found, key=lambda row: (STATES.index(row.state), row.verdict == "pass" or row.state == "filed"))


def surveyed(folders: Folders, register: Register, last: Survey | None) -> Survey:
    """The last survey, if no file has changed since; otherwise a new one."""
    locations = tests_in(folders)
    files: dict[Any, Any] = dict.fromkeys(path for location in locations for _, path in location.files)
    for path in files:
        with suppress(OSError, ValueError):
            status = path.stat()
            files[path] = (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    if last and last.mark == (register, files):
        return last
    if last:
        last.ended.set()
    return Survey(folders, register, locations, (register, files))
