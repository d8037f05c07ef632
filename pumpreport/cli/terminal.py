"""What the commands print. Data goes to standard output; progress and messages to standard error."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pumpreport.base.findings import quoted

if TYPE_CHECKING:
    from pumpreport.base.finding import Finding
    from pumpreport.result import Result

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)

REJECTED, USAGE, NOT_PASSED = 1, 2, 3
_STYLES = {
    "pass": "green",
    "fail": "red",
    "rejected": "red",
    "error": "red",
    "inconclusive": "yellow",
    "warning": "yellow",
}


def styled(word: str) -> Text:
    """An outcome or a severity in its colour."""
    return Text(word, style=_STYLES.get(word, ""))


def say(message: str) -> None:
    """Prints a message on standard error."""
    err.print(message, soft_wrap=True)


def stop(message: str, status: int) -> NoReturn:
    """Says why, and ends the command."""
    say(message)
    raise typer.Exit(status)


def data_line(text: str) -> None:
    """Prints a line for a program to read, in UTF-8 whatever the terminal's code page."""
    sys.stdout.buffer.write(text.encode() + b"\n")
    sys.stdout.buffer.flush()


def short(path: str | Path) -> str:
    """The path for a message: relative to the working folder where it lies under it."""
    path = Path(path)
    return quoted(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path, 1000)


def table_of(headers: Iterable[str], rows: Iterable[Iterable[object]]) -> Table:
    """A plain table, whose cells stay text."""
    table = Table(box=None, pad_edge=False, header_style="bold")
    for header in headers:
        table.add_column(header, overflow="fold")
    for row in rows:
        table.add_row(
            *(cell if isinstance(cell, Text) else Text(quoted("" if cell is None else cell, 300)) for cell in row)
        )
    return table


def print_table(table: Table) -> None:
    # A file or a pipe has no width to fold at.
    """Prints a table on standard output."""
    (out if out.is_terminal else Console(width=200, markup=False, highlight=False)).print(table)


def print_findings(findings: Iterable["Finding"], console: Console) -> None:
    """Prints each finding with its place and its mend."""
    for finding in findings:
        console.print(
            Text.assemble("  ", styled(finding.severity), " ", quoted(finding.described(), 3000)), soft_wrap=True
        )


def print_result(result: "Result", source: str) -> None:
    """Prints how a test was read, and what came of it."""
    from pumpreport.base.language import tr
    from pumpreport.report import words
    from pumpreport.report.headlines import headlines

    outcome = result.verdict or result.status
    out.print(Text.assemble((quoted(result.id, 200), "bold"), f" ({short(source)}): ", styled(outcome)), soft_wrap=True)
    with result.report.spoken():
        for column in result.columns:
            out.print(f"  {quoted(column.header)} → {words.reading_of(column)}", style="dim", soft_wrap=True)
        lines = []
        for point in words.judged_points(result.acceptance):
            lines += [words.check_line(name, check) for name, check in words.checks_as_stated(point)]
        lines += headlines(result)
        lines += [tr("Assumed: {statement}", statement=statement) for statement in result.assumptions]
        for line in lines:
            out.print(f"  {quoted(line, 1000)}", soft_wrap=True)
    print_findings(result.findings, out)


def exit_status(outcomes: Iterable[str | None], strict: bool) -> int:
    """The exit status for the worst of these outcomes."""
    seen = set(outcomes)
    return REJECTED if "rejected" in seen else NOT_PASSED if strict and seen & {"fail", "inconclusive"} else 0
