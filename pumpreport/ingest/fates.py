"""Keeps what became of each line of a file, as one byte a line so that a long log stays cheap."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from pumpreport.hydraulics.arrays import Indices
from pumpreport.parts.lines import Fate, Span

_FATES: tuple[Fate, ...] = get_args(Fate)
_CODES = {fate: code for code, fate in enumerate(_FATES)}
_CONTINUES = 255  # the further lines of a row whose cell holds a line break
# Some loggers follow each sample with a blank line. Past so many spans, those count with the line above them.
_MOST_SPANS = 10_000

RowFates = Iterable[tuple[int, int, str]]  # the first and last row of a table, and their fate


@dataclass(frozen=True)
class Fates:
    """What the reader made of each line. The rows of the table are "read" until the reduction says more."""

    codes: NDArray[np.uint8]

    @classmethod
    def of(cls, count: int, rows: Indices, others: Mapping[int, Fate], continued: Sequence[int]) -> "Fates":
        """The fates of a file of `count` lines. Those that are not named are blank."""
        codes = np.full(count, _CODES["blank"], dtype=np.uint8)
        codes[np.array(continued, dtype=np.intp) - 1] = _CONTINUES
        codes[rows - 1] = _CODES["read"]
        for line, fate in others.items():
            codes[line - 1] = _CODES[fate]
        return cls(codes)

    def between(self, first: int, last: int) -> "Fates":
        """These fates, with the lines before `first` and after `last` outside the table."""
        codes = self.codes.copy()
        codes[: first - 1] = codes[last:] = _CODES["outside"]
        return Fates(codes)

    def renumbered(self, origins: Sequence[int]) -> "Fates":
        """These fates within the export that the lines were taken from, as far as their last."""
        codes = np.full(origins[-1], _CODES["outside"], dtype=np.uint8)
        codes[np.array(origins[: len(self.codes)]) - 1] = self.codes[: len(origins)]
        return Fates(codes)

    def spans(self, file: str, lines: Indices, of_rows: RowFates = ()) -> tuple[Span, ...]:
        """The stretches of lines that share a fate. `lines` are those of the table's rows."""
        codes = self.codes.copy()
        for first, last, fate in of_rows:
            codes[lines[first : last + 1] - 1] = _CODES[fate]  # type: ignore[index]
        codes[self.codes == _CODES["faulty"]] = _CODES["faulty"]
        codes = _as_above(codes, _CONTINUES)
        if np.count_nonzero(codes[1:] != codes[:-1]) > _MOST_SPANS:
            codes = _as_above(codes, _CODES["blank"])
        ends = (np.flatnonzero(codes[1:] != codes[:-1]) + 1).tolist()
        return tuple(
            Span(file=file, first=start + 1, last=end, fate=_FATES[codes[start]])
            for start, end in zip([0, *ends], [*ends, len(codes)], strict=True)
        )


def _as_above(codes: NDArray[np.uint8], code: int) -> NDArray[np.uint8]:
    own = codes != code
    return codes if own.all() else codes[np.maximum.accumulate(np.where(own, np.arange(len(codes)), 0))]
