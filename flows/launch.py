"""Starts the flows for the command line: once, or on a schedule."""

import datetime
import logging
import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from pumpreport.base.errors import Obstacle
from pumpreport.batch.orders import Outcome
from pumpreport.batch.workforce import workforce_for
from pumpreport.flows.server import Server, prefect_server


class BadSchedule(Exception):
    """A cron line that cannot be followed."""


def _require(server: Server) -> None:
    server.wait_until_ready()
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise Obstacle(f"No Prefect server answers at {server.url} ({error}). Start it, or unset PREFECT_API_URL.")


def _flush() -> None:
    """Sends what Prefect still holds while the server is there; at exit it would print tracebacks instead."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=20)
    APILogWorker.drain_all(timeout=5)


def run_once(parameters: dict[str, Any], on_outcome: Callable[[Outcome], None]) -> None:
    """One pass, for a command that waits for it."""
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "CRITICAL")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with prefect_server() as server, closing(workforce_for(parameters["workers"], parameters["dask"])) as workforce:
        workforce.warm_up()
        from pumpreport.flows.inbox import WaitingCommand, process_inbox, waiting_command

        _require(server)
        waiting_command.set(WaitingCommand(workforce, on_outcome))
        try:
            process_inbox.with_options(on_failure=[lambda *_: None])(**parameters)  # the command reports it itself
        finally:
            _flush()


def serve_forever(
    parameters: dict[str, Any],
    every: datetime.timedelta | None,
    cron: str | None,
    timezone: str,
    verify_every: datetime.timedelta,
    port: int,
    on_ready: Callable[[str], None],
) -> None:
    """Until Ctrl-C or SIGTERM."""
    # Prefect's log goes to its UI. The terminal gets one line for each job or obstacle, from the flows.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    out = Path(parameters["out"])
    with prefect_server(out / ".prefect", port) as server:
        from prefect import serve
        from prefect.schedules import Cron, Interval
        from prefect.types.entrypoint import EntrypointType

        from pumpreport.archive.ledger import sha256
        from pumpreport.base.names import safe_name
        from pumpreport.flows.inbox import process_inbox, verify_archive

        # Two inboxes on one server must not take each other's runs.
        name = f"{safe_name(out.name, 40)}-{sha256(os.fsencode(parameters['paths'][0] + str(out)))[:6]}"
        try:
            schedule = Interval(every, timezone=timezone) if every else Cron(cron or "", timezone=timezone)
        except ValueError:
            raise BadSchedule(f'{cron!r} is no cron line. Write five fields, such as "*/5 7-18 * * 1-5".') from None
        _require(server)
        by_module = EntrypointType.MODULE_PATH
        deployments: list[Any] = [
            process_inbox.to_deployment(name, schedule=schedule, parameters=parameters, entrypoint_type=by_module),
            verify_archive.to_deployment(
                name, interval=verify_every, parameters={"out": str(out)}, entrypoint_type=by_module
            ),
        ]
        on_ready(server.url.removesuffix("/api"))
        try:
            serve(*deployments, limit=1, print_starting_message=False, query_seconds=5)
        finally:
            _flush()
