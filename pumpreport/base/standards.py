"""The limits of the acceptance standards, in per cent, as tables.

Each limit carries a mark: PRIMARY where it was read in the standard's own text, SECONDARY where public secondary
sources give the value, UNCONFIRMED where none was found. A sheet may override any of them.
"""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Mark = Literal["primary", "secondary", "unconfirmed", "agreed"]
PRIMARY: Mark = "primary"
SECONDARY: Mark = "secondary"
UNCONFIRMED: Mark = "unconfirmed"


class Tolerance(NamedTuple):
    """How far a value may lie below and above its guarantee; None is no limit on that side."""

    below: float | None
    above: float | None
    mark: Mark = SECONDARY


class Grade(NamedTuple):
    """The tolerances of one acceptance grade, and the grade of measuring accuracy that goes with it."""

    flow: Tolerance | None
    head: Tolerance
    power: Tolerance | None
    efficiency: Tolerance | None
    accuracy: int  # 1, 2 or 3: the column of MEASUREMENT


def _grade(
    flow: tuple[float, float], head: tuple[float, float], power: float | None, efficiency: float, accuracy: int
) -> Grade:
    power_limit = None if power is None else Tolerance(None, power)
    return Grade(Tolerance(*flow), Tolerance(*head), power_limit, Tolerance(efficiency, None), accuracy)


GRADES_2012 = {
    "1U": _grade((0, 10), (0, 6), 10, 0, 1),
    "1E": _grade((-5, 5), (-3, 3), 4, 0, 1),
    "1B": _grade((-5, 5), (-3, 3), 4, -3, 1),
    "2B": _grade((-8, 8), (-5, 5), 8, -5, 2),
    "2U": _grade((0, 16), (0, 10), 16, -5, 2),
    "3B": _grade((-9, 9), (-7, 7), 9, -7, 3),
}
GRADES_1999 = {"1": _grade((-4.5, 4.5), (-3, 3), None, -3, 1), "2": _grade((-8, 8), (-5, 5), None, -5, 2)}
API_610 = Grade(None, Tolerance(-3, 3), Tolerance(None, 4), None, 1)
# (highest rated head in m, tolerance of the shut-off head)
API_610_SHUTOFF = ((75, Tolerance(-10, 10)), (300, Tolerance(-8, 8)), (math.inf, Tolerance(-5, 5)))
# API 610's preferred region in per cent of the best flow, and the further vibration that it permits outside.
PREFERRED_REGION = (70, 120)
VIBRATION_OUTSIDE = 30.0
# Where API 610 wants the rated flow, in per cent of the best; and the rise to shut-off for running in parallel.
RATED_REGION = (80, 110)
PARALLEL_RISE = 10.0
# Its own limits of vibration in m/s RMS, and up to which rpm and W a stage the horizontal pumps' holds.
VIBRATION = {"horizontal": 3.0e-3, "vertical": 5.0e-3}
HORIZONTAL_VIBRATION_SCOPE = (3600, 300e3)
NPSH = Tolerance(None, 0)

FEWEST_POINTS = 5
SMALL_PUMP = "small-pump"

Application = Literal[
    "general", "drainage", "irrigation", "municipal", "building", "power", "oil", "chemical", "cooling-tower", "paper",
    "slurry",
]  # fmt: skip
# The default grade to 100 kW and above, as ANSI/HI 14.6 lists it.
_GRADES_BY_APPLICATION = {
    **dict.fromkeys(["general", "drainage", "irrigation"], ("3B", "2B")),
    **dict.fromkeys(["municipal", "building"], ("2B", "1B")),
    **dict.fromkeys(["power", "oil"], ("1B", "1B")),
    **dict.fromkeys(["chemical", "cooling-tower", "paper"], ("2B", "2B")),
    "slurry": ("3B", "3B"),
}


class FireLimits(NamedTuple):
    """Besides the rated point: the head at no flow, and at OVERLOAD times the rated flow, against the rated head."""

    churn: Tolerance
    overload: Tolerance
    preferred_churn: float | None = None  # in per cent of the rated head
    forbids_hump: bool = False
    driver_covers_curve: bool = False


OVERLOAD = 1.5


def default_grade(largest_power_kw: float, application: Application | None = None) -> tuple[str, Grade]:
    """The tolerances of the 2012 edition when no grade is agreed, by the largest shaft power and the use."""
    if 1 <= largest_power_kw <= 10:
        efficiency = 10 * (1 - largest_power_kw / 10) + 7
        power = Tolerance(None, math.hypot(7, efficiency), UNCONFIRMED)
        return SMALL_PUMP, Grade(
            Tolerance(-10, 10), Tolerance(-8, 8), power, Tolerance(-efficiency, None, UNCONFIRMED), 3
        )
    name = _GRADES_BY_APPLICATION[application or "general"][largest_power_kw > 100]
    return name, GRADES_2012[name]


@dataclass(frozen=True)
class Standard:
    """One edition of an acceptance standard: its grades, and the limits that hold for them all."""

    title: str
    grades: dict[str, Grade] = field(default_factory=dict)
    fallback: Grade | None = None  # without an agreed grade; None where `default_grade` decides
    speed: Tolerance = Tolerance(-50, 20, UNCONFIRMED)
    npsh_speed: Tolerance = Tolerance(-20, 20, UNCONFIRMED)
    shutoff_tolerances: tuple[tuple[float, Tolerance], ...] = ()  # each up to a rated head, in m
    shutoff_may_be_low_only_if_rising: bool = False
    vibration_by_region: bool = False
    fewest_points: tuple[int, int, int] = (FEWEST_POINTS,) * 3  # by the grade of accuracy
    point_distance: float | None = 5.0  # within which a point must lie on each side; infinite where any will do
    fire: FireLimits | None = None


def _edition_of_1999(title: str) -> Standard:
    return Standard(title, GRADES_1999, GRADES_1999["2"], fewest_points=(5, 3, 3), point_distance=math.inf)


def _fire_standard(title: str, mark: Mark, *more: Any) -> Standard:
    """It has no cross, and no limits of measurement that we know; those of ISO 9906's grade 2 stand in."""
    limits = FireLimits(Tolerance(None, 40, mark), Tolerance(-35, None, mark), *more)
    grade = Grade(None, Tolerance(0, None, mark), None, None, 2)
    return Standard(title, {}, grade, fewest_points=(3, 3, 3), point_distance=None, fire=limits)


STANDARDS = {
    "ISO 9906": Standard("ISO 9906:2012", GRADES_2012),
    "GB/T 3216": Standard("GB/T 3216-2016", GRADES_2012),
    "HI 14.6": Standard("ANSI/HI 14.6", GRADES_2012),
    "ISO 9906:1999": _edition_of_1999("ISO 9906:1999"),
    "GB/T 3216-2005": _edition_of_1999("GB/T 3216-2005"),
    "API 610": Standard(
        "API 610",
        fallback=API_610,
        speed=Tolerance(-3, 3),
        npsh_speed=Tolerance(-3, 3),
        shutoff_tolerances=API_610_SHUTOFF,
        shutoff_may_be_low_only_if_rising=True,
        vibration_by_region=True,
    ),
    "NFPA 20": _fire_standard("NFPA 20", SECONDARY),
    "GB 50974": _fire_standard("GB 50974-2014", PRIMARY, 120.0, True, True),
}

# ± per cent for accuracy grades 1, 2 and 3. The instruments' limits are SECONDARY, but for torque;
# all the others are UNCONFIRMED.
MEASUREMENT: dict[str, dict[str, tuple[float, float, float]]] = {
    "fluctuation": {
        "flow": (2, 3, 6), "head": (3, 4, 10), "power": (2, 3, 6), "torque": (2, 3, 6), "speed": (0.5, 1, 2),
    },
    "instrument": {
        "flow": (1.5, 2.5, 2.5), "head": (1, 2.5, 2.5), "power": (1, 2, 2), "torque": (0.9, 2, 2),
        "speed": (0.35, 1.4, 1.4),
    },
    "uncertainty": {
        "flow": (2, 3.5, 3.5), "head": (1.5, 3.5, 3.5), "power": (1.5, 3.5, 3.5), "torque": (1.4, 3, 3),
        "speed": (0.5, 2, 2), "efficiency": (2.9, 6.1, 6.1),
    },
}  # fmt: skip
EFFICIENCY_UNCERTAINTY_BY_MOTOR_INPUT = (3.2, 6.4, 6.4)
