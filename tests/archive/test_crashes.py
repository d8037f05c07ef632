"""The archive's writer is stopped at moments all through its work. The next pass must make everything whole."""

import os
import random

import pytest
from bench import REDUCED, write_job
from tools import file_all, ledger, stopped_at

from pumpreport.archive.verify import verify
from pumpreport.batch.worker import produce

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.fixture(scope="module")
def inbox(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inbox")
    write_job(folder, REDUCED, name="a")
    write_job(folder, "no table", name="b")
    write_job(folder, f"Serial: 2\n{REDUCED}", name="c")
    return folder


@pytest.fixture(scope="module")
def remembered(inbox, tmp_path_factory):
    """The real products, made once."""
    products = {}

    def make(orders):
        (order,) = orders
        if order.job.name not in products:
            products[order.job.name] = produce(orders)
        return products[order.job.name]

    file_all(inbox, tmp_path_factory.mktemp("first"), make)
    return make


def assert_whole(inbox, out, make):
    file_all(inbox, out, make)
    assert [(entry["summary"]["test"], entry["kind"]) for entry in ledger(out)] == [
        ("a", "issue"),
        ("b", "rejection"),
        ("c", "issue"),
    ]
    assert verify(out).problems == []


@pytest.mark.parametrize("how", ["kill", "full disk"])
def test_no_moment_loses_or_doubles_a_job(inbox, remembered, tmp_path, how):
    pick, stops, step = random.Random(how), 0, 1
    while stopped_at(step, how, lambda step=step: file_all(inbox, tmp_path / str(step), remembered)):
        out = tmp_path / str(step)
        # The pass that mends it may be stopped too.
        stopped_at(pick.randint(1, 30), how, lambda out=out: file_all(inbox, out, remembered))
        assert_whole(inbox, out, remembered)
        stops, step = stops + 1, step + pick.randint(1, 6)
    assert stops >= 30


def test_half_a_ledger_line_is_completed(inbox, remembered, tmp_path):
    for step in range(1, 200):
        out = tmp_path / str(step)
        stopped_at(step, "kill", lambda out=out: file_all(inbox, out, remembered))
        if (out / "archive/staging/line").exists():
            break
    (out / "archive/ledger.jsonl").write_bytes((out / "archive/staging/line").read_bytes().split(b"\n")[1][:90])
    assert any("interrupted" in problem for problem in verify(out).problems)
    assert_whole(inbox, out, remembered)
