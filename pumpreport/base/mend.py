"""A change to the sheet that settles a finding, as data that a program can apply."""

import json
from copy import deepcopy
from itertools import groupby
from typing import Any

from pydantic import BaseModel, ConfigDict

from pumpreport.base.phrase import SheetTerm, TwoWordings

Value = str | bool | int | float | tuple[str, ...] | None


class Setting(BaseModel):
    """One key of the sheet, as a path such as ["columns", "flow", "unit"]."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    key: tuple[str, ...]
    value: Value
    """None where only the user knows it."""
    renamed_from: str | None = None
    """A misspelt key of the same table, whose value moves to this one."""


class Mend(BaseModel, SheetTerm):
    """Settings that belong together. Where a finding has several mends, the user chooses one."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    settings: tuple[Setting, ...]

    @classmethod
    def of(cls, settings: dict[str, Value]) -> "Mend":
        """Makes a mend from dotted keys, such as {"file.last_line": 10}."""
        return cls(settings=tuple(Setting(key=tuple(key.split(".")), value=value) for key, value in settings.items()))

    @classmethod
    def renaming(cls, key: tuple[str, ...], name: str) -> "Mend":
        """Gives the last part of `key` its right name."""
        return cls(settings=(Setting(key=(*key[:-1], name), value=None, renamed_from=key[-1]),))

    def __str__(self) -> str:
        """The settings as TOML: `[columns] flow = { name = "FT01", unit = "m3/h" }`."""
        if old := self.settings[0].renamed_from:
            return f"{old} → {self.settings[0].key[-1]}"
        tables = groupby(self.settings, lambda one: one.key[: 2 if one.key[1:2] == ("columns",) else 1])
        return "; ".join(f"[{'.'.join(key)}] {', '.join(_assignments(list(own), len(key)))}" for key, own in tables)

    def without_table(self) -> TwoWordings:
        """The mend as a message's parameter, where the terminal need not name the table: `regime = "mixed"`."""
        return TwoWordings(", ".join(_assignments(list(self.settings), len(self.settings[0].key) - 1)), self)

    def as_sheet(self) -> bytes:
        """The settings as a sheet of their own. Each must have a value."""
        lines = (f"{'.'.join(one.key)} = {json.dumps(one.value, ensure_ascii=False)}\n" for one in self.settings)
        return "".join(lines).encode()

    def applied_to(self, tables: dict[str, Any]) -> dict[str, Any]:
        """A copy of a sheet's tables with the settings that have a value, and its keys renamed."""
        changed = deepcopy(tables)
        for setting in (setting for setting in self.settings if setting.value is not None or setting.renamed_from):
            table = changed
            for part in setting.key[:-1]:
                if isinstance(table.get(part), str):  # a column given by its name alone
                    table[part] = {"name": table[part]}
                table = table.setdefault(part, {})
            if setting.renamed_from is None:
                table[setting.key[-1]] = list(setting.value) if isinstance(setting.value, tuple) else setting.value
            elif setting.renamed_from in table:
                table[setting.key[-1]] = table.pop(setting.renamed_from)
        return changed


def _assignments(settings: list[Setting], depth: int) -> list[str]:
    lines = []
    for name, group in groupby(settings, lambda setting: setting.key[depth]):
        own = list(group)
        if len(own[0].key) > depth + 1:
            lines.append(f"{name} = {{ {', '.join(_assignments(own, depth + 1))} }}")
        else:
            lines.append(f"{name} = {json.dumps('…' if own[0].value is None else own[0].value, ensure_ascii=False)}")
    return lines
