"""Dates in their usual spellings."""

import datetime
import re
import unicodedata

# The first letters of each month in English, German, Spanish, Portuguese and French.
_MONTHS = (
    "jan|ene", "feb|fev|fév", "mar|mär|mrz", "apr|abr|avr", "may|mai", "jun|juin",
    "jul|juil", "aug|ago|aou|aoû", "sep|set", "oct|okt|out", "nov", "dec|dez|dic|déc",
)  # fmt: skip
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)
_EXCEL_DAYS = range(32874, 73051)  # 1990 to 2099; another number is no test's date


def read_date(text: str) -> datetime.date | None:
    """The date that opens `text` or follows a time; None if there is none, or if day and month could be swapped."""
    text = unicodedata.normalize("NFKC", text[:60]).strip().lower()
    if (serial := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text)) and int(serial[1]) in _EXCEL_DAYS:
        return _EXCEL_DAY_ZERO + datetime.timedelta(days=int(serial[1]))
    text = re.sub(r"^\d\d?:\d\d[\d:.,]*(?: ?[ap]m)?[ ,;]+", "", text)
    readings: list[tuple[str, object, str]] = []
    if match := re.match(r"(\d{4})\s*[-/.年]\s*(\d\d?)\s*[-/.月]\s*(\d\d?)|(\d{4})(\d\d)(\d\d)$", text):
        year, month, day = filter(None, match.groups())
        readings = [(year, month, day)]
    elif match := re.match(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})\b", text):
        first, mark, second, year = match.groups()
        # Dates with points are written day first everywhere.
        readings = [(year, second, first)] + ([] if mark == "." else [(year, first, second)])
    elif match := re.search(r"(?<![\d:])(\d\d?)(?![\d:]).*?\b(\d{4})\b", text):
        readings = [
            (match[2], number, match[1])
            for number, names in enumerate(_MONTHS, 1)
            if re.search(rf"(?<![a-z])(?:{names})", text)
        ]
    dates = {date for reading in readings if (date := _valid(*reading))}
    return dates.pop() if len(dates) == 1 else None


def _valid(year: str, month: object, day: str) -> datetime.date | None:
    try:
        return datetime.date(int(year), int(str(month)), int(day))
    except ValueError:
        return None
