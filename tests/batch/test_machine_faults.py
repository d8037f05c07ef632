"""A fault of the machine is never a fact about the data, and one job's files never stop another's."""

import errno
import tracemalloc

import pytest
from bench import REDUCED, evaluate, guarantee
from PIL import Image
from register_samples import Laboratory, readings
from tools import file_all, ledger

from pumpreport import pipeline
from pumpreport.batch.worker import produce
from pumpreport.report import pdf, render


@pytest.fixture
def lab(tmp_path):
    lab = Laboratory(tmp_path)
    lab.write(readings(1), guarantee() + '[report]\nlogo = "logo.png"')
    Image.new("RGB", (60, 20), "navy").save(lab.inbox / "logo.png")
    return lab


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("module", "name", "error"),
    [
        (pdf.weasyprint().text.fonts, "mkdtemp", OSError(errno.ENOSPC, "No space left on device")),
        (render, "write_pdf", AttributeError("a library of another version")),
        (pipeline, "reduce", ImportError("a library is half installed")),
        (pipeline, "analyse", MemoryError()),
        (pipeline, "validate", TypeError("a library of another version")),
    ],
)
def test_nothing_is_archived_and_the_next_run_issues_the_test(lab, monkeypatch, module, name, error):
    pdf._typography.cache_clear()
    with monkeypatch.context() as broken:
        broken.setattr(module, name, raising(error))
        (outcome,) = file_all(lab.inbox, lab.out)
    assert (outcome.action, ledger(lab.out)) == ("lost", [])
    assert (type(error).__name__ if error.args else "memory") in outcome.note
    assert lab.run(produce) == ["issued"]


NESTED = "{" + ".".join("a" * 20) + "="
DEEP = {
    "dotted": "a." * 50_000 + "a = 1",
    "header": "[" + '"a" . ' * 15_000 + "a]",
    "inline": "a = " + NESTED * 100 + "1" + "}" * 100,
}


@pytest.mark.parametrize("kind", DEEP)
def test_a_deeply_nested_sheet_is_refused_at_once_and_alone(lab, tmp_path, kind):
    lab.write(readings(2), DEEP[kind], name="deep")
    assert lab.run() == ["rejected", "issued"]
    tracemalloc.start()
    (finding,) = evaluate(tmp_path / "alone", REDUCED, DEEP[kind] + "\n").findings
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (finding.code, "32 levels" in finding.message, peak < 50e6) == ("too-large", True, True)


def test_a_fault_while_one_export_is_split_stops_no_other_job(lab, monkeypatch):
    lab.write(readings(2), '[test]\nsplit_by = "SN"', name="export")
    monkeypatch.setattr("pumpreport.ingest.split.split_export", raising(MemoryError()))
    assert lab.run() == ["lost", "issued"]
