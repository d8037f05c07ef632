"""Any text file as UTF-8 with plain line ends."""

import codecs
import json
import re

from pumpreport.base.findings import Refusal
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName

# UTF-32's marks come first, because they begin with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CHUNK = 2**22


def to_utf8(content: bytes, declared: str | None = None) -> bytes:
    """Decodes by the byte-order mark, else by the declared encoding, else by what the bytes suggest."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    is_told = encoding or declared
    encoding = is_told or _unmarked_encoding(content)
    try:
        text = (
            content if encoding == "utf-8" and (not is_told or _is_utf8(content)) else content.decode(encoding).encode()
        )
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = tr(
            "The text is not valid {encoding}. Save the file again as UTF-8, or correct {setting}.",
            setting=SettingName("[file] encoding"),
            encoding=encoding,
        )
        raise Refusal("unreadable", message, line) from None
    while text.startswith(codecs.BOM_UTF8):
        text = text[3:]
    # Old programs end a file with Ctrl-Z, and loggers pad one with zeros.
    text = text.rstrip(b"\x1a\x00")
    if b"\x00" in text:
        message = tr("This is not a text file or an Excel workbook. Export the readings as CSV or .xlsx.")
        raise Refusal("unreadable", message, text.count(b"\n", 0, text.index(b"\x00")) + 1)
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text


def _is_utf8(content: bytes) -> bool:
    if content.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), _CHUNK):
            decoder.decode(content[start : start + _CHUNK], final=start + _CHUNK >= len(content))
    except UnicodeError:
        return False
    return True


def _unmarked_encoding(content: bytes) -> str:
    start = content.rstrip(b"\x00")[:4000] if len(content) < _CHUNK else content[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    if _is_utf8(content):
        return "utf-8"
    if _is_chinese(content):
        return "gb18030"
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"


def _is_chinese(content: bytes) -> bool:
    """Whether the bytes are Chinese text.

    Much Western text is valid GB18030 too, so a statistical guess fails on a one-line header. But there an accent
    swallows the letter after it and makes a rare character, or sits inside a Latin word.
    """
    try:
        text = content.decode("gb18030")
    except UnicodeError:
        return False
    votes = 0
    for count, match in enumerate(re.finditer(r"[^\x00-\x7f]", text)):
        if count == 2000:
            break
        code = match[0].encode("gb18030")
        common = len(code) == 4 or (code[1] >= 0xA1 and 0xA1 <= code[0] <= 0xD7)
        neighbours = text[max(match.start() - 1, 0) : match.start()] + text[match.end() : match.end() + 1]
        in_latin_word = code[0] >= 0xB0 and re.fullmatch("[A-Za-z]{2}", neighbours)
        votes += 1 if common and not in_latin_word else -1
    return votes > 0


def as_json(value: object) -> bytes:
    """Indented JSON in UTF-8, with a final line end."""
    return json.dumps(value, ensure_ascii=False, indent=1, default=str).encode() + b"\n"
