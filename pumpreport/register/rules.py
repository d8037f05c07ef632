"""Which test a job is. docs/register.md has the same table, for the quality manager.

1. Another name in its data or its file's name: another test.
2. Another place, with other readings: another test.
3. Exactly the same readings, and no name contradicts: that test. It is moved, a copy, or revised by its settings.
4. The same place and names; rows were added, or one reading changed: a revision.
5. The same place; no reading is left, beyond what chance gives: another test.
6. Anything else: a question.

A revision is a question too if it would remove a failure or a departure, unless the test's own settings do that, and
always under [register]. The rules are pure: what needs the disk is asked of `Surroundings`.
"""

from dataclasses import replace

from pumpreport.archive.ledger import Entry
from pumpreport.inbox.job import Job
from pumpreport.register import fingerprints, matching
from pumpreport.register.book import Book, Test
from pumpreport.register.decisions import ANOTHER_TEST, Decision, Surroundings, Why, question
from pumpreport.register.fingerprints import Summary
from pumpreport.register.improvements import gain_of, gain_or_loss
from pumpreport.sheet.layers import same_name


def decide(book: Book, job: Job, summary: Summary, reason: str | None, around: Surroundings) -> Decision:
    """What becomes of a job that is not known by its bytes and was not rejected.

    A reason answers the plainer questions.
    """
    found = _which_test(book, job, summary, around)
    if not book.dismissed.isdisjoint(fingerprints.dismissal_marks(job, summary)):
        return Decision("keep", found.test, Why.IGNORED)
    if found.action == "copy":
        return found
    if book.keeps_a_register and not summary["registered"]:
        return replace(question(found.test, Why.UNREGISTERED), answers=("ignore",))
    if summary.get("unlisted_pump") and not (found.test and not found.test.latest.summary["at_guarantee"]):
        return question(found.test, Why.UNLISTED_PUMP, summary["serial"])
    if summary["unlisted_model"] and not (found.test and around.summary(found.test.latest).get("unlisted_model")):
        return question(found.test, Why.UNLISTED_MODEL, summary["model"])
    if (test := found.test) is None:
        return _unless_zeros_are_lost(book, summary)
    if test.withdrawal:
        found = _after_withdrawal(found, test, job, summary, around)
    elif found.action == "revise":
        found = _revision(test, job, summary, around)
    return found.answered("correction") if reason and found.yields_to_a_reason else found


def _which_test(book: Book, job: Job, summary: Summary, around: Surroundings) -> Decision:
    if joined := around.joined_in(job):
        return question(joined, Why.JOINED)
    # Rule 1: a test that the job's file names otherwise is never looked at again.
    here = around.asked_about(job, summary) or _test_here(job, summary, around)
    by_place = _by_its_place(here, job, summary, around) if here else ANOTHER_TEST  # rule 2
    if by_place.action == "revise" and (summary["serial"] or summary["stated_id"]):
        return by_place
    alike = [*book.having("readings", summary["readings"]), *book.having("data", job.data_sha256)]
    alike = [test for test in alike if not _is_named_otherwise(test.latest, job, summary)]
    alike.sort(
        key=lambda test: (
            around.is_at(test, job),
            matching.has_the_same_names(test.latest.summary, summary),
            test.latest.sequence,
        ),
        reverse=True,
    )
    return next(filter(None, (_by_its_readings(test, job, summary, around) for test in alike)), by_place)


def _is_named_otherwise(filed: Entry, job: Job, summary: Summary) -> bool:
    if job.part and filed.part and job.data_sha256 == filed.data_sha256:
        return False  # only the day on which it was exported can differ
    return matching.file_says_otherwise(filed.summary, summary)


def _test_here(job: Job, summary: Summary, around: Surroundings) -> Test | None:
    """The last test at the job's place that has its names, or else the very last one there."""
    tests = around.tests_at(job)
    named = (test for test in tests if matching.has_the_same_names(test.latest.summary, summary))
    return next((test for test in (*named, *tests[:1]) if not _is_named_otherwise(test.latest, job, summary)), None)


def _has_its_readings(entry: Entry, job: Job, summary: Summary, around: Surroundings) -> bool:
    return matching.has_the_same_readings(around.summary(entry), entry.data_sha256, job, summary)


def _by_its_place(test: Test, job: Job, summary: Summary, around: Surroundings) -> Decision:
    """Rules 3 to 6, beside the test that lay where the job lies."""
    filed = around.summary(test.latest)
    is_the_model = not matching.file_says_otherwise(filed, summary, ("model",))
    if _has_its_readings(test.latest, job, summary, around):
        if matching.keeps_the_names(filed, summary) and is_the_model:
            return Decision("revise", test)
        return question(test, Why.NAMES_CHANGED, matching.changed_names(filed, summary), yields_to_a_reason=True)
    left = matching.what_is_left(filed, summary)
    has_grown = matching.has_only_grown(filed, test.latest.data_sha256, job, summary)
    if left == "nothing" and not has_grown:
        return ANOTHER_TEST
    if not (matching.has_the_same_names(filed, summary) and is_the_model):
        return question(test, Why.NAMES_AND_READINGS_CHANGED, matching.changed_names(filed, summary))
    if has_grown or left == "all but one":
        return Decision("revise", test)
    return question(test, Why.READINGS_CHANGED, yields_to_a_reason=True)


def _by_its_readings(test: Test, job: Job, summary: Summary, around: Surroundings) -> Decision | None:
    """Rule 3. None where the job is not this test after all."""
    filed, is_latest = test.latest.summary, _has_its_readings(test.latest, job, summary, around)
    if around.is_at(test, job):
        return _by_its_place(test, job, summary, around) if is_latest else None
    if not any(_has_its_readings(entry, job, summary, around) for entry in test.entries):
        return None
    original = around.holder(test)
    if original and fingerprints.data_path(original) == fingerprints.data_path(job):
        return None  # side by side in one file, or asked for by two sheets
    if original and any(summary["in_file"].get(key) and not filed[key] for key in matching.NAMES):
        return None  # rule 1, beside a test that has no such name
    brings_names = not matching.keeps_the_names(summary, filed) or matching.file_says_otherwise(
        filed, summary, ("model",)
    )
    has_moved = original is None and is_latest and matching.keeps_the_names(filed, summary)
    if has_moved and (not brings_names or job.data_sha256 == test.latest.data_sha256):
        return Decision("revise", test)
    if brings_names:
        return question(test, Why.COPY_WITH_OTHER_NAMES, matching.changed_names(filed, summary))
    return Decision("copy", test)


def _unless_zeros_are_lost(book: Book, summary: Summary) -> Decision:
    history = book.history(summary["serial"], summary["model"])
    if not history or any(same_name(summary["serial"], test.shown.summary["serial"]) for test in history):
        return ANOTHER_TEST
    return question(None, Why.ZEROS, f"{history[-1].shown.summary['serial']} → {summary['serial']}")


def _after_withdrawal(found: Decision, test: Test, job: Job, summary: Summary, around: Surroundings) -> Decision:
    """The decision on a withdrawn test. A reason revives nothing unless the test itself was changed too."""
    if not test.reports:  # only a draft was discarded, and a new one needs approval like any other
        return ANOTHER_TEST
    if _has_its_readings(test.latest, job, summary, around) and fingerprints.has_its_sheets(test.latest, job):
        return Decision("keep", test, Why.STAYS_WITHDRAWN)
    return found if found.action == "hold" else question(test, Why.WITHDRAWN, test.name, yields_to_a_reason=True)


def _revision(test: Test, job: Job, summary: Summary, around: Surroundings) -> Decision:
    """The decision to revise a test. It is a question if anything but the test's own settings would make it better."""
    if summary["registered"] and test.reports:
        return question(test, Why.AMENDED, yields_to_a_reason=True)
    before = around.summary(test.shown)
    drops_changed = before.get("drops") not in (None, [], summary["drops"])
    results_changed = not set(before.get("results", ())) <= set(summary.get("results", ()))
    if drops_changed or results_changed or not _has_its_readings(test.shown, job, summary, around):
        why, gain = Why.DATA_GAINS, gain_of(before, summary)
    elif not around.is_at(test, job):
        why, gain = Why.MOVED_GAINS, gain_or_loss(before, summary)
    else:
        why = Why.ORDER_GAINS if fingerprints.has_another_order(test.shown, job) else Why.DEFAULTS_GAIN
        gain = gain_of(before, summary)
        if gain and not fingerprints.has_its_files(test.shown, job):
            gain = gain_of(around.under_old_defaults(job, test.shown) or before, summary)
    return question(test, why, gain, yields_to_a_reason=True) if gain else Decision("revise", test)
