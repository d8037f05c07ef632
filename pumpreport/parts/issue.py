"""What a report says about itself."""

import datetime
from typing import Literal

from pumpreport.base.frozen import Frozen
from pumpreport.version import __version__


class Change(Frozen):
    """One difference from the revision that a report replaces."""

    kind: Literal["file", "sheet", "verdict", "name", "software", "damage"]
    name: str
    before: str | None = None
    after: str | None = None


class Issue(Frozen):
    """Which report this is, and what it replaces."""

    number: str | None = None
    """None for a draft."""
    revision: int = 1
    issued_at: datetime.datetime
    local_day: datetime.date | None = None
    """The laboratory's day at that moment. It is kept, so that the report prints the same in any time zone."""
    issued_by: str | None = None
    replaces: str | None = None
    changes: tuple[Change, ...] = ()
    reason: str | None = None
    software: str = __version__
    draft: str | None = None
    """The id of a draft that awaits approval."""
    approved_by: str | None = None
    retest_of: str | None = None
    """The report on the same pump's test before this one."""

    @property
    def day(self) -> datetime.date:
        """The day of issue as it is printed. Records of earlier versions have only the day in UTC."""
        return self.local_day or self.issued_at.date()

    @classmethod
    def for_preview(cls) -> "Issue":
        """An issue that states the day alone, so that the same inputs give the same draft."""
        return cls(issued_at=datetime.datetime.combine(datetime.date.today(), datetime.time(), datetime.UTC))
