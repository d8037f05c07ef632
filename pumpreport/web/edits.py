"""Changes to a sheet's text. They are made on plain tables and then carried into the text, whose comments stay."""

import re
import tomllib
from collections.abc import MutableMapping, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any, Literal

import tomlkit
from pydantic import BaseModel, Field

from pumpreport.base.mend import Mend
from pumpreport.ingest.headers import read_header
from pumpreport.sheet.layers import merged
from pumpreport.sheet.schema import Key, sheet_node
from pumpreport.web import comments
from pumpreport.web.unit_choices import with_unit

Tables = dict[str, Any]
# What describes the bench rather than one test.
_OF_THE_BENCH = ("bench", "meter", "instruments", "laboratory", "file", "columns")
_OF_ONE_TEST = {"file": ("worksheet", "last_line"), "bench": ("speed", "water_level", "barometric_pressure")}
_IN_QUOTES = re.compile(r"""["“”]([^"“”]*)["“”]|['‘’]([^'‘’]*)['‘’]""")


class Edit(BaseModel):
    """One thing that a person did. Values are as typed."""

    act: Literal["set", "table", "append", "remove", "mend", "column"]
    key: Key = Field(default=(), max_length=8)
    value: str = ""
    unit: str = ""  # that is picked beside the value
    units: dict[str, str] = Field(default_factory=dict)  # the same for `values`
    values: dict[str, str] = Field(default_factory=dict)  # of a new entry, or what a mend left open
    mend: Mend | None = None
    header: str | None = None  # of a column, where that names it alone
    position: int = 0
    was: str = ""  # the column's quantity


def value_at(tables: Any, key: Sequence[str | int]) -> Any:
    """The value of a key.

    None where the tables do not have it. A column that is given by its name alone has that as `name`.
    """
    for part in key:
        if isinstance(tables, str):
            tables = {"name": tables}
        try:
            tables = tables[part]
        except (KeyError, IndexError, TypeError):
            return None
    return tables


def _holder(tables: Tables, key: Key, shared: Tables) -> Any:
    """The table or list that holds `key`. A list of bench.toml is taken over whole, since a sheet's own replaces it."""
    holder: Any = tables
    for depth, part in enumerate(key[:-1], 1):
        if isinstance(holder, dict) and not isinstance(holder.get(part), dict | list):
            before, inherited = holder.get(part), value_at(shared, key[:depth])
            if isinstance(key[depth], int):
                holder[part] = deepcopy(inherited) if isinstance(inherited, list) else []
            else:
                name = inherited if before is None else before
                holder[part] = {"name": name} if isinstance(name, str) and "columns" in key else {}
        holder = holder[part]
    return holder


def _unquoted(text: str) -> str:
    """The manual shows values in quotes, which a field does not need."""
    found = _IN_QUOTES.fullmatch(text)
    return found[1] or found[2] or "" if found else text


def within_a_model(key: Key) -> Key:
    """A key of an entry of [models], as a sheet has it. Any other stays as it is."""
    return key[2:] if key[:1] == ("models",) and len(key) > 2 else key


def _typed(key: Key, text: str) -> Any:
    node = sheet_node().at(within_a_model(key))
    value = node.read(_unquoted(text)) if node else _unquoted(text)
    return list(map(_unquoted, value)) if isinstance(value, list) else value


def _remove(tables: Tables, key: Key) -> None:
    """With each table that this leaves empty, unless its mere presence asks for something."""
    holder = value_at(tables, key[:-1])
    with suppress(KeyError, IndexError, TypeError):
        del holder[key[-1]]
    node = sheet_node().at(key[:-1])
    asks = len(key) == 2 and node is not None and node.is_optional_table and key[0] != "guarantee"
    asks = asks or (len(key) == 3 and key[0] == "models")
    if len(key) > 1 and holder in ({}, []) and not asks and not isinstance(key[-2], int):
        _remove(tables, key[:-1])


def _set(tables: Tables, key: Key, text: str, shared: Tables) -> None:
    text = text if text.isspace() and key[-1] == "delimiter" else text.strip()
    if _unquoted(text):
        _holder(tables, key, shared)[key[-1]] = _typed(key, text)
    else:
        _remove(tables, key)


def _name_column(tables: Tables, edit: Edit, shared: Tables) -> None:
    """The column becomes the quantity `edit.value`, or none."""
    if edit.was:
        _remove(tables, ("columns", edit.was))
        if not edit.value or value_at(shared, ("columns", edit.was)):
            _set(tables, ("columns", edit.was, "ignore"), "true", shared)
    if edit.value:
        inherited = value_at(shared, ("columns", edit.value))
        entry: Tables = {"name": edit.header} if edit.header else {}
        if not edit.header or value_at(inherited, ["position"]):
            entry["position"] = edit.position
        if value_at(inherited, ["ignore"]):
            entry["ignore"] = False
        # The bench's unit and reference are those of another column, so what this header states goes before them.
        if edit.header and edit.header != value_at(inherited, ["name"]):
            header = read_header(edit.header)
            stated = {"unit": header.unit_text if header.unit else None, "reference": header.reference}
            entry |= {key: value for key, value in stated.items() if value and value_at(inherited, [key])}
        _holder(tables, ("columns", edit.value), shared)[edit.value] = entry


def edited(own: Tables, edit: Edit, shared: Tables) -> Tables:
    """A sheet's tables after one edit. `shared` is what holds without the sheet."""
    tables = deepcopy(own)
    if edit.act == "mend" and edit.mend:
        for setting in edit.mend.settings:
            if setting.value is not None:  # a column that bench.toml gives by its name alone keeps that
                _holder(tables, setting.key, shared)
        tables = edit.mend.applied_to(tables)
        for setting in edit.mend.settings:
            if text := edit.values.get(".".join(setting.key)):
                _set(tables, setting.key, with_unit(text, edit.units.get(".".join(setting.key), "")), shared)
    elif edit.act == "column":
        _name_column(tables, edit, shared)
    elif edit.act == "set":
        _set(tables, edit.key, with_unit(edit.value, edit.unit), shared)
    elif edit.act == "append":
        entry = {name: _typed((*edit.key, 0, name), text.strip()) for name, text in edit.values.items() if text.strip()}
        _holder(tables, (*edit.key, 0), shared).append(entry)
    elif edit.act == "table" and edit.value:
        _holder(tables, edit.key, shared).setdefault(edit.key[-1], {})
    else:
        _holder(tables, edit.key, shared)
        _remove(tables, edit.key)
    return tables


def for_the_bench(own: Tables) -> tuple[Tables, Tables]:
    """The part of a sheet that describes the bench, and the rest."""
    bench, rest = {}, deepcopy(own)
    for name in (name for name in _OF_THE_BENCH if isinstance(own.get(name), dict)):
        table = rest.pop(name)
        if kept := {key: table.pop(key) for key in _OF_ONE_TEST.get(name, ()) if key in table}:
            rest[name] = kept
        if table:
            bench[name] = table
    return bench, rest


def moved_to_the_bench(sheet: str, own: Tables, defaults: str, before: Tables) -> tuple[str, str]:
    """The texts of the sheet and of bench.toml, whose tables are `own` and `before`. Comments move with their keys."""
    bench, rest = for_the_bench(own)

    def leaves(key: tuple[str, ...]) -> bool:
        return key[0] in bench and value_at(rest, key[:2]) is None

    sheet, leaving = comments.taken(sheet, leaves)
    return rewritten(sheet, rest), comments.given(rewritten(defaults, merged([before, bench])), leaving)


def rewritten(text: str, tables: Tables) -> str:
    """The text, changed only where it differs from `tables`."""

    def change(text: str) -> str:
        document = tomlkit.parse(text)
        _carry(document, tables, depth=0)
        return tomlkit.dumps(document)

    before = tomllib.loads(text)
    changing = [name for name in before if before[name] != tables.get(name)]
    return comments.keeping(comments.gathered(text, changing), change)


def _carry(target: MutableMapping[str, Any], tables: Tables, depth: int) -> None:
    for name in [name for name in target if name not in tables]:
        del target[name]
    for name, value in tables.items():
        before = target.get(name)
        if isinstance(before, dict) and isinstance(value, dict):
            _carry(before, value, depth + 1)
        elif isinstance(before, list) and isinstance(value, list) and value and isinstance(value[0], dict):
            _carry_entries(before, value, depth)
        elif name not in target or before != value:
            target[name] = _item(
                value, inline=isinstance(target, tomlkit.items.InlineTable) or _is_small_table(value, depth)
            )


def _is_small_table(value: Any, depth: int) -> bool:
    return depth > 0 and isinstance(value, dict) and not any(isinstance(inner, dict) for inner in value.values())


def _item(value: Any, inline: bool) -> Any:
    """A table within a table stands on one line, as the manual writes it."""
    if isinstance(value, dict):
        table = tomlkit.inline_table() if inline else tomlkit.table()
        for name, inner in value.items():
            table[name] = _item(inner, inline or _is_small_table(inner, 1))
        return table
    if inline and isinstance(value, list):
        array = tomlkit.array()
        array.extend(_item(inner, True) for inner in value)
        return array
    return value


def _carry_entries(target: list[Any], entries: list[Tables], depth: int) -> None:
    """An edit adds, removes or changes one entry of a list, and the others keep their comments."""
    if len(entries) < len(target):
        del target[next((place for place, entry in enumerate(entries) if target[place] != entry), len(entries))]
    for place, entry in enumerate(entries):
        if place < len(target):
            _carry(target[place], entry, depth + 1)
        else:
            target.append(_item(entry, inline=isinstance(target, tomlkit.items.Array)))
