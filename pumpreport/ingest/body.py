"""Reads the rows below the header into arrays: clean blocks by pandas' C parser, the others cell by cell."""

import math
import os
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpreport.base import limits
from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName, TwoWordings, worded_twice
from pumpreport.base.quantities import OFTEN_BLANK
from pumpreport.hydraulics.arrays import Indices
from pumpreport.ingest.clean import count_of, parse_clean
from pumpreport.ingest.columns import Column
from pumpreport.ingest.fates import Fates
from pumpreport.ingest.layout import Layout
from pumpreport.ingest.numbers import (
    NO_VALUE,
    Ambiguous,
    is_error,
    is_missing,
    looks_like_number,
    read_number,
    without_unit,
)
from pumpreport.ingest.records import Row, rows_of
from pumpreport.ingest.remarks import Remarks
from pumpreport.ingest.times import clock_seconds, stopwatch_seconds
from pumpreport.parts.lines import Fate
from pumpreport.sheet.units import read_unit

_BLOCK_BYTES = 2**24
_SMALLEST_BLOCK = 2**16
_MOST_BAD_ROWS = 10_000

T = TypeVar("T")
Block = tuple[Indices, list[NDArray[Any]]]  # the rows' lines, and an array for each column


@dataclass
class BodyReader:
    """Reads the rows below one header, and remembers the lines that it found at fault."""

    layout: Layout
    columns: Sequence[Column]
    decimals: dict[int, str | None]  # by position, for each column that holds numbers
    findings: Findings
    excluded: Collection[int] | None = None  # None for a file whose lines the sheet cannot exclude
    bad_lines: set[int] = field(default_factory=set)
    dropped: list[int] = field(default_factory=list)  # the excluded lines that could not be read
    _continued: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._remarks = Remarks(self.layout, list(self.decimals), self.findings)

    def read(self, text: bytes, start: int) -> Block:
        """Each row's line, and an array for each column. They are made once, so a long log is never held twice."""
        most = min(count_of(b"\n", text) + 1, (len(text) - start) // 2 + 1)
        lines = np.empty(most, dtype=np.intp)
        arrays = [np.empty(most, dtype=object if self._is_label(c) else float) for c in self.columns]
        filled = 0
        for block_lines, parts in self._read_blocks(text, start, _BLOCK_BYTES, self.layout.first_line):
            for whole, part in zip([lines, *arrays], [block_lines, *parts], strict=True):
                whole[filled : filled + len(part)] = part
            filled += len(block_lines)
        if self._remarks.second_table:
            filled = int(np.searchsorted(lines[:filled], self._remarks.second_table))
        lines, arrays = lines[:filled], [array[:filled] for array in arrays]
        if self._remarks.extremes:
            real = self._remarks.real_points(
                lines, [a for c, a in zip(self.columns, arrays, strict=True) if c.is_number]
            )
            return lines[real], [array[real] for array in arrays]
        return lines, arrays

    @property
    def texts(self) -> list[Row]:
        """The headers, captions and comments among the rows."""
        return self._remarks.texts

    def fates(self, text: bytes, rows: Indices) -> Fates:
        """The fate of every line, once the rows have been read."""
        top = self.layout.first_header_line
        others: dict[int, Fate] = {
            line: "header" if line >= top else "comment"
            for row in self.layout.preamble
            if any(row.cells)
            for line in range(row.line, row.last_line + 1)
        }
        others |= self._remarks.fates | dict.fromkeys(self.bad_lines, "faulty")
        others |= dict.fromkeys(self.dropped, "excluded")
        count = count_of(b"\n", text) + (not text.endswith(b"\n"))
        whole = count + self.layout.lines_beyond
        fates = Fates.of(whole, rows, others, [line for line in self._continued if line <= count])
        return fates.between(self.layout.other_table_end + 1, (self._remarks.second_table or count + 1) - 1)

    def _is_label(self, column: Column) -> bool:
        return column.position not in self.decimals and column.quantity != "time"

    def _read_blocks(self, text: bytes, start: int, size: int, line: int) -> Iterator[Block]:
        for block, breaks, clean in _ahead(self._try_clean, _blocks(text, start, size), len(text) > _BLOCK_BYTES * 2):
            if clean:
                yield np.arange(line, line + len(clean[0])), clean
            elif len(block) > 4 * _SMALLEST_BLOCK and size > _SMALLEST_BLOCK:
                # One footer or remark should not slow the many rows around it.
                yield from self._read_blocks(block, 0, size // 8, line)
            elif not block.isspace():
                yield self._cell_by_cell(block, line)
            line += breaks

    def _try_clean(self, block: bytes) -> tuple[bytes, int, list[NDArray[Any]] | None]:
        breaks = count_of(b"\n", block)
        labels = [column.position for column in self.columns if column.position not in self.decimals]
        frame = parse_clean(block, breaks, self.layout, self.decimals, labels, self._remarks)
        if frame is None:
            return block, breaks, None
        parts = [
            frame[c.position] if c.position in self.decimals else _texts(c, frame[c.position]) for c in self.columns
        ]
        return block, breaks, [np.asarray(part) for part in parts]

    def _cell_by_cell(self, block: bytes, line: int) -> Block:
        lines: list[int] = []
        cells: list[list[object]] = [[] for _ in self.columns]
        width = len(self.layout.headers)
        for row in rows_of(block.decode().split("\n"), self.layout.delimiter, line, width):
            self._continued += range(row.line + 1, row.last_line + 1)
            if self._remarks.passes_over(row):
                continue
            if len(self.bad_lines) > _MOST_BAD_ROWS:
                raise Refusal("unreadable", tr("Too many rows have faults; the rest was not read."), row.line)
            if row.line in (self.excluded or ()) and self._is_faulty(row):
                self.dropped.append(row.line)
                continue
            if not self._is_whole(row):
                continue
            lines.append(row.line)
            padded = row.cells + [""] * (width - len(row.cells))
            for column, values in zip(self.columns, cells, strict=True):
                cell = padded[column.position]
                values.append(self._number(cell, column, row.line) if column.position in self.decimals else cell)
        parts = [
            np.array(values, dtype=float) if c.position in self.decimals else _texts(c, pd.Series(values, dtype=object))
            for c, values in zip(self.columns, cells, strict=True)
        ]
        return np.array(lines, dtype=np.intp), parts

    def _is_faulty(self, row: Row) -> bool:
        trial = BodyReader(self.layout, self.columns, self.decimals, Findings())
        trial._cell_by_cell(row.text.encode(), row.line)
        return bool(trial.bad_lines)

    def _is_whole(self, row: Row) -> bool:
        width = len(self.layout.headers)
        if len(row.cells) > limits.COLUMNS and any(row.cells[limits.COLUMNS :]):
            raise limits.too_large(tr("The number of columns"), limits.COLUMNS, row.line)
        if len(row.cells) < width:
            absent = [c for c in self.columns if c.position >= len(row.cells) and c.is_number]
            whole = all(c.quantity in OFTEN_BLANK for c in absent)
        else:
            # Words beyond the last column are a remark; numbers there mean that the cells have shifted.
            extra = [cell for cell in row.cells[width:] if cell]
            in_remark = width - 1 not in self.decimals and not looks_like_number(row.cells[width - 1])
            whole = not extra or not looks_like_number(extra[0]) or (in_remark and bool(row.cells[width - 1]))
            whole = whole and not (extra and width - 1 not in self.decimals and looks_like_number(row.cells[width - 1]))
        if not whole:
            self.bad_lines.add(row.line)
            message = tr(
                "This row has {cells} cells and the header {width}, so its values may stand in the wrong columns. "
                "Look for a cut-off line, a lost delimiter or a decimal comma.",
                cells=len(row.cells),
                width=width,
            )
            self.findings.error("row-length", message, row.line, mends=self._ending_above(row))
        return whole

    def _ending_above(self, row: Row) -> list[Mend]:
        """The mend that ends the table above this row, if it stands right under as many names and so begins another."""
        names = self.texts[-1] if self.texts else None
        if names and names.last_line + 1 == row.line and len(names.cells) == len(row.cells) > 1:
            return [Mend.of({"file.last_line": names.line - 1})] if names.line > self.layout.first_line else []
        return []

    def _number(self, cell: str, column: Column, line: int) -> float:
        decimal = self.decimals[column.position]
        if column.quantity == "fill_time" and column.unit and (seconds := stopwatch_seconds(cell)):
            return seconds / column.unit.factor
        try:
            try:
                return read_number(cell, decimal)
            except ValueError:
                number, suffix = without_unit(cell)
                if suffix == "%" and column.unit and (percent := read_unit("%")) and percent.kind == column.unit.kind:
                    return read_number(number, decimal) * (percent.factor / column.unit.factor)
                if not (suffix and column.unit and read_unit(suffix) == column.unit):
                    raise
                return read_number(number, decimal)
        except Ambiguous:
            code = "ambiguous"
            message = tr(
                'In "{cell}" the mark may stand for decimals or for thousands. Say which in the test settings: '
                "{setting}{marks}.",
                cell=quoted(cell),
                setting=SettingName("[file] decimal"),
                marks=TwoWordings(' = ","' + tr(" or ") + '"."', ""),
            )
        except ValueError:
            if not column.has_unit and not column.named:
                return math.nan
            if column.quantity == "time" and not is_error(cell):
                return math.nan
            code, message = "not-a-number", _no_number(cell)
            # A spreadsheet's efficiency divides by zero at standstill, and no point depends on its time alone.
            if column.quantity == "time" or (column.quantity == "efficiency" and "/0" in cell and is_error(cell)):
                self.findings.warning(code, message, line, column.header)
                return math.nan
            if self.excluded is not None:
                message += " " + worded_twice(
                    tr("Or leave this line out under [[exclude]], with a reason."),
                    tr("Or leave this line out, with a reason."),
                )
        self.bad_lines.add(line)
        self.findings.error(code, message, line, column.header)
        return math.nan


def _no_number(cell: str) -> str:
    if cell == NO_VALUE:
        return tr("This formula has no stored value. Open the workbook, let it calculate, and save it again.")
    if is_error(cell):
        return tr('"{cell}" is a spreadsheet error or formula. Correct it, or leave the cell empty.', cell=quoted(cell))
    return tr('"{cell}" is not a number. Correct it, or leave the cell empty.', cell=quoted(cell))


def _texts(column: Column, cells: pd.Series) -> NDArray[Any]:
    if column.quantity == "time":
        return clock_seconds(cells.to_numpy(dtype=object))
    codes, texts = pd.factorize(cells, use_na_sentinel=False)
    labels = ["" if is_missing(text) else text for text in map(str.strip, map(str, texts))]
    return np.asarray(np.array(labels, dtype=object)[codes])


def _ahead(work: Callable[[bytes], T], blocks: Iterator[bytes], in_threads: bool) -> Iterator[T]:
    """The work's results in order, with a few blocks under way at a time; the C parser lets other threads run."""
    if not in_threads:
        yield from map(work, blocks)
        return
    threads = min(os.cpu_count() or 1, 4)
    with ThreadPoolExecutor(threads) as pool:
        under_way = deque(pool.submit(work, block) for block in islice(blocks, threads))
        while under_way:
            under_way.extend(pool.submit(work, block) for block in islice(blocks, 1))
            yield under_way.popleft().result()


def _blocks(text: bytes, start: int, size: int) -> Iterator[bytes]:
    """Whole lines, about `size` bytes at a time, cut outside quotes where that can be done nearby."""
    while start < len(text):
        stop = text.find(b"\n", start + size) + 1 or len(text)
        if (
            text.find(b'"', start, stop) >= 0
            and text.count(b'"', start, stop) % 2
            and (quote := text.find(b'"', stop, stop + _SMALLEST_BLOCK)) >= 0
        ):
            stop = text.find(b"\n", quote) + 1 or len(text)
        yield text[start:stop]
        start = stop
