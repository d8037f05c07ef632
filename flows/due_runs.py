"""The loop of `serve`: it takes the runs that are due from the server, and executes one at a time.

Prefect's own runner would queue every late run, and its processes would outlive a `serve` that is killed.
"""

import datetime
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.responses import SetStateStatus
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings
from prefect.states import Cancelled, Crashed, Pending

from pumpreport.flows.server import out_of_reach_of_ctrl_c, wait_or_kill

_POLL_SECONDS = 5


def execute_forever(
    client: SyncPrefectClient, deployments: Sequence[UUID], lock: Path, before_each_run: Callable[[], None]
) -> NoReturn:
    """Executes each due run in a process of its own, which ends when `lock` is freed."""
    while True:
        # The server may be away for a while, and a person may delete a run at any time.
        with suppress(httpx.HTTPError, ObjectNotFound):
            if run := _claim_next(client, deployments):
                before_each_run()
                _execute(client, run, deployments, lock)
                continue
        time.sleep(_POLL_SECONDS)


def _claim_next(client: SyncPrefectClient, deployments: Sequence[UUID]) -> UUID | None:
    """The oldest due run. It does the work of the later ones of its schedule, but not of those that a person made."""
    now = datetime.datetime.now(datetime.UTC)
    due = client.get_scheduled_flow_runs_for_deployments(list(deployments), scheduled_before=now)
    if not due:
        return None
    first, *later = sorted(due, key=lambda run: run.next_scheduled_start_time or now)
    for run in later:
        if first.auto_scheduled and run.auto_scheduled and run.deployment_id == first.deployment_id:
            client.delete_flow_run(run.id)
    return first.id if client.set_flow_run_state(first.id, Pending()).status == SetStateStatus.ACCEPT else None


def _execute(client: SyncPrefectClient, run: UUID, deployments: Sequence[UUID], lock: Path) -> None:
    """Waits for the run's process, and gives the run a last state if that process could not."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "pumpreport.flows.pass_process", str(run), str(lock)],
        env=os.environ | get_current_settings().to_environment_variables(exclude_unset=True),
        stdin=subprocess.DEVNULL,
        **out_of_reach_of_ctrl_c(),
    )
    try:
        while not (cancelled := _is_cancelled(client, run)) and process.poll() is None:
            with suppress(httpx.HTTPError):  # Prefect calls a deployment "not ready" while nobody asks for its runs
                client.get_scheduled_flow_runs_for_deployments(list(deployments), limit=1)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
    finally:
        process.terminate()
        wait_or_kill(process)
    if cancelled:
        client.set_flow_run_state(run, Cancelled(), force=True)
    elif (state := client.read_flow_run(run).state) and (state.is_pending() or state.is_running()):
        client.set_flow_run_state(run, Crashed(message=f"Its process ended with status {process.returncode}."))


def _is_cancelled(client: SyncPrefectClient, run: UUID) -> bool:
    with suppress(httpx.HTTPError):  # a server that is away does not stop the run
        state = client.read_flow_run(run).state
        return state is not None and (state.is_cancelling() or state.is_cancelled())
    return False
