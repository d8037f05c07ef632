"""Each method's scope, and its rating of one set of curves."""

import math
from dataclasses import dataclass
from typing import get_args

from pumpreport.analyses.energy.result import ChinaRating, EuRating, Requirement
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import Choice, SettingName
from pumpreport.base.unit_factors import SECONDS_PER_HOUR, WATTS_PER_KW
from pumpreport.hydraulics import china_grades, eu_index
from pumpreport.hydraulics.china_grades import ChinaKind
from pumpreport.hydraulics.eu_index import EuKind
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import specific_speed
from pumpreport.reduction.case import NoAnswer

OUT_OF_SCOPE = "out-of-scope"
# Covers the slip of any 50 Hz motor, and leaves out those for 60 Hz.
_NEAR_NOMINAL = 0.1
_TESTED_STAGES = {"MS-V": 3, "MSS": 9}
_END_SUCTION_HEAD = {1450: 90, 2900: 140}
_END_SUCTION_SHAPES = (6, 80)
_END_SUCTION_LEAST_M3H, _END_SUCTION_MOST_KW, _VERTICAL_MOST_M3H = 6, 150, 100
# A best point is found by a search, whose last digits must not carry it over the edge of a table.
_DIGITS = 5


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


@dataclass(frozen=True)
class Candidate:
    """The pump to rate: its curves, and its best flow in m³/s."""

    curves: Performance
    flow: float
    speed: float
    stages: int
    eyes: int

    @property
    def flow_m3h(self) -> float:
        return _rounded(self.flow * SECONDS_PER_HOUR)

    @property
    def head(self) -> float:
        return _rounded(float(self.curves.head(self.flow)))

    def against(self, required_pct: float, load: float = 1.0) -> Requirement:
        efficiency = 100 * float(self.curves.efficiency(load * self.flow))
        return Requirement(
            flow_m3h=load * self.flow_m3h,
            required_pct=required_pct,
            efficiency_pct=efficiency,
            margin_pct=efficiency - required_pct,
        )


def _require_within(name: str, value: float, unit: str, lowest: float = 0, highest: float = math.inf) -> None:
    if value < lowest:
        message = tr(
            "{quantity} at the best point is {value}, and the method starts at {limit}.",
            **_words(name, value, lowest, unit),
        )
        raise NoAnswer(message, OUT_OF_SCOPE)
    if value > highest:
        message = tr(
            "{quantity} at the best point is {value}, and the method ends at {limit}.",
            **_words(name, value, highest, unit),
        )
        raise NoAnswer(message, OUT_OF_SCOPE)


def _words(name: str, value: float, limit: float, unit: str) -> dict[str, str]:
    return {"quantity": name, "value": amount(value, unit), "limit": amount(limit, unit)}


def _require_build(kind: str, fits: bool, key: str, needed: str) -> None:
    if not fits:
        message = tr(
            'The kind "{kind}" needs {setting} {needed}. Check the kind and the pump.',
            kind=Choice("energy.china" if kind in get_args(ChinaKind) else "energy.eu", kind),
            setting=SettingName(f"[pump] {key}"),
            needed=needed,
        )
        raise NoAnswer(message, OUT_OF_SCOPE)


def china_rating(kind: ChinaKind, pump: Candidate) -> ChinaRating:
    """Rates the pump by GB 19762-2025. Raises NoAnswer outside the standard's scope."""
    if kind in ("single-suction", "double-suction", "inline"):
        _require_build(kind, pump.stages == 1, "stages", "= 1")
    elif kind != "petrochemical":
        _require_build(kind, pump.stages > 1, "stages", "≥ 2")
    if kind in ("single-suction", "double-suction"):
        eyes = 2 if kind == "double-suction" else 1
        _require_build(kind, pump.eyes == eyes, "eyes", f"= {eyes}")
    shape = specific_speed(pump.speed, pump.flow, pump.head, pump.stages, pump.eyes)
    _require_within(tr("Flow"), pump.flow_m3h, "m3h", *china_grades.flow_range(kind))
    _require_within(tr("Specific speed"), shape, "", *china_grades.SPECIFIC_SPEEDS)
    limits = china_grades.thresholds(kind, pump.flow_m3h, shape, pump.stages)
    requirements = tuple(pump.against(limit) for limit in limits)
    grade = china_grades.grade_of(requirements[0].efficiency_pct, limits)
    return ChinaRating(
        kind=kind,
        specific_speed=shape,
        requirements=requirements,
        thresholds_pct=limits,
        grade=grade,
        passed=grade is not None,
        margin_pct=requirements[-1].margin_pct,
    )


def _nominal_speed(kind: EuKind, speed: float) -> int:
    speeds = [nominal for one, nominal in eu_index.CONSTANTS if one == kind]
    for nominal in speeds:
        if abs(speed / nominal - 1) <= _NEAR_NOMINAL:
            return nominal
    message = tr(
        "This kind is rated at {speeds}, and the curve is at {speed}.",
        speeds=" / ".join(amount(nominal, "rpm") for nominal in speeds),
        speed=amount(speed, "rpm"),
    )
    raise NoAnswer(message, OUT_OF_SCOPE)


def _require_eu_scope(kind: EuKind, pump: Candidate, nominal: int, shape: float) -> None:
    _require_build(kind, pump.eyes == 1, "eyes", "= 1")
    if stages := _TESTED_STAGES.get(kind):
        _require_build(kind, pump.stages >= stages, "stages", f"≥ {stages}")
        if kind == "MS-V":
            _require_within(tr("Flow"), pump.flow_m3h, "m3h", highest=_VERTICAL_MOST_M3H)
        return
    _require_build(kind, pump.stages == 1, "stages", "= 1")
    _require_within(tr("Flow"), pump.flow_m3h, "m3h", lowest=_END_SUCTION_LEAST_M3H)
    _require_within(tr("Head"), pump.head, "m", highest=_END_SUCTION_HEAD[nominal])
    _require_within(tr("Specific speed"), shape, "", *_END_SUCTION_SHAPES)
    power = float(pump.curves.power(pump.flow)) / WATTS_PER_KW
    _require_within(tr("Shaft power"), power, "kw", highest=_END_SUCTION_MOST_KW)


def eu_rating(kind: EuKind, pump: Candidate) -> EuRating:
    """Rates the pump by the EU's index.

    Raises NoAnswer outside the regulation's scope, and where part load or overload was not measured.
    """
    nominal = _nominal_speed(kind, pump.speed)
    shape = eu_index.eu_specific_speed(pump.speed, pump.flow_m3h, pump.head, pump.stages)
    _require_eu_scope(kind, pump, nominal, shape)
    for load in eu_index.LOADS:
        if not pump.curves.covers(load * pump.flow) or not pump.curves.efficiency(load * pump.flow) > 0:
            message = tr(
                "It needs the efficiency at {share} of the best flow. Measure as far as {flow}.",
                share=amount(100 * load, "pct", 2),
                flow=amount(load * pump.flow_m3h, "m3h"),
            )
            raise NoAnswer(message, "outside-measured-range")
    minimum = eu_index.minimum_efficiency(kind, nominal, pump.flow_m3h, shape)
    requirements = tuple(pump.against(share * minimum, load) for load, share in eu_index.LOADS.items())
    index = eu_index.efficiency_index(kind, nominal, pump.flow_m3h, shape, [one.efficiency_pct for one in requirements])
    margin = min(one.margin_pct for one in requirements)
    return EuRating(
        kind=kind,
        nominal_speed_rpm=nominal,
        specific_speed=shape,
        requirements=requirements,
        minimum_efficiency_pct=minimum,
        passed=margin >= 0,
        margin_pct=margin,
        index=index if math.isfinite(index) else None,
        index_beyond=None if math.isfinite(index) else "over" if index > 0 else "under",
    )
