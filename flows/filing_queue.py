"""The loop of a pass: workers render several tests at once, and each is filed in its turn."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from contextvars import Context, copy_context

from pumpreport.base.errors import Obstacle
from pumpreport.batch.executors import Executor
from pumpreport.batch.registrar import Registrar
from pumpreport.batch.work_orders import Outcome, Work
from pumpreport.flows.one_test import Steps, steps_of

# One test is with a worker, one is ready for it, and one is being filed: so no worker waits for Prefect or the disk.
_RUNS_PER_WORKER = 3


def file_in_turn(
    surveyed: Iterable[Work | Outcome], executor: Executor, registrar: Registrar
) -> Generator[Outcome, None, None]:
    """Gives each piece of work a run, and yields every outcome. A test that must be rendered anew queues again."""
    # Prefect keeps the current run in context variables, so each open run needs a context of its own.
    queue: deque[tuple[Context, Steps]] = deque()

    def advance(context: Context, steps: Steps) -> Iterator[Outcome]:
        if outcome := context.run(next, steps):
            context.run(next, steps, None)  # ends the run
            yield outcome
        else:
            queue.append((context, steps))

    try:
        for item in surveyed:
            if isinstance(item, Outcome):
                yield item
            else:
                yield from advance(copy_context(), steps_of(item, executor, registrar))
            while len(queue) >= _RUNS_PER_WORKER * executor.size:
                yield from advance(*queue.popleft())
        while queue:
            yield from advance(*queue.popleft())
    finally:
        for context, steps in queue:
            with suppress(Obstacle):
                context.run(steps.throw, Obstacle("The pass ended before this test was filed. The next one does it."))
