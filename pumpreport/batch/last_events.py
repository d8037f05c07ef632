"""When an output folder last had a pass and a verification. These notes are no evidence, and may be deleted."""

import datetime
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import BaseModel, Field

from pumpreport.archive.layout import Layout
from pumpreport.base.disk import replace_atomically
from pumpreport.inbox.discovery import Location, tables_of
from pumpreport.sheet.layers import merged


def _now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC).replace(microsecond=0)


class _Note(BaseModel):
    file: ClassVar[str]
    time: datetime.datetime = Field(default_factory=_now)

    @classmethod
    def read(cls, layout: Layout) -> Self | None:
        with suppress(OSError, ValueError):
            return cls.model_validate_json((layout.root / cls.file).read_bytes())
        return None

    def save(self, layout: Layout) -> None:
        """An auditor's copy may be read-only, which is no fault."""
        with suppress(OSError):
            replace_atomically(layout.root / self.file, self.model_dump_json().encode())


class LastPass(_Note):
    """The last look into the inbox that came to its end."""

    file = ".pumpreport-last-pass.json"
    waiting: list[str] = Field(default_factory=list)  # files that were being written, or whose data has not come
    lost: list[str] = Field(default_factory=list)
    order_lists: dict[str, dict[str, Any]] = Field(default_factory=dict)  # each path, with the table on how to read it


class LastVerification(_Note):
    """The last check of the whole archive."""

    file = ".pumpreport-last-verification.json"
    head: str
    problems: int


def order_lists_of(locations: Iterable[Location], before: LastPass | None) -> dict[str, dict[str, Any]]:
    """The order lists of these jobs. Those of earlier passes stay while they exist: a pass may see one file only."""
    lists = {path: one for path, one in before.order_lists.items() if Path(path).exists()} if before else {}
    for sheets, attachments in {(one.sheets, one.attachments): None for one in locations}:
        for path in [path for role, path in attachments if role == "orders"][-1:]:
            lists[str(path)] = {"order_list": merged(map(tables_of, sheets)).get("order_list", {})}
    return lists
