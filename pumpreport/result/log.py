"""A continuous log, and what became of its samples."""

from typing import Literal

from pumpreport.result.base import Frozen


class Window(Frozen):
    start: float
    end: float
    first_line: int
    last_line: int
    samples: int
    spikes: int


class LogResult(Frozen):
    """A continuous log, thinned for drawing, and the steady windows that became points."""

    axis: Literal["seconds", "samples"]
    samples: int
    position: tuple[float, ...]
    flow_m3h: tuple[float, ...]
    head_m: tuple[float, ...]
    windows: tuple[Window, ...]
