"""The judgement of the guarantee."""

from typing import Literal

from pumpreport.base.frozen import Frozen, Message
from pumpreport.base.standards import Mark
from pumpreport.parts.advice import TrimAdvice
from pumpreport.parts.duty import Duty, Verdict


class Check(Frozen):
    """One guaranteed quantity, in `unit`: a suffix of the result's keys, such as "m3h"."""

    unit: str
    guaranteed: float
    value: float | None
    lower: float | None
    upper: float | None
    passed: bool | None
    """None where the data cannot decide."""
    deviation_pct: float | None = None
    margin_pct: float | None = None
    """The distance to the nearer limit, in per cent of the guarantee; negative outside the band."""
    uncertainty_pct: float | None = None
    mark: Mark
    at_least: float | None = None
    at_most: float | None = None
    """With `at_least`, the bounds that the readings set, where they only bracket the value or give none."""
    unguarded: bool | None = None
    """Where a guarded decision leaves it undecided: whether it would pass by simple acceptance."""


class Checks(Frozen):
    """Each quantity's check at one guarantee point. None where it is not judged."""

    flow: Check | None = None
    head: Check | None = None
    efficiency: Check | None = None
    overall_efficiency: Check | None = None
    power: Check | None = None
    input_power: Check | None = None
    shutoff_head: Check | None = None
    npsh: Check | None = None
    vibration: Check | None = None
    bearing_temperature: Check | None = None
    churn_head: Check | None = None
    """A fire pump's head at no flow, against its rated head."""
    overload_head: Check | None = None
    """And that at one and a half times its rated flow."""
    highest_head: Check | None = None
    """Where the curve may have no hump: the top of its largest rise, against that rise's foot."""
    head_rise: Check | None = None
    """From the rated flow to shut-off, for running in parallel."""
    driver_load: Check | None = None
    """The largest shaft power on the curve, against the motor's rating."""


class JudgedPoint(Frozen):
    """One guarantee point, with its checks and its own verdict."""

    name: str | None = None
    grade: str | None
    grade_is_default: bool
    flow_m3h: float
    head_m: float
    verdict: Verdict
    checks: Checks
    read_at: Duty | None = None
    """Where efficiency and power were read."""
    pressure_kpa: float | None = None
    """What the contract states, where that is a pressure."""
    speed_rpm: float | None = None
    """Where the point has a speed of its own."""
    curve_at_speed: tuple[Duty, ...] = ()
    """The curves that were judged, where that speed is not the run's."""


class Departure(Frozen):
    """One way in which the test departs from what the standard asks."""

    code: str
    message: Message


class Acceptance(JudgedPoint):
    """The first guarantee point, the further ones, and what holds for all. `verdict` is the first point's."""

    standard: str
    cross: Literal["either", "both"] | None
    applies_to: Literal["tested", "prototype", "service"]
    run: int | None
    """The index in `runs` of the run that was judged."""
    curve: tuple[Duty, ...] = ()
    """The curves that were judged."""
    read_through_points: bool = False
    """Whether any of them runs through the points, because the points contradict its polynomial."""
    as_measured: bool = False
    """Whether they are those of the run's `measured` points, since no speed is specified and the test's varied."""
    further_points: tuple[JudgedPoint, ...] = ()
    departures: tuple[Departure, ...] = ()
    reservations: tuple[Message, ...] = ()
    """Why the verdict is inconclusive, or how near it came to another."""
    overrides: tuple[Message, ...] = ()
    uncertainty_limits_pct: dict[str, float]
    decision: Literal["simple", "guarded"] = "simple"
    verdict_by_other_cross: Verdict | None = None
    """The whole test's, where "either" and "both" differ."""
    preferred_region_m3h: tuple[float, float] | None = None
    """Under API 610."""
    trim_advice: TrimAdvice | None = None
