"""Random writes, copies, renames, edits, kills and runs. No test is lost, doubled or improved unasked."""

import json
import os
import shutil
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from bench import guarantee
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule
from register_samples import NUMBERS, STRONG, WEAK, Laboratory, readings
from tools import ledger, stopped_at

from pumpreport.archive.verify import verify

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
names = st.sampled_from("abc")


class Life(RuleBasedStateMachine):
    """It knows each pump by its readings at the best point, which no correction touches."""

    @initialize(numbered=st.booleans())
    def open(self, numbered):
        self.lab = Laboratory(Path(tempfile.mkdtemp()))
        self.register = NUMBERS if numbered else ""
        self.lab.defaults(self.register + guarantee())
        self.files = {}  # name: the arguments of readings()
        self.pumps = self.copies = 0
        self.seen = set()  # the pumps that a whole run has met

    def put(self, name, pump):
        self.files[name] = pump
        self.lab.write(readings(*pump), None, name)

    def one(self, pick):
        return sorted(self.files)[pick % len(self.files)]

    @rule(name=names, head=st.sampled_from([WEAK, STRONG]), serial=st.sampled_from([None, "S1", "S2"]))
    def write(self, name, head, serial):
        self.pumps += 1
        self.put(name, (self.pumps, head, serial, 0))

    @precondition(lambda self: self.files)
    @rule(pick=st.integers(0, 2), name=names, moves=st.booleans())
    def copy_or_rename(self, pick, name, moves):
        source = self.one(pick)
        self.put(name, self.files[source])
        if moves and source != name:
            del self.files[source]
            (self.lab.inbox / f"{source}.csv").unlink()

    @precondition(lambda self: self.files)
    @rule(pick=st.integers(0, 2))
    def correct(self, pick):
        *pump, corrected = self.files[self.one(pick)]
        self.put(self.one(pick), (*pump, corrected + 1))

    @precondition(lambda self: self.files)
    @rule(pick=st.integers(0, 2), head=st.sampled_from([WEAK, STRONG]))
    def copy_aside_with_a_sheet(self, pick, head):
        """As Windows saves it, into a folder that nobody clears. It is no test unless its original was one."""
        self.run()
        self.copies += 1
        text = readings(*self.files[self.one(pick)]).replace("\n", "\r\n")
        self.lab.write(text, guarantee(head=head), self.one(pick), f"kept{self.copies}")

    @precondition(lambda self: self.files)
    @rule(pick=st.integers(0, 2))
    def clear_away(self, pick):
        name = self.one(pick)
        del self.files[name]
        (self.lab.inbox / f"{name}.csv").unlink()

    @rule(head=st.sampled_from([WEAK, STRONG]))
    def edit_defaults(self, head):
        self.lab.defaults(self.register + guarantee(head=head))

    @precondition(lambda self: self.files)
    @rule(step=st.integers(1, 90))
    def kill(self, step):
        stopped_at(step, "kill", self.lab.run)

    @rule()
    def run(self):
        self.lab.run()
        self.seen |= {round(head + number / 1000, 3) for number, head, *_ in self.files.values()}
        count = len(ledger(self.lab.out))
        assert set(self.lab.run()) <= {"unchanged", "copy", "held"}
        assert len(ledger(self.lab.out)) == count
        rows = self.lab.rows() if count else []
        current = Counter(self.pump_in(row) for row in rows if row["standing"] == "current")
        assert self.seen <= set(current), "lost"
        assert set(current.values()) <= {1}, "doubled"
        by_id = {row["id"]: row for row in rows}
        for row in (row for row in rows if row["replaces"]):
            assert self.pump_in(by_id[row["replaces"]]) == self.pump_in(row), "overruled by another pump"
            assert (by_id[row["replaces"]]["verdict"], row["verdict"]) != ("fail", "pass"), "improved"
        if self.register:
            assert [row["number"] for row in rows] == [f"TR-{n + 1:03}" for n in range(len(rows))]
        assert not count or verify(self.lab.out).problems == []

    def pump_in(self, row):
        result = json.loads((self.lab.out / row["file"]).with_suffix(".json").read_text())
        half = result["runs"][0]["points"][2]["head_m"]
        return round(half / 1.155, 3)  # the bench's pump has this much of its head at half its flow

    def teardown(self):
        if hasattr(self, "lab"):
            self.run()
            shutil.rmtree(self.lab.root)


TestLife = Life.TestCase
TestLife.settings = settings(max_examples=12, stateful_step_count=25)
