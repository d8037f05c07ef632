"""The sheet's keys as a form needs them, from the JSON Schema that is generated from its models."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import IO, Any

from pumpreport.base.resources import RESOURCES

Key = tuple[str | int, ...]
_TITLES = {
    "test": "The test",
    "serial": "Serial number",
    "trim": "Impeller trim",
    "vortex": "Vortex pump",
    "meter": "Flow element",
    "calibration": "Correction table",
}
_SPELLINGS = {"npsh": "NPSH", "id": "ID", "eu": "EU"}


@dataclass(frozen=True)
class Node:
    """One key. It may allow several forms, such as one efficiency or a list of them."""

    description: str = ""  # with a placeholder for each choice that it quotes
    kind: str | None = None  # of a single value, by JSON's names
    choices: tuple[Any, ...] = ()
    example: str = ""
    default: Any = None
    is_date: bool = False
    is_list: bool = False  # of single values
    keys: dict[str, "Node"] = field(default_factory=dict)  # of a table
    required: tuple[str, ...] = ()
    entry: "Node | None" = None  # of a list of tables
    member: "Node | None" = None  # of a table whose keys the user chooses
    is_optional_table: bool = False

    def at(self, key: Sequence[str | int]) -> "Node | None":
        if not key:
            return self
        keys = self.entry.keys if self.entry and not self.keys else self.keys  # a message names no entry's number
        inner = self.entry if isinstance(key[0], int) else keys.get(key[0], self.member)
        return inner.at(key[1:]) if inner else None

    def read(self, text: str) -> Any:
        """What was typed, as a TOML value. What is not of the right kind stays text, for the sheet's check to name."""
        if self.is_list and (self.kind is None or re.search("[;；]", text)):
            return [part.strip() for part in re.split("[;；]", text) if part.strip()]
        if self.kind == "boolean":
            return text == "true"
        with suppress(ValueError):
            return {"integer": int, "number": float}.get(self.kind or "", str)(text)
        return text


def _forms(schema: dict[str, Any], definitions: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "$ref" in schema:
        yield from _forms(definitions[schema["$ref"].rsplit("/", 1)[-1]], definitions)
    elif alternatives := schema.get("anyOf") or schema.get("oneOf"):
        for alternative in alternatives:
            yield from _forms(alternative, definitions)
    else:
        yield schema


def _node(schema: dict[str, Any], definitions: dict[str, Any]) -> Node:
    forms = {form.get("type", "string"): form for form in _forms(schema, definitions)}
    is_optional = forms.pop("null", None) is not None
    table, array = forms.pop("object", {}), forms.pop("array", None)
    kind, single = next(iter(forms.items()), (None, {}))
    item = _node(array.get("items") or array["prefixItems"][0], definitions) if array else None
    keys = {name: _node(inner, definitions) for name, inner in table.get("properties", {}).items()}
    member = table.get("additionalProperties")
    member = _node(member, definitions) if isinstance(member, dict) else None
    if member and "propertyNames" in table:
        keys, member = dict.fromkeys(table["propertyNames"]["enum"], member), None
    example = next(iter(schema.get("examples") or single.get("examples", ())), item.example if item else "")
    choices = (True, False) if kind == "boolean" else tuple(single.get("enum", ()))
    description = " ".join((schema.get("description") or table.get("description", "")).replace("`", "").split())
    for choice in choices:
        description = description.replace(f'"{choice}"', f"“{{{choice}}}”")
    return Node(
        description=description,
        kind=kind,
        choices=choices,
        example="; ".join(example) if isinstance(example, list) else str(example),
        default=schema.get("default"),
        is_date=single.get("format") == "date",
        is_list=item is not None and not item.keys,
        keys=keys,
        required=tuple(table.get("required", ())),
        entry=item if item and item.keys else None,
        member=member,
        is_optional_table=is_optional and bool(keys),
    )


@cache
def sheet_node() -> Node:
    """The whole sheet."""
    schema = json.loads((RESOURCES / "schemas/sheet.schema.json").read_bytes())
    return _node(schema, schema["$defs"])


def title_of(name: str) -> str:
    """A key as a label, before it is translated."""
    words = " ".join(_SPELLINGS.get(word, word) for word in name.split("_"))
    return _TITLES.get(name, words[:1].upper() + words[1:])


def _texts(node: Node) -> Iterator[str]:
    yield node.description
    yield from map(title_of, node.keys)
    for inner in filter(None, [*node.keys.values(), node.entry, node.member]):
        yield from _texts(inner)


def extract(file: IO[bytes], *_: object, **__: object) -> Iterator[tuple[int, str, str, list[str]]]:
    """Gives Babel the form's labels and descriptions, which stand in no call of `tr`."""
    schema = json.load(file)
    for text in filter(None, set(_texts(_node(schema, schema["$defs"])))):
        yield 1, "tr", text, []
