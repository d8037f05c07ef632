"""The sheet as a form: its keys in groups, each with its value and where that comes from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pumpreport.base.language import tr
from pumpreport.report.messages import in_words
from pumpreport.report.setting_titles import choice_at, help_at, title_at
from pumpreport.sheet.layers import DEFAULTS_NAME, Layer, merged, same_name
from pumpreport.sheet.schema import Key, Node, sheet_node
from pumpreport.web.edits import Tables, value_at
from pumpreport.web.remedies import Remedies

# What most tests need, and so is asked first.
_PUMP: tuple[Key, ...] = (("pump", "model"), ("pump", "serial"), ("pump", "speed"), ("test", "date"))
_GUARANTEE: tuple[Key, ...] = tuple(("guarantee", name) for name in ("flow", "head", "efficiency", "grade"))
_RIG: tuple[Key, ...] = tuple(
    ("bench", f"{side}_{what}") for what in ("diameter", "gauge_height") for side in ("inlet", "outlet")
)
_SPARE: tuple[Key, ...] = (("guarantee", "efficiency"),)
# These have their place beside the grid or the charts, or in the inbox's own bench.toml.
_ELSEWHERE: tuple[Key, ...] = (
    ("data",), ("models",), ("register",), ("exclude",), ("log", "windows"), ("report", "language"),
    ("file", "worksheet"), ("file", "header_line"), ("file", "last_line"),
)  # fmt: skip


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


class Form:
    """The form of one sheet. `resolved` is the sheet after merging its layers, with what the data file states."""

    def __init__(self, own: Layer, shared: Tables, resolved: Tables, remedies: Remedies) -> None:
        result = remedies.result
        self._own, self._resolved = own, resolved
        models = shared["models"] if isinstance(shared.get("models"), dict) else {}
        entries = [entry for name, entry in models.items() if same_name(name, result.pump.model)]
        self._shared = merged([shared, *(entry for entry in entries if isinstance(entry, dict))])
        errors = [finding for finding in reversed(result.findings) if finding.severity == "error"]
        self._errors = {one.line: one.message for one in errors if one.line and one.file == own.file}
        self._file_errors = {remedies.field_of(one): in_words(one.message) for one in errors}
        quantities = {column.quantity for column in result.columns}
        has_gauges = not quantities.isdisjoint({"outlet_pressure", "differential_pressure"})
        self._rig = _RIG if has_gauges else ()
        self._first = (*_PUMP, *_GUARANTEE, *self._rig)

    def first(self) -> dict[str, list[Field]]:
        groups = {"pump": _PUMP, "guarantee": _GUARANTEE, "rig": self._rig}
        return {name: [self.field(key) for key in keys] for name, keys in groups.items()}

    def rest(self) -> list["Field | Group"]:
        return list(self._parts((), sheet_node()))

    def field(self, key: Key) -> Field:
        node = sheet_node().at(key)
        assert node is not None
        own, merged_value = value_at(self._own.tables, key), value_at(self._resolved, key)
        inherited = value_at(self._shared, key) if merged_value is None or own is not None else merged_value
        is_shared = inherited == value_at(self._shared, key)
        holder = sheet_node().at(key[:-1])
        is_required = holder is not None and key[-1] in holder.required and self._value(key[:-1]) is not None
        is_asked = is_required or (key in self._first and key not in _SPARE)
        error = self._errors.get(self._own.line_of(key) or 0) if own is not None and self._errors else None
        return Field(
            key,
            title_at(key),
            help_at(key),
            as_typed(own),
            choice_at(key, as_typed(inherited)) or as_typed(inherited),
            "" if inherited is None else DEFAULTS_NAME if is_shared else tr("the data file"),
            node.example,
            _choices(key, node, as_typed(own)),
            is_missing=is_asked and own is None and inherited is None,
            error=in_words(error, key) if error else self._file_errors.get(key),
        )

    def group(self, key: Key) -> Group:
        node, value = sheet_node().at(key), self._value(key)
        assert node is not None
        description = help_at(key)
        if node.entry:
            entries = [self.group((*key, place)) for place in range(len(value) if isinstance(value, list) else 0)]
            return Group(key, title_at(key), description, [*entries], is_list=True)
        is_on = value is not None if len(key) == 1 and node.is_optional_table and key != ("guarantee",) else None
        parts = list(self._parts(key, node)) if is_on is not False else []
        return Group(key, title_at(key), description, parts, False, is_on, value_at(self._shared, key) is not None)

    def _value(self, key: Key) -> Any:
        own = value_at(self._own.tables, key)
        return value_at(self._shared, key) if own is None else own

    def _parts(self, key: Key, node: Node) -> Iterator["Field | Group"]:
        chosen = (value_at(tables, key) for tables in (self._shared, self._own.tables) if node.member)
        for name in dict.fromkeys(
            [*node.keys, *(name for table in chosen if isinstance(table, dict) for name in table)]
        ):
            inner, place = node.at([name]), (*key, name)
            if inner is None or place in _ELSEWHERE or place in self._first:
                continue
            if (inner.kind or inner.is_list) and not (inner.entry and isinstance(self._value(place), list)):
                yield self.field(place)
            if inner.keys or inner.entry or (inner.member and self._value(place)):
                yield self.group(place)


def _choices(key: Key, node: Node, own: str) -> dict[str, str]:
    """Of two spellings of one choice only the first, unless the sheet has the other. A faulty value is listed too."""
    words = {value: choice_at(key, value) or value for value in map(as_typed, node.choices)}
    listed = {value: word for value, word in words.items() if value == word or word not in words}
    return listed | ({own: words.get(own, own)} if own and words else {})
