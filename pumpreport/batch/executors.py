"""Executes orders in this process, in worker processes or on a Dask cluster. None of them talks to Prefect."""

import multiprocessing
import os
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import own_failure
from pumpreport.base.startup import follow_parent
from pumpreport.batch.work_orders import Order, Product
from pumpreport.version import __version__

# A worker takes as long to start as it needs for about this many reports.
_JOBS_WORTH_A_WORKER = 10
_SCHEDULER_LOST = "The Dask scheduler was lost. Run again to do the tests that are left."


def _produce(order: Order) -> Product:
    from pumpreport.batch.worker import produce

    return produce([order])[0]


def _warm_up() -> None:
    import_module("pumpreport.batch.worker")
    with suppress(Exception):  # the first report meets the same trouble, and tells of it
        import_module("pumpreport.report.pdf").weasyprint()


class Executor:
    """Executes one order at a time, in a thread of this process."""

    _death: type[Exception] = BrokenExecutor  # what is raised for an order whose worker died

    def __init__(self, size: int = 1) -> None:
        self.size = size
        self._pool = self._new_pool()
        self._under_way: set[Future[Product]] = set()

    def _new_pool(self) -> Any:
        return ThreadPoolExecutor(self.size)

    def warm_up(self) -> None:
        """Loads the libraries while the Prefect server starts."""
        _warm_up()

    def submit(self, order: Order) -> Future[Product]:
        """Hands the order to a worker, and does not wait."""
        call = partial(_produce, order)  # Dask would take an argument apart, looking for futures
        try:
            future: Future[Product] = self._pool.submit(call)
        except BrokenExecutor:
            self._pool = self._new_pool()
            future = self._pool.submit(call)
        self._under_way.add(future)
        return future

    def collect(self, order: Order, future: Future[Product]) -> Product:
        """Waits for the product, or for the trouble that came in its place. Only what stops every job is raised."""
        self._under_way.remove(future)
        try:
            if isinstance(future.exception(), self._death):
                # A dying worker takes others' jobs with it, so each is tried once more, alone.
                wait(self._under_way)
                future = self.submit(order)
                self._under_way.remove(future)
            return future.result()
        except Obstacle:
            raise
        except CancelledError:
            raise Obstacle(_SCHEDULER_LOST) from None
        except self._death:
            trouble = "its worker died, perhaps for lack of memory"
        except Exception as error:
            trouble = own_failure(error)
        return Product(order.issue, {}, {}, {}, trouble)

    def close(self) -> None:
        """Drops the orders that no worker has begun."""
        self._pool.shutdown(cancel_futures=True)


class Processes(Executor):
    """Executes orders in worker processes on this machine."""

    def _new_pool(self) -> Any:
        return ProcessPoolExecutor(self.size, multiprocessing.get_context("spawn"), follow_parent)

    def warm_up(self) -> None:
        for _ in range(self.size):
            self._pool.submit(_warm_up)


def _version() -> str:
    return __version__


class DaskCluster(Executor):
    """Executes orders on the workers of a Dask scheduler, which itself hands a dead worker's jobs to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            raise Obstacle(
                '--dask needs the "dask" extra. In the pumpreport folder run: pip install ".[dask]"'
            ) from None
        try:
            self._client: Any = Client(address, timeout=15, set_as_default=False)
            self._client.wait_for_workers(1, timeout=60)
        except (OSError, ValueError) as error:
            raise Obstacle(f"No Dask scheduler with a worker answers at {address} ({error}).") from None
        try:
            same = set(self._client.run(_version).values()) == {__version__}
        except Exception:  # whatever unpickling raised there
            same = False
        if not same:
            self.close()
            raise Obstacle(f"Every Dask worker needs pumpreport {__version__} installed.")
        self._death = KilledWorker
        super().__init__(sum(self._client.nthreads().values()))

    def _new_pool(self) -> Any:
        return self._client.get_executor(pure=False)

    def warm_up(self) -> None:
        pass

    def submit(self, order: Order) -> Future[Product]:
        if self._client.status != "running":
            raise Obstacle(_SCHEDULER_LOST)
        return super().submit(order)

    def close(self) -> None:
        self._client.close()


def workers_for(jobs: int) -> int:
    """How many workers are worth starting."""
    return min(os.cpu_count() or 1, 60, max(1, jobs // _JOBS_WORTH_A_WORKER))


def executor_for(workers: int, dask: str | None) -> Executor:
    """A Dask cluster, worker processes, or this process alone."""
    return DaskCluster(dask) if dask else Processes(workers) if workers > 1 else Executor()
