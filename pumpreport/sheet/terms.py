"""The limits that hold for one guarantee: the standard's tables, with the sheet's overrides."""

from collections.abc import Iterator
from dataclasses import dataclass

from pumpreport.base import standards
from pumpreport.base.language import amount
from pumpreport.base.phrase import headed
from pumpreport.base.standards import STANDARDS, Grade, Tolerance
from pumpreport.sheet.fields import Table
from pumpreport.sheet.guarantee import Guarantee, GuaranteePoint

_ACCURACY_WITHOUT_A_GRADE = 2


@dataclass(frozen=True)
class Terms:
    """The grade of one guarantee point, and the tolerance of each quantity under it."""

    grade: str | None
    is_default: bool
    accuracy: int
    tolerances: dict[str, Tolerance]  # a quantity that is absent has no limit under this standard


def band(agreed: list[float] | None, standard: Tolerance) -> Tolerance:
    """The tolerance in per cent: the sheet's agreed shares if it has them, else the standard's."""
    return Tolerance(100 * agreed[0], 100 * agreed[1], "agreed") if agreed else standard


def _agreed_grade(guarantee: Guarantee, point: GuaranteePoint) -> tuple[str | None, Grade | None]:
    standard = STANDARDS[guarantee.standard]
    if name := point.grade or guarantee.grade:
        return name, standard.grades[name]
    return next(
        (name for name, grade in standard.grades.items() if grade is standard.fallback), None
    ), standard.fallback


def terms_for(guarantee: Guarantee, point: GuaranteePoint, largest_power_kw: float) -> Terms:
    """The terms of a point. Where no grade is agreed, the largest power decides the default."""
    name, grade = _agreed_grade(guarantee, point)
    if grade is None:
        name, grade = standards.default_grade(largest_power_kw, guarantee.application)
    by_head = STANDARDS[guarantee.standard].shutoff_tolerances
    tolerances = {
        "flow": grade.flow,
        "head": grade.head,
        "power": grade.power,
        "efficiency": grade.efficiency,
        "npsh": standards.NPSH,
        "shutoff_head": next((limit for head, limit in by_head if point.head <= head), grade.head),
    }
    for quantity in tolerances:
        agreed = getattr(guarantee.limits, quantity)
        if isinstance(agreed, list):
            tolerances[quantity] = band(agreed, grade.head)
        elif agreed is not None:
            below, above = (-100 * abs(agreed), None) if quantity == "efficiency" else (None, 100 * agreed)
            tolerances[quantity] = Tolerance(below, above, "agreed")
    is_default = name is not None and not (point.grade or guarantee.grade)
    return Terms(name, is_default, grade.accuracy, {key: value for key, value in tolerances.items() if value})


def measurement_limits(guarantee: Guarantee | None, kind: str, accuracy: int | None = None) -> dict[str, float]:
    """± per cent of "fluctuation", "instrument" or "uncertainty". Until a default grade is known, grade 2's."""
    if accuracy is None:
        grade = _agreed_grade(guarantee, guarantee)[1] if guarantee else None
        accuracy = grade.accuracy if grade else _ACCURACY_WITHOUT_A_GRADE
    limits = {name: float(values[accuracy - 1]) for name, values in standards.MEASUREMENT[kind].items()}
    agreed = getattr(guarantee.limits, kind) if guarantee else ()
    return limits | {name: 100 * value for name, value in agreed if value is not None}


def overrides(table: Table, place: tuple[str, ...] = ()) -> Iterator[str]:
    """Each limit that the sheet sets, as it would be written there."""
    for key, value in table:
        if isinstance(value, Table):
            yield from overrides(value, (*place, key))
        elif isinstance(value, list):
            yield _override((*place, key), f"{amount(100 * value[0], 'pct')} … +{amount(100 * value[1], 'pct')}")
        elif value is not None:
            yield _override((*place, key), str(value) if key == "points" else amount(100 * value, "pct"))


def _override(key: tuple[str, ...], value: str) -> str:
    return headed(("guarantee", "limits", *key), value, f"{'.'.join(key)} =")
