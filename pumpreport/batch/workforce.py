"""Who does the work: this process, a pool of processes, or a Dask cluster. None of them talks to Prefect."""

import gc
import multiprocessing
import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any

from pumpreport.base.errors import Obstacle
from pumpreport.base.resources import RESOURCES
from pumpreport.base.startup import follow_parent
from pumpreport.batch.orders import Order, Product
from pumpreport.version import __version__


class WorkerLost(Exception):
    """A worker died with these jobs, as when it runs out of memory."""


class WorkerFailed(Exception):
    """No product came of one job, for a cause that need not touch the others. The message says why."""


def _produce(orders: Sequence[Order]) -> list[Product]:
    from pumpreport.batch.worker import produce

    return produce(orders)


def _warm_up() -> None:
    """Loads the libraries, the models and the fonts, while the Prefect server starts."""
    from pumpreport import evaluate
    from pumpreport.report.pdf import rehearse
    from pumpreport.report.render import report_environment

    _produce([])
    report_environment()
    with suppress(Exception):  # the first report meets the same trouble, and tells of it
        evaluate(RESOURCES / "data" / "acceptance.csv")
        gc.freeze()  # the libraries are no garbage, and need not be searched for it at exit
        rehearse("en")


class Workforce:
    """This process alone."""

    size = 1
    _one_at_a_time = threading.Lock()

    def warm_up(self) -> None:
        _warm_up()

    def produce(self, orders: Sequence[Order]) -> list[Product]:
        with self._one_at_a_time:
            return _produce(orders)

    def close(self) -> None:
        pass


class Pool(Workforce):
    """Worker processes on this machine."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._guard = threading.Lock()
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self.size, multiprocessing.get_context("spawn"), follow_parent)

    def warm_up(self) -> None:
        for _ in range(self.size):
            self._pool.submit(_warm_up)

    def produce(self, orders: Sequence[Order]) -> list[Product]:
        pool = self._pool
        try:
            return pool.submit(_produce, orders).result()
        except BrokenProcessPool:
            with self._guard:
                if self._pool is pool:
                    self._pool = self._new_pool()
            raise WorkerLost from None

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _version() -> str:
    return __version__


class Cluster(Workforce):
    """Dask itself hands a dead worker's jobs to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise Obstacle(
                '--dask needs the "dask" extra. In the pumpreport folder run: pip install ".[dask]"'
            ) from None
        try:
            self._client: Any = Client(address, timeout=15, set_as_default=False)
            self._client.wait_for_workers(1, timeout=60)
        except (OSError, ValueError) as error:
            raise Obstacle(f"No Dask scheduler with a worker answers at {address} ({error}).") from None
        self.size = sum(self._client.nthreads().values())
        try:
            same = set(self._client.run(_version).values()) == {__version__}
        except Exception:  # whatever unpickling raised there
            same = False
        if not same:
            self.close()
            raise Obstacle(f"Every Dask worker needs pumpreport {__version__} installed.")

    def warm_up(self) -> None:
        pass

    def produce(self, orders: Sequence[Order]) -> list[Product]:
        from distributed import KilledWorker

        try:
            products: list[Product] = self._client.submit(_produce, _Opaque(orders), pure=False).result()
        except KilledWorker:
            raise WorkerLost from None
        except CancelledError:
            raise Obstacle("The Dask scheduler was lost. Run again to do the jobs that are left.") from None
        return products

    def close(self) -> None:
        self._client.close()


class _Opaque(tuple[Order, ...]):
    """Dask would take a plain list and its dataclasses apart, looking for futures."""


class Dispatcher:
    """Hands single jobs to a workforce, for up to `at_once` threads, so that one job's failure is its own."""

    def __init__(self, workforce: Workforce, at_once: int) -> None:
        self._workforce, self._at_once = workforce, at_once
        self._door = threading.Lock()
        self._seats = threading.Semaphore(at_once)

    def produce(self, order: Order) -> Product:
        """A dying worker takes others' jobs with it, so each is tried once more, alone."""
        try:
            try:
                return self._produce(order, seats=1)
            except WorkerLost:
                return self._produce(order, seats=self._at_once)
        except WorkerLost:
            raise WorkerFailed("its worker died, perhaps for lack of memory") from None
        except Obstacle:
            raise
        except Exception as error:
            raise WorkerFailed(f"its worker failed ({error!r})") from error

    def _produce(self, order: Order, seats: int) -> Product:
        with self._door:
            for _ in range(seats):
                self._seats.acquire()
        try:
            return self._workforce.produce([order])[0]
        finally:
            self._seats.release(seats)


def workforce_for(workers: int, dask: str | None) -> Workforce:
    """A Dask cluster, a pool, or this process alone."""
    return Cluster(dask) if dask else Pool(workers) if workers > 1 else Workforce()
