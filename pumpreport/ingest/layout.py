"""Finds where the table stands in a file: its delimiter, its header rows, and the first line of readings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import mode

from pumpreport.base import limits
from pumpreport.base.findings import Refusal
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.ingest import vocabulary
from pumpreport.ingest.captions import is_row_of_diameters
from pumpreport.ingest.facts import Fact, facts_in
from pumpreport.ingest.header_rows import joined_headers
from pumpreport.ingest.headers import Header, read_header
from pumpreport.ingest.headless import headless_rows
from pumpreport.ingest.numbers import is_error, is_missing, looks_like_number, without_unit
from pumpreport.ingest.records import DELIMITERS, SPACES, Row, rows_of, split_cells
from pumpreport.ingest.statements import facts_among
from pumpreport.sheet.reading import File
from pumpreport.sheet.units import read_unit

_ENOUGH_READINGS = 25
_SEARCHED_BYTES = 2**22


@dataclass(frozen=True)
class Layout:
    """One way to read a file as a table. `score` ranks it against the other ways."""

    delimiter: str
    headers: list[Header]
    header_line: int
    preamble: list[Row]  # everything down to the last header row
    score: tuple[int, int, int]  # columns known; whether the readings fit the header; columns
    readings_below: int
    first_header_line: int  # a row of groups may stand over the names
    lines_beyond: int = 0  # below the sheet's last_line
    unnamed: range = range(0)  # the positions of readings beyond the last name
    worksheet: str = ""
    turned_facts: tuple[Fact, ...] | None = None  # where the file has its points in columns: the facts around them

    @property
    def first_line(self) -> int:
        return self.preamble[-1].last_line + 1 if self.preamble else 1

    @property
    def other_table_end(self) -> int:
        """The last line of a table above this one; 0 if there is none."""
        rows = [row for row in self.preamble if row.line < self.first_header_line and _is_mostly_numbers(row)]
        return max((row.last_line for above, row in pairwise(rows) if row.line == above.last_line + 1), default=0)

    @property
    def facts(self) -> list[Fact]:
        """The facts above the header. What stands over another table holds unless it is stated anew for this one."""
        rows = [row for row in self.preamble if row.line < self.header_line]
        facts, end = facts_among(rows, self.delimiter), self.other_table_end
        facts += self.turned_facts or ()
        anew = {fact.key for fact in facts if fact.line > end}
        return [fact for fact in facts if fact.line > end or fact.key not in anew]


def _is_mostly_numbers(row: Row) -> bool:
    numbers = sum(map(looks_like_number, row.cells))
    return numbers >= 2 and 2 * numbers > sum(map(bool, row.cells))


def _without_header(lines: list[str], delimiters: list[str]) -> Layout | None:
    if not (found := headless_rows(lines, delimiters)):
        return None
    delimiter, rows, first = found
    readings = [row for row in rows[first:] if is_readings(row.cells)]
    widths = [len(row.cells) for row in readings] or [len(rows[first].cells)]
    width, line = min(mode(widths), limits.COLUMNS), rows[first].line
    return Layout(delimiter, [read_header("")] * width, line, rows[:first], (2, 1, width), len(readings), line)


def find_layout(text: bytes, options: File, mapped: frozenset[str]) -> Layout:
    """The delimiter and header that best explain the file's first lines. Raises Refusal if none does."""
    count = (options.header_line or limits.PREAMBLE_LINES) + _ENOUGH_READINGS
    lines = text[:_SEARCHED_BYTES].decode(errors="ignore").split("\n", count)[:count]
    if not text or text.isspace():
        raise Refusal("too-few-points", tr("The file is empty. Export the readings again."))
    declared = re.fullmatch(r'"?sep=(.)"?[\t,;]*', lines[0], re.IGNORECASE)
    stated: str | None = options.delimiter
    if not stated and declared and declared[1] not in '"\r':
        stated = declared[1]
    start = "\n".join(lines)
    best: Layout | None = None
    too_wide: Refusal | None = None
    delimiters = [stated] if stated else [d for d in DELIMITERS if d in start] or [","]
    if options.header_line == 0:
        if layout := _without_header(lines, delimiters):
            return layout
        raise Refusal("too-few-points", tr("No row has all the readings of a test point."), 1)
    for delimiter in delimiters:
        if delimiter == SPACES and best and best.score[0] >= 2 and best.score[1]:
            break
        try:
            layout = _best_of(list(_candidates(lines, delimiter, options.header_line, mapped)))
        except Refusal as refusal:
            too_wide = too_wide or refusal
            continue
        if layout and (best is None or layout.score > best.score):
            best = layout
    if too_wide and (best is None or best.score[0] < 2 or best.delimiter == SPACES):
        raise too_wide
    is_title = best is None or (not best.score[0] and not (best.score[1] and best.readings_below and _has_words(best)))
    bare = _without_header(lines, delimiters) if is_title and not options.header_line else None
    if bare and (best is None or best.delimiter != bare.delimiter or best.header_line > bare.header_line):
        message = tr(
            "These readings have no header. Say so in the test settings, and what each column holds: {mend} "
            "and, for example, {example}.",
            mend=(mend := Mend.of({"file.header_line": 0})),
            example=Mend.of({"columns.flow.position": 1, "columns.flow.unit": "m3/h"}),
        )
        raise Refusal("column-missing", message, bare.header_line, [mend])
    if best is None:
        message = tr(
            "No header was found. Put a line such as {example} above the readings, or set {setting}.",
            setting=SettingName("[file] header_line"),
            example="flow [m3/h],head [m],power [kW]",
        )
        raise Refusal("column-missing", message, 1)
    return best


def _has_words(layout: Layout) -> bool:
    return any(re.search(r"[^\W\d]", header.text) for header in layout.headers)


def _best_of(candidates: list[Layout]) -> Layout | None:
    """The first real table, so that none is passed over in silence; of its header rows, the most telling."""
    tables = [layout for layout in candidates if layout.score[0] >= 2 and layout.readings_below >= 3]
    if tables:
        candidates = [layout for layout in tables if layout.header_line <= tables[0].header_line + 3]
    return max(reversed(candidates), key=lambda layout: layout.score, default=None)


def is_readings(cells: Sequence[str]) -> bool:
    """Whether a row holds two numbers or more, and is no row of units."""
    return sum(looks_like_number(without_unit(cell)[0]) or is_error(cell) for cell in cells) >= 2 and not _is_units(
        cells
    )


def _is_units(cells: Sequence[str]) -> bool:
    if is_row_of_diameters(cells):
        return True
    filled = [cell for cell in cells if not is_missing(cell) and cell not in ("1", "(1)")]
    if not filled or any(map(looks_like_number, filled)):
        return False
    return 2 * sum(bool(read_unit(cell)) or cell[0] in "([（" for cell in filled) > len(filled)


def _candidates(lines: list[str], delimiter: str, header_line: int | None, mapped: frozenset[str]) -> Iterator[Layout]:
    rows: list[Row] = []
    kinds = ""  # a letter a row: readings, units, text
    filled: list[int] = []
    for row in rows_of(lines, delimiter):
        if len(row.cells) > limits.COLUMNS and any(row.cells[limits.COLUMNS :]):
            raise limits.too_large(tr("The number of columns"), limits.COLUMNS, row.line)
        rows.append(row)
        if any(cell.strip("-=_+ ") for cell in row.cells) and not _numbers_the_columns(row.cells):
            filled.append(len(rows) - 1)
            is_header = row.line == header_line
            kinds += "t" if is_header else "r" if is_readings(row.cells) else "u" if _is_units(row.cells) else "t"
            if re.search(f"[tu]r{{{_ENOUGH_READINGS}}}$", kinds[-30:]) and _found(rows, filled, header_line):
                break
    for place, kind in enumerate(kinds):
        row = rows[filled[place]]
        below = re.match(r"([tu]?u)?[tu]{0,3}?(r+|$)", kinds[place + 1 :])
        if header_line:
            if row.line != header_line:
                continue
        elif kind != "t" or not below or sum(map(bool, row.cells)) < 2:
            continue
        last = place + (len(below[1] or "") if below else 0)
        above = rows[filled[place - 1]] if place and kinds[place - 1] == "t" else None
        first = filled[place + 1 + below.start(2)] if below and below[2] else None
        between = rows[filled[place] + 1 : first] if first else []
        width = len(rows[first].cells) if first else 0
        headers = joined_headers(row, above, rows[filled[last]] if last > place else None, between, width, delimiter)
        known = {header.quantity or header.text for header in headers if header.quantity or header.names & mapped}
        fits = first is None or len(split_cells(rows[first].text, delimiter, len(headers))) >= len(headers)
        end = max([filled[last], *(index for index in range(filled[last], first or 0) if _adds_to_header(rows[index]))])
        score = (len(known), int(fits), len(headers))
        top = (
            above.line
            if above and sum(map(bool, above.cells)) > 1 and not list(facts_in(above, delimiter))
            else row.line
        )
        yield Layout(delimiter, headers, row.line, rows[: end + 1], score, len(below[2]) if below else 0, top)


def _numbers_the_columns(cells: Sequence[str]) -> bool:
    return len(cells) >= 3 and all(cell.strip("()[]（）") == str(number) for number, cell in enumerate(cells, 1))


def _adds_to_header(row: Row) -> bool:
    words = [cell for cell in row.cells if cell]
    return _numbers_the_columns(row.cells) or (bool(words) and all(map(vocabulary.reference_in, words)))


def _found(rows: list[Row], filled: list[int], header_line: int | None) -> bool:
    """Whether the run of readings that ends `rows` is the table, and not a long list of numeric settings."""
    if header_line:
        return rows[-1].line > header_line
    return all(looks_like_number(rows[index].cells[0]) for index in filled[-3:]) or len(rows[-1].cells) > 3
