"""Which test a job is, and what may be done with it. Pure: what needs the disk is asked of `Surroundings`.

1. A test is its readings. Wholly new ones are a new test; mostly the same ones, or a reason, make a revision.
2. While a test's file is there, the same readings elsewhere are a copy, and so is an earlier version of them.
3. Shared defaults and files elsewhere improve nothing without a reason. Under [register] each amendment needs one.
4. What is withdrawn stays so.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from pumpreport.archive.ledger import Entry
from pumpreport.base.language import later
from pumpreport.inbox.job import Job
from pumpreport.register import marks
from pumpreport.register.book import Book, Test
from pumpreport.register.gains import gain_of, gain_or_loss
from pumpreport.register.marks import Summary
from pumpreport.version import __version__

# Why a test is held. Any detail follows after a colon, so that a page can translate the sentence.
_UNREGISTERED = later("this archive keeps a register, and no [register] reaches the test; run the inbox's own folder")
_WITHDRAWN = later("its report was withdrawn")
_STAYS_WITHDRAWN = later("to evaluate these readings anew, change the test's own sheet and give a reason")
_ANEW = later("it takes the place of a withdrawn report")
_AMENDED = later("under [register] every amendment needs a reason")
_SECOND_FILE = later("a second file with mostly the same readings would improve the verdict or remove a departure")
_DEFAULTS = later("a change to the shared defaults would improve the verdict or remove a departure")
_NAMES = ("stated_id", "serial")


class Surroundings(Protocol):
    """What the rules need to know of the inbox and the records."""

    def holder(self, test: Test) -> Job | None:
        """The job at the place of the test's latest entry, if that still has its readings."""

    def summary(self, entry: Entry) -> Summary:
        """With `points` and `departures`, which the first version's ledger lacks; as far as they can be read."""

    def points_now(self, entry: Entry) -> Sequence[str]:
        """As this version finds them in the record's files."""

    def under_old_defaults(self, job: Job, entry: Entry) -> Summary | None:
        """What the job would give with the shared defaults of that record."""


@dataclass(frozen=True)
class Known:
    """A job that needs no evaluating, and the entry that makes it so."""

    entry: Entry
    is_copy: bool = False


@dataclass(frozen=True)
class Decision:
    """What becomes of an evaluated job."""

    action: Literal["issue", "revise", "hold", "copy", "keep"]
    test: Test | None = None
    why: str = ""


def recognise(book: Book, job: Job, around: Surroundings) -> Known | None:
    """From its bytes alone."""
    last = book.last_from(job)
    # Another version may well read what this one refused.
    if last and last.is_rejection and last.software == __version__ and is_as(last, job):
        return Known(last)
    own = book.test_of(last) if last else None
    if own and last and own.latest is last and last.inputs_sha256 == job.digest:
        return Known(last) if _stands(own) else None
    tests = book.having("data", job.data_sha256) if job.data_sha256 else book.having("source", *book.places_of(job))
    at_home = [test for test in tests if lives_at(book, test, job)]
    for test in reversed(at_home or tests):
        elsewhere = not at_home and not job.part
        if is_as(test.latest, job) or _only_lost_a_sheet(test.latest, job):
            holder = around.holder(test) if elsewhere else None
            return Known(test.latest, holder is not None and holder.source != job.source) if _stands(test) else None
        if not at_home and not job.faults and _is_stale(test, job):
            return Known(test.latest, elsewhere)
    return None


def _stands(test: Test) -> bool:
    """A draft that another version computed cannot be approved, so it is made anew."""
    return test.draft is None or test.draft.software == __version__


def is_as(entry: Entry, job: Job) -> bool:
    """Whether nothing that bears on the result has changed."""
    return entry.essence_sha256 == marks.inputs_mark(job, entry.summary)


def lives_at(book: Book, test: Test, job: Job) -> bool:
    """Whether the test's latest entry came from the job's place."""
    return _from_its_file(book, test, job) and test.latest.part == job.part_value


def _from_its_file(book: Book, test: Test, job: Job) -> bool:
    return test.latest.source == job.source or test.latest.source_from_output == book.from_output(job.source)


def _only_lost_a_sheet(entry: Entry, job: Job) -> bool:
    """As when files are moved out one by one, or a subfolder is run alone. That corrects nothing."""
    return not job.faults and set(marks.file_marks(job.inputs)) < set(entry.summary["files"])


def _has_its_files(entry: Entry, job: Job) -> bool:
    """Whether all that is the job's own, and not shared, is as in that entry."""
    return entry.data_sha256 == job.data_sha256 and _has_its_sheets(entry, job)


def _has_its_sheets(entry: Entry, job: Job) -> bool:
    own = (file for file in job.inputs if not marks.is_shared(file) and file.role != "data")
    return set(marks.file_marks(own)) <= set(entry.summary["files"])


def _is_stale(test: Test, job: Job) -> bool:
    return not _has_its_files(test.latest, job) and any(_has_its_files(entry, job) for entry in test.entries[:-1])


def decide(book: Book, job: Job, summary: Summary, reason: str | None, around: Surroundings) -> Decision:
    """For a job that `recognise` does not know, and that was not rejected."""
    found = _by_readings(book, job, summary, bool(reason), around)
    if found is None and reason:
        found = _by_name(book, job, summary)
    if found and found.action == "copy":
        return found
    if book.keeps_a_register and not summary.get("registered"):
        return Decision("hold", found.test if found else None, _UNREGISTERED)
    if found is None or found.test is None:
        return Decision("issue")
    test = found.test
    if test.withdrawal:
        return _after_withdrawal(test, job, summary, reason)
    if reason or not test.reports:
        return found
    if summary.get("registered"):
        return Decision("hold", test, _AMENDED)
    if not _has_its_data_file(book, test, job, around) and (
        gain := gain_or_loss(around.summary(test.reports[-1]), summary)
    ):
        return Decision("hold", test, f"{_SECOND_FILE}: {gain}")
    gain = _gain_from_defaults(test.reports[-1], job, summary, around)
    return Decision("hold", test, f"{_DEFAULTS}: {gain}") if gain else found


def _after_withdrawal(test: Test, job: Job, summary: Summary, reason: str | None) -> Decision:
    """A reason is given for a whole run, so it revives nothing unless the test itself was changed too."""
    if not test.reports:  # only a draft was discarded, and a new one needs approval like any other
        return Decision("issue")
    latest = test.latest
    same_readings = latest.data_sha256 == job.data_sha256 or latest.summary["readings"] == summary["readings"]
    if same_readings and _has_its_sheets(latest, job):
        return Decision("keep", test, _STAYS_WITHDRAWN)
    return (
        Decision("issue", why=f"{_ANEW}: {test.name}")
        if reason
        else Decision("hold", test, f"{_WITHDRAWN}: {test.name}")
    )


def _has_its_data_file(book: Book, test: Test, job: Job, around: Surroundings) -> bool:
    """Whether the job is at the test's place, or is a sheet that has come to name the file there."""
    if _from_its_file(book, test, job):
        return True
    holder = around.holder(test)
    return holder is not None and marks.data_path(holder) == marks.data_path(job)


def _by_readings(book: Book, job: Job, summary: Summary, on_purpose: bool, around: Surroundings) -> Decision | None:
    copy = None
    for test in _candidates(book, job, summary):
        latest, at_home = test.latest, lives_at(book, test, job)
        same_bytes = _has_same_bytes(test, job)
        # A serial number in a sheet is corrected; one in a new data file is the next pump's.
        names = _NAMES if at_home or same_bytes else (*_NAMES, "model", "date")
        is_other_pump = _names_conflict(latest.summary, summary, names) and not on_purpose
        if is_other_pump and not same_bytes:
            continue
        if not (same_bytes or has_readings_of(test, summary, around) or (at_home and _has_no_readings(job, latest))):
            continue
        if at_home:
            return Decision("revise", test)
        if job.part and latest.part not in (None, job.part_value) and not _from_its_file(book, test, job):
            continue
        # A new export repeats the tests of the one before, and may correct them.
        is_new_export = job.part and latest.part == job.part_value and job.part.export_sha256 != latest.export_sha256
        holder = None if is_new_export else around.holder(test)
        if holder is None or _claims(job, holder):
            # Nothing but its numbers ties a nameless new file to a named test, and that must not cost it its names.
            drops_a_name = not same_bytes and any(latest.summary[key] and not summary[key] for key in _NAMES)
            if not (is_other_pump or drops_a_name) or (same_bytes and holder is not None):
                return Decision("revise", test)
        elif _is_copy(job, summary, holder, latest):
            if not same_bytes and all(entry.summary["readings"] != summary["readings"] for entry in test.entries):
                return Decision("revise", test)
            copy = copy or Decision("copy", test)
    return copy


def _candidates(book: Book, job: Job, summary: Summary) -> list[Test]:
    """Those at the job's own place first, and the newest first."""
    tests = {
        *book.having("source", *book.places_of(job)),
        *book.having("data", job.data_sha256),
        *book.having("readings", summary["readings"]),
        *book.having("point", *summary.get("points", ())),
        *book.having("id", summary["stated_id"]),
        *book.history(summary["serial"], None),
    }
    return sorted(tests, key=lambda test: (not lives_at(book, test, job), -test.latest.sequence))


def _has_same_bytes(test: Test, job: Job) -> bool:
    if job.data_sha256:
        return any(entry.data_sha256 == job.data_sha256 for entry in test.entries)
    return bool(set(marks.file_marks(job.all_of("npsh"))) & set(test.latest.summary["files"]))


def _has_no_readings(job: Job, entry: Entry) -> bool:
    """Such as a sheet that only sizes a pump."""
    return job.data_sha256 is None and entry.data_sha256 is None and job.one("npsh") is None


def has_readings_of(test: Test, summary: Summary, around: Surroundings) -> bool:
    """Whether most of its points are those of the test's latest entry."""
    if summary["readings"] and summary["readings"] == test.latest.summary["readings"]:
        return True
    points, latest = summary.get("points", ()), test.latest
    if marks.mostly_the_same(points, around.summary(latest).get("points", ())):
        return True
    # Another version may have found other windows in the same log.
    may_differ = latest.software != __version__ and all(
        latest.summary[key] == summary[key] for key in ("serial", "date")
    )
    return may_differ and marks.mostly_the_same(points, around.points_now(latest))


def _names_conflict(one: Summary, other: Summary, names: Sequence[str]) -> bool:
    return any(one[key] and other[key] and one[key] != other[key] for key in names)


def _claims(job: Job, holder: Job) -> bool:
    """Whether the job is a sheet that has come to name the holder's data file."""
    same_file = marks.data_path(holder) == marks.data_path(job) and holder.part_value == job.part_value
    return same_file and (holder.source == job.source or not marks.has_own_sheet(holder))


def _is_copy(job: Job, summary: Summary, holder: Job, entry: Entry) -> bool:
    """Not where it has a name of its own, and not a second sheet for the very same file: those ask for a report."""
    same_names = all(entry.summary[key] == summary[key] for key in (*_NAMES, "date"))
    return same_names and entry.part == job.part_value and marks.data_path(holder) != marks.data_path(job)


def _by_name(book: Book, job: Job, summary: Summary) -> Decision | None:
    """With a reason, other readings may revise the test that lives here, or the one with this id."""
    # With an id the date may be corrected; without one, another day's test is another test.
    names = ("stated_id", "model", "serial", "date")
    for test in _candidates(book, job, summary):
        at_home = lives_at(book, test, job)
        keys = names[:3] if at_home and summary["stated_id"] else names
        same = all(test.latest.summary[key] == summary[key] for key in keys) and test.latest.part == job.part_value
        if same and not test.withdrawal and (at_home or summary["stated_id"]):
            return Decision("revise", test)
    return None


def _gain_from_defaults(report: Entry, job: Job, summary: Summary, around: Surroundings) -> str | None:
    gain = gain_of(around.summary(report), summary)
    if gain is None or _has_its_files(report, job):
        return gain
    # The test's own files have changed too, and what they gain is a person's doing.
    before = around.under_old_defaults(job, report)
    return gain_of(before, summary) if before else gain
