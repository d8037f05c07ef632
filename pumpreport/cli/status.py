"""The command `status`, for a person's morning and for a monitoring system."""

import datetime
import json
from typing import Annotated, Any

import typer

from pumpreport.cli import terminal
from pumpreport.cli.archive import Folder, read_archive
from pumpreport.cli.serve import span_of_time

_MOST_ROWS = 50
# For each list of the status: its heading, and the keys that its table shows.
_LISTS = {
    "awaiting_decision": ("Awaiting a decision (pumpreport decide)", ("id", "test", "serial", "why")),
    "awaiting_approval": ("Awaiting approval (pumpreport approve)", ("id", "test", "serial", "verdict")),
    "awaiting_correction": ("Rejected, and awaiting a correction", ("test", "reasons")),
    "awaiting_test": ("Ordered, and awaiting a test", ("serial", "order", "customer", "model", "line")),
}
_FOR_A_PERSON = ("awaiting_decision", "awaiting_approval", "awaiting_correction")


def status(
    folder: Folder,
    max_age: Annotated[
        datetime.timedelta | None,
        typer.Option(
            parser=span_of_time, metavar="TIME", help="It is a trouble if the last pass is older, such as 1h."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print it all as one line of JSON.")] = False,
) -> None:
    """Show the last pass and verification, and what waits. Exit with 3 if a person is needed, and 1 on a trouble."""
    from pumpreport.archive.continuity import ArchiveChanged, Lookout
    from pumpreport.archive.layout import Layout
    from pumpreport.batch.status import status_of

    layout = Layout(folder)
    found = status_of(layout, *read_archive(folder))
    try:
        Lookout(layout).check()
    except ArchiveChanged as error:
        found["troubles"].append(str(error))
    last = found["last_pass"] and datetime.datetime.fromisoformat(found["last_pass"])
    if max_age and not (last and datetime.datetime.now(datetime.UTC) - last <= max_age):
        found["troubles"].append(f"No pass has come to its end in the last {max_age}.")
    if as_json:
        terminal.data_line(json.dumps(found, ensure_ascii=False))
    else:
        _show(found)
    needs_a_person = any(found[key] for key in _FOR_A_PERSON)
    raise typer.Exit(terminal.REJECTED if found["troubles"] else terminal.NOT_PASSED if needs_a_person else 0)


def _moment(text: str | None) -> str:
    return datetime.datetime.fromisoformat(text).astimezone().strftime("%Y-%m-%d %H:%M") if text else "none is noted"


def _show(found: dict[str, Any]) -> None:
    from pumpreport.base.findings import quoted

    verified = found["last_verification"]
    outcome = "" if not verified else ", DAMAGED" if verified["problems"] else ", intact"
    print(f"Last pass: {_moment(found['last_pass'])}")
    print(f"Last verification: {_moment(verified and verified['time'])}{outcome}")
    for trouble in found["troubles"]:
        print(f"Trouble: {quoted(trouble, 1000)}")
    for key, (heading, columns) in _LISTS.items():
        if rows := found[key]:
            more = f", of which the first {_MOST_ROWS} are shown; --json has all" if len(rows) > _MOST_ROWS else ""
            print(f"\n{heading}: {len(rows)}{more}", flush=True)
            cells = [
                [row[name][0] if name == "reasons" else row[name] for name in columns] for row in rows[:_MOST_ROWS]
            ]
            terminal.print_table([name.capitalize() for name in columns], cells)
    for source in found["awaiting_data"][:_MOST_ROWS]:
        print(f"Not yet complete, and left for a later pass: {terminal.short(source)}")
    if not any(found[key] for key in _FOR_A_PERSON):
        print("\nNothing awaits a decision, an approval or a correction.")
