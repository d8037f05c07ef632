"""Many jobs, and a large archive."""

import datetime
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.measuring import EXAMPLES, PUMPREPORT, Line, Usage, medians, process, watched
from benchmarks.single import CHECK_ONE
from pumpreport.batch.registrar import Registrar
from pumpreport.batch.work_orders import Work
from pumpreport.batch.worker import produce
from pumpreport.ingest.intake import jobs_in
from pumpreport.parts.issue import Issue
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.register.numbers import own_number
from pumpreport.report.render import render


def _inbox(folder: Path, count: int) -> Path:
    """As a production bench has it: one bench.toml, and a serial number in each file."""
    inbox, readings = folder / f"in{count}", (EXAMPLES / "acceptance.csv").read_text()
    inbox.mkdir(exist_ok=True)
    (inbox / "bench.toml").write_bytes((EXAMPLES / "acceptance.toml").read_bytes())
    for number in range(count):
        (inbox / f"pump{number:05}.csv").write_text(f"Serial: {number}\n{readings}")
    return inbox


def _run(folder: Path, count: int) -> Usage:
    return watched(*PUMPREPORT, "run", _inbox(folder, count), "--out", folder / f"out{count}", "--workers", 2)


def first(folder: Path) -> Iterator[Line]:
    inbox, outs = _inbox(folder, 1), (folder / f"first{number}" for number in range(10))
    stock = "from prefect import flow; flow(lambda: None)()"
    settings = ["PREFECT_SERVER_EPHEMERAL_ENABLED=true", "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS=300"]
    settings += ["DO_NOT_TRACK=1", "PREFECT_SERVER_ANALYTICS_ENABLED=false", f"PREFECT_HOME={folder / 'prefect'}"]
    ours, empty_flow = medians(
        9,
        lambda: process(*PUMPREPORT, "run", inbox, "--out", next(outs))(),
        process("env", *settings, PUMPREPORT[0], "-c", stock),
    )
    yield Line("`run` on one new job", ours, empty_flow, "s", 0.6)


def batch(folder: Path) -> Iterator[Line]:
    inbox, outs = _inbox(folder, 200), (folder / f"batch{number}" for number in range(3))
    issue = Issue(number="B-1", issued_at=datetime.datetime.now(datetime.UTC))

    def run() -> None:
        process(*PUMPREPORT, "run", inbox, "--out", next(outs), "--workers", 2)()

    def loop() -> None:
        for job in jobs_in([inbox]):
            result, sheet = evaluate_with_sheet(job)
            render(result, job, sheet, issue)

    yield Line("`run` on 200 jobs, 2 workers", *medians(3, run, loop, warm_ups=0), "s", 0.62)


def scale(folder: Path) -> Iterator[Line]:
    small = _run(folder, 200)
    large = _run(folder, 2000)
    yield Line("`run` on 2,000 jobs", large.seconds, small.seconds, "s", 10)
    yield Line("Its peak memory, all processes", large.total_mb, small.total_mb, "MB", 1.3)
    yield Line("Its largest worker", large.worker_mb, 600, "MB", 1)


def archive(folder: Path, count: int = 10_000) -> Iterator[Line]:
    """The records are filed by the real writer, but share one rendered report."""
    inbox, out = _inbox(folder, count), folder / "large"
    registrar, product, start = Registrar(out), None, time.perf_counter()
    for number, work in enumerate(registrar.survey([inbox])):
        assert isinstance(work, Work)
        product = product or produce([work.order])[0]
        summary = product.summary | {"test": work.order.job.name, "serial": str(number)}
        summary |= {"readings": str(number), "points": [str(number)]}  # as each real pump has its own
        issue = product.issue.model_copy(update={"number": own_number(work.order.job, summary)})
        registrar.file(work, replace(product, summary=summary, issue=issue))
    registrar.finish()
    print(f"The writer alone files {count / (time.perf_counter() - start):.0f} records a second.")
    idle, check = medians(5, process(*PUMPREPORT, "run", inbox, "--out", out), CHECK_ONE)
    yield Line("`run` with nothing new, 10,000 records", idle, check, "s", 2)
    hashing = process("sh", "-c", 'find "$0" -type f -print0 | xargs -0 sha256sum', out)
    yield Line("`verify` on 10,000 records", *medians(3, process(*PUMPREPORT, "verify", out), hashing), "s", 2)
