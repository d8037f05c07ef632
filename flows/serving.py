"""Deploys the pass and the verification, and takes up where the last `serve` left off."""

import asyncio
import datetime
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, cast
from uuid import UUID

import httpx
from prefect import get_client
from prefect._vendor.croniter.croniter import croniter
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowFilter, FlowRunFilter
from prefect.client.schemas.objects import State
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import TerminationSignal
from prefect.schedules import Cron, Interval, Schedule
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType

from pumpreport.flows.inbox import process_inbox, verify_archive
from pumpreport.flows.runner import BenchRunner
from pumpreport.flows.timetable import BadSchedule, Timetable

_UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
# Prefect schedules only what lies ahead, and may take this long to look at a new deployment.
_SCHEDULER_DELAY = datetime.timedelta(minutes=1)


def schedule_of(timetable: Timetable) -> Schedule:
    """The schedule of the passes."""
    if timetable.every:
        return Interval(timetable.every, timezone=timetable.timezone)
    cron = timetable.cron or ""
    try:
        schedule = Cron(cron, timezone=timetable.timezone)
    except ValueError:
        raise BadSchedule(f'{cron!r} is no cron line. Write five fields, such as "*/5 7-18 * * 1-5".') from None
    try:
        croniter(cron).get_next()
    except ValueError:
        raise BadSchedule(f"{cron!r} names a date that never comes. Check its day and month.") from None
    return schedule


def serve(
    name: str,
    parameters: dict[str, Any],
    schedule: Schedule,
    verify_every: datetime.timedelta,
    lock: Path,
    on_ready: Callable[[], None],
) -> None:
    """Until Ctrl-C or SIGTERM. The verification's interval counts from the last one, not from this start."""
    runner, now = BenchRunner(lock), datetime.datetime.now(datetime.UTC)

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
