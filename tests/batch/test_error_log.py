"""An error of our own leaves its traceback in a file, which the message names."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from bench import write_job
from register_samples import Laboratory, readings
from tools import file_all

import pumpreport
from pumpreport import pipeline
from pumpreport.batch import registrar, worker
from pumpreport.report import render


def a_slip_of_ours(*_, **__):
    raise ZeroDivisionError("synthetic")


def log_named_in(message):
    return Path(re.search(r"The details are in (.+\.log)", message)[1])


def test_a_finding_names_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(pipeline, "analyse", a_slip_of_ours)
    write_job(tmp_path, readings(1), "")
    message = pumpreport.evaluate(tmp_path).findings[0].message
    assert "in a_slip_of_ours" in log_named_in(message).read_text()


@pytest.mark.parametrize(
    ("module", "name"), [(pipeline, "analyse"), (render, "write_pdf"), (worker, "summary_of"), (registrar, "split")]
)
def test_a_pass_names_the_file(tmp_path, monkeypatch, module, name):
    lab = Laboratory(tmp_path)
    lab.write(readings(1))
    monkeypatch.setattr(module, name, a_slip_of_ours)
    (outcome,) = file_all(lab.inbox, lab.out, worker.produce)
    assert "in a_slip_of_ours" in log_named_in(outcome.note).read_text()


def test_an_error_that_recurs_keeps_one_file(tmp_path, monkeypatch):
    monkeypatch.setattr(pipeline, "analyse", a_slip_of_ours)
    write_job(tmp_path, readings(1), "")
    assert len({log_named_in(pumpreport.evaluate(tmp_path).findings[0].message) for _ in range(2)}) == 1


def test_a_command_names_the_file_in_place_of_a_traceback():
    script = "import pumpreport.cli as cli; cli.app = lambda: 1 / 0; cli.main()"
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False).stderr
    assert "Traceback" not in said
    assert "Traceback" in log_named_in(said).read_text()
