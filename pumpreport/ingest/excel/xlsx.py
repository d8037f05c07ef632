"""What the workbook reader cannot be left to do with an .xlsx file: bound its size, and keep what its cells show."""

import html
import io
import re
import zipfile

from pumpreport.base import limits
from pumpreport.base.language import tr
from pumpreport.ingest.numbers import NO_VALUE, is_percent_format, percent_text

_REFERENCE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{0,7})(\d{1,12})["']""")
_EMPTY = [re.compile(rb"<(?:\w+:)?%b\b[^<>]*+(?:(?<=/)>|>\s*+</(?:\w+:)?%b>)" % (tag, tag)) for tag in (b"c", b"row")]
_CELL = re.compile(rb"<(\w+:|)c\b([^<>]*+)(?<!/)>((?:[^<]++|<(?!/?(?:\w+:)?c\b))*+)</\1c>")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^<>]*>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_TYPE = re.compile(rb"""\st\s*=\s*["'](\w+)["']""")
_ERROR_TYPE = re.compile(rb"""t\s*=\s*["']e["']""")
_STYLE = re.compile(rb"""\ss\s*=\s*["'](\d{1,9})["']""")


def prepared(content: bytes) -> bytes:
    """With errors, formulas without a value and per-cent cells as text: the reader drops the first two, and the %."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise limits.too_large(tr("The unpacked size of the workbook"), f"{limits.WORKBOOK_BYTES // 2**20} MiB")
        parts = {entry.filename: archive.read(entry) for entry in archive.infolist()}
    names = {name.lower().replace("\\", "/"): name for name in parts}
    if "xl/workbook.xml" not in names:
        raise ValueError("not an .xlsx workbook")
    percent = _percent_styles(parts.get(names.get("xl/styles.xml", ""), b""))
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name, part in parts.items():
            _check_extent(part)
            special = b"sheetData" in part and (percent or _FORMULA.search(part) or _ERROR_TYPE.search(part))
            copy.writestr(name, _CELL.sub(lambda cell: _as_shown(cell, percent), part) if special else part)
    return stream.getvalue()


def check_cells(count: int) -> None:
    """Refuses a worksheet that spans too many cells."""
    if count > limits.WORKSHEET_CELLS:
        raise limits.too_large(tr("The number of cells in a worksheet"), limits.WORKSHEET_CELLS)


def _check_extent(part: bytes) -> None:
    """The reader lays out every cell up to the farthest filled one, so a small file can ask for any memory."""
    for empty in _EMPTY:
        part = empty.sub(b"", part)
    rows, columns = 0, {b""}
    for match in _REFERENCE.finditer(part):
        rows = max(rows, int(match[2]))
        columns.add(match[1].upper())
    letters = max(columns, key=lambda column: (len(column), column))
    check_cells(rows * sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))))


def _percent_styles(styles: bytes) -> set[int]:
    text = styles.decode(errors="replace")
    codes = {
        int(number[1]): html.unescape(code[1])
        for tag in re.findall(r"<(?:\w+:)?numFmt\b[^<>]*>", text.partition("cellXfs")[0])
        if (number := re.search(r'numFmtId="(\d{1,9})"', tag)) and (code := re.search(r'formatCode="([^"]*)"', tag))
    }
    tags = re.findall(r"<(?:\w+:)?xf\b[^<>]*>", text.partition("cellXfs")[2].partition("cellXfs")[0])
    formats = [re.search(r'numFmtId="(\d{1,9})"', tag) for tag in tags]
    return {style for style, number in enumerate(formats) if number and is_percent_format(int(number[1]), codes)}


def _as_shown(cell: re.Match[bytes], percent: set[int]) -> bytes:
    prefix, attributes, inner = cell.groups()
    stated, value, style = _TYPE.search(attributes), _VALUE.search(inner), _STYLE.search(attributes)
    kind = stated[1] if stated else b"n"
    if kind == b"e":
        text = value[1] if value else b"#VALUE!"
    elif not value and _FORMULA.search(inner) and (kind == b"n" or not re.search(rb"<(?:\w+:)?(?:v|is)\b", inner)):
        text = NO_VALUE.encode()
    elif kind == b"n" and value and style and int(style[1]) in percent:
        text = percent_text(float(value[1])).encode()
    else:
        return cell[0]
    return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, _TYPE.sub(b"", attributes), prefix, text, prefix, prefix)
