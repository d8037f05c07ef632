"""The run of one test: evaluate and render it, archive it, and tell what came of it."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.futures import PrefectFuture
from prefect.transactions import Transaction
from prefect.utilities.annotations import quote

from pumpreport.base.errors import Obstacle
from pumpreport.batch.orders import Outcome, Product, Work
from pumpreport.batch.workforce import Dispatcher, WorkerFailed
from pumpreport.flows import run_page
from pumpreport.flows.turns import Turn

T = TypeVar("T")

_LASTING_ERRORS = (
    errno.ENOSPC,
    errno.EDQUOT,
    errno.EACCES,
    errno.EPERM,
    errno.EROFS,
    errno.EFBIG,
    errno.ENOTDIR,
    errno.EEXIST,
)


def _as_is(value: T) -> T:
    """Keeps Prefect from copying a task's argument while it looks for futures in it."""
    return cast(T, quote(value))


@contextmanager
def _no_transaction() -> Iterator[None]:
    """Prefect ties nested tasks into a transaction, and would show all as rolled back when one is red."""
    token = Transaction.__var__.set(cast(Transaction, None))
    try:
        yield
    finally:
        Transaction.__var__.reset(token)


def _is_passing(_task: Any, _run: Any, state: Any) -> bool:
    """Bad data never raises, so it is never retried; a full disk will not mend itself in seconds."""
    error = state.result(raise_on_failure=False)
    return isinstance(error, OSError) and error.errno not in _LASTING_ERRORS


@task(
    name="evaluate-and-render",
    task_run_name="{name}: evaluate and render",
    cache_policy=NO_CACHE,
    persist_result=False,
    cache_result_in_memory=False,  # or Prefect would hold the PDFs until the pass ends
)
def evaluate_and_render(name: str, turn: Turn, dispatcher: Dispatcher) -> Product:
    """A worker reads the test, judges it and renders its report."""
    return dispatcher.produce(turn.work.order)


@task(
    name="archive",
    task_run_name="{name}: archive",
    cache_policy=NO_CACHE,
    persist_result=False,
    cache_result_in_memory=False,
    retries=3,
    retry_delay_seconds=[1, 3, 10],
    retry_condition_fn=_is_passing,
)
def archive(name: str, turn: Turn, product: Product) -> Outcome | Work:
    """Files the report in its turn; or asks for it again, if it must state another number or a revision."""
    return turn.file(product)


def _through_the_stages(name: str, turn: Turn, dispatcher: Dispatcher) -> Outcome:
    while True:
        product = evaluate_and_render(name, turn, dispatcher)
        filed = archive(name, turn, _as_is(product))
        if isinstance(filed, Outcome):
            run_page.log_findings(product)
            return filed


@task(name="test", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def process_test(name: str, turn: Turn, dispatcher: Dispatcher, out: str | None) -> State[Outcome]:
    """One test, from its files to its report. Only what would stop every other test too is raised."""
    job = turn.work.order.job
    try:
        with _no_transaction():
            outcome = _through_the_stages(name, turn, dispatcher)
    except (Obstacle, OSError):
        raise
    except WorkerFailed as failure:
        outcome = Outcome(job.name, job.source, "lost", note=str(failure))
    except Exception as error:
        outcome = Outcome(job.name, job.source, "lost", note=f"it could not be filed ({error!r})")
    return run_page.conclude(outcome, out)


def start_test(turn: Turn, dispatcher: Dispatcher, out: str | None) -> PrefectFuture[Outcome]:
    """Starts the test's run in a thread of its own. Without `out`, its report is not linked."""
    run = process_test.submit(run_page.run_name(turn.work.order.job.name), turn, dispatcher, out)
    return cast(PrefectFuture[Outcome], run)  # Prefect unwraps a state that a task returns
