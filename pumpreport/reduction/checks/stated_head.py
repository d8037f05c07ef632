"""Explains a head that the file states, and that differs from the gauges' by what bores and heights would add."""

from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

import numpy as np

from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import joined
from pumpreport.base.unit_factors import MM_PER_M
from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.pump import velocity_head
from pumpreport.ingest.column_mends import ignoring
from pumpreport.ingest.table import Table
from pumpreport.schemas.readings import AGREEMENT
from pumpreport.sheet.rig import Bench

# Shares of the highest head. Rounding, and another bench's density and gravity, stay under the first.
_NOTICEABLE = 0.005
_EXACT = 0.0005
_EXPLAINED = 0.15  # of the gap: what the typical row may miss it by
_FEWEST_ROWS = 4
_NOMINAL_BORES = (15, 20, 25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 500, 600, 800, 1000)  # mm
_BORES_FIT = 0.1  # of the velocity heads; true bores are a few per cent off the nominal ones


class HeadGap(NamedTuple):
    """Stated head less the gauges' = height + per_flow_squared·Q², in m and m³/s."""

    height: float
    per_flow_squared: float

    def at(self, flow: Floats) -> Floats:
        return self.height + self.per_flow_squared * flow**2


def unstated_geometry(bench: Bench, has_inlet: bool, has_outlet: bool) -> list[str]:
    """The keys of [bench] that enter the head and for which a default stands in, given the gauges that are read."""
    if has_inlet and has_outlet:
        keys = ["inlet_diameter", "outlet_diameter"]
        # One height alone is the usual way to give their difference.
        keys += ["outlet_gauge_height"] if bench.inlet_gauge_height is None else []
    else:
        keys = ["outlet_diameter", "outlet_gauge_height"] if has_outlet else ["inlet_diameter", "outlet_diameter"]
    return [key for key in keys if getattr(bench, key) is None]


def head_gap(reduced: Mapping[str, Floats]) -> HeadGap | None:
    """The gap between the two heads, if it is noticeable and such as bores and heights make; a factor is a unit's."""
    if "stated_head" not in reduced:
        return None
    known = np.isfinite(reduced["stated_head"] + reduced["head"] + reduced["flow"]) & (reduced["head"] > 0)
    flow, head, stated = (reduced[name][known] for name in ("flow", "head", "stated_head"))
    if len(np.unique(flow)) < _FEWEST_ROWS or not flow.max() > 0:
        return None
    differences, top = stated - head, head.max()
    terms = np.column_stack([np.ones_like(flow), (flow / flow.max()) ** 2])
    kept = np.ones(len(flow), dtype=bool)
    for _ in range(3):  # a mistyped row must not bend the fit
        height, at_top = np.linalg.lstsq(terms[kept], differences[kept])[0]
        misses = np.abs(differences - terms @ (height, at_top))
        kept = misses <= max(3 * np.median(misses), _EXACT * top)
    size = max(abs(height), abs(height + at_top))
    miss, miss_of_a_factor = np.median(misses), np.median(np.abs(stated - np.median(stated / head) * head))
    if size < _NOTICEABLE * top or miss > _EXPLAINED * size or miss_of_a_factor <= max(2 * miss, _EXACT * top):
        return None
    if np.median(np.abs(differences)) < _EXPLAINED * size:  # a few rows differ, and not the test
        return None
    return HeadGap(float(height), float(at_top / flow.max() ** 2))


def report_gap(gap: HeadGap, reduced: Mapping[str, Floats], table: Table, bench: Bench, findings: Findings) -> None:
    """Says once what would explain it. The mend leaves the values open: they are to be measured, not fitted."""
    flow, top = float(np.nanmax(reduced["flow"])), float(np.nanmax(reduced["head"]))
    has_inlet, has_outlet = "inlet_pressure" in table.values, "outlet_pressure" in table.values
    unstated = unstated_geometry(bench, has_inlet, has_outlet)
    at_top = gap.height + gap.per_flow_squared * flow**2
    if not unstated and max(abs(gap.height), abs(at_top)) <= AGREEMENT * top:
        return
    sentences = [
        tr(
            "The stated head differs from the gauges', which is used, by {low} at no flow and {high} at the highest.",
            low=amount(round(gap.height, 2) + 0.0, "m", 3),
            high=amount(round(at_top, 2) + 0.0, "m", 3),
        )
    ]
    keys = []
    if abs(at_top - gap.height) > _NOTICEABLE * top / 2:
        keys += ["inlet_diameter", "outlet_diameter"] if has_inlet or not has_outlet else ["outlet_diameter"]
        sentences.append(_bores(gap.per_flow_squared, bench, has_inlet_bore="inlet_diameter" in keys))
    if abs(gap.height) > _NOTICEABLE * top / 2 and has_outlet:
        keys += ["inlet_gauge_height", "outlet_gauge_height"] if has_inlet else ["outlet_gauge_height"]
        height = gap.height + (bench.outlet_gauge_height or 0) - (bench.inlet_gauge_height or 0)
        sentences.append(
            tr(
                "The gauges' heights would explain it if the outlet's less the inlet's is {value}.",
                value=amount(height, "m", 2),
            )
        )
    mends = [Mend.of({f"bench.{key}": None for key in keys})] if keys else []
    if mends:
        sentences.append(tr("Measure the rig and give {mend}.", mend=mends[0]))
    if not (unstated and keys):
        mends.append(ignoring("head"))
        sentences.append(
            tr("If the test settings have the rig right, leave the stated head out: {mend}.", mend=mends[-1])
        )
    findings.warning("head-mismatch", joined(" ", sentences), table.header_line, table.header_of("head"), mends)


def _bores(per_flow_squared: float, bench: Bench, *, has_inlet_bore: bool) -> str:
    """Names bores that would explain the gap. The velocity heads fix only 1/D2⁴ − 1/D1⁴, so pairs are examples."""
    inlet, outlet = bench.inlet_diameter, bench.outlet_diameter
    wanted = per_flow_squared
    if outlet and (inlet or not has_inlet_bore):  # then the gauges' head has velocity heads already
        wanted += velocity_head(1, outlet) - (velocity_head(1, inlet) if inlet and has_inlet_bore else 0)
    if abs(wanted) < _BORES_FIT * abs(per_flow_squared):
        return tr("The stated head seems to leave out the velocity heads.")
    misses = {
        (first, second): abs((velocity_head(1, second / MM_PER_M) - velocity_head(1, first / MM_PER_M)) / wanted - 1)
        for first, second in permutations(_NOMINAL_BORES, 2)
    }
    pairs = sorted((pair for pair in misses if misses[pair] < _BORES_FIT), key=lambda pair: misses[pair])[:3]
    if pairs and has_inlet_bore:
        return tr(
            "Inlet and outlet bores such as {pairs} would explain the part that grows with the flow.",
            pairs=", ".join(f"{first}/{second} mm" for first, second in pairs),
        )
    return tr(
        "The part that grows with the flow is the velocity head in a bore of {bore}.",
        bore=amount(MM_PER_M * (velocity_head(1, 1) / abs(wanted)) ** 0.25, "mm", 3),
    )
