"""A process that keeps the server and a worker warm, and makes a pass whenever the page asks for one.

It runs in the inbox, and ends when its input closes. Each request is a line of JSON. It answers with a line for each
outcome, and a last one with the key "trouble".
"""

import json
import os
import sys
from contextlib import ExitStack, closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pumpreport.base.findings import any_failure
from pumpreport.base.resources import RESOURCES
from pumpreport.base.startup import trim_startup
from pumpreport.batch.executors import Executor, executor_for, workers_for
from pumpreport.batch.work_orders import Order
from pumpreport.batch.writer import new_issue
from pumpreport.flows.launch import Pass, ready_for_passes
from pumpreport.flows.server_choice import choose_server
from pumpreport.ingest.intake import jobs_and_notes, jobs_in


def _say(line: dict[str, Any]) -> None:
    print(json.dumps(line), flush=True)


def _rehearse(executor: Executor) -> None:
    """Renders an example and throws it away, since a process's first report takes several times as long."""
    for job in jobs_in([RESOURCES / "data/acceptance.csv"]):
        order = Order(job, new_issue())
        executor.collect(order, executor.submit(order))


def _serve(request: dict[str, Any], make_pass: Pass, warm: Executor) -> None:
    os.environ.update(request["environment"])
    locations = jobs_and_notes(map(Path, request["parameters"]["paths"]))[0]
    with ExitStack() as stack:
        workers = workers_for(len(locations))
        executor = warm if workers == 1 else stack.enter_context(closing(executor_for(workers, None)))
        make_pass(request["parameters"], locations, executor, lambda outcome: _say(asdict(outcome)))


def main() -> None:
    """Serves until its input closes, or until a pass fails; the next one then starts afresh."""
    trim_startup()
    try:
        with ready_for_passes(choose_server("--private" in sys.argv, [Path.cwd()])) as (make_pass, warm):
            _rehearse(warm)
            for line in sys.stdin:
                _serve(json.loads(line), make_pass, warm)
                _say({"trouble": None})
    except Exception as error:
        with suppress(BrokenPipeError):
            _say({"trouble": any_failure(error)})


if __name__ == "__main__":
    main()
