"""Starts the flows for the command line: once, or on a schedule."""

import atexit
import logging
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, chdir, closing, contextmanager
from http import HTTPStatus
from pathlib import Path
from typing import Any

from pumpreport.base.errors import Obstacle
from pumpreport.batch.executors import Executor, executor_for
from pumpreport.batch.work_orders import Outcome
from pumpreport.flows.server import Server, prefect_server
from pumpreport.flows.server_choice import Choice, shown
from pumpreport.flows.settings import refusals_in_words
from pumpreport.flows.state_folder import adopt_database, deployment_name, sole_server, state_folder
from pumpreport.flows.timetable import Timetable
from pumpreport.inbox.discovery import Location


def _require(server: Server, choice: Choice) -> None:
    """Waits for our own server, or checks that the configured one answers and admits us."""
    server.wait_until_ready()
    if not choice.configured:
        return
    from prefect import get_client
    from prefect.exceptions import PrefectHTTPStatusError

    url, origin = shown(server.url), choice.configured.origin
    otherwise = f"or unset PREFECT_API_URL in {origin}, or add --private."
    with get_client(sync_client=True) as client:
        try:
            if error := client.api_healthcheck():
                raise Obstacle(f"No Prefect server answers at {url} ({shown(str(error))}). Start it, {otherwise}")
            client.read_flows(limit=1)  # the health check needs no password
        except PrefectHTTPStatusError as refusal:
            status = refusal.response.status_code
            unknown = status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
            mend = "Check PREFECT_API_AUTH_STRING or PREFECT_API_KEY" if unknown else "Check the address"
            raise Obstacle(f"The Prefect server at {url} refuses us (HTTP {status}). {mend}, {otherwise}") from None


def stop_on_ctrl_break() -> None:
    """Makes Ctrl-Break as tidy as Ctrl-C. Service wrappers on Windows send it in place of SIGTERM."""
    if ctrl_break := getattr(signal, "SIGBREAK", None):
        signal.signal(ctrl_break, signal.default_int_handler)


def _quieten() -> None:
    """Keeps Prefect's log off the terminal, which gets one line for each job or obstacle from us."""
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")


Pass = Callable[[dict[str, Any], list[Location], Executor, Callable[[Outcome], None]], None]


def run_once(
    parameters: dict[str, Any], locations: list[Location], on_outcome: Callable[[Outcome], None], choice: Choice
) -> None:
    """Makes one pass over the jobs at `locations`, for a command that waits for it."""
    with ready_for_passes(choice, parameters["workers"], parameters["dask"]) as (make_pass, executor):
        make_pass(parameters, locations, executor, on_outcome)


@contextmanager
def ready_for_passes(choice: Choice, workers: int = 1, dask: str | None = None) -> Iterator[tuple[Pass, Executor]]:
    """Starts the server and the workers, and loads the libraries meanwhile."""
    stop_on_ctrl_break()
    _quieten()
    # Prefect sends its last logs and events as the interpreter exits, so the server stays until after that.
    until_exit = ExitStack()
    server = until_exit.enter_context(prefect_server(choice=choice))
    atexit.register(until_exit.close)
    with refusals_in_words(), closing(executor_for(workers, dask)) as warm:
        for name in ("distributed", "distributed.client"):  # Dask has just set their levels, as it was imported
            logging.getLogger(name).setLevel(logging.CRITICAL)
        with chdir(choice.folder):  # Prefect reads its settings as it is imported
            from pumpreport.flows.inbox import WaitingCommand, process_inbox, waiting_command

        def make_pass(
            parameters: dict[str, Any], locations: list[Location], executor: Executor, tell: Callable[[Outcome], None]
        ) -> None:
            waiting_command.set(WaitingCommand(locations, executor, tell))
            process_inbox.with_options(on_failure=[lambda *_: None])(**parameters)  # the caller reports it itself

        warm.warm_up()
        _require(server, choice)
        yield make_pass, warm


def serve_forever(
    parameters: dict[str, Any],
    timetable: Timetable,
    choice: Choice,
    port: int,
    on_ready: Callable[[str, Path], None],
    notify: str | None = None,
) -> None:
    """Makes passes until Ctrl-C or SIGTERM. `on_ready` gets the server's address and the state folder."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it for a command in the background
    stop_on_ctrl_break()
    _quieten()
    out = Path(parameters["out"])
    name = deployment_name(Path(parameters["paths"][0]), out)
    folder = state_folder(name, out)
    with sole_server(folder) as lock:
        if not choice.configured:
            adopt_database(out, folder)
        with prefect_server(folder, port, choice) as server, chdir(choice.folder):
            from pumpreport.flows.deployments import serve

            _require(server, choice)
            if notify:
                from pumpreport.flows.automations import notify_at

                notify_at(notify)
            address = shown(server.url).removesuffix("/api")
            serve(name, parameters, timetable, lock, lambda: on_ready(address, folder))


def set_up_notices(address: str, choice: Choice) -> None:
    """Sets the automations up on the server that the user's settings name."""
    _quieten()
    with prefect_server(choice=choice) as server, refusals_in_words():
        from pumpreport.flows.automations import notify_at

        _require(server, choice)
        notify_at(address)
