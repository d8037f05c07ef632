"""The command `resume`, which goes on after a restore or starts afresh."""

from pathlib import Path
from typing import Annotated

import typer

from pumpreport.cli import terminal


def resume(
    folder: Annotated[Path, typer.Argument(file_okay=False, metavar="DIR", help="The folder that was given as --out.")],
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="What happened. It goes into the ledger.")] = None,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who decides. It is recorded as typed.")] = None,
    after: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NUMBER",
            help="The last number sent out, such as TR-2026-0042, or a revision, such as TR-2026-0007-r2, where this "
            "account has not seen it. It may be repeated.",
        ),
    ] = None,
    afresh: Annotated[
        bool, typer.Option("--afresh", help="Forget the archive that was here, so that numbers begin at 1.")
    ] = False,
) -> None:
    """Go on after a restore or a wrong clock, past the numbers already given. It is recorded as an event."""
    from pumpreport.batch import resuming

    if afresh and reason is None and by is None and not after:
        resuming.start_afresh(folder)
        terminal.say(f"The next run begins a new archive in {terminal.short(folder)}, with running numbers from 1.")
        return
    if afresh or reason is None:
        terminal.stop("Give either --reason TEXT, to go on, or --afresh alone, to begin anew.", terminal.USAGE)
    entry = resuming.resume(folder, reason, by, after or ())
    for name in entry.summary["numbers"]:
        terminal.data_line(name)
    if entry.summary["numbers"]:
        voided = "The numbers and revisions above are not given again."
    else:
        voided = "This account knows of no number that the archive lacks."
    terminal.say(f"Recorded {entry.record}. {voided} If later ones were sent out, run this again with --after NUMBER.")
