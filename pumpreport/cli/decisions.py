"""The commands that record a person's decision: `decide`, `approve`, `withdraw` and `repair`."""

from enum import StrEnum
from typing import Annotated

import typer

from pumpreport.cli import terminal
from pumpreport.cli.archive import ID_HELP, Folder
from pumpreport.cli.run import Sign

Id = Annotated[str, typer.Argument(metavar="ID", help=ID_HELP)]
_BY_HELP = "It is recorded as typed; nothing checks who types it."


class Answer(StrEnum):
    """What a held test is."""

    new = "new"
    correction = "correction"
    ignore = "ignore"


def decide(
    folder: Folder,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The held test's name or serial, or the question's id.")],
    answer: Annotated[
        Answer, typer.Option("--as", help="A test of its own, a correction of the filed one, or neither.")
    ],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why. A revision prints it.")],
    by: Annotated[str | None, typer.Option(metavar="NAME", help=f"Who decides. {_BY_HELP}")] = None,
    sign: Sign = None,
) -> None:
    """Answer the question on one test that is held."""
    from pumpreport.archive.layout import main_copy_of
    from pumpreport.batch import manual_actions

    entry = manual_actions.decide(folder, name, answer.value, reason, by, sign)
    terminal.data_line(entry.record)
    if entry.is_event:
        terminal.say("This version is ignored. Its files are kept in the archive, and no report has changed.")
    else:
        done = {"issue": "Issued", "revision": "Revised as", "draft": "Drafted for approval as"}[entry.kind]
        terminal.say(f"{done} {terminal.short(folder / main_copy_of(entry))} ({entry.outcome}).")


def approve(
    folder: Folder,
    name: Id,
    by: Annotated[str, typer.Option(metavar="NAME", help=f"Who approves. {_BY_HELP}")],
    sign: Sign = None,
) -> None:
    """Issue a draft, in the name of the person who has checked it."""
    from pumpreport.archive.layout import main_copy_of
    from pumpreport.batch import manual_actions

    entry = manual_actions.approve(folder, name, by, sign)
    terminal.data_line(entry.record)
    terminal.say(f"Issued {terminal.short(folder / main_copy_of(entry))}.")


def withdraw(
    folder: Folder,
    name: Id,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why. It is shown wherever the report is listed.")],
    by: Annotated[str | None, typer.Option(metavar="NAME", help=f"Who withdraws. {_BY_HELP}")] = None,
) -> None:
    """Retire a report for good, or discard a draft. Its record stays."""
    from pumpreport.batch import manual_actions

    entry = manual_actions.withdraw(folder, name, reason, by)
    terminal.say(f"Withdrew {entry.record}." + (" Tell whoever has received it." if entry.is_report else ""))


def repair(folder: Folder) -> None:
    """Restore the readable copies, and set a torn last line of the ledger aside. It is recorded as an event."""
    from pumpreport.archive.verify import verify
    from pumpreport.base.findings import quoted
    from pumpreport.batch import manual_actions

    done = manual_actions.repair(folder)
    for line in done:
        terminal.data_line(quoted(line, 1000))
    if problems := verify(folder).problems:
        for problem in problems:
            terminal.say(quoted(problem, 1000))
        terminal.stop(
            "These cannot be repaired from the archive itself. Restore them from a backup.", terminal.REJECTED
        )
    terminal.say("The archive is intact." if done else "The archive is intact, and needed no repair.")
