"""Reads an order list once, and finds the rows of a serial number in it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from pumpreport.base.encoding import to_utf8
from pumpreport.base.findings import Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.names import without_zeros
from pumpreport.base.phrase import SettingName
from pumpreport.inbox.job import Input
from pumpreport.ingest.excel.workbook import is_workbook, worksheet_text
from pumpreport.ingest.numbers import decimal_marks, is_missing
from pumpreport.ingest.orders.header_lines import Heading, heading_at
from pumpreport.ingest.orders.headers import NUMBERS, OrderHeader, without_its_sign
from pumpreport.ingest.orders.serials import counter_of, possible_ranges, serials_in
from pumpreport.ingest.records import DELIMITERS, SPACES, Row, check_line_lengths, rows_of
from pumpreport.ingest.vocabulary import is_order_word, is_summary
from pumpreport.sheet.layers import same_name
from pumpreport.sheet.orders import OrderList

_SEARCHED_LINES = 50
_DITTO = ('"', "”")


@dataclass(frozen=True)
class OrderRow:
    """A row under the headers of its block."""

    line: int
    cells: Sequence[str]
    headers: Sequence[OrderHeader]

    @property
    def filled(self) -> list[tuple[OrderHeader, str]]:
        return [(header, text) for header, text in zip(self.headers, self.cells, strict=False) if not is_missing(text)]

    @property
    def is_cancelled(self) -> bool:
        return any(is_order_word("cancelled", text) for text in self.cells)

    @property
    def is_a_total(self) -> bool:
        """A customer may be called Total too, but then the row has a head or a model."""
        return is_summary(next(filter(None, self.cells), "")) and not (self.cell("head") or self.cell("model"))

    def cell(self, column: str) -> str | None:
        return next((text for header, text in self.filled if header.column == column), None)


@dataclass(frozen=True)
class Orders:
    """The rows by serial number."""

    decimal: str | None
    by_serial: Mapping[str, Sequence[tuple[str, OrderRow]]]  # by the serial without zeros: as written, and its row
    # By their prefix: the numbers that a cell may mean, and its line.
    unclear: Mapping[str, Sequence[tuple[range, int]]]

    def rows_of(self, serial: str | None, model: str | None) -> list[OrderRow]:
        """One row, unless the serial number is missing or doubled. Its very spelling, and then the model, decide."""
        found = self.by_serial.get(without_zeros(serial) or "", ())
        if not found and (members := serials_in(serial or "")):  # a serial number that only looks like a range
            alike = self.by_serial.get(without_zeros(members[0]) or "", ())
            found = [(written, row) for written, row in alike if same_name(row.cell("serial"), serial)]
        rows = [row for written, row in found if same_name(written, serial)] or [row for _, row in found]
        return [row for row in rows if same_name(row.cell("model"), model)] or rows

    def line_that_may_hold(self, serial: str | None) -> int | None:
        """For a pump without a row: the line of a cell that looks like a range with this number in it."""
        prefix, number = counter_of(serial or "") or ("", -1)
        return next((line for numbers, line in self.unclear.get(prefix, ()) if number in numbers), None)


def _first_heading(text: bytes, delimiters: Sequence[str], settings: OrderList) -> tuple[str, Heading] | None:
    """With its delimiter."""
    count = max(_SEARCHED_LINES, settings.header_line or 0)
    lines, found = text[: 2**22].decode(errors="ignore").split("\n", 2 * count)[: 2 * count], []
    for delimiter in delimiters:
        rows = list(islice(rows_of(lines, delimiter), count + 2))
        places = (place for place, row in enumerate(rows[:count]) if settings.header_line in (None, row.line))
        headings = list(filter(None, (heading_at(rows, place, settings) for place in places)))
        found += [(delimiter, one) for one in [one for one in headings if one.score > 1][:1] or headings[:1]]
    return max(found, key=lambda one: one[1].score, default=None)


def _text_of(content: bytes, settings: OrderList) -> tuple[bytes, Sequence[str]]:
    if not is_workbook(content):
        return to_utf8(content), [delimiter for delimiter in DELIMITERS if delimiter != SPACES]
    try:
        return worksheet_text(
            content, settings.worksheet, lambda text: bool(_first_heading(text, "\t", settings)), unmerged=True
        ).content, "\t"
    except Refusal as refusal:
        names = [one.value for mend in refusal.mends for one in mend.settings if one.key == ("file", "worksheet")]
        if not (mends := [Mend.of({"order_list.worksheet": name}) for name in names if isinstance(name, str)]):
            raise
        listed = quoted(", ".join(name for name in names if isinstance(name, str)), 300)
        message = tr(
            "Choose one of the worksheets ({names}) in the test settings: {mend}.", names=listed, mend=mends[0]
        )
        raise Refusal(refusal.code, message, mends=mends) from None


def _read(content: bytes, settings: OrderList) -> Orders:
    text, delimiters = _text_of(content, settings)
    check_line_lengths(text)
    if (first := _first_heading(text, delimiters, settings)) is None:
        mend = Mend.of({"order_list.columns.serial": None})
        message = tr('The order list has no column of serial numbers. Head it "Serial", or name it: {mend}.', mend=mend)
        raise Refusal("column-missing", message, mends=[mend])
    delimiter, heading = first
    by_serial: dict[str, list[tuple[str, OrderRow]]] = {}
    unclear: dict[str, list[tuple[range, int]]] = {}
    figures: set[str] = set()
    for row in _in_blocks(list(rows_of(text.decode().split("\n"), delimiter)), heading, settings):
        figures |= {without_its_sign(header, text) for header, text in row.filled if header.column in NUMBERS}
        for serial in serials_in(row.cell("serial") or ""):
            by_serial.setdefault(without_zeros(serial) or "", []).append((serial, row))
            for prefix, numbers in possible_ranges(serial):
                unclear.setdefault(prefix, []).append((numbers, row.line))
    marks = decimal_marks(figures)
    decimal = marks.pop() if len(marks) == 1 else "." if delimiter == "," and not marks else None
    return Orders(decimal, by_serial, unclear)


def _in_blocks(rows: Sequence[Row], heading: Heading, settings: OrderList) -> Iterator[OrderRow]:
    """Each row under the last heading above it. A ditto mark stands for the cell above."""
    _require_single_columns(heading, rows[heading.last].line, settings)
    above: Sequence[str] = ()
    for place, row in enumerate(rows):
        if place <= heading.last:
            continue
        if (further := heading_at(rows, place, settings)) and further.score > 1:
            heading, above = further, ()
            _require_single_columns(heading, row.line, settings)
            continue
        above = [
            above[column] if column < len(above) and (text in _DITTO or is_order_word("ditto", text)) else text
            for column, text in enumerate(row.cells)
        ]
        if not (order := OrderRow(row.line, above, heading.headers)).is_a_total:
            yield order


def _require_single_columns(heading: Heading, line: int, settings: OrderList) -> None:
    seen: dict[str, OrderHeader] = {}
    for header in heading.headers:
        if header.column and (first := seen.setdefault(header.column, header)) is not header:
            mends = [Mend.of({f"order_list.columns.{header.column}": one.text}) for one in (first, header)]
            message = tr(
                'The columns "{first}" and "{other}" seem to hold the same. Name the right one: {mend}.',
                first=quoted(first.text),
                other=quoted(header.text),
                mend=mends[0],
            )
            raise Refusal("ambiguous", message, line, mends)
    for column, name in settings.columns.items():
        if column not in seen:
            message = tr(
                'The order list has no column "{name}". Correct {setting}.',
                name=quoted(name),
                setting=SettingName("[order_list] columns"),
            )
            raise Refusal("column-missing", message, line)


def read_orders(file: Input, settings: OrderList) -> Orders:
    """Raises Refusal for a file that is no order list."""
    return _read_once(file, settings.model_dump_json())


@lru_cache(maxsize=4)
def _read_once(file: Input, settings: str) -> Orders:
    return _read(file.content, OrderList.model_validate_json(settings))


def settings_in(tables: Mapping[str, object]) -> OrderList:
    """The table [order_list]. One that is faulty is named by the sheet's check."""
    with suppress(ValueError):
        return OrderList.model_validate(tables.get("order_list", {}))
    return OrderList()
