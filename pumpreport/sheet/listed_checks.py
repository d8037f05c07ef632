"""Lays the layers' `[[checks]]` over each other by name, so that a bench gives the limits and a test the values."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pumpreport.base.findings import quoted
from pumpreport.base.phrase import SettingName, joined
from pumpreport.sheet.layers import Layer, name_from, same_name

_RESULTS = ("pressure", "duration", "leaks", "value", "passed")


class ListedCheck(NamedTuple):
    """One check as its layers give it together, and where each of them has it."""

    keys: dict[str, Any]
    places: tuple[tuple[Layer, int], ...]  # weakest first


def listed_checks(layers: Sequence[Layer]) -> list[ListedCheck] | None:
    """The checks in the order of the strongest layer, and then those that it leaves out. None if a list is faulty."""
    checks: list[ListedCheck] = []
    for layer in layers:
        entries = layer.tables.get("checks", [])
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            return None
        own = []
        for place, entry in enumerate(entries):
            below = next((one for one in checks if _is_named_alike(one.keys, entry)), ListedCheck({}, ()))
            written = entry.get("attachment")
            found = {"attachment": name_from(layer.file, written)} if written and isinstance(written, str) else {}
            own.append(ListedCheck(below.keys | entry | found, (*below.places, (layer, place))))
        checks = own + [one for one in checks if not any(_is_named_alike(one.keys, entry) for entry in entries)]
    return checks


def _is_named_alike(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return "name" in one and same_name(one["name"], other.get("name"))


def attachments_in(layers: Sequence[Layer]) -> list[str]:
    """The names of the files that the checks attach."""
    names = (one.keys.get("attachment") for one in listed_checks(layers) or ())
    return list(dict.fromkeys(name for name in names if name and isinstance(name, str)))


def results_in(tables: dict[str, Any]) -> dict[tuple[str, ...], Any]:
    """What a sheet records of the hydrostatic test and the checks. These are readings, though they stand in a sheet."""
    hydrostatic, checks = tables.get("hydrostatic"), tables.get("checks")
    entries = [("hydrostatic", "", hydrostatic)]
    entries += (
        [("checks", str(one.get("name")), one) for one in checks if isinstance(one, dict)]
        if isinstance(checks, list)
        else []
    )
    found: dict[tuple[str, ...], Any] = {}
    for table, name, entry in entries:
        for key in _RESULTS:
            if isinstance(entry, dict) and key in entry:
                found.setdefault((table, name, key), []).append(entry[key])
    return found


def shared_results(whole: dict[str, Any], own: dict[str, Any]) -> str:
    """The names of the outcomes that only a bench.toml states, and so for every pump. Empty if there are none."""
    shared = [key for key in results_in(whole) if key not in results_in(own) and key[2] in ("leaks", "value", "passed")]
    names = dict.fromkeys(quoted(name) or SettingName("[hydrostatic] leaks") for _, name, _ in shared)
    return joined(", ", names)
