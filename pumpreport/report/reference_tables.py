"""The tables of a test beside its reference."""

from collections.abc import Iterator
from typing import Any

from pumpreport.base.language import amount, tr
from pumpreport.parts.reference import Band, ComparedPoint, ReferenceResult
from pumpreport.report.tables import Column, Grid, grid
from pumpreport.report.words import compared_label, outcome_in_words, signed

_UNITS = {"head": "m", "power": "kw", "efficiency": "pct"}
_MOST_ROWS = 40


def limits_of(band: Band) -> str:
    """A band as it is printed."""
    lower, upper = (
        None if limit is None else "+" * (limit > 0) + amount(limit, "pct")
        for limit in (band.lower_pct, band.upper_pct)
    )
    return f"{lower} … {upper}" if lower and upper else f"≥ {lower}" if lower else f"≤ {upper}"


def deviations_of(name: str, reference: ReferenceResult) -> list[float]:
    """Those of one quantity, at each point that has it."""
    return [one.deviation_pct for point in reference.points if (one := getattr(point, name))]


def _misses(point: ComparedPoint) -> list[str]:
    return [name for name in _UNITS if (one := getattr(point, name)) and one.passed is False]


def _row(point: ComparedPoint, reference: ReferenceResult) -> dict[str, Any]:
    row: dict[str, Any] = {"line": point.line, "flow_m3h": point.flow_m3h}
    for name, unit in _UNITS.items():
        if one := getattr(point, name):
            row |= {f"{name}_{unit}": one.reference, name: signed(one.deviation_pct)}
    outside = ", ".join(compared_label(name, reference) for name in _misses(point))
    return row | {"outside": outside or None, "stressed": bool(outside)}


def outside_the_band(reference: ReferenceResult) -> Iterator[str]:
    """For each band that is missed, the point that lies furthest out."""
    for name, band in reference.bands.items():
        if band.passed is False:
            missing = (point for point in reference.points if name in _misses(point))
            worst = max(missing, key=lambda point: abs(getattr(point, name).deviation_pct))
            yield tr(
                "{quantity} lies {deviation} from the reference at {flow}, and {limits} is permitted.",
                quantity=compared_label(name, reference),
                deviation=signed(getattr(worst, name).deviation_pct) + "\N{NO-BREAK SPACE}%",
                flow=amount(worst.flow_m3h, "m3h"),
                limits=limits_of(band),
            )


def reference_tables(reference: ReferenceResult) -> dict[str, Grid]:
    """Each band with the largest deviations, and each point beside the reference."""
    bands = []
    for name, band in reference.bands.items():
        found = deviations_of(name, reference)
        ends = {"lowest": signed(min(found, default=None)), "highest": signed(max(found, default=None))}
        words = {"name": compared_label(name, reference), "permitted": limits_of(band)}
        bands.append(words | ends | {"outcome": outcome_in_words(band.passed), "stressed": band.passed is False})
    of_bands = [
        Column(tr("Quantity"), "name"),
        Column(tr("Permitted"), "permitted", aligned=True),
        Column(tr("Lowest deviation"), "lowest", unit="%", aligned=True),
        Column(tr("Highest deviation"), "highest", unit="%", aligned=True),
        Column(tr("Band"), "outcome"),
    ]
    of_points = [Column(tr("Line"), "line"), Column(tr("Flow"), "flow_m3h")]
    for name, unit in _UNITS.items():
        title = tr("{quantity}, reference", quantity=compared_label(name, reference))
        of_points += [Column(title, f"{name}_{unit}"), Column(tr("Deviation"), name, unit="%", aligned=True)]
    # Of a long test, the table of bands and the chart say enough.
    rows = [_row(point, reference) for point in reference.points] if len(reference.points) <= _MOST_ROWS else []
    return {
        "bands": grid(bands, of_bands),
        "points": grid(rows, [*of_points, Column(tr("Outside the band"), "outside")]),
    }
