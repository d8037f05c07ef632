"""The guaranteed and the measured figures of a report, for lists."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record

# The checks of the first guarantee point that a list shows, with the unit of their keys.
UNITS = {
    "flow": "m3h", "head": "m", "efficiency": "pct", "power": "kw", "overall_efficiency": "pct", "input_power": "kw",
    "shutoff_head": "m", "npsh": "m",
}  # fmt: skip
_KEYS = {name: (f"{name}_guaranteed_{unit}", f"{name}_{unit}", f"{name}_margin_pct") for name, unit in UNITS.items()}
_NONE = (None, None, None)


def rounded(value: float | None) -> float | None:
    """To the five digits that the ledger keeps."""
    return None if value is None else float(f"{value:.5g}")


def summarised(result: Mapping[str, Any]) -> dict[str, Any]:
    """What the ledger repeats of a dumped result for this: the order, and each check's three figures."""
    acceptance = result.get("acceptance") or {"checks": {}}
    checks = {name: check for name in UNITS if (check := acceptance["checks"].get(name))}
    figures = {
        name: [rounded(check[key]) for key in ("guaranteed", "value", "margin_pct")] for name, check in checks.items()
    }
    if checks:  # a standard without a tolerance on flow has no check of it
        figures.setdefault("flow", [rounded(acceptance["flow_m3h"]), None, None])
    return {"order": result["test"]["order"], "figures": figures}


def _summary(layout: Layout, entry: Entry) -> Mapping[str, Any]:
    """An entry of an earlier version lacks them, and its record has them."""
    if "figures" not in entry.summary:
        with suppress(OSError, ValueError, KeyError, TypeError):
            return summarised(Record(layout.bag(entry)).parsed("result.json"))
    return entry.summary


def order_of(layout: Layout, entry: Entry) -> str | None:
    """The order that a report states."""
    return _summary(layout, entry).get("order")


def figures_of(layout: Layout, entry: Entry) -> dict[str, Any]:
    """The order, and for each check a key such as `head_guaranteed_m`, `head_m` and `head_margin_pct`."""
    summary = _summary(layout, entry)
    row, figures = (
        {"order": summary.get("order"), "missed": entry.summary.get("missed", [])},
        summary.get("figures", {}),
    )
    for name, keys in _KEYS.items():
        row.update(zip(keys, figures.get(name, _NONE), strict=True))
    return row
