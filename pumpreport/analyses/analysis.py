"""What an analysis tells the registry about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from pumpreport.base.findings import Findings
from pumpreport.base.frozen import Frozen
from pumpreport.reduction.case import Case
from pumpreport.sheet.fields import Table

Settings = TypeVar("Settings", bound=Table)


@dataclass(frozen=True)
class Analysis(Generic[Settings]):
    """An analysis, which runs when the sheet has its table. `analyse` raises NoAnswer where there is no answer."""

    settings: type[Settings]
    analyse: Callable[[Case, Settings, Findings], Frozen]
    implied_by: Callable[[Case], bool] = lambda case: False  # it runs without a table, on its defaults
    needs_data: Callable[[Settings], bool] = lambda settings: True
