"""The command `model`, which pools a model's tests into its curves."""

import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pumpreport.cli import terminal
from pumpreport.cli.archive import Folder, day_option, read_archive
from pumpreport.cli.check_and_preview import Language

if TYPE_CHECKING:
    from pumpreport.result.data_sheet import DataSheet


class Units(StrEnum):
    """The systems of units."""

    metric = "metric"
    us = "us"


def model(
    folder: Folder,
    name: Annotated[str, typer.Argument(metavar="MODEL", help="The model, as its reports name it.")],
    outputs: Annotated[
        list[Path],
        typer.Option("--output", "-o", dir_okay=False, help="A .pdf data sheet, or a .csv or .xlsx table. Repeatable."),
    ],
    since: Annotated[datetime.datetime | None, day_option("Only tests from this day on.")] = None,
    until: Annotated[datetime.datetime | None, day_option("Only tests up to this day.")] = None,
    serial: Annotated[list[str] | None, typer.Option(help='Only this serial number, or "26-*". Repeatable.')] = None,
    without: Annotated[list[str] | None, typer.Option(help="Not this serial number. Repeatable.")] = None,
    speed: Annotated[str | None, typer.Option(help='Such as "1450 rpm". By default the reports\' commonest.')] = None,
    diameter: Annotated[
        list[str] | None, typer.Option(help='Also draw this one, such as "230 mm". Repeatable.')
    ] = None,
    flow: Annotated[str | None, typer.Option(help='A duty\'s flow, such as "90 m3/h", to find its diameter.')] = None,
    head: Annotated[str | None, typer.Option(help='That duty\'s head, such as "40 m".')] = None,
    language: Annotated[Language | None, typer.Option(help="By default that of the model's reports.")] = None,
    units: Annotated[Units | None, typer.Option(help="For the PDF. By default those of the latest report.")] = None,
) -> None:
    """Pool a model's reports into its data sheet, or into a table of curves for use as a reference."""
    from pumpreport.archive.layout import Layout
    from pumpreport.base.errors import Obstacle
    from pumpreport.batch.data_sheets import Request, check_target, make_data_sheet
    from pumpreport.batch.model_tests import Selection

    layout = Layout(folder)
    first, last = (day.date() if day else None for day in (since, until))
    selection = Selection(first, last, serial or (), without or ())
    style = (language and language.value, units and units.value)
    request = Request(name, selection, speed, diameter or (), flow, head, *style)
    try:
        request.check()
        for output in outputs:
            check_target(layout, output)
    except Obstacle as error:
        terminal.stop(str(error), terminal.USAGE)
    made = make_data_sheet(layout, read_archive(folder)[1], request)
    for output in outputs:
        made.write(output)
    _tell(made.sheet)
    if (diameter or flow) and any(output.suffix.lower() != ".pdf" for output in outputs):
        terminal.say("The table holds only the tested diameters. As a reference, it also serves any between them.")
    terminal.say(f"Wrote {', '.join(map(terminal.short, outputs))}.")


def _tell(sheet: "DataSheet") -> None:
    from pumpreport.base.findings import quoted
    from pumpreport.base.language import amount
    from pumpreport.report.data_sheet import answers_of

    with sheet.evaluated.report.spoken():
        rows = [
            (
                one.report,
                one.serial,
                one.tested_on,
                one.diameter_mm and amount(one.diameter_mm, "mm"),
                one.left_out or "used",
            )
            for one in sorted(sheet.tests, key=lambda test: bool(test.left_out))
        ]
        terminal.print_table(["Report", "Serial", "Test date", "Diameter", "Use"], rows)
        for line in answers_of(sheet):
            terminal.data_line(quoted(line, 1000))
    for warning in sheet.warnings:
        terminal.say(f"Warning: {quoted(warning, 1000)}")
    terminal.say(f"Tests used: {len(sheet.used)}. Left out: {len(sheet.tests) - len(sheet.used)}.")
