"""Tests are worked on side by side, each in a thread, and filed one by one by the flow's own thread."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from queue import SimpleQueue

from prefect.futures import PrefectFuture

from pumpreport.base.errors import Obstacle
from pumpreport.batch.orders import Outcome, Product, Work
from pumpreport.batch.registrar import Registrar


class Turn:
    """A test's place in the queue for the registrar."""

    def __init__(self, work: Work) -> None:
        self.work = work
        self._handed_in: SimpleQueue[Product | None] = SimpleQueue()
        self._answers: SimpleQueue[Outcome | Work | Exception] = SimpleQueue()

    def file(self, product: Product) -> Outcome | Work:
        """For the test's thread: waits for its turn, then returns or raises what the registrar does."""
        self._handed_in.put(product)
        answer = self._answers.get()
        if isinstance(answer, Exception):
            raise answer
        return answer

    def leave(self) -> None:
        """The test's run has ended, and hands in nothing more."""
        self._handed_in.put(None)

    def attend(self, registrar: Registrar) -> bool:
        """For the flow's thread. True if the test must render anew and queue again, False once its run has ended.

        After an error the test keeps its place, so that a retry does not change the order.
        """
        while (product := self._handed_in.get()) is not None:
            try:
                filed = registrar.file(self.work, product)
            except Exception as error:  # raised again in the test's run, which decides what it means
                self._answers.put(error)
                continue
            if isinstance(filed, Work):
                self.work = filed
            self._answers.put(filed)
            if isinstance(filed, Work):
                return True
        return False

    def turn_away(self) -> None:
        """Frees the test's thread when the pass ends early."""
        self._answers.put(Obstacle("The pass ended before this test was filed. It is tried again next time."))


def in_turn(
    surveyed: Iterable[Work | Outcome],
    start: Callable[[Turn], PrefectFuture[Outcome]],
    registrar: Registrar,
    at_once: int,
) -> Generator[Outcome, None, None]:
    """Starts a run for each piece of work, `at_once` at most, and files them in the order of the inputs."""
    queue: deque[tuple[Turn, PrefectFuture[Outcome]]] = deque()

    def shorten_to(length: int) -> Iterator[Outcome]:
        while len(queue) > length:
            turn, run = queue[0]
            if turn.attend(registrar):
                queue.rotate(-1)
                continue
            queue.popleft()
            # A run that is red for its outcome still has one. Without one, its error ends the pass.
            result = run.result(raise_on_failure=False)
            yield result if isinstance(result, Outcome) else run.result()

    def join(turn: Turn) -> None:
        run = start(turn)
        queue.append((turn, run))
        run.add_done_callback(lambda _run: turn.leave())

    try:
        for item in surveyed:
            if isinstance(item, Outcome):
                yield item
            else:
                join(Turn(item))
                yield from shorten_to(at_once - 1)
        yield from shorten_to(0)
    finally:
        for turn, _run in queue:
            turn.turn_away()
