"""Deploys the pass and the verification, and takes up where the last `serve` left off."""

import asyncio
import datetime
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, cast
from uuid import UUID

import httpx
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowFilter, FlowRunFilter
from prefect.client.schemas.objects import State
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import TerminationSignal
from prefect.schedules import Cron, Interval, Schedule
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType

from pumpreport.batch.capture import is_being_written
from pumpreport.flows.inbox import process_inbox, verify_archive
from pumpreport.flows.notices import journal
from pumpreport.flows.runner import BenchRunner
from pumpreport.flows.timetable import Timetable
from pumpreport.inbox.discovery import Location, printable
from pumpreport.ingest.intake import jobs_and_notes

_UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
# Prefect schedules only what lies ahead, and may take this long to look at a new deployment.
_SCHEDULER_DELAY = datetime.timedelta(minutes=1)


def schedule_of(timetable: Timetable) -> Schedule:
    """The schedule of the passes."""
    if timetable.every:
        return Interval(timetable.every, timezone=timetable.timezone)
    return Cron(timetable.cron or "", timezone=timetable.timezone)


class NoteTeller:
    """Names each note in the inbox once. A pass cannot, since its process does not know what earlier ones said."""

    def __init__(self, paths: list[str], settle: float) -> None:
        self._paths, self._settle = [Path(path) for path in paths], settle
        self._told: set[Path] = set()
        self._looking = threading.Lock()

    def look(self) -> None:
        """A data file of which only the first words are written is like a note, so a note must have settled."""
        with self._looking, suppress(OSError):  # the pass reports an inbox that cannot be read
            for note in jobs_and_notes(self._paths)[1]:
                if note not in self._told and not is_being_written(Location(note, note, ()), self._settle):
                    self._told.add(note)
                    journal(f"Note: {printable(str(note))} holds no readings, so it is passed over.")

    def look_aside(self) -> None:
        """In a thread, since a network share may be slow."""
        threading.Thread(target=self.look, daemon=True).start()


def serve(
    name: str,
    parameters: dict[str, Any],
    schedule: Schedule,
    verify_every: datetime.timedelta,
    lock: Path,
    on_ready: Callable[[], None],
) -> None:
    """Until Ctrl-C or SIGTERM. The verification's interval counts from the last one, not from this start."""
    notes = NoteTeller(parameters["paths"], parameters["settle_seconds"])
    runner, now = BenchRunner(lock, before_each_run=notes.look_aside), datetime.datetime.now(datetime.UTC)

    def deploy(flow: Any, schedule: Schedule, parameters: dict[str, Any]) -> UUID:
        by_module = EntrypointType.MODULE_PATH
        deployment = flow.to_deployment(name, schedule=schedule, parameters=parameters, entrypoint_type=by_module)
        return cast(UUID, runner.add_deployment(deployment))

    with get_client(sync_client=True) as client:
        last = _last_verified(client, name)
        recent = last if last and now + _SCHEDULER_DELAY - verify_every < last <= now else None
        passes = deploy(process_inbox, schedule, parameters)
        checks = deploy(verify_archive, Interval(verify_every, anchor_date=recent or now), {"out": parameters["out"]})
        _close_unfinished(client, [passes, checks])
        if not recent and not _is_waiting(client, checks, now):
            client.create_flow_run_from_deployment(checks)
        try:
            with suppress(KeyboardInterrupt, TerminationSignal):
                on_ready()
                notes.look_aside()
                asyncio.run(runner.start())
        finally:
            with suppress(httpx.HTTPError):  # the next start does it
                _close_unfinished(client, [passes, checks])


def _runs_where(**conditions: object) -> FlowRunFilter:
    return FlowRunFilter.model_validate(conditions)


def _last_verified(client: SyncPrefectClient, name: str) -> datetime.datetime | None:
    runs = client.read_flow_runs(
        flow_filter=FlowFilter.model_validate({"name": {"any_": [verify_archive.name]}}),
        deployment_filter=DeploymentFilter.model_validate({"name": {"any_": [name]}}),
        flow_run_filter=_runs_where(state={"type": {"any_": ["COMPLETED"]}}),
        sort=FlowRunSort.START_TIME_DESC,
        limit=1,
    )
    return runs[0].start_time if runs else None


def _is_waiting(client: SyncPrefectClient, deployment: UUID, now: datetime.datetime) -> bool:
    due = _runs_where(
        deployment_id={"any_": [deployment]},
        state={"type": {"any_": ["SCHEDULED"]}},
        expected_start_time={"before_": now},
    )
    return bool(client.read_flow_runs(flow_run_filter=due, limit=1))


def _close_unfinished(client: SyncPrefectClient, deployments: list[UUID]) -> None:
    """While no runner works, a run that seems under way is one that was killed; so are the runs inside it."""
    runs = client.read_flow_runs(flow_run_filter=_runs_where(deployment_id={"any_": deployments}, state=_UNFINISHED))
    if not runs:
        return
    inside = _runs_where(parent_flow_run_id={"any_": [run.id for run in runs]}, state=_UNFINISHED)
    for run in [*client.read_flow_runs(flow_run_filter=inside), *runs]:
        state: State[None] = Crashed(
            message="pumpreport serve was stopped during this run. The next one does what is left."
        )
        client.set_flow_run_state(run.id, state, force=True)
