"""The commands that run the flow."""

import datetime
import os
import re
import threading
import zoneinfo
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pumpreport.cli import terminal
from pumpreport.cli.evaluating import NOTHING_FOUND, Paths, Strict, mention_notes, mention_unused_defaults

if TYPE_CHECKING:
    from pumpreport.batch.orders import Outcome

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
# A worker takes as long to start as it needs for about this many reports.
_JOBS_WORTH_A_WORKER = 10
_MOST_UNCHANGED_ROWS = 20
_WATCH_AGAIN_AFTER = 300  # seconds


def _parameters(paths: list[Path], out: Path, workers: int, dask: str | None, sign: Path | None) -> dict[str, Any]:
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
        str | None, typer.Option(help="Why tests are revised. It also reissues those whose verdict an upgrade changes.")
    ] = None,
    sign: Sign = None,
    strict: Strict = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only show what would be issued, revised or held. Writes nothing.")
    ] = False,
) -> None:
    """Evaluate, render and archive every test that is new or changed."""
    from pumpreport.batch.forecast import forecast

    mention_unused_defaults(paths)
    mention_notes(paths)
    outcomes = list(forecast(paths, out, reason)) if dry_run else _pass(paths, out, workers, dask, reason, sign)
    if not outcomes:
        terminal.stop(NOTHING_FOUND, terminal.USAGE)
    _summarise(outcomes, out, dry_run)
    # What is lost is as bad as rejected, and what is held is as open as inconclusive.
    results = ({"lost": "rejected", "held": "inconclusive"}.get(one.action, one.outcome) for one in outcomes)
    raise typer.Exit(terminal.exit_status(results, strict))


def _pass(
    paths: list[Path], out: Path, workers: int | None, dask: str | None, reason: str | None, sign: Path | None
) -> list["Outcome"]:
    """Prefect is started only if there is something new."""
    from pumpreport.batch.orders import Outcome
    from pumpreport.batch.registrar import Registrar

    registrar = Registrar(out, reason, sign)
    surveyed = [item if isinstance(item, Outcome) else None for item in registrar.survey(paths)]
    if new := surveyed.count(None):
        workers = min(workers or min(os.cpu_count() or 1, 60, max(1, new // _JOBS_WORTH_A_WORKER)), new)
        return _run_flow(_parameters(paths, out, workers, dask, sign) | {"reason": reason}, len(surveyed), new)
    registrar.finish()
    return [outcome for outcome in surveyed if outcome]


def _run_flow(parameters: dict[str, Any], total: int, new: int) -> list["Outcome"]:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

    from pumpreport.base.findings import quoted
    from pumpreport.flows.launch import run_once

    outcomes: list[Outcome] = []
    live = terminal.err.is_terminal
    terminal.say(f"{new} of {total} tests are new or changed. Starting Prefect, which takes a few seconds.")
    columns = (SpinnerColumn(), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=terminal.err, transient=True, disable=not live) as progress:
        bar = progress.add_task("", total=total)

        def on_outcome(outcome: "Outcome") -> None:
            outcomes.append(outcome)
            progress.advance(bar)
            if not live and outcome.action != "unchanged":
                terminal.say(f"[{len(outcomes)}/{total}] {quoted(outcome.name)}: {outcome.action}")

        run_once(parameters, on_outcome)
    return outcomes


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
            terminal.say(
                f"{terminal.short(outcome.source)}: its worker died, perhaps for lack of memory. "
                "It is tried again next time."
            )
    rows = [
        (o.name, terminal.styled(o.outcome or ""), o.warnings or "", o.action, _remark(o), _file(o, out))
        for o in listed
    ]
    if rows:
        terminal.print_table(terminal.table_of(["Test", "Outcome", "Warnings", "Action", "Note", "File"], rows))
    totals = ", ".join(f"{count} {action}" for action, count in counts.items())
    if counts["held"]:
        terminal.say('What is held stays as it was issued. To release it, run it with --reason "TEXT".')
    if counts["drafted"] and not dry_run:
        terminal.say(f"To issue a draft: pumpreport approve {terminal.short(out)} ID --by NAME")
    if dry_run:
        terminal.say(f"A run would give: {totals}. Nothing was written.")
    else:
        terminal.say(f"{totals}. Open {terminal.short(out / 'index.html')} for the overview.")


def _remark(outcome: "Outcome") -> str:
    standing = outcome.standing if outcome.standing != "current" else None
    retest = f"retest of {outcome.retest_of}" if outcome.retest_of else None
    return "; ".join(filter(None, [outcome.note, standing, retest]))


def _file(outcome: "Outcome", out: Path) -> str | None:
    return terminal.short(out / outcome.path) if outcome.path else None


def _span(text: str) -> datetime.timedelta:
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?(s|m|min|h|d)", text.strip())
    if not match or not float(match[1]):
        raise typer.BadParameter(f"{text!r} is no length of time. Write it like 30s, 5m, 2h or 1d.")
    return datetime.timedelta(seconds=float(match[1]) * {"s": 1, "m": 60, "h": 3600, "d": 86400}[match[2][0]])


def _timezone(name: str) -> str:
    try:
        return zoneinfo.ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        raise typer.BadParameter(f"{name!r} is no time zone. Write it like Asia/Shanghai.") from None


@contextmanager
def _capturing(inbox: Path, out: Path, settle: float) -> Iterator[None]:
    from pumpreport.base.errors import Obstacle, in_words
    from pumpreport.batch import capture
    from pumpreport.batch.registrar import Registrar

    stop = threading.Event()

    def watch() -> None:
        while not stop.is_set():
            try:
                registrar = Registrar(out)
                capture.watch(inbox, registrar.layout, settle, registrar.is_new, stop)
            except (Obstacle, OSError) as error:
                terminal.say(f"New files are not kept between passes for now. {in_words(error)}")
                stop.wait(_WATCH_AGAIN_AFTER)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        stop.set()
        watcher.join(5)


def serve(
    inbox: Annotated[Path, typer.Argument(exists=True, file_okay=False, help="The folder that the bench writes to.")],
    out: Out,
    every: Annotated[datetime.timedelta | None, typer.Option(parser=_span, metavar="TIME", help="Such as 5m.")] = None,
    cron: Annotated[str | None, typer.Option(help='Or a cron line, such as "0 7-18 * * 1-5".')] = None,
    timezone: Annotated[str, typer.Option(parser=_timezone, metavar="ZONE", help="The cron line's time zone.")] = "UTC",
    settle: Annotated[
        datetime.timedelta | None,
        typer.Option(
            parser=_span,
            metavar="TIME",
            help="How long a file must lie unchanged. By default one interval, within 10s to 1m.",
        ),
    ] = None,
    verify_every: Annotated[
        datetime.timedelta | None,
        typer.Option(parser=_span, metavar="TIME", help="How often the archive is verified; 1d by default."),
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Of the local Prefect UI; a free one if it is taken.")
    ] = 4200,
    workers: Workers = None,
    dask: Dask = None,
    sign: Sign = None,
) -> None:
    """Run the same flow on a schedule, until Ctrl-C."""
    from pumpreport.batch.registrar import Registrar
    from pumpreport.flows.launch import BadSchedule, serve_forever
    from pumpreport.report.pdf import weasyprint

    if (every is None) == (cron is None):
        terminal.stop("Give either --every or --cron.", terminal.USAGE)
    weasyprint()
    Registrar(out, certificate=sign).finish()
    seconds = settle.total_seconds() if settle else min(max(every.total_seconds(), 10), 60) if every else 60

    def on_ready(url: str) -> None:
        terminal.say(f"Watching {terminal.short(inbox)}. Prefect is at {url}. Stop with Ctrl-C.")

    mention_notes([inbox])
    terminal.say("Starting Prefect.")
    parameters = _parameters([inbox], out, workers or 1, dask, sign) | {"settle_seconds": seconds}
    try:
        with _capturing(inbox, out, seconds):
            serve_forever(parameters, every, cron, timezone, verify_every or datetime.timedelta(days=1), port, on_ready)
    except BadSchedule as fault:
        terminal.stop(str(fault), terminal.USAGE)
    terminal.say("Stopped.")
