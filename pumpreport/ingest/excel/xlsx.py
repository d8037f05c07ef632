"""Reads the cells of an .xlsx file in one pass over each worksheet's XML. See ECMA-376, part 1, section 18.

openpyxl's own reader shows hidden rows only if it loads the whole workbook, and a formula or its value but not both.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO
from xml.etree.ElementTree import Element, iterparse, parse

from pumpreport.base import limits
from pumpreport.base.language import tr
from pumpreport.ingest.excel.cells import Cell, Range, Workbook, Worksheet, shown_rows
from pumpreport.ingest.numbers import NO_VALUE

_TRUE = ("1", "true")
_RANGE = re.compile(r"[A-Z]{1,3}\d+:[A-Z]{1,3}\d+")


def open_workbook(content: bytes) -> Workbook:
    """The file's worksheets, in their order."""
    return _Package(content).worksheets()


class _Package:
    """An open file, with the texts and number formats that its worksheets share."""

    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(entry.file_size for entry in self._archive.infolist()) > limits.WORKBOOK_BYTES:
            raise limits.too_large(tr("The unpacked size of the workbook"), f"{limits.WORKBOOK_BYTES // 2**20} MiB")
        self._names = {name.lower().replace("\\", "/"): name for name in self._archive.namelist()}
        if "xl/workbook.xml" not in self._names:
            raise ValueError("not an .xlsx workbook")
        self._book = self._tree("workbook.xml")
        self._from_1904 = any(one.get("date1904") in _TRUE for one in self._book.iterfind("{*}workbookPr"))
        self._strings = [_string(item) for item in self._tree("sharedStrings.xml").iterfind("{*}si")]
        self._codes = _format_codes(self._tree("styles.xml"))

    def worksheets(self) -> Workbook:
        paths = {link.get("Id"): link.get("Target", "") for link in self._tree("_rels/workbook.xml.rels")}
        return {
            sheet.attrib["name"]: partial(self._worksheet, paths[link], sheet.get("state", "visible") != "visible")
            for sheet in self._book.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link
        }

    def _open(self, path: str) -> IO[bytes]:
        return self._archive.open(self._names["xl/" + path.lower().removeprefix("/").removeprefix("xl/")])

    def _tree(self, path: str) -> Element:
        return parse(self._open(path)).getroot() if f"xl/{path.lower()}" in self._names else Element("absent")

    def _worksheet(self, path: str, is_hidden: bool) -> Worksheet:
        hidden: set[int] = set()
        merged: list[Range] = []
        rows = shown_rows(self._cells(path, hidden, merged), self._from_1904)
        return Worksheet(rows, frozenset(hidden), is_hidden, tuple(merged))

    def _cells(self, path: str, hidden: set[int], merged: list[Range]) -> Iterator[Cell]:
        """Each filled cell, while `hidden` and `merged` are filled. One without an address follows the last."""
        from openpyxl.utils import column_index_from_string, range_boundaries

        events = iterparse(self._open(path), ("start", "end"))
        space = next(events)[1].tag.rpartition("}")
        data_tag, row_tag, cell_tag, value_tag = ("".join(space[:2]) + tag for tag in ("sheetData", "row", "c", "v"))
        row = column = 0
        data = cells = Element("absent")
        for event, element in events:
            if event == "end" and element.tag == cell_tag:
                address = element.get("r", "")
                letters = address.rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                row = int(address[len(letters) :] or row)
                if (value := self._value(element, element.findtext(value_tag))) is not None:
                    yield row, column, value, self._codes.get(element.get("s", "0"), "")
                cells.clear()
            elif event == "start" and element.tag == row_tag:
                cells, row, column = element, int(element.get("r", row + 1)), 0
                if element.get("hidden") in _TRUE:
                    hidden.add(row)
                data.clear()
            elif element.tag == data_tag:
                data = element
            elif event == "end" and element.tag.endswith("}mergeCell") and _RANGE.fullmatch(element.get("ref", "")):
                merged.append(range_boundaries(element.attrib["ref"]))

    def _value(self, cell: Element, stored: str | None) -> str | float | None:
        kind = cell.get("t", "n")
        if kind == "e":
            return stored or "#VALUE!"
        if not stored:
            if (inline := cell.find("{*}is")) is not None:
                return _string(inline)
            if kind == "str" and stored is not None:  # a formula whose result is ""
                return ""
            return None if cell.find("{*}f") is None else NO_VALUE
        try:
            return self._strings[int(stored)] if kind == "s" else _READ_AS.get(kind, _unescaped)(stored)
        except ValueError:
            return stored


def _string(item: Element) -> str:
    """The text of all its runs, without the phonetic guides."""
    return _unescaped("".join(part.text or "" for part in (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t"))))


def _unescaped(text: str) -> str:
    """The text with each escape, such as _x000D_, as its character. In their UTF-16, two may make one."""
    from openpyxl.utils.escape import unescape

    return str(unescape(text)).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _iso_moment(text: str) -> str:
    """A time, or a date with a time, spelled like one that is stored as a number. A date alone stays as it is."""
    if ":" not in text or text.endswith("Z"):
        return text
    return str((datetime.datetime if "T" in text else datetime.time).fromisoformat(text))


_READ_AS: dict[str, Callable[[str], str | float]] = {"n": float, "d": _iso_moment, "b": lambda text: str(text != "0")}


def _format_codes(styles: Element) -> dict[str, str]:
    """Each style's number format, by the number that cells give as `s`."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    codes |= {one.get("numFmtId", ""): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(place): codes.get(style.get("numFmtId", "0"), "") for place, style in enumerate(used)}
