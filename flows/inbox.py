"""The main flow: evaluate, render and archive whatever is new. And the flow that verifies an archive."""

import errno
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle
from pumpreport.batch.orders import Outcome, Product, Work
from pumpreport.batch.registrar import Registrar
from pumpreport.batch.workforce import WorkerLost, Workforce, workforce_for
from pumpreport.flows import notices

T = TypeVar("T")

# Each task costs Prefect several requests, so jobs travel in batches, which grow as a pass proves long.
_LARGEST_BATCH = 8
_BATCH_BYTES = 2**24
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


@dataclass(frozen=True)
class WaitingCommand:
    """From a command that waits for the flow: workers that are warm already, and where progress goes."""

    workforce: Workforce
    on_outcome: Callable[[Outcome], None]


waiting_command: ContextVar[WaitingCommand | None] = ContextVar("waiting_command", default=None)


def _as_is(value: T) -> T:
    """Keeps Prefect from copying a task's argument while it looks for futures in it."""
    return cast(T, quote(value))


def _is_passing(_task: Any, _run: Any, state: Any) -> bool:
    """Bad data never raises, so it is never retried; a full disk will not mend itself in seconds."""
    error = state.result(raise_on_failure=False)
    return isinstance(error, OSError) and error.errno not in _LASTING_ERRORS


@task(name="evaluate-and-render", cache_policy=NO_CACHE, persist_result=False)
def produce(workforce: Workforce, batch: list[Work], products: list[Product]) -> None:
    """Fills `products` and returns nothing, because Prefect would hold every result until the flow ends."""
    products += workforce.produce([work.order for work in batch])


@task(
    name="archive",
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=3,
    retry_delay_seconds=[1, 3, 10],
    retry_condition_fn=_is_passing,
)
def archive(registrar: Registrar, pending: deque[tuple[Work, Product]], filed: list[Outcome | Work]) -> None:
    """Takes from `pending` only what is filed, so that a retry goes on where the error struck."""
    while pending:
        filed.append(registrar.file(*pending[0]))
        pending.popleft()


def _batches(items: Iterable[Work | Outcome], size: int, done: Callable[[Outcome], None]) -> Iterator[list[Work]]:
    batch: list[Work] = []
    seen = 0
    for item in items:
        if isinstance(item, Outcome):
            done(item)
            continue
        batch.append(item)
        seen += 1
        weight = sum(len(file.content) for work in batch for file in work.order.job.inputs)
        if len(batch) >= min(_LARGEST_BATCH, 1 + seen // (6 * size)) or weight > _BATCH_BYTES:
            yield batch
            batch = []
    if batch:
        yield batch


def _work_through(
    registrar: Registrar, workforce: Workforce, batches: Iterator[list[Work]], done: Callable[[Outcome], None]
) -> None:
    """Keeps each worker one batch ahead, and files in the order of the inputs."""
    running: deque[tuple[PrefectFuture[None], list[Work], list[Product]]] = deque()
    suspects: deque[Work] = deque()

    def start(batch: list[Work]) -> None:
        products: list[Product] = []
        running.append((produce.submit(_as_is(workforce), _as_is(batch), _as_is(products)), batch, products))

    while True:
        while len(running) < 2 * workforce.size and (batch := next(batches, None)):
            start(batch)
        # Jobs whose worker died are tried last and alone, so that the one at fault takes no others with it.
        alone = not running
        if alone and not suspects:
            return
        if alone:
            start([suspects.popleft()])
        future, batch, products = running.popleft()
        filed: list[Outcome | Work] = []
        try:
            future.result()
            archive(_as_is(registrar), _as_is(deque(zip(batch, products, strict=True))), _as_is(filed))
        except WorkerLost:
            if alone:
                filed += [Outcome(work.order.job.name, work.order.job.source, "lost") for work in batch]
            else:
                suspects += batch
        for outcome in (outcome for outcome in filed if isinstance(outcome, Outcome)):
            done(outcome)
        if again := [work for work in filed if isinstance(work, Work)]:
            start(again)
        batch.clear()
        products.clear()


@flow(
    name="pumpreport-inbox",
    task_runner=ThreadPoolTaskRunner(max_workers=256),
    persist_result=False,
    on_failure=[notices.journal_failure],
)
def process_inbox(
    paths: list[str],
    out: str,
    workers: int = 1,
    dask: str | None = None,
    settle_seconds: float = 0,
    reason: str | None = None,
    certificate: str | None = None,
) -> list[Outcome]:
    """Turns each new or changed test under `paths` into an archived report under `out`.

    A job with a file that changed in the last `settle_seconds` waits for the next pass.
    """
    outcomes: list[Outcome] = []
    waiting = waiting_command.get()

    def done(outcome: Outcome) -> None:
        outcomes.append(outcome)
        notices.announce(outcome, out)
        if waiting:
            waiting.on_outcome(outcome)
        elif outcome.is_news:
            notices.journal(
                " ".join(
                    filter(
                        None, [f"{outcome.source}:", outcome.action, outcome.path, outcome.note, *outcome.reasons[:1]]
                    )
                )
            )

    if missing := [path for path in paths if not Path(path).exists()]:
        raise FileNotFoundError(errno.ENOENT, "The inbox is not there", missing[0])
    registrar = Registrar(Path(out), reason, Path(certificate) if certificate else None)
    with ExitStack() as stack:
        workforce = waiting.workforce if waiting else stack.enter_context(closing(workforce_for(workers, dask)))
        batches = _batches(registrar.survey(map(Path, paths), settle_seconds), workforce.size, done)
        _work_through(registrar, workforce, batches, done)
    notices.announce_acts(registrar.book, registrar.untold(), out)
    notices.summarise(outcomes, registrar.finish())
    return outcomes


@flow(name="pumpreport-verify", persist_result=False, on_failure=[notices.journal_failure])
def verify_archive(out: str) -> str:
    """Checks every byte under `out`, and returns the head hash. The run fails if anything is amiss."""
    found = verify(Path(out))
    notices.report_verification(found, out)
    if found.problems:
        raise Obstacle(f"The archive in {out} is damaged. Problem 1 of {len(found.problems)}: {found.problems[0]}")
    return found.head
