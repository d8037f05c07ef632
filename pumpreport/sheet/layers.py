"""Parses a job's sheets as TOML, and lays them over each other."""

import posixpath
import re
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import PureWindowsPath
from typing import Any

from pumpreport.base import limits
from pumpreport.base.encoding import to_utf8
from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.names import as_compared
from pumpreport.base.phrase import worded_twice

DEFAULTS_NAME = "bench.toml"
LARGEST_SHEET = 2**20
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+{_KEY_PART}[ \t]*+){{{limits.SHEET_DEPTH}}}")

Key = Sequence[str | int]


def is_defaults(file: str) -> bool:
    """Whether a sheet of this name holds for many tests."""
    return file.rsplit("/", 1)[-1].lower() == DEFAULTS_NAME


@dataclass(frozen=True)
class Layer:
    """One sheet or bench.toml, as it was parsed."""

    file: str
    text: str
    tables: dict[str, Any]
    prefix: tuple[str, ...] = ()  # where `tables` stands in the file, for an entry of [models]
    line: int | None = None  # of the row, for a layer that is one of an order list

    @property
    def is_defaults(self) -> bool:
        return is_defaults(self.file)

    def depth_of(self, key: Key) -> int:
        """How many parts of `key` this layer has."""
        value: Any = self.tables
        for depth, part in enumerate(key):
            try:
                value = value[part]
            except (KeyError, IndexError, TypeError):
                return depth
        return len(key)

    def line_of(self, key: Key) -> int | None:
        """The line that sets `key`, or else the nearest table around it."""
        if self.line:
            return self.line
        wanted = (*self.prefix, *key)
        best, best_line = 0, None
        table: tuple[str | int, ...] = ()
        repeats: dict[tuple[str, ...], int] = {}
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := re.match(r"\s*\[(\[?)([^]]+)]+\s*(#|$)", line):
                table = names = _dotted(header[2])
                if header[1]:
                    repeats[names] = repeats.get(names, -1) + 1
                    table = (*names, repeats[names])
                here = table
            elif assignment := re.match(r"([^=#{]+)=", line):
                here = (*table, *_dotted(assignment[1]))
            else:
                continue
            if len(here) > best and wanted[: len(here)] == here:
                best, best_line = len(here), number
        return best_line


def _dotted(key: str) -> tuple[str, ...]:
    return tuple(part.strip("\"'") for part in re.findall(r""""[^"]*"|'[^']*'|[^\s.]+""", key))


@dataclass(frozen=True)
class Layers:
    """A job's sheets, weakest first."""

    sound: tuple[Layer, ...]
    unreadable: tuple[tuple[str, bytes], ...]  # by name and content

    @classmethod
    def of(cls, files: Iterable[tuple[str, bytes]]) -> "Layers":
        sound, unreadable = [], []
        for name, content in files:
            try:
                sound.append(parse_layer(name, content))
            except Refusal:
                unreadable.append((name, content))
        return cls(tuple(sound), tuple(unreadable))

    @cached_property
    def tables(self) -> dict[str, Any]:
        """The sheets' tables, merged and not yet validated."""
        return merged(layer.tables for layer in self.sound)

    @property
    def shared_id(self) -> str | None:
        """An id that a bench.toml gives to every test, and which so tells none apart."""
        return setting(merged(layer.tables for layer in self.sound if layer.is_defaults), "test", "id")

    def report_faults(self, findings: Findings) -> None:
        """Reports the sheets that could not be parsed, now that the sound ones have said in which language."""
        for name, content in self.unreadable:
            try:
                parse_layer(name, content)
            except Refusal as refusal:
                findings.about(name).refuse(refusal)


def parse_layer(file: str, content: bytes) -> Layer:
    """Parses one sheet. Raises Refusal for what is no TOML."""
    return Layer(file, *_parsed(content))


# The search for a job's files looks into its sheets, and many jobs share one bench.toml.
@lru_cache(maxsize=64)
def _parsed(content: bytes) -> tuple[str, dict[str, Any]]:
    text = to_utf8(content).decode()
    # The parser's memory grows with the square of a key's parts, so they are counted before it sees them.
    if deep := _DEEP_KEY.search(text):
        raise _too_deep(text.count("\n", 0, deep.start()) + 1)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        lines = text.rstrip("\n").split("\n")
        line = min(int(place[1]), len(lines)) if place else len(lines)
        words = {"text": quoted(lines[line - 1].strip()), "reason": quoted(str(error).split(" (at ")[0])}
        message = worded_twice(
            tr(
                'Cannot read: {text} ({reason}). Write key = "value" in straight quotes, and each key and table once.',
                **words,
            ),
            tr(
                "Cannot read: {text} ({reason}). Correct that line of the text: use straight quotes, and give each "
                "setting once.",
                **words,
            ),
        )
        raise Refusal("sheet-invalid", message, line) from None
    level: list[Any] = [tables]
    for _ in range(limits.SHEET_DEPTH + 1):
        inner = (value.values() if isinstance(value, dict) else value for value in level)
        level = [value for values in inner for value in values if isinstance(value, dict | list)]
    if level:
        raise _too_deep(None)
    return text, tables


def _too_deep(line: int | None) -> Refusal:
    message = tr(
        "A key is nested deeper than the limit of {limit} levels. Check that this is a settings file.",
        limit=limits.SHEET_DEPTH,
    )
    return Refusal("too-large", message, line)


def merged(tables: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """The tables as one. Later ones override earlier ones, key by key."""
    whole: dict[str, Any] = {}
    for table in tables:
        for key, value in table.items():
            both_tables = isinstance(value, dict) and isinstance(whole.get(key), dict)
            whole[key] = merged([whole[key], value]) if both_tables else value
    return whole


def name_from(sheet: str, written: str) -> str:
    """The name, within the job, of a file that one of its sheets names."""
    written = written.replace("\\", "/")
    return posixpath.normpath(
        written if PureWindowsPath(written).is_absolute() else posixpath.join(posixpath.dirname(sheet), written)
    )


def same_name(name: object, other: object) -> bool:
    """Whether two names are the same, whatever their case and spaces."""
    return other is not None and as_compared(str(name)) == as_compared(str(other))


def setting(tables: dict[str, Any], *key: str) -> str | None:
    """A text value of a sheet that has not been validated yet."""
    value: Any = tables
    for part in key:
        value = value.get(part) if isinstance(value, dict) else None
    return value if isinstance(value, str) else None


def language_of(tables: dict[str, Any]) -> tuple[str, str]:
    """The language and units of a sheet that may yet prove invalid, so that its faults are told in them."""
    language, units = setting(tables, "report", "language"), setting(tables, "report", "units")
    return "zh" if language == "zh" else "en", "us" if units == "us" else "metric"
