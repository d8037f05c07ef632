"""A sheet as a form: its keys in groups, each with its value and where that comes from."""

import datetime
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pumpreport.report.messages import in_words
from pumpreport.report.setting_titles import choice_at, heading_in_words, help_at, title_at
from pumpreport.sheet.layers import Layer
from pumpreport.sheet.schema import Key, Node, sheet_node
from pumpreport.web.edits import Tables, value_at, within_a_model
from pumpreport.web.faults import Fault
from pumpreport.web.unit_choices import Picker, picker_for

# These have their place beside the grid or the charts, or under Settings.
_ELSEWHERE: tuple[Key, ...] = (
    ("data",), ("models",), ("register",), ("orders",), ("order_list",), ("exclude",), ("log", "windows"),
    ("report", "language"), ("file", "worksheet"), ("file", "header_line"), ("file", "last_line"),
)  # fmt: skip
_NAMES_A_FILE = ("data", "orders", "logo", "font", "attachment")


@dataclass(frozen=True)
class Field:
    """One key with a single value, or a list of them."""

    key: Key
    label: str
    help: str
    value: str  # the sheet's own
    inherited: str
    origin: str  # of what is inherited
    example: str
    choices: dict[str, str]  # each with its words
    is_missing: bool
    error: str | None
    picker: Picker | None
    default: str | None  # of the choices, in words

    @property
    def names_a_file(self) -> bool:
        return self.key[-1] in _NAMES_A_FILE


@dataclass(frozen=True)
class Group:
    """A table, or a list of tables."""

    key: Key
    label: str
    help: str
    parts: list["Field | Group"]
    is_list: bool = False
    is_on: bool | None = None  # for an analysis, whether it is asked for
    is_inherited: bool = False

    @property
    def fields(self) -> list[Field]:
        return [field for part in self.parts for field in (part.fields if isinstance(part, Group) else [part])]


def as_typed(value: Any) -> str:
    """A TOML value as the form shows it."""
    if isinstance(value, list):
        return "; ".join(map(as_typed, value))
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


@dataclass(frozen=True)
class Form:
    """The form of one sheet."""

    own: Layer
    faults: Sequence[Fault]
    shared: Tables = field(default_factory=dict)  # what holds without the sheet
    origins: Mapping[str, Tables] = field(default_factory=dict)  # the same, by where it comes from, the strongest first
    first: Mapping[Key, bool] = field(default_factory=dict)  # the keys that are asked first, and whether each is needed

    def place_of(self, fault: Fault) -> Key | None:
        """The field to which a fault leads: its own, or its table's first. None for a key that is misspelt."""
        key, node = fault.key, sheet_node().at(within_a_model(fault.key))
        return None if node is None else next((one for one in self.first if one[: len(key)] == key), key)

    def rest(self, without: Collection[str | None] = ()) -> list["Field | Group"]:
        return [part for part in self._parts((), sheet_node()) if part.key[0] not in without]

    def field(self, key: Key) -> Field:
        plain, own = within_a_model(key), value_at(self.own.tables, key)
        node, holder = sheet_node().at(plain), sheet_node().at(plain[:-1])
        assert node is not None
        stated = ((origin, value_at(tables, key)) for origin, tables in self.origins.items())
        origin, inherited = next(((origin, value) for origin, value in stated if value is not None), ("", None))
        is_required = holder is not None and key[-1] in holder.required and self._value(key[:-1]) is not None
        return Field(
            key,
            title_at(plain) if key == plain or plain[0] == "pump" else heading_in_words(tuple(map(str, plain))),
            help_at(plain),
            as_typed(own),
            choice_at(plain, as_typed(inherited)) or as_typed(inherited),
            origin,
            node.example or (datetime.date.today().isoformat() if node.is_date else ""),
            _choices(plain, node, as_typed(own)),
            is_missing=(is_required or self.first.get(key, False)) and own is None and inherited is None,
            error=self._error(key),
            picker=picker_for(node.example, as_typed(own), as_typed(inherited)),
            default=None if "If not given" in node.description else choice_at(plain, as_typed(node.default)),
        )

    def _error(self, key: Key) -> str | None:
        """Of the entries of a list, only the line tells which is meant."""
        names = tuple(part for part in key if isinstance(part, str))
        for fault in self.faults:
            is_here = fault.key == names and (names == key or fault.finding.line == self.own.line_of(key))
            if is_here and not fault.is_missing:
                return in_words(fault.finding.message, within_a_model(key))
        return None

    def group(self, key: Key) -> Group:
        node, value = sheet_node().at(key), self._value(key)
        assert node is not None
        description = help_at(key)
        if node.entry:
            entries = [self.group((*key, place)) for place in range(len(value) if isinstance(value, list) else 0)]
            return Group(key, title_at(key), description, [*entries], is_list=True)
        is_on = value is not None if len(key) == 1 and node.is_optional_table and key != ("guarantee",) else None
        parts = list(self._parts(key, node)) if is_on is not False else []
        return Group(key, title_at(key), description, parts, False, is_on, value_at(self.shared, key) is not None)

    def _value(self, key: Key) -> Any:
        own = value_at(self.own.tables, key)
        return value_at(self.shared, key) if own is None else own

    def _parts(self, key: Key, node: Node) -> Iterator["Field | Group"]:
        chosen = (value_at(tables, key) for tables in (self.shared, self.own.tables) if node.member)
        for name in dict.fromkeys(
            [*node.keys, *(name for table in chosen if isinstance(table, dict) for name in table)]
        ):
            inner, place = node.at([name]), (*key, name)
            if inner is None or place in _ELSEWHERE or place in self.first:
                continue
            if (inner.kind or inner.is_list) and not (inner.entry and isinstance(self._value(place), list)):
                yield self.field(place)
            is_table = inner.keys or inner.entry or (inner.member and self._value(place))
            if is_table and not (inner.keys and all((*place, one) in self.first for one in inner.keys)):
                yield self.group(place)


def _choices(key: Key, node: Node, own: str) -> dict[str, str]:
    """Of two spellings of one choice only the first, unless the sheet has the other. A faulty value is listed too."""
    words = {value: choice_at(key, value) or value for value in map(as_typed, node.choices)}
    listed = {value: word for value, word in words.items() if value == word or word not in words}
    return listed | ({own: words.get(own, own)} if own and words else {})
