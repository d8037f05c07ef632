"""The error cells and per-cent cells of an .xls file, which the workbook reader does not tell. See [MS-XLS]."""

import struct
from collections.abc import Iterator

from pumpreport.ingest.numbers import is_percent_format

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FORMULA, _SHEET, _MANY_NUMBERS, _STYLE, _NUMBER, _BOOL_OR_ERROR = 0x6, 0x85, 0xBD, 0xE0, 0x203, 0x205
_SHORT_NUMBER, _FORMAT, _BEGIN = 0x27E, 0x41E, 0x809
_LAST_SECTOR = 0xFFFFFFFA
PERCENT = "%"

Marks = dict[tuple[int, int], str]  # by row and column from 0: an error's text, or PERCENT


def marked_cells(content: bytes) -> dict[int, Marks]:
    """For each worksheet, by its place in the workbook."""
    starts: list[int] = []
    codes: dict[int, str] = {}
    percent: list[bool] = []
    sheets: dict[int, Marks] = {}
    marks: Marks = {}
    for place, kind, data in _records(_workbook_stream(content)):
        if kind == _SHEET:
            starts.append(int.from_bytes(data[:4], "little"))
        elif kind == _BEGIN and place in starts:
            marks = sheets.setdefault(starts.index(place), {})
        elif kind == _FORMAT:
            codes[int.from_bytes(data[:2], "little")] = data[5:].replace(b"\0", b"").decode("latin-1")
        elif kind == _STYLE:
            percent.append(is_percent_format(int.from_bytes(data[2:4], "little"), codes))
        elif kind in (_FORMULA, _BOOL_OR_ERROR, _NUMBER, _SHORT_NUMBER, _MANY_NUMBERS):
            row, column = struct.unpack_from("<HH", data)
            if (kind == _BOOL_OR_ERROR and data[7]) or (
                kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff"
            ):
                marks[row, column] = _ERRORS.get(data[8 if kind == _FORMULA else 6], "#VALUE!")
                continue
            for step, at in enumerate(range(4, len(data) - 2, 6) if kind == _MANY_NUMBERS else [4]):
                style = int.from_bytes(data[at : at + 2], "little")
                if style < len(percent) and percent[style]:
                    marks[row, column + step] = PERCENT
    return sheets


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    place = 0
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        yield place, kind, stream[place + 4 : place + 4 + size]
        place += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    """Out of the compound file that holds it. See [MS-CFB]."""
    size = 2 ** min(content[30], 12)
    most = len(content) // size

    def numbers(data: bytes) -> list[int]:
        return list(struct.unpack_from(f"<{len(data) // 4}I", data))

    def sector(number: int) -> bytes:
        return content[(number + 1) * size : (number + 2) * size]

    def chain(number: int, following: list[int]) -> Iterator[int]:
        for _ in range(min(len(following), len(content) // 64)):
            if number >= len(following):
                return
            yield number
            number = following[number]

    directory, _, small_below, small_table, _, more, _, *tables = numbers(content[48:512])
    while more < _LAST_SECTOR and len(tables) < most:
        *further, more = numbers(sector(more))
        tables += further
    table = numbers(b"".join(map(sector, tables[:most])))[:most]

    def read(first: int) -> bytes:
        return b"".join(map(sector, chain(first, table)))

    entries = read(directory)
    for at in range(0, len(entries), 128):
        if entries[at : at + 64].decode("utf-16-le", "replace").split("\0")[0].lower() in ("workbook", "book"):
            first, length = numbers(entries[at + 116 : at + 124])
            if length >= small_below:
                return read(first)[:length]
            small = read(numbers(entries[116:120])[0])
            return b"".join(small[n * 64 : n * 64 + 64] for n in chain(first, numbers(read(small_table))))[:length]
    return b""
