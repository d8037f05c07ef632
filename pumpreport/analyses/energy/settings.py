"""The sheet's table on energy ratings."""

from typing import Self

from pydantic import model_validator

from pumpreport.base.language import tr
from pumpreport.hydraulics.china_grades import ChinaKind
from pumpreport.hydraulics.eu_index import EuKind
from pumpreport.sheet.fields import Table, Text


class Energy(Table):
    """The pump's efficiency against the legal minimum in China and the EU."""

    china: ChinaKind | None = None
    """The kind of pump, for its grade by GB 19762-2025."""
    eu: EuKind | None = None
    """The kind of pump, for its minimum efficiency index by Regulation (EU) 547/2012."""
    run: Text | None = None
    """The run to use, if the file has several."""

    @model_validator(mode="after")
    def _asks_for_one(self) -> Self:
        if not self.china and not self.eu:
            raise ValueError(tr("Give the kind of pump as china, as eu, or as both."))
        return self
