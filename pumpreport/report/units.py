"""A unit that a file or a sheet spells in plain letters, as an engineer prints it."""

import re
from collections.abc import Callable

from pumpreport.base.language import display_unit

_RESPELLINGS: list[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]]] = [
    (re.compile(r"(?<![a-zA-Z])([cmd]?m|ft|in)\^?3(?![\d.])"), r"\1³"),
    (re.compile(r"(?<![a-zA-Z])([cmd]?m|ft|in)\^?2(?![\d.])"), r"\1²"),
    (re.compile(r"(?<![a-zA-Z])([km]?N)[*. -]?m(?![a-zA-Z])"), r"\1·m"),
    (re.compile(r"(?<![a-zA-Z])deg[ _.]?([CF])(?![a-zA-Z])", re.IGNORECASE), lambda found: "°" + found[1].upper()),
    (re.compile(r"(?<=[a-zA-Z])\*(?=[a-zA-Z])"), "·"),
    (re.compile(r"(?<![a-zA-Z])rpm(?![a-zA-Z])", re.IGNORECASE), lambda _: display_unit("rpm").symbol),
]


def as_printed(text: str) -> str:
    """The text with its units respelt.

    >>> [as_printed(unit) for unit in ("m3/h", "N*m", "82 degC", "kg/cm2")]
    ['m³/h', 'N·m', '82 °C', 'kg/cm²']
    """
    for pattern, respelt in _RESPELLINGS:
        text = pattern.sub(respelt, text)
    return text
