"""The rows below the header as arrays. Clean blocks take pandas' C parser; the others are read cell by cell."""

import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpreport.findings import Findings, Refusal, quoted
from pumpreport.hydraulics.arrays import Indices
from pumpreport.ingest import limits
from pumpreport.ingest.columns import Column
from pumpreport.ingest.layout import Layout
from pumpreport.ingest.numbers import MISSING, Ambiguous, is_missing, looks_like_number, read_number, without_unit
from pumpreport.ingest.records import SPACES, Row, rows_of
from pumpreport.ingest.remarks import Remarks
from pumpreport.ingest.times import clock_seconds
from pumpreport.language import tr
from pumpreport.sheet.units import read_unit

_BLOCK_BYTES = 2**22
_SMALLEST_BLOCK = 2**16
_MOST_BAD_ROWS = 10_000
_MISSING_SPELLINGS = sorted({spelling for word in MISSING for spelling in (word, word.upper())} | {"NaN", "None"})
# A row may end before these without casting doubt on the cells that it has.
_OFTEN_BLANK = ("npsh", "efficiency", "vibration", "bearing_temperature")

Block = tuple[Indices, list[NDArray[Any]]]  # the rows' lines, and an array for each column


@dataclass
class BodyReader:
    layout: Layout
    columns: Sequence[Column]
    decimals: dict[int, str | None]  # by position, for each column that holds numbers
    findings: Findings
    bad_lines: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._remarks = Remarks(self.layout, list(self.decimals), self.findings)

    def read(self, text: bytes, start: int) -> Block:
        """Fills arrays made once, so that a long log is never held twice."""
        most = text.count(b"\n", start) + 1
        most = min(most, (len(text) - start) // 2 + 1)
        lines = np.empty(most, dtype=np.intp)
        arrays = [np.empty(most, dtype=object if self._is_label(c) else float) for c in self.columns]
        filled, line = 0, self.layout.first_line
        for block in _blocks(text, start, _BLOCK_BYTES):
            for block_lines, parts in self._read_block(block, line):
                for whole, part in zip([lines, *arrays], [block_lines, *parts], strict=True):
                    whole[filled : filled + len(part)] = part
                filled += len(block_lines)
            line += block.count(b"\n")
        return lines[:filled], [array[:filled] for array in arrays]

    def _is_label(self, column: Column) -> bool:
        return column.position not in self.decimals and column.quantity != "time"

    def _read_block(self, block: bytes, line: int) -> Iterator[Block]:
        if not block.strip():
            return
        if clean := self._clean(block, line):
            yield clean
        elif len(block) > 4 * _SMALLEST_BLOCK and len(parts := list(_blocks(block, 0, len(block) // 8))) > 1:
            # One footer or remark should not slow the many rows around it.
            for part in parts:
                yield from self._read_block(part, line)
                line += part.count(b"\n")
        else:
            yield self._cell_by_cell(block, line)

    def _clean(self, block: bytes, line: int) -> Block | None:
        """None unless every line is a whole row with a number or a gap in each column of numbers."""
        delimiter, marks = self.layout.delimiter, set(self.decimals.values())
        block = block.rstrip(b"\n")
        count = block.count(b"\n") + 1
        if len(marks) != 1 or None in marks or not delimiter.isascii() or marks == {delimiter}:
            return None
        labels = {c.position: object for c in self.columns if c.position not in self.decimals}
        try:
            with warnings.catch_warnings(action="ignore"):
                frame = pd.read_csv(
                    io.BytesIO(block),
                    sep=r"\s+" if delimiter == SPACES else delimiter,
                    header=None,
                    engine="c",
                    decimal=marks.pop(),
                    dtype=labels,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    keep_default_na=False,
                    na_values=dict.fromkeys(self.decimals, _MISSING_SPELLINGS),
                    low_memory=False,
                )
        except (ValueError, OverflowError):
            return None
        width = len(self.layout.headers)
        if len(frame) != count or frame.shape[1] < width or not self._rows_are_whole(block, frame):
            return None
        numbers = {position: frame[position].to_numpy() for position in self.decimals}
        if any(values.dtype.kind not in "if" or (np.abs(values) >= 1e100).any() for values in numbers.values()):
            return None
        if np.logical_and.reduce([np.isnan(values) for values in numbers.values()]).any():
            return None
        for position in set(range(width)) - set(numbers):
            if frame[position].dtype.kind == "O" and self._remarks.hide_among(pd.unique(frame[position]), position):
                return None
        parts = [numbers[c.position] if c.position in numbers else _texts(c, frame[c.position]) for c in self.columns]
        return np.arange(line, line + count), parts

    def _rows_are_whole(self, block: bytes, frame: pd.DataFrame) -> bool:
        if self.layout.delimiter == SPACES:
            last = frame[frame.shape[1] - 1]
            return frame.shape[1] == len(self.layout.headers) and not (last.isna() | last.eq("")).any()
        # The parser refuses a long row and pads a short one, so the right count of delimiters rules out both.
        bare = re.sub(rb'"[^"\n]*"', b"", block) if b'"' in block else block
        beyond = range(len(self.layout.headers), frame.shape[1])
        return bool(bare.count(self.layout.delimiter.encode()) == len(frame) * (frame.shape[1] - 1)) and all(
            frame[position].eq("").all() for position in beyond
        )

    def _cell_by_cell(self, block: bytes, line: int) -> Block:
        lines: list[int] = []
        cells: list[list[object]] = [[] for _ in self.columns]
        width = len(self.layout.headers)
        for row in rows_of(block.decode().split("\n"), self.layout.delimiter, line, width):
            if self._remarks.passes_over(row):
                continue
            if len(self.bad_lines) > _MOST_BAD_ROWS:
                raise Refusal("unreadable", tr("Too many rows have faults; the rest was not read."), row.line)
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

    def _is_whole(self, row: Row) -> bool:
        width = len(self.layout.headers)
        if len(row.cells) > limits.COLUMNS and any(row.cells[limits.COLUMNS :]):
            raise limits.too_large(tr("The number of columns"), limits.COLUMNS, row.line)
        if len(row.cells) < width:
            absent = [c for c in self.columns if c.position >= len(row.cells) and c.is_number]
            whole = all(c.quantity in _OFTEN_BLANK for c in absent)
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
            self.findings.error("row-length", message, row.line)
        return whole

    def _number(self, cell: str, column: Column, line: int) -> float:
        decimal = self.decimals[column.position]
        try:
            try:
                return read_number(cell, decimal)
            except ValueError:
                number, suffix = without_unit(cell)
                if not (suffix and column.unit and read_unit(suffix) == column.unit):
                    raise
                return read_number(number, decimal)
        except Ambiguous:
            code = "ambiguous"
            message = tr(
                'In "{cell}" the mark may stand for decimals or for thousands. Say which in the sheet: '
                '[file] decimal = "," or ".".',
                cell=quoted(cell),
            )
        except ValueError:
            if not column.has_unit and not column.named:
                return math.nan
            if column.quantity == "time" or (column.quantity == "efficiency" and cell.startswith("#DIV")):
                return math.nan
            code = "not-a-number"
            message = tr('"{cell}" is not a number. Correct it, or leave the cell empty.', cell=quoted(cell))
        self.bad_lines.add(line)
        self.findings.error(code, message, line, column.header)
        return math.nan


def _texts(column: Column, cells: pd.Series) -> NDArray[Any]:
    if column.quantity == "time":
        return clock_seconds(cells.to_numpy(dtype=object))
    codes, texts = pd.factorize(cells, use_na_sentinel=False)
    labels = ["" if is_missing(text) else text for text in map(str.strip, map(str, texts))]
    return np.asarray(np.array(labels, dtype=object)[codes])


def _blocks(text: bytes, start: int, size: int) -> Iterator[bytes]:
    """Whole lines, about `size` bytes at a time, cut outside quotes where that can be done nearby."""
    while start < len(text):
        stop = text.find(b"\n", start + size) + 1 or len(text)
        if text.count(b'"', start, stop) % 2 and (quote := text.find(b'"', stop, stop + _SMALLEST_BLOCK)) >= 0:
            stop = text.find(b"\n", quote) + 1 or len(text)
        yield text[start:stop]
        start = stop
