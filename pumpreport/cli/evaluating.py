"""The commands that need neither Prefect nor an archive."""

from pathlib import Path
from typing import Annotated

import typer

from pumpreport.cli import terminal

Paths = Annotated[
    list[Path],
    typer.Argument(exists=True, readable=False, metavar="PATH...", help="Data files, sheets or folders."),
]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with 3 on a verdict of fail or inconclusive.")]
NOTHING_FOUND = (
    "No data file or sheet was found there. Data files end in .csv, .tsv, .txt, .dat, .xlsx or .xls."
)


def check(
    paths: Paths,
    as_json: Annotated[bool, typer.Option("--json", help="Print each result as one line of JSON.")] = False,
    strict: Strict = False,
) -> None:
    """Validate and evaluate, and show how each column was read. Writes nothing."""
    from pumpreport.jobs import jobs_in
    from pumpreport.pipeline import evaluate_job

    outcomes = set()
    for job in jobs_in(paths):
        result = evaluate_job(job)
        outcomes.add(result.verdict or result.status)
        if as_json:
            terminal.data_line(result.to_json())
        else:
            terminal.print_result(result, job.source)
    if not outcomes:
        terminal.stop(NOTHING_FOUND, terminal.USAGE)
    raise typer.Exit(terminal.exit_status(outcomes, strict))
