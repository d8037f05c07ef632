"""What the register's rules answer, and what they need to know of the inbox and the records."""

from dataclasses import dataclass
from typing import Literal, Protocol

from pumpreport.archive.ledger import Entry
from pumpreport.base.language import later
from pumpreport.inbox.job import Job
from pumpreport.register.book import Test
from pumpreport.register.fingerprints import Summary

Action = Literal["issue", "revise", "hold", "copy", "keep"]
Answer = Literal["new", "correction", "ignore"]


class Why:
    """Why nothing is filed. Any detail follows after a colon, so that a page can translate the sentence."""

    NAMES_CHANGED = later("the readings are the same, but the serial number, date, id or model has changed")
    READINGS_CHANGED = later(
        "several readings have changed and others have not, so it may be a correction or a new test"
    )
    NAMES_AND_READINGS_CHANGED = later("some readings are the same, but the serial number, date, id or model is not")
    COPY_WITH_OTHER_NAMES = later("it has exactly the readings of another file's test, under other names")
    ZEROS = later(
        "the serial number differs from an earlier pump's only by leading zeros, which a spreadsheet may strip"
    )
    JOINED = later("an earlier version filed these rows together with another test of the same pump")
    UNLISTED_MODEL = later("its model has no entry under [models], so it would get no guarantee")
    UNLISTED_PUMP = later("the order list gives it no guarantee, and nothing else does")
    UNREGISTERED = later(
        "this archive keeps a register, and no [register] reaches the test; run the inbox's own folder"
    )
    AMENDED = later("under [register] every amendment needs a reason")
    DATA_GAINS = later("the changed readings would improve the verdict or remove a departure")
    MOVED_GAINS = later("the same readings in another file would improve the verdict or remove a departure")
    DEFAULTS_GAIN = later("a change to the shared defaults would improve the verdict or remove a departure")
    ORDER_GAINS = later("a change to its row in the order list would improve the verdict or remove a departure")
    WITHDRAWN = later("its report was withdrawn")
    STAYS_WITHDRAWN = later("to evaluate these readings anew, change the test's own settings and give a reason")
    ANEW = later("it takes the place of a withdrawn report")
    IGNORED = later("it was decided to ignore this version")


@dataclass(frozen=True)
class Decision:
    """What becomes of an evaluated job. "hold" is a question, which a person may give one of `answers`."""

    action: Action
    test: Test | None = None
    why: str = ""
    answers: tuple[Answer, ...] = ()
    yields_to_a_reason: bool = False
    answer: Answer | None = None  # that a person gave

    def answered(self, answer: Answer) -> "Decision":
        """What follows from "new" or "correction". A withdrawn report gets no revision."""
        if self.test and self.test.withdrawal:
            return Decision("issue", why=f"{Why.ANEW}: {self.test.name}", answer=answer)
        return (
            Decision("revise", self.test, answer=answer) if answer == "correction" else Decision("issue", answer=answer)
        )


ANOTHER_TEST = Decision("issue")


def question(test: Test | None, why: str, detail: str | None = None, yields_to_a_reason: bool = False) -> Decision:
    """A decision to hold the job and ask a person.

    Without a filed test, there is nothing that the job could correct.
    """
    answers: tuple[Answer, ...] = ("new", "correction", "ignore") if test else ("new", "ignore")
    return Decision("hold", test, f"{why}: {detail}" if detail else why, answers, yields_to_a_reason)


class Surroundings(Protocol):
    """The inbox and the records, as the rules see them."""

    def is_at(self, test: Test, job: Job) -> bool:
        """Whether the test lies, or last lay, at the job's place."""

    def tests_at(self, job: Job) -> list[Test]:
        """All the tests that lie or lay at the job's place, the last one first."""

    def holder(self, test: Test) -> Job | None:
        """The job at the test's place, unless that is plainly another test by now."""

    def asked_about(self, job: Job, summary: Summary) -> Test | None:
        """The test of an open question on these very readings and names, wherever their file has gone since."""

    def joined_in(self, job: Job) -> Test | None:
        """The test in which an earlier version filed this part of an export together with another."""

    def summary(self, entry: Entry) -> Summary:
        """An entry's summary, with the keys that an earlier version's ledger lacks, as far as its record tells."""

    def under_old_defaults(self, job: Job, entry: Entry) -> Summary | None:
        """What the job would give with the shared defaults of that record."""
