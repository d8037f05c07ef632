"""Reads a time column as seconds. Only the steps between samples matter, so day and month need not be told apart."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpreport.base.unit_factors import SECONDS_PER_DAY, SECONDS_PER_HOUR, SECONDS_PER_MINUTE
from pumpreport.hydraulics.arrays import Floats
from pumpreport.ingest.numbers import normal

_MANY_CELLS = 1000  # beyond it, ISO times are parsed all at once, which is quicker
_CLOCK = re.compile(
    r"(?:(\d\d?)[:时])?(\d\d?)[:分](\d\d?)(?:[.,:](\d+))?秒?\s*([ap])?(?:\.?m\.?)?\s*(?:z|utc|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_DATE_AFTER = re.compile(r"(?<=[\dmM])[ ,;]+(?:\d{1,4}[-/.年]\w{1,4}[-/.月]\d{1,4}日?|\d\d?\.? \w{3,9}\.? \d{4})$")


def clock_seconds(cells: NDArray[np.object_]) -> Floats:
    """Seconds since midnight; NaN for a cell that holds no time of day."""
    if len(cells) > _MANY_CELLS and re.match(r"\d{4}-\d\d-\d\d[ T]\d", str(cells[0])):
        stamps = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=True)
        return np.asarray((stamps - stamps.normalize()).total_seconds(), dtype=float)
    codes, texts = pd.factorize(cells, use_na_sentinel=False)
    return np.asarray(np.fromiter(_each(texts), dtype=float, count=len(texts))[codes])


def _each(texts: Iterable[object]) -> Iterable[float]:
    for cell in texts:
        text = normal(str(cell).strip())
        match = _CLOCK.search(text[-40:]) or _CLOCK.search(_DATE_AFTER.sub("", text[-60:]))
        if not match:
            yield np.nan
            continue
        hours, minutes, seconds, fraction, half = match.groups()
        if hours is None and fraction is None:  # 10:30 is hours and minutes; 10:30.5 is minutes and seconds
            hours, minutes, seconds = minutes, seconds, "0"
        hour = int(hours or 0)
        if half or "午" in text:
            hour = hour % 12 + (12 if "下午" in text or (half or "").lower() == "p" else 0)
        yield hour * SECONDS_PER_HOUR + int(minutes) * SECONDS_PER_MINUTE + int(seconds) + float(f"0.{fraction or 0}")


def stopwatch_seconds(cell: str) -> float | None:
    """The seconds of `2:30.5` or `0:02:30`; None for any other form."""
    match = re.fullmatch(r"(?:0+:)?(\d{1,3}):([0-5]\d(?:[.,]\d{1,6})?)", cell)
    return int(match[1]) * SECONDS_PER_MINUTE + float(match[2].replace(",", ".")) if match else None


def past_midnight(seconds: Floats) -> Floats:
    """Times of day, counted on across each midnight."""
    return np.asarray(
        seconds + SECONDS_PER_DAY * np.cumsum(np.diff(seconds, prepend=seconds[:1]) < -SECONDS_PER_DAY / 2)
    )
