"""Which entries of the register a list or an export is asked for."""

import datetime
from dataclasses import astuple, dataclass

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.base.names import without_zeros
from pumpreport.register.book import Book
from pumpreport.register.figures import order_of
from pumpreport.register.listing import listed
from pumpreport.sheet.layers import same_name


@dataclass(frozen=True)
class Filters:
    """Each is None where anything will do. Rejections are chosen only by their outcome."""

    serial: str | None = None
    model: str | None = None
    order: str | None = None
    customer: str | None = None
    outcome: str | None = None
    standing: str | None = None
    since: datetime.date | None = None
    until: datetime.date | None = None

    def __bool__(self) -> bool:
        return any(value is not None for value in astuple(self))

    def chosen(self, layout: Layout, book: Book) -> list[Entry]:
        """In the order of the ledger. An undated test counts by its day of issue."""
        first, last = str(self.since or ""), str(self.until or "9999")
        names = {key: name for key in ("model", "customer") if (name := getattr(self, key)) is not None}
        return [
            entry
            for entry in listed(book)
            if (entry.outcome == self.outcome if self.outcome else not entry.is_rejection)
            and first <= entry.day <= last
            and (self.serial is None or without_zeros(self.serial) == without_zeros(entry.summary["serial"]))
            and all(same_name(name, entry.summary[key]) for key, name in names.items())
            and (self.standing is None or book.standing(entry) == self.standing)
            and (self.order is None or same_name(self.order, order_of(layout, entry)))
        ]
