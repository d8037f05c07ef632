"""Production weeks with coarse, alike and sometimes identical readings, against a record of what really happened.

Two tests that nobody could tell apart are not made: those with the same readings where no name contradicts, or with
the same names, the same file and all readings but one.
"""

import contextlib
import datetime
import json
import random
import shutil
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from bench import guarantee
from register_samples import APPROVAL, NUMBERS, unrendered
from tools import file_all, stopped_at

from pumpreport.archive.layout import Layout
from pumpreport.archive.reading import entries_of, links_of
from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle
from pumpreport.batch import capture, manual_actions
from pumpreport.batch.questions import Questions
from pumpreport.ingest.intake import jobs_and_notes
from pumpreport.register.book import Book

FLOWS, HEADS = (0, 50, 75, 97, 103, 120), (61.0, 57.7, 54.4, 50.6, 49.4, 45.6)
HEADER = "flow [m3/h],head [m]"
# How each bench names its tests, with the settings that it needs.
BENCHES = {
    "names inside": "",
    "names in the file name": '[test]\nname_pattern = "{model}_{serial}"',
    "one file, serial inside": "",
    "one file, serial in the sheet": "",
    "no names": "",
    "one file, no names": "",
    "export": '[test]\nsplit_by = "SN"',
}
DAYS_OF_A_LABORATORY = 10


@dataclass(eq=False)
class TrueTest:
    bench: str
    serial: str | None
    date: str | None
    path: Path | None
    versions: list = field(default_factory=list)  # of its heads; the last is the right one

    def keys(self):
        return [(self.serial, self.date, heads) for heads in self.versions]


class Production:
    def __init__(self, root, rng):
        self.rng, self.inbox, self.out = rng, root / "in", root / "out"
        self.register = rng.choice(["", NUMBERS, APPROVAL])
        self.benches = rng.sample(sorted(BENCHES), 2)
        self.tests, self.day, self.counts = [], datetime.date(2026, 3, 1), Counter()
        self.set_up_benches()
        self.set_guarantee(50.0)
        self.run()

    def set_up_benches(self):
        for bench in self.benches:
            (self.inbox / bench).mkdir(parents=True)
            (self.inbox / bench / "bench.toml").write_text(BENCHES[bench])

    def set_guarantee(self, head):
        (self.inbox / "bench.toml").write_text(self.register + guarantee(head=head, grade="1B", more='cross = "both"'))

    # What happens at the benches.

    def is_distinct(self, test, heads):
        for other in self.tests:
            names = ((other.serial, test.serial), (other.date, test.date))
            if other is test or any(one and another and one != another for one, another in names):
                continue
            least = 2 if test.bench == other.bench and test.bench != "no names" else 1
            if any(sum(a != b for a, b in zip(heads, one, strict=True)) < least for one in other.versions):
                return False
        return heads not in test.versions

    def test_a_pump(self):
        rng, bench = self.rng, self.rng.choice(self.benches)
        earlier = [one for one in self.tests if one.bench == bench and one.serial]
        serial = rng.choice(earlier).serial if earlier and rng.random() < 0.25 else f"{len(self.tests) + 1:04}"
        is_dated = bench in ("names inside", "export") or (bench == "one file, serial inside" and rng.random() < 0.5)
        test = TrueTest(bench, None if "no names" in bench else serial, str(self.day) if is_dated else None, None)
        name = (
            f"M_{serial}"
            if "file name" in bench
            else "data"
            if "one file" in bench or bench == "export"
            else len(self.tests)
        )
        test.path = self.inbox / bench / f"{name}.csv"
        while True:
            level = rng.choice([0, 0, -1.4, -1.6, -3])
            heads = tuple(round(head + level + rng.choice([0, 0, 0, 0, 0.1, -0.1]), 1) for head in HEADS)
            if self.tests and rng.random() < 0.2:
                heads = rng.choice(self.tests).versions[-1]
            if self.is_distinct(test, heads):
                break
        test.versions.append(heads)
        for other in self.tests:
            other.path = None if other.path == test.path and bench != "export" else other.path
        self.tests.append(test)
        self.write(test)
        self.run() if rng.random() < 0.3 else self.capture(test.path)

    def write(self, test):
        if test.bench == "export":
            rows = [
                f"{one.serial},{one.date},{flow},{head}"
                for one in self.tests
                if one.path == test.path
                for flow, head in zip(FLOWS, one.versions[-1], strict=True)
            ]
            test.path.write_text("\n".join([f"SN,Date,{HEADER}", *rows, ""]))
            return
        facts = [f"Serial: {test.serial}"] * ("inside" in test.bench) + [f"Date: {test.date}"] * bool(test.date)
        rows = [f"{flow},{head}" for flow, head in zip(FLOWS, test.versions[-1], strict=True)]
        test.path.write_text("\n".join([*facts, HEADER, *rows, ""]))
        if "sheet" in test.bench:
            test.path.with_suffix(".toml").write_text(f'[pump]\nserial = "{test.serial}"')

    def capture(self, path):
        """As `serve` does between its passes."""
        for location in jobs_and_notes([self.inbox])[0]:
            if location.data == path:
                capture.keep(Layout(self.out), capture.settled_job(location, 0))

    def correct(self):
        """One to three readings, often those at the guarantee, which may turn the verdict."""
        if not (present := [one for one in self.tests if one.path]):
            return
        self.run()
        test, places = self.rng.choice(present), self.rng.choice([[0], [3], [4], [3, 4], [1, 3, 4]])
        step = self.rng.choice([0.1, 0.4, -0.4])
        heads = tuple(round(head + step * (place in places), 1) for place, head in enumerate(test.versions[-1]))
        if not self.is_distinct(test, heads):
            return
        with_a_reason = self.rng.random() < 0.4 and not self.questions()
        test.versions.append(heads)
        self.write(test)
        if with_a_reason:
            with contextlib.chdir(self.inbox):
                file_all(test.path, self.out, unrendered, reason="A reading was mistyped")
            self.counts["reasons"] += 1
        self.run()

    def clear_the_inbox(self):
        self.run()
        kept = self.inbox / f"done {self.day}" if self.rng.random() < 0.5 else None
        for bench in self.benches:
            shutil.move(self.inbox / bench, kept / bench) if kept else shutil.rmtree(self.inbox / bench)
        for test in self.tests:
            if test.path and test.path.parent.parent == self.inbox:
                test.path = kept and kept / test.bench / test.path.name
        self.set_up_benches()
        self.run()

    # What the quality manager does, who knows the truth.

    def run(self):
        return file_all(self.inbox, self.out, unrendered)

    def book(self):
        return Book(self.out, entries_of(links_of(Layout(self.out))))

    def questions(self):
        return list(Questions(Layout(self.out)))

    def key_in(self, folder):
        result = json.loads((folder / "data/result.json").read_bytes())
        heads = tuple(round(point["head_m"], 1) for point in result["runs"][0]["points"])
        return result["pump"]["serial"], result["test"]["date"], heads

    def truth_in(self, folder):
        key = self.key_in(folder)
        found = [test for test in self.tests if key in test.keys()]  # noqa: SIM118
        assert len(found) == 1, f"{folder} holds readings of no one test"
        return found[0]

    def filed(self):
        """The register's tests, by the true test that each holds."""
        filed = {}
        for test in self.book().tests.values():
            truths = {self.truth_in(Layout(self.out).bag(entry)) for entry in test.entries}
            assert len(truths) == 1, f"{test.name} joins two tests"
            assert filed.setdefault(truths.pop(), test) is test, f"{test.name} doubles a test"
        return filed

    def answer(self):
        while questions := self.questions():
            question = questions[0]
            truth = self.truth_in(question.folder)
            filed = self.filed().get(truth)
            if filed is None:
                answer = "new"
            elif self.key_in(question.folder)[2] != truth.versions[-1] or "shared defaults" in question.why:
                answer = "ignore"
            else:
                assert question.test_key == filed.key, f"{question.name} is asked about another test: {question.why}"
                answer = "correction"
            manual_actions.decide(self.out, question.id, answer, "As it was", make=unrendered)
            self.counts[f"answered {answer}"] += 1

    def approve(self):
        for test in self.book().tests.values():
            if test.draft and self.rng.random() < 0.7:
                try:
                    manual_actions.approve(self.out, test.draft.record, "Quality manager", make=unrendered)
                    self.counts["approvals"] += 1
                except Obstacle as refusal:
                    assert any(one.test_key == test.key for one in self.questions()), refusal

    def check(self):
        filed, waiting = self.filed(), {self.truth_in(question.folder) for question in self.questions()}
        assert set(self.tests) <= set(filed) | waiting, "a test is lost"
        for truth, test in filed.items():
            latest = self.key_in(Layout(self.out).bag(test.latest))[2]
            assert latest == truth.versions[-1] or truth in waiting, f"a correction of {test.name} is lost"
            for before, after in zip(test.entries, test.entries[1:], strict=False):
                is_better = before.outcome == "fail" and after.outcome != "fail"
                assert not is_better or "decision" in after.summary, f"the failure of {test.name} has vanished"
        numbers = [entry.number for entry in self.book().entries if entry.kind == "issue"]
        assert not self.register or numbers == [f"TR-{n + 1:03}" for n in range(len(numbers))]

    def live_a_day(self):
        rng = self.rng
        self.day += datetime.timedelta(days=1)
        for _ in range(rng.choice([1, 1, 2, 3])):
            self.test_a_pump()
        if rng.random() < 0.3:
            self.correct()
        if rng.random() < 0.03:
            self.set_guarantee(rng.choice([49.5, 50.0, 50.3]))
        if rng.random() < 0.05:
            stopped_at(rng.randint(1, 90), "kill", self.run)
            self.counts["kills"] += 1
        self.run()
        if rng.random() < 0.5:
            self.answer()
        if self.register == APPROVAL and rng.random() < 0.4:
            self.run()
            self.approve()
        if rng.random() < 0.1:
            self.clear_the_inbox()
        self.check()

    def close(self):
        self.answer()
        self.run()
        self.answer()
        count = len(self.book().entries)
        assert {outcome.action for outcome in self.run()} <= {"unchanged", "copy"}
        assert len(self.book().entries) == count
        self.check()
        assert verify(self.out).problems == []
        self.counts.update(tests=len(self.tests), corrections=sum(len(one.versions) - 1 for one in self.tests))


def play(folder, seed, days=DAYS_OF_A_LABORATORY):
    """One laboratory. It raises AssertionError where the register departs from the truth."""
    production = Production(folder, random.Random(seed))
    for _ in range(days):
        production.live_a_day()
    production.close()
    return production.counts


def simulate(count, seed):
    """So many days, in laboratories of two working weeks each."""
    counts = Counter(days=0, faults=0)
    for number in range(count // DAYS_OF_A_LABORATORY):
        with tempfile.TemporaryDirectory() as folder:
            try:
                counts.update(play(Path(folder), f"{seed}-{number}"), days=DAYS_OF_A_LABORATORY)
            except AssertionError as fault:
                print(f"laboratory {seed}-{number}: {fault}", flush=True)
                counts.update(faults=1)
    return dict(counts)
