"""A model's data sheet from a thousand tests."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import EXAMPLES, PUMPREPORT, Line, medians, process
from pumpreport.archive.layout import Layout
from pumpreport.archive.reading import entries_of, links_of
from pumpreport.batch.data_sheets import Request, make_data_sheet
from pumpreport.batch.registrar import Registrar
from pumpreport.batch.work_orders import Work
from pumpreport.batch.worker import produce
from pumpreport.ingest.intake import jobs_in
from pumpreport.parts.issue import Issue
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.register.book import Book
from pumpreport.register.numbers import own_number
from pumpreport.report.render import render

MODEL = "SYNTHETIC 100-65-250"


def _archive(folder: Path, count: int) -> Layout:
    """Each test is evaluated and filed by the real writer, but they share one rendered report."""
    inbox, rng = folder / "in", np.random.default_rng(0)
    inbox.mkdir()
    tables = [pd.read_csv(path, skiprows=3) for path in sorted(EXAMPLES.glob("family/family-2*.csv"))]
    for number in range(count):
        table = tables[number % len(tables)].copy()
        table.iloc[:, 2:4] *= rng.normal(1, 0.01) * rng.normal(1, 0.003, (len(table), 2))
        day = datetime.date(2025, 1, 1) + datetime.timedelta(number // 3)
        (inbox / f"{number}.csv").write_text(
            f"Model: {MODEL}\nSerial: {number}\nDate: {day}\n{table.to_csv(index=False)}"
        )
    registrar, files = Registrar(folder / "out"), None
    for work in registrar.survey([inbox]):
        assert isinstance(work, Work)
        files = files or produce([work.order])[0].files
        (product,) = produce([replace(work.order, render=False)])
        issue = product.issue.model_copy(update={"number": own_number(work.order.job, product.summary)})
        registrar.file(work, replace(product, files=files | product.files, issue=issue))
    return registrar.layout


def model(folder: Path, count: int = 1000) -> Iterator[Line]:
    layout, (job,) = _archive(folder, count), jobs_in([EXAMPLES / "acceptance.csv"])
    result, sheet = evaluate_with_sheet(job)

    def data_sheet() -> None:
        book = Book(layout.root, entries_of(links_of(layout)))
        make_data_sheet(layout, book, Request(MODEL)).write(folder / "model.pdf")

    def ten_reports() -> None:
        for _ in range(10):
            render(result, job, sheet, Issue.for_preview())

    command = process(*PUMPREPORT, "model", layout.root, MODEL, "-o", folder / "model.pdf")
    warm, whole, baseline = medians(5, data_sheet, command, ten_reports)
    yield Line("A data sheet from 1,000 tests, warm", warm, baseline, "s", 1)
    yield Line("`model` on them, whole process", whole, baseline, "s", None)
