"""Reads numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

MISSING = frozenset(
    {"", "-", "--", "---", "----", "—", "——", "–", "/", "null", "none", "nan", "na", "n/a", "n.a.", "#n/a", "#na"}
    | {"#nv", "#n/d", "#n/v", "k.a.", "无", "#н/д", "#n/b", "#saknas!", "#brak", "#yok"}
)
_SIGNS = str.maketrans("−–’", "--'")
_GROUPS = {".": r"[, ']", ",": r"[. ']"}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:{groups}\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, groups in _GROUPS.items()
}
_WITH_SUFFIX = re.compile(r"([+-]?[\d.,]*\d) ?([^\d\s.,].{0,15})")
# Spreadsheets translate their errors, but keep the form: #REF!, #BEZUG!, #¡DIV/0!, #NOM?, #ЗНАЧ!, Err:502.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d_][\w/.]{1,15}[!?]|#(?:REF|DIV/0|VALUE|NAME|NUM)|#{3,}|(?:Err|Fehler): ?\d{3}|=[\w($+-].*"
)
NO_VALUE = "=(formula)"  # stands for a formula whose result the workbook does not hold


class Ambiguous(ValueError):
    """Raised for a number such as 1,234, with nothing to tell decimals from thousands."""


def normal(cell: str) -> str:
    """The cell in plain characters, with a trailing minus or an accountant's brackets as a leading minus."""
    if cell[-1:] == "-" and cell[:1].isdigit():  # as some loggers and ERP systems write a negative number
        cell = "-" + cell[:-1]
    if cell[:1] in ("(", "（") and re.fullmatch(r".[\d.,' ]*\d[)）]", cell):  # as accountants' formats do
        cell = "-" + cell[1:-1].strip()
    if cell.isascii() and not cell.startswith(("'", "=")):
        return cell
    # Superscripts would become digits, and 10² would be read as 102.
    kept = (c if c in "²³¹⁰⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in cell[:200])
    text = "".join(c for c in kept if len(c) > 1 or unicodedata.category(c) != "Cf").translate(_SIGNS).strip()
    # Spreadsheets mark a number kept as text in these two ways.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def is_missing(cell: str) -> bool:
    """Whether the cell is one of the ways to write that there is no reading."""
    return normal(cell).lower() in MISSING


def is_error(cell: str) -> bool:
    """Whether a spreadsheet left an error, or a formula, in place of a value."""
    return bool(_ERROR.fullmatch(cell)) and not is_missing(cell)


def _marks_that_fit(text: str) -> list[str]:
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)] if len(text) <= 64 else []


def looks_like_number(cell: str) -> bool:
    """Whether the cell reads as a number under some decimal mark."""
    return bool(_marks_that_fit(normal(cell.strip())))


def without_unit(cell: str) -> tuple[str, str]:
    """The number and what follows it, as in `78.5%`."""
    text = normal(cell)
    match = None if _marks_that_fit(text) else _WITH_SUFFIX.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells prove: 12,5 proves the comma, and 1,250 proves nothing."""
    return {marks[0] for cell in cells if len(marks := _marks_that_fit(without_unit(cell)[0])) == 1}


def read_number(cell: str, decimal: str | None) -> float:
    """The cell's number, or NaN if it is missing.

    Raises ValueError for text, and Ambiguous where `decimal` is needed but None.
    """
    text = normal(cell)
    if text.isdigit() and text.isascii() and len(text) < 16:
        return float(text)
    marks = _marks_that_fit(text)
    if not marks:
        if text.lower() in MISSING:
            return math.nan
        raise ValueError(text)
    if len(marks) == 2 and decimal is None and ("." in text or "," in text):
        raise Ambiguous(text)
    mark = decimal if decimal in marks else marks[0]
    value = float(re.sub(_GROUPS[mark], "", text).replace(",", "."))
    if not abs(value) < 1e100:
        raise ValueError(text)
    return value
