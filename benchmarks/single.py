"""One file, one report, one long log."""

import datetime
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import EXAMPLES, PUMPREPORT, Line, medians, process, watched
from benchmarks.plain_report import plain_report
from pumpreport.ingest.intake import jobs_in
from pumpreport.parts.issue import Issue
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.report.render import render

CHECK_ONE = process(*PUMPREPORT, "check", EXAMPLES / "acceptance.csv")


def check(_folder: Path) -> Iterator[Line]:
    ours, baseline = medians(9, CHECK_ONE, process(sys.executable, "-c", "import pandas, pandera.pandas"))
    yield Line("`check` on one file", ours, baseline, "s", 2)


def preview(folder: Path) -> Iterator[Line]:
    ours = process(*PUMPREPORT, "preview", EXAMPLES / "acceptance.csv", "-o", folder / "draft.pdf")
    imports = process(sys.executable, "-c", "import pandas, pandera.pandas, weasyprint")
    yield Line("`preview`", *medians(9, ours, imports), "s", 1.45)


def report(_folder: Path) -> Iterator[Line]:
    (job,) = jobs_in([EXAMPLES / "acceptance.csv"])
    issue = Issue(number="B-1", issued_at=datetime.datetime.now(datetime.UTC))
    (english, sheet), (chinese, _) = evaluate_with_sheet(job), evaluate_with_sheet(job, "zh")
    renders = [partial(render, result, job, sheet, issue) for result in (english, chinese)]
    one_page = english.model_copy(update={"report": english.report.model_copy(update={"form": "certificate"})})
    renders += [partial(render, one_page, job, sheet, issue), partial(plain_report, english, issue)]
    in_english, in_chinese, certificate, plain = medians(21, *renders)
    yield Line("One acceptance report", in_english, plain, "s", 0.39)
    yield Line("The Chinese report", in_chinese, in_english, "s", 1.3)
    yield Line("The certificate of that test", certificate, in_english, "s", 0.5)


def log(folder: Path, rows: int = 5_000_000) -> Iterator[Line]:
    points = pd.read_csv(EXAMPLES / "acceptance.csv")
    noise = np.random.default_rng(0).normal(1, [0.003, 0.003, 0.003, 0.003, 0.0005, 0.002], (rows, 6))
    samples = pd.DataFrame(points.to_numpy()[np.arange(rows) * len(points) // rows] * noise, columns=points.columns)
    samples.insert(0, "time [s]", np.arange(rows) / 100)
    path = folder / "log.csv"
    samples.round(3).to_csv(path, index=False)
    path.with_suffix(".toml").write_bytes((EXAMPLES / "acceptance.toml").read_bytes())
    commands = (
        [*PUMPREPORT, "check", path],
        [sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", path],
    )
    yield Line("`check` on a 5-million-row log", *medians(7, *(process(*command) for command in commands)), "s", 3.5)
    yield Line("Its peak memory", *(watched(*command, every=0.005).total_mb for command in commands), "MB", 2)
