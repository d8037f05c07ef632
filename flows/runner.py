"""Prefect's runner, fitted to a PC that is switched off, put to sleep and killed. It uses Prefect's internals."""

import datetime
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from uuid import UUID

from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.utilities.processutils import command_to_string

_POLL_SECONDS = 5


def surplus(runs: Sequence[FlowRun], now: datetime.datetime) -> list[FlowRun]:
    """One late run does the work of all that its schedule made after it. What a person asked for is never surplus."""
    late: dict[UUID | None, list[FlowRun]] = {}
    for run in sorted(runs, key=lambda run: run.next_scheduled_start_time or now):
        if run.auto_scheduled and (run.next_scheduled_start_time or now) < now:
            late.setdefault(run.deployment_id, []).append(run)
    return [run for queue in late.values() for run in queue[1:]]


class BenchRunner(Runner):
    """Runs one flow at a time, lets no late runs queue, and starts processes that end when `lock` is freed."""

    def __init__(self, lock: Path, before_each_run: Callable[[], None]) -> None:
        super().__init__(limit=1, query_seconds=_POLL_SECONDS)
        self._before_each_run = before_each_run
        self._pass_command = command_to_string([sys.executable, "-P", "-m", "pumpreport.flows.pass_process", str(lock)])

    async def __aenter__(self) -> Self:
        await super().__aenter__()
        poller: Any = self._scheduled_run_poller
        scheduled_runs, starter_for = poller._get_scheduled_flow_runs, poller._resolve_starter

        async def needed_runs() -> list[FlowRun]:
            runs = await scheduled_runs()
            needless = {run.id for run in surplus(runs, datetime.datetime.now(datetime.UTC))}
            for run_id in needless:
                with suppress(ObjectNotFound):
                    await self._client.delete_flow_run(run_id)
            return [run for run in runs if run.id not in needless]

        def our_starter(run: FlowRun) -> Any:
            self._before_each_run()
            starter = starter_for(run)
            starter._command = self._pass_command
            return starter

        poller._get_scheduled_flow_runs, poller._resolve_starter = needed_runs, our_starter
        return self
