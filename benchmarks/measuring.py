"""Clocks and memory gauges."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import psutil

EXAMPLES = Path(__file__).parent.parent / "data"
PUMPREPORT = [sys.executable, "-P", "-m", "pumpreport"]


class Line(NamedTuple):
    work: str
    measured: float
    baseline: float
    unit: str
    target: float | None

    def printed(self) -> str:
        ratio = self.measured / self.baseline
        verdict = "" if self.target is None else f"≤ {self.target:g}× {'met' if ratio <= self.target else 'MISSED'}"
        figures = " | ".join(f"{value:.4g} {self.unit}" for value in (self.measured, self.baseline))
        return f"| {self.work} | {figures} | {ratio:.3g}× | {verdict} |"


def medians(rounds: int, *works: Callable[[], object], warm_ups: int = 1) -> list[float]:
    """Taking turns, so that a busy moment of the machine hits all alike."""
    seconds: list[list[float]] = [[] for _ in works]
    for _ in range(warm_ups + rounds):
        for work, own in zip(works, seconds, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[warm_ups:]) for own in seconds]


def process(*command: object) -> Callable[[], object]:
    quiet = subprocess.DEVNULL
    return lambda: subprocess.run([str(part) for part in command], stdout=quiet, stderr=quiet, check=True)


@dataclass
class Usage:
    seconds: float = 0
    total_mb: float = 0  # the peak of the whole family of processes
    worker_mb: float = 0


def watched(*command: object, every: float = 0.5) -> Usage:
    usage, start = Usage(), time.perf_counter()
    child = psutil.Popen([str(part) for part in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while child.poll() is None:
        with suppress(psutil.Error):
            sizes = {one: one.memory_info().rss / 1e6 for one in [child, *child.children(recursive=True)]}
            usage.total_mb = max(usage.total_mb, sum(sizes.values()))
            workers = [size for one, size in sizes.items() if "spawn_main" in " ".join(one.cmdline())]
            usage.worker_mb = max([usage.worker_mb, *workers])
        with suppress(psutil.TimeoutExpired):
            child.wait(every)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, child.args)
    usage.seconds = time.perf_counter() - start
    return usage
