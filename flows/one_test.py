"""The run of one test: evaluate and render it, archive it, and tell what came of it."""

import errno
from collections.abc import Generator
from concurrent.futures import Future
from typing import Any, TypeVar, cast

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.transactions import CommitMode, transaction
from prefect.utilities.annotations import quote

from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import own_failure
from pumpreport.batch.executors import Executor
from pumpreport.batch.registrar import Registrar
from pumpreport.batch.work_orders import Order, Outcome, Product, Work
from pumpreport.flows import run_page

T = TypeVar("T")
Steps = Generator[Outcome | None, None, State[None]]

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


def _is_passing(_task: Any, _run: Any, state: Any) -> bool:
    """Whether a retry may help. Bad data never raises, and a full disk will not mend itself in seconds."""
    error = state.result(raise_on_failure=False)
    return isinstance(error, OSError) and error.errno not in _LASTING_ERRORS


@task(
    name="evaluate-and-render",
    task_run_name="{name}: evaluate and render",
    cache_policy=NO_CACHE,
    persist_result=False,
    cache_result_in_memory=False,  # or Prefect would hold the PDFs until the pass ends
)
def evaluate_and_render(name: str, executor: Executor, order: Order, future: Future[Product]) -> Product:
    """Waits until a worker has read the test, judged it and rendered its report."""
    return executor.collect(order, future)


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
def archive(name: str, registrar: Registrar, work: Work, product: Product) -> Outcome | Work:
    """Files the report; or asks for it again, if it must state another number or a revision."""
    try:
        return registrar.file(work, product)
    except (Obstacle, OSError):
        raise
    except Exception as error:  # one test must not stop the others
        return Outcome(work.order.job.name, work.order.job.source, "lost", note=own_failure(error))


@task(name="test", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def process_test(name: str, work: Work, executor: Executor, registrar: Registrar) -> Steps:
    """Takes one test from its files to its report. It yields None whenever a worker has it, and then its outcome.

    Only what would stop every other test too is raised.
    """
    filed: Outcome | Work = work
    while isinstance(filed, Work):
        future = executor.submit(filed.order)
        yield None
        # Each stage commits as it ends, or Prefect would show it as rolled back when the test's run is red.
        with transaction(commit_mode=CommitMode.EAGER):
            product = evaluate_and_render(name, executor, _as_is(filed.order), future)
            filed = archive(name, registrar, _as_is(filed), _as_is(product))
    run_page.log_findings(product)
    yield filed
    return run_page.conclude(filed, registrar.layout.root)


def steps_of(work: Work, executor: Executor, registrar: Registrar) -> Steps:
    """The steps of a test's run, which is named after its file."""
    return process_test(run_page.run_name(work.order.job.name), _as_is(work), executor, registrar)
