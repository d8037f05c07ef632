"""The commands `check` and `preview`, which need neither Prefect nor an archive."""

from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pumpreport.cli import terminal

if TYPE_CHECKING:
    from pumpreport.inbox.discovery import Location
    from pumpreport.report.typesetter import Writer

Paths = Annotated[
    list[Path],
    typer.Argument(exists=True, readable=False, metavar="PATH...", help="Data files, settings files or folders."),
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Exit with 3 on a verdict of fail or inconclusive, or a held test.")
]
NOTHING_FOUND = (
    "No data file or settings file was found there. Data files end in .csv, .tsv, .txt, .dat, .xlsx, .xlsm or .xls."
)


class Language(StrEnum):
    """The languages that a report can be written in."""

    en = "en"
    zh = "zh"


def find_jobs(paths: list[Path]) -> list["Location"]:
    """Searches the paths, and names what is left out: a bench.toml that lies above them, and each note."""
    from pumpreport.inbox.discovery import defaults_out_of_reach, printable
    from pumpreport.ingest.intake import jobs_and_notes

    for unused in dict.fromkeys(filter(None, map(defaults_out_of_reach, paths))):
        terminal.say(
            f"Note: {terminal.short(unused)} lies above the folder that you named, so it is not used. "
            "Name its folder to use it."
        )
    locations, notes = jobs_and_notes(paths)
    for note in notes:
        terminal.say(f"Note: {printable(terminal.short(note))} holds no readings, so it is passed over.")
    return locations


def check(
    paths: Paths,
    as_json: Annotated[bool, typer.Option("--json", help="Print each result as one line of JSON.")] = False,
    strict: Strict = False,
) -> None:
    """Validate and evaluate, and show how each column was read. Writes nothing."""
    from pumpreport.ingest.intake import jobs_ahead

    jobs, outcomes = jobs_ahead(find_jobs(paths)), set()
    from pumpreport.pipeline import evaluate_job

    for job in jobs:
        result = evaluate_job(job)
        outcomes.add(result.verdict or result.status)
        if as_json:
            terminal.data_line(result.to_json())
        else:
            terminal.print_result(result, job.source)
    if not outcomes:
        terminal.stop(NOTHING_FOUND, terminal.USAGE)
    raise typer.Exit(terminal.exit_status(outcomes, strict))


def preview(
    path: Annotated[Path, typer.Argument(exists=True, help="A data file, a settings file, or a folder with one test.")],
    output: Annotated[Path, typer.Option("--output", "-o", dir_okay=False, help="The PDF to write.")],
    language: Annotated[Language | None, typer.Option(help="In place of the setting [report] language.")] = None,
    test: Annotated[str | None, typer.Option(help="Which test of an export: its value under split_by.")] = None,
) -> None:
    """Write the report, marked as a draft. Nothing is archived."""
    from pumpreport.report.typesetter import typesetter

    if output.suffix.lower() != ".pdf":
        terminal.stop("The name after -o must end in .pdf.", terminal.USAGE)
    with typesetter() as write:
        _draft(path, output, language, test, write)


def _draft(path: Path, output: Path, language: Language | None, test: str | None, write: "Writer | None") -> None:
    from pumpreport.ingest.intake import jobs_in
    from pumpreport.parts.issue import Issue
    from pumpreport.pipeline import as_recorded, evaluate_with_sheet
    from pumpreport.report.page import RenderFault
    from pumpreport.report.render import render

    jobs = list(islice((job for job in jobs_in([path]) if test in (None, job.part_value)), 2))
    if len(jobs) != 1:
        several = "There are several tests here. Name one file, or one test of an export with --test."
        terminal.stop(
            several if jobs else f"There is no test {test!r} there." if test else NOTHING_FOUND, terminal.USAGE
        )
    result, sheet = evaluate_with_sheet(jobs[0], language and language.value)
    terminal.print_findings(result.findings, terminal.err)
    if result.status == "rejected":
        terminal.stop("The test was rejected, so there is no report.", terminal.REJECTED)
    try:
        pdf = render(result, as_recorded(jobs[0], result), sheet, Issue.for_preview(), write)
    except RenderFault as fault:
        terminal.stop(fault.finding.described(), terminal.REJECTED)
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_bytes(pdf)
    terminal.say(f"Wrote the draft {terminal.short(output)} ({result.verdict or 'no guarantee'}).")
