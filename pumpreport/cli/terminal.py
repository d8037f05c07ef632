"""What the commands print. Data goes to standard output; progress and messages to standard error."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer
from rich.cells import cell_len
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
_MOST_FOLDED, _LONGEST_CELL = 200, 300
_STYLES = {
    "pass": "green",
    "fail": "red",
    "rejected": "red",
    "error": "red",
    "inconclusive": "yellow",
    "warning": "yellow",
}


class Styled(str):
    """A table's cell that holds an outcome, which a terminal shows in its colour."""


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


def print_table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Prints a plain table on standard output. Its cells stay text."""
    if out.is_terminal and len(rows) <= _MOST_FOLDED:
        table = Table(box=None, pad_edge=False, header_style="bold")
        for header in headers:
            table.add_column(header, overflow="fold")
        for row in rows:
            table.add_row(
                *(Text(_text_of(cell), style=_STYLES.get(cell, "") if isinstance(cell, Styled) else "") for cell in row)
            )
        out.print(table)
        return
    # A file or a pipe has no width to fold at, and laying out thousands of rows would take seconds.
    lines = [list(headers), *([_text_of(cell) for cell in row] for row in rows)]
    sizes = [[len(text) if text.isascii() else cell_len(text) for text in line] for line in lines]
    widths = [max(column) for column in zip(*sizes, strict=True)]
    padded = (
        "  ".join(text + " " * (width - size) for text, size, width in zip(line, own, widths, strict=True)).rstrip()
        for line, own in zip(lines, sizes, strict=True)
    )
    print("\n".join(padded), flush=True)


def _text_of(cell: object) -> str:
    text = "" if cell is None else str(cell)
    return text if text.isprintable() and len(text) <= _LONGEST_CELL else quoted(text, _LONGEST_CELL)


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
    from pumpreport.report.dossier import part_rows, row_in_a_line
    from pumpreport.report.headlines import headlines

    outcome = result.verdict or result.status
    out.print(Text.assemble((quoted(result.id, 200), "bold"), f" ({short(source)}): ", styled(outcome)), soft_wrap=True)
    with result.report.spoken():
        for column in result.columns:
            file = "" if column.file == result.columns[0].file else f"{quoted(column.file)}: "
            out.print(f"  {file}{quoted(column.header)} → {words.reading_of(column)}", style="dim", soft_wrap=True)
        lines = []
        for point in words.judged_points(result.acceptance):
            lines += [words.check_line(name, check) for name, check in words.checks_as_stated(point)]
        lines += [*map(row_in_a_line, part_rows(result)), *headlines(result)]
        lines += [tr("Assumed: {statement}", statement=statement) for statement in result.assumptions]
        for line in lines:
            out.print(f"  {quoted(line, 1000)}", soft_wrap=True)
    print_findings(result.findings, out)


def exit_status(outcomes: Iterable[str | None], strict: bool) -> int:
    """The exit status for the worst of these outcomes."""
    seen = set(outcomes)
    return REJECTED if "rejected" in seen else NOT_PASSED if strict and seen & {"fail", "inconclusive"} else 0
