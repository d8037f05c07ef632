"""A continuous log, and what became of its samples."""

from typing import Literal

from pumpreport.base.frozen import Frozen


class Window(Frozen):
    """The samples that were averaged to one point."""

    start: float
    end: float
    first_line: int
    last_line: int
    samples: int
    spikes: int
    origin: Literal["found", "sheet", "sweep"] = "found"
    """A hold that the search found, a window that the sheet sets, or a part of a slow sweep."""
    reason: str | None = None
    """Why the sheet sets it."""


class LogResult(Frozen):
    """A continuous log, thinned for drawing, and the steady windows that became points."""

    axis: Literal["seconds", "samples"]
    samples: int
    position: tuple[float, ...]
    flow_m3h: tuple[float, ...]
    head_m: tuple[float, ...]
    windows: tuple[Window, ...]
    sweep: bool = False
    """Whether points were taken while the flow was slowly changing."""
    averaged_samples: int = 1
    """How many samples were averaged to one reading before steadiness and fluctuation were judged."""
