"""Decides whether several tables in one file are runs of one test, or the sheet must choose between them."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpreport.base.dates import read_date
from pumpreport.base.findings import Findings
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.ingest.facts import facts_in
from pumpreport.ingest.layout import Layout
from pumpreport.ingest.records import Row
from pumpreport.ingest.remarks import report_second_table, squeezed

_DATE = r"\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}日?"
# What a logger changes from page to page: the page's number, the date and the time.
_PAGING = re.compile(
    r"\b(?:page|seite|blatt|p[aá]gina|pag|sheet|strona|стр\w*)\W*\d+(?:\W*(?:of|von|de|di|sur|из|/)\W*\d+)?"
    r"|[第共]\s*\d+\s*页|^\W*\d+\s*(?:/\s*\d+)?\W*$|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?:\d\d(?::\d\d)?"
    r"|\(?\b(?:continued|cont'd|cont\.|fortsetzung|suite|continuación)\)?|续表?"
    r"|\b(?:printed|gedruckt|impreso|imprimé)\b|打印(?:日期|时间)?",
    re.IGNORECASE,
)
_SWEPT = ("flow", "inlet_pressure", "npsh_available")
_HELD = 0.1  # a block that spans less of a quantity's range than this is one point, not a curve
# A line of the form itself, such as a signature, which names no table.
_OF_THE_FORM = re.compile(
    r"___|\b(?:sign\w*|witness\w*|(?:check|approv|test|review|inspect|prepar)ed by|operator|inspector"
    r"|form|rev|unterschrift|geprüft|prüfer|firma)\b|签[字名]|审核|批准|试验员|检验员|记录人|校核",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _Block:
    """One of the tables that stand under one another, with the rows and captions above it."""

    first_row: int
    header_line: int | None
    above: list[Row]  # the lines of text over it, but for the header
    captions: list[str]


def captioned_runs(
    layout: Layout, texts: Sequence[Row], lines: Indices, values: Mapping[str, Floats], findings: Findings
) -> NDArray[np.object_] | None:
    """Each row's caption, where the table is several. `texts` are the rows below the header that hold no readings."""
    if not (texts and len(lines)):
        return None
    blocks = _blocks(layout, texts, lines)
    if len(blocks) < 2:
        _refuse_another_day(layout, texts, lines, values, findings)
        return None
    starts = [block.first_row for block in blocks]
    if not any(_is_swept(values[name], starts) for name in _SWEPT if name in values):
        return None
    shared = set.intersection(*(set(block.captions) for block in blocks))
    # A title may stand over the first caption only.
    depth = max(len(block.captions) for block in blocks[1:])
    names = [", ".join(c for c in block.captions[-depth:] if c not in shared)[:200] for block in blocks]
    speeds = {
        tuple(f.value for row in block.above[-depth:] for f in facts_in(row, layout.delimiter) if f.key == "speed")
        for block in blocks
    }
    goes_on = "flow" in values and "npsh_available" not in values and _goes_on(values["flow"], starts)
    if (
        goes_on
        and (len(speeds) == 1 or "speed" in values)
        and not any(_tells_apart(row, shared, layout) for block in blocks for row in block.above[-depth:])
    ):
        return None
    if all(names) and (len(speeds) == 1 or "speed" in values):
        return np.repeat(np.array(names, dtype=object), np.diff([*starts, len(lines)]))
    if all(names) or _overlap(values.get("flow"), starts[1]):
        second = blocks[1]
        report_second_table(second.above[0].line, int(lines[second.first_row - 1]), second.header_line, findings)
    return None


def _refuse_another_day(
    layout: Layout, texts: Sequence[Row], lines: Indices, values: Mapping[str, Floats], findings: Findings
) -> None:
    """Reports a retest: the same line with a new date, after which the flows begin again and do not go on."""
    above = {_caption(row): days for row in layout.preamble if (days := _days_in(row))}
    for row in texts if above and "flow" in values else ():
        place, before = int(np.searchsorted(lines, row.line)), above.get(_caption(row))
        if before and not _days_in(row) <= before and 0 < place < len(lines):
            if _is_swept(values["flow"], [0, place]) and _overlap(values["flow"], place):
                names = [line for line in _header_lines(layout, texts) if row.line < line < lines[place]]
                report_second_table(row.line, int(lines[place - 1]), min(names, default=None), findings)
            return


def _days_in(row: Row) -> set[datetime.date]:
    return {day for text in re.findall(_DATE, row.text) if (day := read_date(text))}


def _header_lines(layout: Layout, rows: Sequence[Row]) -> set[int]:
    """The lines of those rows that repeat the row of column names."""
    names = {squeezed(row) for row in layout.preamble if row.line == layout.header_line}
    return {row.line for row in rows if squeezed(row) in names}


def within(outer: NDArray[np.object_], runs: NDArray[np.object_] | None) -> NDArray[np.object_]:
    """Run names from captions or worksheets, joined with those of a `run` column that does more than count rows."""
    if runs is None or not pd.DataFrame({"outer": outer, "run": runs}).duplicated().any():
        return outer
    filled = pd.Series(runs).where(runs != "").groupby(outer).ffill().fillna("")
    return np.array([f"{name}: {run}" if run else name for name, run in zip(outer, filled, strict=True)], dtype=object)


def _blocks(layout: Layout, texts: Sequence[Row], lines: Indices) -> list[_Block]:
    header = {squeezed(row) for row in layout.preamble if row.line >= layout.header_line}
    header_lines = _header_lines(layout, [*layout.preamble, *texts])
    gaps: dict[int, list[Row]] = {}
    for row, place in zip(texts, np.searchsorted(lines, [row.line for row in texts]).tolist(), strict=True):
        gaps.setdefault(place, []).append(row)

    def block(place: int, rows: list[Row]) -> _Block:
        above = [
            row for row in rows if squeezed(row) not in header and _caption(row) and not _OF_THE_FORM.search(row.text)
        ]
        line = next((row.line for row in rows if row.line in header_lines), None)
        return _Block(place, line, above, [_caption(row) for row in above])

    under_header = block(0, gaps.pop(0, []))
    blocks = [block(0, [row for row in layout.preamble if row.line > layout.other_table_end] + under_header.above)]
    footers = {_caption(row) for row in gaps.get(len(lines), [])}  # what closes the last page closes the others too
    seen = set(blocks[0].captions)
    forms = {re.sub(r"\d+", "0", caption) for caption in seen}
    for place, rows in gaps.items():
        found = block(place, rows)
        if place == len(lines) or set(found.captions) <= seen | footers:
            continue
        like_first = any(re.sub(r"\d+", "0", caption) in forms for caption in found.captions)
        set_off = bool(found.above) and found.above[0].line > lines[place - 1] + 1
        is_remark = all(row.text.lstrip().startswith(("#", "//")) for row in found.above)
        if like_first or ((found.header_line or under_header.captions or set_off) and not is_remark):
            blocks.append(found)
            seen = {*blocks[0].captions[:-1], *found.captions}
        elif found.header_line and blocks[0].captions and blocks[0].above[-1].text.lstrip().startswith("#"):
            blocks.append(found)
    return blocks


def _caption(row: Row) -> str:
    text = " ".join(cell for cell in row.cells if cell)
    return " ".join(_PAGING.sub("", text).split()).strip("#/-=_*:,;()（） ")


def _is_swept(values: Floats, starts: list[int]) -> bool:
    highest, lowest = np.fmax.reduceat(values, starts), np.fmin.reduceat(values, starts)
    return bool(np.median(highest - lowest) > _HELD * (highest.max() - lowest.min()))


def _tells_apart(row: Row, shared: set[str], layout: Layout) -> bool:
    """Whether a caption has a number of its own, other than the temperature or the barometer, which drift."""
    drifts = {fact.key for fact in facts_in(row, layout.delimiter)} & {"temperature", "barometric_pressure"}
    return _caption(row) not in shared and bool(re.search(r"\d", _caption(row))) and not drifts


def _goes_on(flow: Floats, starts: list[int]) -> bool:
    """Whether each block sweeps on from where the others ended, as the pages of one form do."""
    return _is_swept(flow, starts) and not any(_overlap(flow, start) for start in starts[1:])


def _overlap(flow: Floats | None, start: int) -> bool:
    """Whether the rows from `start` go over the same flows again, rather than on from where the others ended."""
    if flow is None:
        return False
    lows, highs = np.fmin.reduceat(flow, [0, start]), np.fmax.reduceat(flow, [0, start])
    return bool(highs.min() - lows.max() > (highs - lows).min() / 2)
