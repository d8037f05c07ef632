"""The command `run`, which makes one pass, and the options that it shares with `serve` and `web`."""

import json
from collections import Counter
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pumpreport.cli import terminal
from pumpreport.cli.check_and_preview import NOTHING_FOUND, Paths, Strict, find_jobs

if TYPE_CHECKING:
    from pumpreport.batch.work_orders import Outcome
    from pumpreport.inbox.discovery import Location

Out = Annotated[Path, typer.Option("--out", file_okay=False, help="The folder for the reports and the archive.")]
Workers = Annotated[
    int | None, typer.Option(min=1, max=60, help="Processes to use. By default one; for a large `run`, the cores.")
]
Dask = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Do the work on this Dask scheduler's cluster.")]
Sign = Annotated[
    Path | None,
    typer.Option(
        exists=True,
        dir_okay=False,
        help="Sign each PDF with this .p12 file. Its password is read from PUMPREPORT_SIGN_PASSWORD.",
    ),
]
Private = Annotated[
    bool, typer.Option("--private", help="Use a Prefect server of our own, whatever Prefect's settings name.")
]
_MOST_UNCHANGED_ROWS = 20


def flow_parameters(paths: list[Path], out: Path, workers: int, dask: str | None, sign: Path | None) -> dict[str, Any]:
    """What the flow is called with."""
    return {
        "paths": [str(path.absolute()) for path in paths],
        "out": str(out.absolute()),
        "workers": workers,
        "dask": dask,
        "certificate": sign and str(sign.absolute()),
    }


def run(
    paths: Paths,
    out: Out,
    workers: Workers = None,
    dask: Dask = None,
    reason: Annotated[
        str | None,
        typer.Option(
            help='Answers "correction" to these paths\' questions, and reissues what an upgrade judges otherwise.'
        ),
    ] = None,
    sign: Sign = None,
    strict: Strict = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only show what would be issued, revised or held. Writes nothing.")
    ] = False,
    private: Private = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print each outcome as one line of JSON.")] = False,
) -> None:
    """Evaluate, render and archive every test that is new or changed."""
    from pumpreport.batch.dry_run import forecast
    from pumpreport.batch.executors import workers_for
    from pumpreport.batch.registrar import Registrar
    from pumpreport.batch.work_orders import Outcome

    locations = find_jobs(paths)
    outcomes: list[Outcome] = []

    def tell(outcome: Outcome) -> None:
        outcomes.append(outcome)
        if as_json:
            print(json.dumps(_row_of(outcome)), flush=True)

    registrar = None if dry_run else Registrar(out, reason, sign)
    items = registrar.survey(paths, found=locations) if registrar else forecast(paths, locations, out, reason)
    surveyed = [item if isinstance(item, Outcome) else None for item in items]
    # Prefect is started only if there is something new.
    if new := surveyed.count(None):
        workers = min(workers or workers_for(new), new)
        parameters = flow_parameters(paths, out, workers, dask, sign) | {"reason": reason}
        _run_flow(parameters, locations, len(surveyed), new, private, tell)
    else:
        if registrar:
            registrar.finish()
        for outcome in filter(None, surveyed):
            tell(outcome)
    if not outcomes:
        terminal.stop(NOTHING_FOUND, terminal.USAGE)
    if not as_json:
        _summarise(outcomes, out, dry_run)
    # What is lost is as bad as rejected, and what is held is as open as inconclusive.
    results = ({"lost": "rejected", "held": "inconclusive"}.get(one.action, one.outcome) for one in outcomes)
    raise typer.Exit(terminal.exit_status(results, strict))


def _row_of(outcome: "Outcome") -> dict[str, Any]:
    keys = (
        "name",
        "source",
        "action",
        "outcome",
        "standing",
        "retest_of",
        "reasons",
        "note",
        "question",
        "held_outcome",
    )
    record = Path(outcome.path).stem if outcome.path else None
    return {key: getattr(outcome, key) for key in keys} | {"id": record, "file": outcome.path}


def _run_flow(
    parameters: dict[str, Any],
    locations: list["Location"],
    total: int,
    new: int,
    private: bool,
    tell: Callable[["Outcome"], None],
) -> None:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

    from pumpreport.base.findings import quoted
    from pumpreport.flows.launch import run_once
    from pumpreport.flows.server_choice import choose_server

    done = count(1)
    live = terminal.err.is_terminal
    terminal.say(f"{new} of {total} tests are new or changed. Starting Prefect, which takes a few seconds.")
    choice = choose_server(private, map(Path, parameters["paths"]))
    terminal.say(choice.sentence)
    columns = (SpinnerColumn(), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=terminal.err, transient=True, redirect_stdout=False, disable=not live) as progress:
        bar = progress.add_task("", total=total)

        def on_outcome(outcome: "Outcome") -> None:
            tell(outcome)
            number = next(done)
            progress.advance(bar)
            if not live and outcome.action != "unchanged":
                terminal.say(f"[{number}/{total}] {quoted(outcome.name)}: {outcome.action}")

        run_once(parameters, locations, on_outcome, choice)


def _summarise(outcomes: list["Outcome"], out: Path, dry_run: bool) -> None:
    from pumpreport.base.findings import quoted

    counts = Counter(outcome.action for outcome in outcomes)
    listed = [
        o
        for o in outcomes
        if o.action != "unchanged" or o.outcome == "rejected" or counts["unchanged"] <= _MOST_UNCHANGED_ROWS
    ]
    for outcome in outcomes:
        if outcome.action == "rejected":
            terminal.say(f"{terminal.short(outcome.source)} was rejected:")
            for reason in outcome.reasons:
                terminal.say(f"  {quoted(reason, 600)}")
        elif outcome.action == "lost":
            cause = quoted(outcome.note, 600) if outcome.note else "its worker died, perhaps for lack of memory"
            terminal.say(f"{terminal.short(outcome.source)}: {cause.rstrip('.')}. It is tried again next time.")
    rows = [
        (
            o.name,
            terminal.Styled(" → ".join(filter(None, [o.outcome, o.held_outcome]))),
            o.warnings or "",
            o.action,
            _remark(o),
            _file(o, out),
        )
        for o in listed
    ]
    if rows:
        terminal.print_table(["Test", "Outcome", "Warnings", "Action", "Note", "File"], rows)
    totals = ", ".join(f"{number} {action}" for action, number in counts.items())
    if counts["held"]:
        terminal.say(
            "What is held is not filed, and an earlier report stays as it is. Answer each question with:\n"
            f'  pumpreport decide {terminal.short(out)} NAME --as new|correction|ignore --reason "TEXT"'
        )
    if counts["drafted"] and not dry_run:
        terminal.say(f"To issue a draft: pumpreport approve {terminal.short(out)} ID --by NAME")
    if dry_run:
        terminal.say(f"A run would give: {totals}. Nothing was written.")
    else:
        terminal.say(f"{totals}. Open {terminal.short(out / 'index.html')} for the overview.")


def _remark(outcome: "Outcome") -> str:
    standing = outcome.standing if outcome.standing != "current" else None
    retest = f"retest of {outcome.retest_of}" if outcome.retest_of else None
    return "; ".join(filter(None, [outcome.question, outcome.note, standing, retest]))


def _file(outcome: "Outcome", out: Path) -> str | None:
    return terminal.short(out / outcome.path) if outcome.path else None
