"""The charts and headlines of each analysis that has any, in a module of its name."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Protocol, cast

from pumpreport.analyses.registry import ANALYSES
from pumpreport.report.charts.spec import Chart
from pumpreport.result import Result


class Section(Protocol):
    """What such a module holds. A chart is None where the result has nothing for it."""

    CHARTS: Mapping[str, Callable[[Result], Chart | None]]

    def headlines(self, result: Result) -> Iterator[str]: ...


@cache
def sections() -> dict[str, Section]:
    """The analyses' sections by name, in their order."""
    modules = {name: f"{__name__}.{name}" for name in ANALYSES}
    return {name: cast(Section, import_module(module)) for name, module in modules.items() if find_spec(module)}
