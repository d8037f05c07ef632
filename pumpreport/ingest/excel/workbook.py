"""An Excel worksheet as tab-separated text, a row to a line, so that one reader serves both."""

import io
import re
from collections.abc import Callable, Sequence
from typing import Any

from pumpreport.base.findings import Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.ingest.excel import xls, xlsx
from pumpreport.ingest.numbers import percent_text

EACH_WORKSHEET = "worksheet"  # as the value of split_by
_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether the content begins as an .xlsx or .xls file does, whatever the file's name."""
    return content.startswith((_XLSX, _XLS))


def worksheet_names(content: bytes) -> list[str]:
    """None for a workbook that cannot be opened; reading it says why."""
    from python_calamine import CalamineWorkbook

    try:
        prepared = content if content.startswith(_XLS) else xlsx.prepared(content)
        return list(CalamineWorkbook.from_filelike(io.BytesIO(prepared)).sheet_names)
    except KeyboardInterrupt:
        raise
    except BaseException:  # a panic of the Rust reader is no Exception
        return []


def _opened(content: bytes, chosen: Sequence[str] | None) -> tuple[dict[str, bytes], list[str], set[str]]:
    """The texts of the chosen worksheets, or of all; every worksheet's name; and the hidden ones."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        is_old = content.startswith(_XLS)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content if is_old else xlsx.prepared(content)))
        marks = xls.marked_cells(content) if is_old else {}
        hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
        names = book.sheet_names
        wanted = [n for n in names if chosen is None or _plain(n) in map(_plain, chosen)]
        texts = {n: _as_text(book.get_sheet_by_name(n), marks.get(names.index(n), {})) for n in wanted}
    except (Refusal, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic of the Rust reader is no Exception
        message = tr(
            "The workbook cannot be opened ({reason}). Save it again without a password, or export it as CSV.",
            reason=quoted(error),
        )
        raise Refusal("unreadable", message) from None
    return texts, names, hidden


def _plain(name: str) -> str:
    return name.strip().casefold()


def worksheet_texts(
    content: bytes, chosen: Sequence[str] | None, holds_readings: Callable[[bytes], bool]
) -> dict[str, bytes]:
    """The chosen worksheets, or else every visible one with readings."""
    texts, names, hidden = _opened(content, chosen)
    if chosen is None:
        return {name: text for name, text in texts.items() if name not in hidden and holds_readings(text)}
    for name in chosen:
        if _plain(name) not in map(_plain, texts):
            message = tr(
                'There is no worksheet "{name}". The workbook has: {names}.',
                name=quoted(name),
                names=quoted(", ".join(names), 300),
            )
            raise Refusal("ambiguous", message)
    return texts


def worksheet_text(content: bytes, name: str | None, holds_readings: Callable[[bytes], bool]) -> bytes:
    """The named worksheet, or else the only visible one with readings."""
    texts, names, hidden = _opened(content, None if name is None else [name])
    candidates = [n for n, text in texts.items() if text.strip()] or list(texts)[:1]
    if len(candidates) > 1:
        candidates = [n for n in candidates if holds_readings(texts[n])] or candidates
    # What nobody sees may be an old test or a template, so it is read only by name.
    visible = [n for n in candidates if name is not None or n not in hidden]
    if len(visible) != 1:
        offered = visible or candidates or names
        mends = [Mend.of({"file.worksheet": n}) for n in offered]
        message = tr(
            'Choose one of the worksheets ({names}) in the sheet: [file] worksheet = "{first}".',
            names=quoted(", ".join(offered), 300),
            first=quoted(next(iter(offered), "")),
        )
        if len(visible) > 1:
            mends.append(Mend.of({"test.split_by": EACH_WORKSHEET}))
            message += " " + tr("If each is a test of its own: {mend}.", mend=mends[-1])
            mends.append(Mend.of({"file.worksheet": tuple(visible)}))
            message += " " + tr("If each is a run of one test: {mend}.", mend=quoted(mends[-1], 300))
        raise Refusal("ambiguous", message, mends=mends)
    return texts[visible[0]]


def _as_text(sheet: Any, marks: xls.Marks) -> bytes:
    last_row, last_column = sheet.end or (0, 0)
    xlsx.check_cells((last_row + 1) * (last_column + 1))
    rows = sheet.to_python(skip_empty_area=False)
    for (row, column), mark in marks.items():
        if row < len(rows) and column < len(rows[row]):
            if mark != xls.PERCENT:
                rows[row][column] = mark
            elif isinstance(rows[row][column], int | float):
                rows[row][column] = percent_text(rows[row][column])
    return "\n".join("\t".join(map(_cell_text, row)) for row in rows).encode()


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal shows that the point is no thousands mark, whatever the text cells around it use.
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    text = " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
