"""Tells the rows that hold no readings from those that do: comments, repeated headers, sums and footers."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from pumpreport.base import limits
from pumpreport.base.finding import Severity
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName, TwoWordings
from pumpreport.hydraulics.arrays import Floats, Indices, Mask
from pumpreport.ingest import vocabulary
from pumpreport.ingest.facts import facts_in
from pumpreport.ingest.headers import read_header
from pumpreport.ingest.layout import Layout
from pumpreport.ingest.numbers import is_error, is_missing, looks_like_number, without_unit
from pumpreport.ingest.records import Row
from pumpreport.parts.lines import Fate

# `#1` labels a point, and `#N/A` is a spreadsheet's gap.
_COMMENT = re.compile(r"//|#(?!\d+$|[A-Z/0]+[!?]?$|#+$)")
_OTHER_DELIMITER = re.compile(r"(?:-?\d+(?:[.,]\d+)?(?:[;|\t ]+|$)){3}")


def squeezed(row: Row) -> str:
    """A row without what may differ when it is repeated."""
    return re.sub(r'[\s\ufeff",;|]', "", row.text)


def report_second_table(line: int, last_reading: int, header_line: int | None, findings: Findings) -> None:
    """Rejects the file, with the sheet's lines that choose the table above `line`, or the one from there on."""
    mends = [Mend.of({"file.last_line": last_reading})]
    message = tr(
        "Another table or pump begins here. Read the one above with {mend}, or tell tests apart by a column and "
        "{setting}.",
        setting=SettingName("[test] split_by"),
        mend=mends[0],
    )
    if header_line:
        mends.append(Mend.of({"file.header_line": header_line}))
        message += " " + tr("Read this one with {mend}.", mend=mends[1])
    findings.error("second-table", message, line, mends=mends)


class Remarks:
    """Recognises the rows of one table that are no readings, and keeps what each of them was."""

    def __init__(self, layout: Layout, numeric: Sequence[int], findings: Findings) -> None:
        self._layout, self._numeric, self._findings = layout, numeric, findings
        self.fates: dict[int, Fate] = {}  # of the rows that were passed over, by line
        self.extremes: dict[int, str] = {}  # rows labelled Min or Max, by line
        self._seen_above = {squeezed(row) for row in layout.preamble}
        self._facts = {fact.key: fact.value for fact in layout.facts}
        self.texts: list[Row] = []  # the headers, captions and comments that were passed over
        self.second_table: int | None = None  # its first line; nothing from there on is read
        self._gap = range(0)  # the latest lines in a row without readings
        self._heading: Row | None = None  # a row in that gap that heads another table, if readings follow

    def hide_among(self, cells: Iterable[object], position: int) -> bool:
        """Whether a column of text holds a cell that calls for a closer look at its row."""
        texts = [cell for cell in cells if isinstance(cell, str)]
        if max(map(len, texts), default=0) > limits.CELL_CHARACTERS:
            return True
        labels = position < min(self._numeric)
        return labels and any(
            _is_label_of_no_point(text.strip()) or vocabulary.is_extreme(text)
            for text in texts
            if not text[:1].isdigit()
        )

    def passes_over(self, row: Row) -> bool:
        if self.second_table:
            return True
        if self._holds_no_point(row):
            self._gap = range(self._gap.start if self._gap.stop == row.line else row.line, row.last_line + 1)
            if self.fates.get(row.line) in ("header", "comment") and not self.second_table:
                self.texts.append(row)
            return True
        if self._heading and self._gap.stop == row.line:
            self._end_before(self._heading)
        self._heading = None
        return self.second_table is not None

    def _end_before(self, row: Row, header_line: int | None = None) -> None:
        self.second_table = self._gap.start if self._gap.start <= row.line <= self._gap.stop else row.line
        report_second_table(row.line, self.second_table - 1, header_line, self._findings)

    def _holds_no_point(self, row: Row) -> bool:
        first = next((cell for cell in row.cells if cell), "")
        if not first:
            return True
        cells = [row.cells[position] for position in self._numeric if position < len(row.cells)]
        numbers = sum(looks_like_number(cell) or looks_like_number(without_unit(cell)[0]) for cell in cells)
        opens_row = row.cells.index(first) <= min(self._numeric, default=0)
        labelled = opens_row and not first[0].isdigit() and not is_error(first) and _is_label_of_no_point(first)
        if not labelled and any(map(is_error, cells)) and re.search(r"\w", row.text):
            return False
        if numbers >= 2 and not labelled:
            if opens_row and not first[0].isdigit() and vocabulary.is_extreme(first):
                self.extremes[row.line] = row.text
            return False
        if squeezed(row) in self._seen_above or not re.search(r"\w", row.text):
            self.fates[row.line] = "header" if re.search(r"\w", row.text) else "comment"
            return True
        if not labelled and self._is_a_faulty_point(row, first, cells, numbers):
            return False
        self.fates[row.line] = "summary" if vocabulary.is_summary(first) else "comment"
        if not self._starts_another_test(row):
            were_readings = (numbers >= 2 and _COMMENT.match(first)) or _OTHER_DELIMITER.match(first)
            self._report(row.text, row.line, "warning" if were_readings else "note")
        return True

    def _report(self, text: str, line: int, severity: Severity = "note") -> None:
        message = tr("Not read as a test point: {text}", text=quoted(text.strip(",;\t| ")))
        self._findings.add(severity, "row-skipped", message, line)

    def real_points(self, lines: Indices, numbers: Sequence[Floats]) -> Mask:
        """Which rows are points: not one labelled Min or Max that only repeats each column's least or greatest."""
        labelled = np.isin(lines, list(self.extremes))
        repeats = labelled & (not labelled.all())
        for values in numbers if repeats.any() else ():
            extremes = [np.fmin.reduce(values[~labelled]), np.fmax.reduce(values[~labelled])]
            repeats &= np.isin(values, extremes) | np.isnan(values)
        for line in lines[repeats].tolist():
            self.fates[line] = "summary"
            self._report(self.extremes[line], line)
        return ~repeats

    def _is_a_faulty_point(self, row: Row, first: str, cells: list[str], numbers: int) -> bool:
        if sum(map(bool, row.cells)) == 1 and re.search(r"[^\W\d]{2}|[\u4e00-\u9fff]", first):
            return False  # a caption, such as `45 Hz`
        if numbers:
            # `Air temperature,21` is a footer, but in a table of two columns it cannot be told from a typo.
            return not re.match(r"[^\W\d]{2}", first) or is_missing(first) or len(self._numeric) <= 2
        # Every cell is filled, and with digits: a row of typos, or numbers in a form that is not understood.
        return len(cells) == len(self._numeric) and all(re.match(r"\W?\d", cell) for cell in cells)

    def _starts_another_test(self, row: Row) -> bool:
        facts = list(facts_in(row, self._layout.delimiter))
        other_pump = any(self._facts.get(f.key, f.value) != f.value for f in facts if f.key in ("model", "serial"))
        headers = [read_header(cell) for cell in row.cells[:100] if cell and cell[-1] not in ":："]
        names = sum(bool(h.quantity and h.unit) for h in headers) >= 2
        units = len(headers) >= 2 and all(read_header(f"x [{h.text}]").unit for h in headers)
        if other_pump or names or units:
            self._end_before(row, row.line if names else None)
            return True
        words = {row.cells[p] for p in self._numeric if p < len(row.cells) and re.search(r"[^\W\d]", row.cells[p])}
        set_off = self._gap.stop == row.line and len(words) == len(self._numeric) > 1
        if (set_off or sum(bool(h.unit) for h in headers) >= 2) and not _COMMENT.match(row.text):
            self._heading = row
        return False


def _is_label_of_no_point(cell: str) -> bool:
    return bool(_COMMENT.match(cell)) or cell.endswith((":", "：")) or vocabulary.is_summary(cell)


def warn_of_worded_rows(sample: Sequence[Row], lines: Indices, findings: Findings) -> None:
    """Warns of a row under a word among numbered rows: it may be the guarantee or a catalogue's point."""
    rows = [row for row in sample if row.cells[0] and row.line in lines[: len(sample)]]
    worded = [row for row in rows if not row.cells[0].isdigit()]
    counts = [
        int(row.cells[0]) for row in rows if row.cells[0].isascii() and row.cells[0].isdigit() and len(row.cells[0]) < 9
    ]
    if len(counts) < 3 or counts != list(range(1, len(counts) + 1)) or len(worded) > 2:
        return
    # A test may well begin with "Shut-off".
    for row in (row for row in worded if row is not rows[0] and not re.search(r"\d", row.cells[0])):
        mends = [Mend.of({"file.last_line": row.line - 1})] if row.line == lines[-1] else []
        message = tr(
            'The other rows are numbered, and this one is called "{label}". It is read as a measured point. '
            "If it is none, leave it out: {mend}.",
            label=quoted(row.cells[0]),
            mend=mends[0]
            if mends
            else TwoWordings(f"[[exclude]] line = {row.line}", Mend.of({"exclude.line": row.line})),
        )
        findings.warning("ambiguous", message, row.line, mends=mends)
