"""Deploys the pass and the verification, and takes up where the last `serve` left off."""

import datetime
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
from prefect.schedules import Cron, Interval, Schedule
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType

from pumpreport.flows.due_runs import execute_forever
from pumpreport.flows.inbox import process_inbox, verify_archive
from pumpreport.flows.journal import NoteTeller
from pumpreport.flows.timetable import Timetable

_UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
# Prefect schedules only what lies ahead, and may take this long to look at a new deployment.
_SCHEDULER_DELAY = datetime.timedelta(minutes=1)


def _schedule_of(timetable: Timetable) -> Schedule:
    if timetable.every:
        return Interval(timetable.every, timezone=timetable.timezone)
    return Cron(timetable.cron or "", timezone=timetable.timezone)


def serve(
    name: str, parameters: dict[str, Any], timetable: Timetable, lock: Path, on_ready: Callable[[], None]
) -> None:
    """Deploys both flows and executes their runs, until Ctrl-C or SIGTERM."""
    notes = NoteTeller(parameters["paths"], parameters["settle_seconds"])
    now, verify_every = datetime.datetime.now(datetime.UTC), timetable.verify_every

    def deploy(flow: Any, schedule: Schedule, parameters: dict[str, Any]) -> UUID:
        by_module = EntrypointType.MODULE_PATH
        deployment = flow.to_deployment(name, schedule=schedule, parameters=parameters, entrypoint_type=by_module)
        deployed = cast(UUID, deployment.apply())
        client.resume_deployment(deployed)  # the last `serve` paused it as it stopped
        return deployed

    with get_client(sync_client=True) as client:
        # The verification's interval counts from the last one, not from this start.
        last = _last_verified(client, name)
        recent = last if last and now + _SCHEDULER_DELAY - verify_every < last <= now else None
        passes = deploy(process_inbox, _schedule_of(timetable), parameters)
        checks = deploy(verify_archive, Interval(verify_every, anchor_date=recent or now), {"out": parameters["out"]})
        _close_unfinished(client, [passes, checks])
        if not recent and not _is_waiting(client, checks, now):
            client.create_flow_run_from_deployment(checks)
        try:
            with suppress(KeyboardInterrupt):
                on_ready()
                notes.look_aside()
                execute_forever(client, [passes, checks], lock, before_each_run=notes.look_aside)
        finally:
            with suppress(httpx.HTTPError):  # the next start closes and drops what is left
                for deployment in (passes, checks):
                    client.pause_deployment(deployment)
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
    """Marks as crashed the runs that seem under way, and those inside them. Call it while none is executed."""
    runs = client.read_flow_runs(flow_run_filter=_runs_where(deployment_id={"any_": deployments}, state=_UNFINISHED))
    if not runs:
        return
    inside = _runs_where(parent_flow_run_id={"any_": [run.id for run in runs]}, state=_UNFINISHED)
    for run in [*client.read_flow_runs(flow_run_filter=inside), *runs]:
        state: State[None] = Crashed(
            message="pumpreport serve was stopped during this run. The next one does what is left."
        )
        client.set_flow_run_state(run.id, state, force=True)
