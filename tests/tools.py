"""Ways to drive the product, and to read what it wrote."""

import datetime
import errno
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import psutil
import pypdf
from bench import REDUCED, write_job
from typer.testing import CliRunner

from pumpreport.archive.verify import verify
from pumpreport.batch.registrar import Registrar
from pumpreport.batch.work_orders import Work
from pumpreport.batch.worker import produce
from pumpreport.cli import app
from pumpreport.ingest.intake import jobs_in
from pumpreport.parts.issue import Issue
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.report.render import render

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
COMMAND = [sys.executable, "-P", "-m", "pumpreport"]
WRITES = {"BufferedWriter.write", "BufferedRandom.write", "fsync", "rename", "mkdir"}
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
QUIET_BROWSER = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    *["--no-sandbox"] * (os.geteuid() == 0),
]  # fmt: skip
ISSUE = Issue(number="T-1", issued_at=datetime.datetime(2026, 4, 1, 8, tzinfo=datetime.UTC), issued_by="tester@bench")


def command(*arguments, prefix=(), **options):
    """In a process of its own, as a user runs it."""
    done = subprocess.run(
        [*prefix, *COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=280, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def invoke(*arguments):
    """In this process, for the commands that start nothing."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def file_all(inbox, out, make=produce, **options):
    """The steps of the flow, without Prefect around them."""
    registrar, outcomes = Registrar(out, **options), []
    for item in registrar.survey([inbox]):
        while isinstance(item, Work):
            item = registrar.file(item, make([item.order])[0])
        outcomes.append(item)
    registrar.finish()
    return outcomes


def ledger(out):
    path = out / "archive/ledger.jsonl"
    lines = path.read_text().splitlines(keepends=True) if path.exists() else []
    return [json.loads(line)["entry"] for line in lines if line.endswith("\n")]


def report_of(path, language=None, issue=ISSUE):
    (job,) = jobs_in([path])
    result, sheet = evaluate_with_sheet(job, language)
    assert result.status == "evaluated", result.findings
    return result, render(result, job, sheet, issue)


def pages_of(pdf):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def wait_for(condition, seconds=150):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return value


def all_gone(processes):
    def alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(alive, processes))


def ask(url, body=None):
    """Of a Prefect server that the test started."""
    request = urllib.request.Request(url, json.dumps(body or {}).encode(), {"Content-Type": "application/json"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as response:
        return json.load(response)


def started(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return psutil.Popen([*COMMAND, *map(str, arguments)], **pipes, **options)


def inbox_of(folder, count):
    for number in range(count):
        write_job(folder / "in", f"Serial: {number}\n{REDUCED}", name=f"pump{number:02}")
    return folder / "in"


def assert_each_once(out, count):
    assert sorted(int(entry["summary"]["serial"]) for entry in ledger(out)) == list(range(count))
    assert verify(out).problems == []


def stopped_at(step, how, work):
    """Runs `work` in a child that meets its end at the nth call that touches the disk. False if it made fewer."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] != 0
    left = step

    def count(_frame, event, function):
        nonlocal left
        if event == "c_call" and function.__qualname__ in WRITES | ({"unlink", "rmdir"} if how == "kill" else set()):
            left -= 1
            if left == 0 and how == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            if left == 0:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    try:
        sys.setprofile(count)
        work()
    finally:
        os._exit(left <= 0)
