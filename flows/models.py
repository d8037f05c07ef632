"""The flow that renews a model's data sheet and its table of curves."""

import datetime
from pathlib import Path
from typing import Literal

from prefect import flow

from pumpreport.archive.layout import Layout
from pumpreport.archive.reading import sound_entries
from pumpreport.batch.data_sheets import Request, check_target, make_data_sheet
from pumpreport.batch.model_tests import Selection
from pumpreport.flows import journal, summaries
from pumpreport.register.book import Book


@flow(name="pumpreport-model", flow_run_name="{model}", persist_result=False, on_failure=[journal.journal_failure])
def model_curves(
    out: str,
    model: str,
    files: list[str],
    since: datetime.date | None = None,
    until: datetime.date | None = None,
    serials: list[str] | None = None,
    without: list[str] | None = None,
    speed: str | None = None,
    diameters: list[str] | None = None,
    flow: str | None = None,
    head: str | None = None,
    language: Literal["en", "zh"] | None = None,
    units: Literal["metric", "us"] | None = None,
) -> int:
    """Pools the model's reports under `out`, and writes each of `files`. Returns how many tests were used."""
    layout, selection = Layout(Path(out)), Selection(since, until, serials or (), without or ())
    for file in files:
        check_target(layout, Path(file))
    # Nobody reads a warning here, and the damaged line may be one that withdrew a report.
    book = Book(layout.root, sound_entries(layout))
    request = Request(model, selection, speed, diameters or (), flow, head, language, units)
    made = make_data_sheet(layout, book, request)
    for file in files:
        made.write(Path(file))
    summaries.summarise_model(made.sheet)
    return len(made.sheet.used)
