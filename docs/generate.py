"""Writes what follows from the code: the sheet reference, the vocabulary tables and the JSON Schemas.

With --check it writes nothing, and fails if a file is out of date.
"""

import inspect
import json
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

os.environ["PUMPREPORT_DESCRIBE_KEYS"] = "1"

from pydantic import BaseModel

from pumpreport.analyses.registry import WholeSheet as Sheet
from pumpreport.base.quantities import QUANTITIES
from pumpreport.ingest import vocabulary
from pumpreport.result import Result
from pumpreport.sheet.resolve import fields_of, table_in

ROOT = Path(__file__).parent.parent
_PLAIN = {"string": "text", "integer": "whole number", "number": "number", "boolean": "true or false"}


def _value(schema: dict[str, Any]) -> str:
    if "examples" in schema:
        return f"`{json.dumps(schema['examples'][0], ensure_ascii=False)}`"
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(_value(option) for option in options if option.get("type") != "null")
    if "enum" in schema:
        return ", ".join(f"`{json.dumps(choice)}`".replace("|", "\\|") for choice in schema["enum"])
    if schema.get("type") == "array":
        return f"list of {_value(schema['items'])}"
    if "propertyNames" in schema:
        return f"table of {_value(schema['propertyNames'])}"
    return "date" if schema.get("format") == "date" else _PLAIN.get(schema.get("type", ""), "table")


def _tables(model: type[BaseModel], path: str, shown: dict[type[BaseModel], str]) -> Iterator[str]:
    shown[model] = path
    properties, inner = model.model_json_schema()["properties"], []
    yield from [f"## `[{path}]`" if path else "## Top level", "", inspect.cleandoc(model.__doc__ or ""), ""]
    yield from ["| Key | Value | Meaning |", "|---|---|---|"]
    for key, field in fields_of(model).items():
        table, meaning = table_in(field.annotation), " ".join((field.description or "").split())
        if table and (table in shown or table in [other for other, _ in inner]):
            meaning += f" Its keys are those of `[{shown.get(table) or dict(inner)[table]}]`."
        elif table:
            each = ".QUANTITY" if "dict" in str(field.annotation) else ""
            inner.append((table, f"{path}.{key}{each}".lstrip(".")))
        if (
            isinstance(field.default, str | int | float)
            and "examples" not in properties[key]
            and "If not" not in meaning
        ):
            meaning += f" Default: `{json.dumps(field.default)}`."
        if path or not table or meaning:
            required = " (required)" if field.is_required() else ""
            yield f"| `{key}`{required} | {_value(properties[key])} | {meaning.strip()} |"
    yield ""
    for table, name in inner:
        if table not in shown:
            yield from _tables(table, name, shown)


def _vocabulary() -> Iterator[str]:
    source = vocabulary.source()

    def listed(phrases: str) -> str:
        return re.sub(r"\{(\w+)\}", r"*\1*", ", ".join(vocabulary.listed(phrases)))

    yield from ["| Column | Kind of unit | Also recognised as | Hinted at by |", "|---|---|---|---|"]
    for name, entry in source["columns"].items():
        kinds = " or ".join(QUANTITIES[name].kinds) or "text"
        yield f"| `{name}` | {kinds} | {listed(entry['names'])} | {listed(entry.get('hints', ''))} |"
    yield from ["", "| Word | Stands for any of |", "|---|---|"]
    yield from (f"| *{word}* | {listed(phrases)} |" for word, phrases in source["words"].items())


def _with_generated_part(name: str, lines: Iterator[str]) -> tuple[Path, str]:
    mark = "<!-- Generated from here on by `make reference`. -->\n"
    written = (ROOT / name).read_text("utf-8").split(mark)[0]
    return ROOT / name, written + mark + re.sub(r"\n{3,}", "\n\n", "\n".join(["", *lines])).rstrip() + "\n"


def _schema(name: str, schema: dict[str, Any]) -> tuple[Path, str]:
    return ROOT / "schemas" / name, json.dumps(schema, ensure_ascii=False, indent=1) + "\n"


sheet_schema = Sheet.model_json_schema()
sheet_schema["properties"]["models"] = {
    "type": "object",
    "description": "For each pump model, tables as in a settings file.",
}
FILES = [
    _with_generated_part("docs/sheet.md", _tables(Sheet, "", {})),
    _with_generated_part("docs/input.md", _vocabulary()),
    _schema("sheet.schema.json", sheet_schema),
    _schema("result.schema.json", Result.model_json_schema(mode="serialization")),
]
stale = [(path, text) for path, text in FILES if not path.exists() or path.read_text("utf-8") != text]
if "--check" in sys.argv and stale:
    sys.exit(f"Out of date, so run `make reference`: {', '.join(path.name for path, _ in stale)}")
for path, text in stale:
    path.write_text(text, "utf-8")
