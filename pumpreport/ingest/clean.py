"""Parses a block of rows with pandas' C parser, and trusts it only where nothing could have been misread."""

import io
import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from pumpreport.ingest.layout import Layout
from pumpreport.ingest.numbers import MISSING
from pumpreport.ingest.records import SPACES
from pumpreport.ingest.remarks import Remarks

_MISSING_SPELLINGS = sorted({spelling for word in MISSING for spelling in (word, word.upper())} | {"NaN", "None"})
_STEP = 2**20


def count_of(byte: bytes, text: bytes) -> int:
    """How often a byte occurs; several times faster than `bytes.count`."""
    view = np.frombuffer(text, dtype=np.uint8)
    return sum(int(np.count_nonzero(view[start : start + _STEP] == byte[0])) for start in range(0, len(view), _STEP))


def parse_clean(
    block: bytes,
    breaks: int,
    layout: Layout,
    decimals: Mapping[int, str | None],
    labels: Iterable[int],
    remarks: Remarks,
) -> pd.DataFrame | None:
    """The block's columns; None unless every line is a whole row, with a number or a gap in each of `decimals`.

    The columns at `labels` stay text.
    """
    delimiter, marks, width = layout.delimiter, set(decimals.values()), len(layout.headers)
    if len(marks) != 1 or None in marks or not delimiter.isascii() or marks == {delimiter}:
        return None
    texts = [position for position in range(width) if position not in decimals]
    try:
        frame = pd.read_csv(
            io.BytesIO(block),
            sep=r"\s+" if delimiter == SPACES else delimiter,
            header=None,
            engine="c",
            decimal=marks.pop(),
            dtype=dict.fromkeys(labels, object),
            skip_blank_lines=False,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=dict.fromkeys(decimals, _MISSING_SPELLINGS),
            low_memory=False,
        )
    except (ValueError, OverflowError):
        return None
    if len(frame) != breaks + (not block.endswith(b"\n")) or not _rows_are_whole(block, frame, delimiter, width):
        return None
    numbers = [frame[position].to_numpy() for position in decimals]
    if any(values.dtype.kind not in "if" or (np.abs(values) >= 1e100).any() for values in numbers):
        return None
    if np.isnan(numbers[0]).any() and np.logical_and.reduce([np.isnan(values) for values in numbers]).any():
        return None
    if any(frame[p].dtype.kind == "O" and remarks.hide_among(pd.unique(frame[p]), p) for p in texts):
        return None
    return frame


def _rows_are_whole(block: bytes, frame: pd.DataFrame, delimiter: str, width: int) -> bool:
    if frame.shape[1] < width:
        return False
    if delimiter == SPACES:
        last = frame[frame.shape[1] - 1]
        return frame.shape[1] == width and not (last.isna() | last.eq("")).any()
    # The parser refuses a long row and pads a short one, so the right count of delimiters rules out both.
    bare = re.sub(rb'"[^"\n]*"', b"", block) if b'"' in block else block
    if count_of(delimiter.encode(), bare) != len(frame) * (frame.shape[1] - 1):
        return False
    return all(frame[position].eq("").all() for position in range(width, frame.shape[1]))
