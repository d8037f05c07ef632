"""The command `serve`, which makes passes on a schedule."""

import datetime
import re
import signal
import threading
import zoneinfo
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from pumpreport.cli import terminal
from pumpreport.cli.run import Dask, Out, Private, Sign, Workers, flow_parameters

_NOTIFY_HELP = 'Send notices to this webhook or mail address from now on; "off" stops them.'
_WATCH_AGAIN_AFTER = 300  # seconds
_LOOKS_BEFORE_STOPPING = 5  # one a second, so that a share may be away for a moment


def span_of_time(text: str) -> datetime.timedelta:
    """Reads an option such as 5m."""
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
def _in_the_background(work: Callable[[], None], stop: threading.Event) -> Iterator[None]:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(5)


@contextmanager
def _capturing(inbox: Path, out: Path, settle: float) -> Iterator[None]:
    from pumpreport.archive.continuity import ArchiveChanged
    from pumpreport.base.errors import Obstacle, in_words
    from pumpreport.batch import capture
    from pumpreport.batch.registrar import Registrar

    stop = threading.Event()

    def watch() -> None:
        while not stop.is_set():
            try:
                registrar = Registrar(out)
                capture.watch(inbox, registrar.layout, settle, registrar.is_new, stop)
            except ArchiveChanged:
                stop.wait(1)  # it comes back, or `serve` stops and says why
            except (Obstacle, OSError) as error:
                terminal.say(f"New files are not kept between passes for now. {in_words(error)}")
                stop.wait(_WATCH_AGAIN_AFTER)

    with _in_the_background(watch, stop):
        yield


@contextmanager
def _stopping_if_the_archive_changes(out: Path) -> Iterator[None]:
    from pumpreport.archive.continuity import ArchiveChanged, Lookout
    from pumpreport.archive.layout import Layout

    lookout, stop = Lookout(Layout(out)), threading.Event()
    faults: list[ArchiveChanged] = []

    def look() -> None:
        while not stop.wait(1):
            try:
                lookout.guard()
                faults.clear()
            except ArchiveChanged as fault:
                faults.append(fault)
            except OSError:
                continue  # a pass reports a folder that cannot be read
            if len(faults) == _LOOKS_BEFORE_STOPPING:
                signal.raise_signal(signal.SIGTERM)
                return

    try:
        with lookout.on_guard(), _in_the_background(look, stop):
            yield
    finally:
        if len(faults) == _LOOKS_BEFORE_STOPPING:
            raise faults[-1]


def _check_address(address: str) -> None:
    from pumpreport.base.errors import Obstacle
    from pumpreport.flows.notice_address import check_address

    try:
        check_address(address)
    except Obstacle as error:
        terminal.stop(str(error), terminal.USAGE)


def notify(address: Annotated[str, typer.Argument(envvar="PUMPREPORT_NOTIFY", help=_NOTIFY_HELP)]) -> None:
    """Set up the notices on your own Prefect server. For the server of `serve`, use its option --notify."""
    from pumpreport.flows.launch import set_up_notices
    from pumpreport.flows.server_choice import choose_server

    _check_address(address)
    if not (choice := choose_server()).configured:
        terminal.stop(
            "No Prefect server of yours answers. Name one in PREFECT_API_URL, or use `serve --notify`.", terminal.USAGE
        )
    terminal.say(choice.sentence)
    set_up_notices(address, choice)
    terminal.say("The notices are off." if address == "off" else "The notices are on.")


def serve(
    inbox: Annotated[Path, typer.Argument(exists=True, file_okay=False, help="The folder that the bench writes to.")],
    out: Out,
    every: Annotated[
        datetime.timedelta | None, typer.Option(parser=span_of_time, metavar="TIME", help="Such as 5m.")
    ] = None,
    cron: Annotated[str | None, typer.Option(help='Or a cron line, such as "0 7-18 * * 1-5".')] = None,
    timezone: Annotated[str, typer.Option(parser=_timezone, metavar="ZONE", help="The cron line's time zone.")] = "UTC",
    settle: Annotated[
        datetime.timedelta | None,
        typer.Option(
            parser=span_of_time,
            metavar="TIME",
            help="How long a file must lie unchanged. By default one interval, within 10s to 1m.",
        ),
    ] = None,
    verify_every: Annotated[
        datetime.timedelta | None,
        typer.Option(parser=span_of_time, metavar="TIME", help="How often the archive is verified; 1d by default."),
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Of the local Prefect UI; a free one if it is taken.")
    ] = 4200,
    workers: Workers = None,
    dask: Dask = None,
    sign: Sign = None,
    private: Private = False,
    notify: Annotated[
        str | None, typer.Option(metavar="ADDRESS", envvar="PUMPREPORT_NOTIFY", help=_NOTIFY_HELP)
    ] = None,
) -> None:
    """Run the same flow on a schedule, until Ctrl-C."""
    from pumpreport.batch.registrar import Registrar
    from pumpreport.flows.launch import serve_forever
    from pumpreport.flows.server_choice import choose_server
    from pumpreport.flows.settings import refusals_in_words
    from pumpreport.flows.timetable import BadSchedule, Timetable
    from pumpreport.report.pdf import weasyprint

    if (every is None) == (cron is None):
        terminal.stop("Give either --every or --cron.", terminal.USAGE)
    try:
        timetable = Timetable(every, cron, timezone, verify_every or datetime.timedelta(days=1))
    except BadSchedule as fault:
        terminal.stop(str(fault), terminal.USAGE)
    if notify:
        _check_address(notify)
    weasyprint()
    Registrar(out, certificate=sign).finish()
    seconds = settle.total_seconds() if settle else min(max(every.total_seconds(), 10), 60) if every else 60

    choice, watched = choose_server(private, [inbox]), terminal.short(inbox)

    def on_ready(url: str, state: Path) -> None:
        if not choice.configured:
            terminal.say(f"Prefect's history is kept in {state}.")
        terminal.say(f"Watching {watched}. Prefect is at {url}. Stop with Ctrl-C.")

    terminal.say(choice.sentence)
    terminal.say("Starting Prefect.")
    parameters = flow_parameters([inbox], out, workers or 1, dask, sign) | {"settle_seconds": seconds}
    # The threads get absolute paths, since `serve` leaves a working folder that lies in the inbox.
    with (
        refusals_in_words(),
        _stopping_if_the_archive_changes(out.absolute()),
        _capturing(inbox.absolute(), out.absolute(), seconds),
    ):
        serve_forever(parameters, timetable, choice, port, on_ready, notify)
    terminal.say("Stopped.")
