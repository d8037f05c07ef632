"""Keeps each comment of a sheet with the key or heading that it speaks of.

To tomlkit, a comment above a heading is the end of the table before, and goes when that does.
"""

import re
import secrets
import tomllib
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

_TOKEN = re.compile(
    r'''"""(?:[^\\]|\\.)*?"{3,5}|'{3}.*?'{3,5}|"(?:[^"\\]|\\.)*"|'[^']*'|#[^\r\n]*|[][{}=\n]''', re.DOTALL
)
_ATTACHED = re.compile(r"(?:^[ \t]*#.*\n)*\Z", re.MULTILINE)


@dataclass(frozen=True)
class Statement:
    """A heading, or a key with its value."""

    key: tuple[str, ...]
    above: str  # comments and empty lines
    code: str
    beside: str  # the rest of its last line
    within: tuple[str, ...] = ()  # the comments in a list of several lines

    @property
    def attached(self) -> str:
        """The comments above it that no empty line parts from it."""
        found = _ATTACHED.search(self.above)
        return found[0] if found else ""


def _key_of(toml: str) -> tuple[str, ...]:
    key: list[str] = []
    inner: Any = tomllib.loads(toml)
    while isinstance(inner, dict) and inner:
        ((name, inner),) = inner.items()
        key.append(name)
    return tuple(key)


def _parted(text: str) -> tuple[list[Statement], str]:
    """The statements of a sound text, and what follows the last."""
    text += "\n" if text and not text.endswith("\n") else ""
    statements: list[Statement] = []
    table: tuple[str, ...] = ()
    comments: list[re.Match[str]] = []
    done = start = depth = equals = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0].startswith("#"):
            comments.append(token)
        elif token[0] == "=":
            equals = equals or token.end()
        elif token[0] == "\n" and not depth:
            is_beside = comments and "\n" not in text[comments[-1].end() : token.start()]
            if code := text[start : comments.pop().start() if is_beside else token.start()].rstrip():
                table = table if equals else _key_of(code)
                key = (*table, *_key_of(f"{text[start:equals]}0")) if equals else table
                beside, within = text[start + len(code) : token.start()], tuple(one[0] for one in comments)
                statements.append(Statement(key, text[done:start], code, beside, within))
                done = token.end()
            start, equals, comments = token.end(), 0, []
    return statements, text[done:]


def _joined(statements: Sequence[Statement], end: str) -> str:
    return "".join(f"{one.above}{one.code}{one.beside}\n" for one in statements) + end


def gathered(text: str, names: Collection[str]) -> str:
    """The text with the scattered headings of each of these tables brought together, in their order.

    For a list of tables that another table interrupts, tomlkit gives a merged copy, and edits to that are lost.
    """
    statements, end = _parted(text)
    first_seen: dict[tuple[str, ...], int] = {}
    lists: list[tuple[str, ...]] = []
    ranks: list[list[int]] = []
    for place, one in enumerate(statements):
        heading = one.code.lstrip()
        if not heading.startswith("["):
            ranks.append(ranks[-1] if ranks else [])
            continue
        lists += [one.key] if heading.startswith("[[") else []
        key = next((whole for whole in lists if one.key[: len(whole)] == whole), one.key)  # an entry keeps its parts
        levels = [key[:depth] for depth in range(1, len(key) + 1)]
        ranks.append([first_seen.setdefault(level, place) for level in levels] if key[0] in names else [place])
    order = sorted(range(len(statements)), key=ranks.__getitem__)
    return text if order == sorted(order) else _joined([statements[place] for place in order], end)


def keeping(text: str, change: Callable[[str], str]) -> str:
    """The changed text, with every line of comment. Meanwhile a mark beside each statement stands for its comments."""
    statements, end = _parted(text)
    mark = f" #{secrets.token_hex(8)}:"
    marked = [
        replace(one, above="" if "#" in one.above else one.above, beside=f"{mark}{place}")
        for place, one in enumerate(statements)
    ]
    changed, new_end = _parted(change(_joined(marked, end)))
    places = [int(one.beside.partition(mark)[2] or -1) for one in changed]
    kept, orphans, restored = set(places), "", {}
    for place, one in enumerate(statements):
        above = orphans + (one.above if "#" in one.above else "")
        orphans = "" if place in kept else above
        restored[place] = above, one.beside
    for index, (one, place) in enumerate(zip(changed, places, strict=True)):
        if place in restored:
            above, beside = restored[place]
            gap = one.above if one.above.strip() or not above.startswith(("\n", "\r")) else ""
            changed[index] = replace(one, above=gap + above, beside=beside)
    whole = _joined(changed, orphans + new_end)
    return whole if end.strip() in whole else whole + end


def taken(text: str, leaves: Callable[[tuple[str, ...]], bool]) -> tuple[str, list[Statement]]:
    """The text without the comments just above the statements that are to leave it, and those statements."""
    statements, end = _parted(text)
    bare = [replace(one, above=one.above.removesuffix(one.attached)) if leaves(one.key) else one for one in statements]
    return _joined(bare, end), [one for one in statements if leaves(one.key)]


def given(text: str, donors: Sequence[Statement]) -> str:
    """The text with the comments of each donor at the statement of its key, or else at the nearest."""
    statements, end = _parted(text)
    met: Counter[tuple[str, ...]] = Counter()
    for donor in donors if statements else ():
        same = [place for place, one in enumerate(statements) if one.key == donor.key][met[donor.key] :]
        met[donor.key] += 1
        if not (donor.attached or donor.within or donor.beside.strip()):
            continue
        nearness = [
            sum(one.key[:depth] == donor.key[:depth] for depth in range(1, len(donor.key) + 1)) for one in statements
        ]
        place = same[0] if same else nearness.index(max(nearness))
        one, lines = statements[place], [*donor.attached.splitlines(), *donor.within]
        if one.beside.strip() not in ("", donor.beside.strip()):
            lines.append(donor.beside.strip())
        elif donor.beside.strip():
            one = replace(one, beside=donor.beside)
        new = "".join(f"{line}\n" for line in lines if line and line not in one.above.splitlines())
        statements[place] = replace(one, above=one.above + new)
    return _joined(statements, end)
