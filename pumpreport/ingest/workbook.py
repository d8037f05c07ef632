"""An Excel worksheet as tab-separated text, a row to a line, so that one reader serves both."""

import io
import re
import zipfile
from collections.abc import Callable
from typing import Any

from pumpreport.findings import Refusal, quoted
from pumpreport.ingest import limits
from pumpreport.language import tr

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_REFERENCE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{0,7})(\d{1,12})["']""")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_XLSX, _XLS))


def worksheet_text(content: bytes, name: str | None, holds_readings: Callable[[bytes], bool]) -> bytes:
    """The named worksheet, or else the only one with readings."""
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(_XLSX):
            _check_unpacked_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        wanted = [n for n in names if name is None or n.strip().casefold() == name.strip().casefold()]
        texts = {n: _as_text(book.get_sheet_by_name(n)) for n in wanted}
    except (Refusal, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic of the Rust reader is no Exception
        message = tr(
            "The workbook cannot be opened ({reason}). Save it again without a password, or export it as CSV.",
            reason=quoted(error),
        )
        raise Refusal("unreadable", message) from None
    candidates = [n for n, text in texts.items() if text.strip()] or wanted[:1]
    if len(candidates) > 1:
        candidates = [n for n in candidates if holds_readings(texts[n])] or candidates
    if len(candidates) != 1:
        message = tr(
            'Choose one of the worksheets ({names}) in the sheet: [file] worksheet = "{first}".',
            names=quoted(", ".join(candidates or names), 300),
            first=quoted(next(iter(candidates or names), "")),
        )
        raise Refusal("ambiguous", message)
    return texts[candidates[0]]


def _check_unpacked_size(content: bytes) -> None:
    """The reader lays out every cell up to the farthest one, so a small file can ask for any amount of memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise limits.too_large(tr("The unpacked size of the workbook"), f"{limits.WORKBOOK_BYTES // 2**20} MiB")
        if "xl/workbook.xml" not in (name.lower().replace("\\", "/") for name in archive.namelist()):
            raise ValueError("not an .xlsx workbook")
        for entry in archive.infolist():
            rows, letters, tail = 0, b"", b""
            with archive.open(entry) as stream:
                while chunk := stream.read(2**20):
                    if cells := _CELL_REFERENCE.findall(tail + chunk):
                        rows = max(rows, *(int(row) for _, row in cells))
                        columns = {letters, *(column.upper() for column, _ in cells)}
                        letters = max(columns, key=lambda column: (len(column), column))
                    tail = chunk[-40:]
            width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
            _check_cells(rows * width)


def _check_cells(count: int) -> None:
    if count > limits.WORKSHEET_CELLS:
        raise limits.too_large(tr("The number of cells in a worksheet"), limits.WORKSHEET_CELLS)


def _as_text(sheet: Any) -> bytes:
    last_row, last_column = sheet.end or (0, 0)
    _check_cells((last_row + 1) * (last_column + 1))
    rows = sheet.to_python(skip_empty_area=False)
    return "\n".join("\t".join(map(_cell_text, row)) for row in rows).encode()


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal shows that the point is no thousands mark, whatever the text cells around it use.
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    text = " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
