"""A message that keeps its template and parameters, so that the page and the PDF can word it their own way."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass


class Phrase(str):
    """The terminal's wording of a message, with the English template and the parameters that it was made from.

    `+` and `joined` keep the parameters. An f-string, `str.join` or JSON gives a plain string, which stays as it is.
    """

    template: str
    values: Mapping[str, object]

    @classmethod
    def of(cls, text: str, template: str, values: Mapping[str, object]) -> "Phrase":
        phrase = cls(text)
        phrase.template, phrase.values = template, values
        return phrase

    def __add__(self, other: str) -> str:
        # Markup must do the adding itself, to escape this.
        return joined("", (self, other)) if type(other) in (str, Phrase) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined("", (other, self)) if type(other) is str else NotImplemented


class SheetTerm:
    """A parameter that speaks of the sheet. `str` spells it as TOML; the page and the PDF put it in words."""


@dataclass(frozen=True)
class SettingName(SheetTerm):
    """A key or a table, as the terminal spells it: `[motor] efficiency`, `[[exclude]]` or `optimum_flow`."""

    spelling: str

    @property
    def key(self) -> tuple[str, ...]:
        return tuple(re.findall(r"\w+", self.spelling))

    def __str__(self) -> str:
        return self.spelling


@dataclass(frozen=True)
class Choice(SheetTerm):
    """One of the values that a key offers. `key` is dotted, such as `service.inlet`."""

    key: str
    value: str

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class Heading(SheetTerm):
    """The setting with which a message begins. Its key may be one that a user misspelt."""

    key: tuple[str, ...]
    spelling: str

    def __str__(self) -> str:
        return f"{self.spelling} "


@dataclass(frozen=True)
class TwoWordings(SheetTerm):
    """What is said one way to those who write TOML, and another to those who fill in the form."""

    terminal: str
    form: str | SheetTerm

    def __str__(self) -> str:
        return self.terminal


def joined(separator: str, parts: Iterable[object]) -> str:
    """Joins as `str.join` does, and keeps the parameters of each part."""
    pieces = [piece for part in parts for piece in (separator, part)][1:]
    values = {f"part{place}": piece for place, piece in enumerate(pieces)}
    template = "".join(f"{{{name}}}" for name in values)
    return Phrase.of(template.format(**values), template, values) if values else ""


def setting_names(spellings: Iterable[str], separator: str = ", ") -> str:
    """A list of settings, for a message."""
    return joined(separator, map(SettingName, spellings))


def worded_twice(terminal: str, form: str | SheetTerm) -> str:
    """A whole message that has `TwoWordings`."""
    return joined("", [TwoWordings(terminal, form)])


def headed(key: Iterable[str], message: str, spelling: str | None = None) -> str:
    """Puts a setting before a message. The terminal has `spelling` there, or else the key's `[table]`."""
    parts = tuple(key)
    return joined("", [Heading(parts, spelling or f"[{parts[0]}]"), message])


def parameters(message: object) -> Iterator[object]:
    """The parameters of a message, and of the messages within it."""
    if isinstance(message, Phrase):
        for value in message.values.values():
            yield from parameters(value)
    else:
        yield message
