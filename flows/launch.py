"""Starts the flows for the command line: once, or on a schedule."""

import importlib
import logging
import os
import signal
from collections.abc import Callable
from contextlib import closing
from http import HTTPStatus
from pathlib import Path
from typing import Any

from pumpreport.base.errors import Obstacle
from pumpreport.batch.orders import Outcome
from pumpreport.batch.workforce import workforce_for
from pumpreport.flows.choice import Choice, shown
from pumpreport.flows.server import Server, prefect_server
from pumpreport.flows.settings import refusals_in_words
from pumpreport.flows.timetable import Timetable

# Prefect would load these only once the server is ready, and the wait for that is free.
_LOADED_BY_A_FLOW = (
    "prefect.flow_engine",
    "prefect.task_engine",
    "prefect.utilities.visualization",
    "fastapi.encoders",
)


def _require(server: Server, choice: Choice) -> None:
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
    """Windows sends no SIGTERM. Its service wrappers send Ctrl-Break, which would end the process on the spot."""
    if ctrl_break := getattr(signal, "SIGBREAK", None):
        signal.signal(ctrl_break, signal.default_int_handler)


def _quieten(choice: Choice, log_is_read: bool) -> None:
    """Prefect's log goes to its UI. The terminal gets one line for each job or obstacle, from us."""
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if not log_is_read and "PREFECT_LOGGING_LEVEL" not in choice.settings:
        os.environ["PREFECT_LOGGING_LEVEL"] = "CRITICAL"


def _send_no_events() -> None:
    """The server of one run has no service that reads them, so it would only receive and drop them."""
    from prefect.events.clients import NullEventsClient
    from prefect.events.worker import EventsWorker

    EventsWorker.set_client_override(NullEventsClient)


def _flush() -> None:
    """Sends what Prefect still holds while the server is there; at exit it would print tracebacks instead."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=20)
    APILogWorker.drain_all(timeout=5)


def run_once(parameters: dict[str, Any], on_outcome: Callable[[Outcome], None], choice: Choice) -> None:
    """One pass, for a command that waits for it."""
    stop_on_ctrl_break()
    _quieten(choice, log_is_read=choice.configured is not None)
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with (
        refusals_in_words(),
        prefect_server(choice=choice) as server,
        closing(workforce_for(parameters["workers"], parameters["dask"])) as workforce,
    ):
        from pumpreport.flows.inbox import WaitingCommand, process_inbox, waiting_command

        for module in _LOADED_BY_A_FLOW:
            importlib.import_module(module)
        workforce.warm_up()
        if not choice.configured:
            _send_no_events()
        _require(server, choice)
        waiting_command.set(WaitingCommand(workforce, on_outcome, has_readers=choice.configured is not None))
        try:
            process_inbox.with_options(on_failure=[lambda *_: None])(**parameters)  # the command reports it itself
        finally:
            _flush()


def serve_forever(
    parameters: dict[str, Any], timetable: Timetable, choice: Choice, port: int, on_ready: Callable[[str, Path], None]
) -> None:
    """Until Ctrl-C or SIGTERM. `on_ready` gets the server's address and the state folder."""
    from pumpreport.flows import state

    stop_on_ctrl_break()
    _quieten(choice, log_is_read=True)
    out = Path(parameters["out"])
    name = state.deployment_name(Path(parameters["paths"][0]), out)
    folder = state.state_folder(name, out)
    with state.sole_server(folder) as lock:
        if not choice.configured:
            state.adopt_database(out, folder)
        with prefect_server(folder, port, choice) as server:
            from pumpreport.flows.serving import schedule_of, serve

            schedule = schedule_of(timetable)
            _require(server, choice)
            address = shown(server.url).removesuffix("/api")
            try:
                serve(name, parameters, schedule, timetable.verify_every, lock, lambda: on_ready(address, folder))
            finally:
                _flush()
