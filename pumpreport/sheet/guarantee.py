"""The sheet's table on what was promised."""

import re
from contextlib import suppress
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, WithJsonSchema, model_validator

from pumpreport.base.findings import quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName, TwoWordings
from pumpreport.base.standards import STANDARDS, Application
from pumpreport.sheet.fields import (
    Count,
    Density,
    Deviation,
    Efficiency,
    Flow,
    Head,
    Measure,
    Power,
    Share,
    Speed,
    Table,
    Temperature,
    Text,
    read_amount,
)
from pumpreport.sheet.viscosity import Viscosity


def _known_standard(name: str) -> str:
    def squashed(text: str) -> str:
        return re.sub(r"[\W_]", "", text).lower()

    for key, standard in STANDARDS.items():
        if squashed(name) in map(squashed, (key, standard.title)):
            return key
    raise ValueError(tr('"{value}" is not one of: {choices}.', value=quoted(name), choices=", ".join(STANDARDS)))


class StatedPressure(float):
    """A guaranteed head that the contract writes as a pressure, in Pa."""


def _head_or_pressure(value: object) -> float:
    with suppress(ValueError):
        if read_amount(str(value)).unit.kind == "pressure":
            return StatedPressure(_PRESSURE.read(value))
    return _HEAD.read(value)


_HEAD, _PRESSURE = Measure("length", "48 m", 1e-3, 20_000), Measure("pressure", "470 kPa", 10, 2e8)
HeadOrPressure = Annotated[
    float, PlainValidator(_head_or_pressure), WithJsonSchema({"type": "string", "examples": ["48 m"]})
]
Band = Annotated[list[Deviation], Field(min_length=2, max_length=2)]


class PerQuantity(Table):
    """One agreed limit for each measured quantity. A quantity that is left out keeps the standard's limit."""

    flow: Share | None = Field(default=None, examples=["2 %"])
    """The limit for flow."""
    head: Share | None = None
    """The limit for head."""
    power: Share | None = None
    """The limit for power."""
    torque: Share | None = None
    """The limit for torque."""
    speed: Share | None = Field(default=None, examples=["0.5 %"])
    """The limit for speed."""
    efficiency: Share | None = Field(default=None, examples=["2.9 %"])
    """The limit for efficiency."""


class Limits(Table):
    """Agreed limits in place of the standard's. The report names each one."""

    flow: Band | None = Field(default=None, examples=[["-5 %", "5 %"]])
    """The flow band, such as `["-5 %", "5 %"]`."""
    head: Band | None = Field(default=None, examples=[["-3 %", "3 %"]])
    """The head band."""
    shutoff_head: Band | None = Field(default=None, examples=[["-8 %", "8 %"]])
    """The band of the shut-off head."""
    power: Annotated[Deviation, Field(ge=0)] | None = Field(default=None, examples=["4 %"])
    """How far power may exceed the guarantee."""
    efficiency: Deviation | None = Field(default=None, examples=["-3 %"])
    """How far efficiency may fall short, relative to the guarantee. Under API 610, this makes it judged."""
    npsh: Annotated[Deviation, Field(ge=0)] | None = Field(default=None, examples=["5 %"])
    """How far NPSH3 may exceed the guarantee."""
    speed: Band | None = Field(default=None, examples=[["-20 %", "20 %"]])
    """How far the test speed may lie from the specified speed."""
    npsh_speed: Band | None = Field(default=None, examples=[["-10 %", "10 %"]])
    """The same for the drop tests."""
    points: Count | None = None
    """The fewest points of a valid test."""
    point_distance: Share | None = Field(default=None, examples=["5 %"])
    """How near to the guaranteed flow a point must lie, on each side."""
    fluctuation: PerQuantity = PerQuantity.model_construct()
    """The permitted fluctuation of the readings."""
    instrument: PerQuantity = PerQuantity.model_construct()
    """The permitted uncertainty of the instruments."""
    uncertainty: PerQuantity = PerQuantity.model_construct()
    """The permitted overall uncertainty."""

    @model_validator(mode="after")
    def _bands_hold_the_guarantee(self) -> Self:
        for key, band in self:
            if isinstance(band, list) and not band[0] <= 0 <= band[1]:
                example = TwoWordings('["-5 %", "5 %"]', "-5 %; 5 %")
                raise ValueError(
                    tr(
                        "Write the band of {key} with the lower end first: {example}.",
                        key=SettingName(key),
                        example=example,
                    )
                )
        return self


class GuaranteePoint(Table):
    """One promised duty point: a flow and a head, with whatever else is guaranteed there."""

    name: Text | None = None
    """What the contract calls this point."""
    grade: Annotated[Text, AfterValidator(lambda grade: grade.strip().upper())] | None = None
    """1U, 1E, 1B, 2B, 2U or 3B; 1 or 2 under the older editions. A further point inherits the first's."""
    flow: Flow
    """The guaranteed flow."""
    head: HeadOrPressure
    """The guaranteed head, or the pressure that the pump is to add."""
    speed: Speed | None = None
    """The speed at which this point holds, if not the specified one. A further point inherits the first's."""
    efficiency: Efficiency | None = None
    """The guaranteed pump efficiency."""
    overall_efficiency: Efficiency | None = Field(default=None, examples=["72 %"])
    """The guaranteed efficiency of pump and motor together."""
    power: Power | None = Field(default=None, examples=["20 kW"])
    """The guaranteed shaft power."""
    input_power: Power | None = Field(default=None, examples=["21.8 kW"])
    """The guaranteed power that the motor draws. It has the tolerance of the shaft power."""
    npsh: Head | None = Field(default=None, examples=["4.5 m"])
    """The guaranteed NPSH3 at the guaranteed flow."""

    def in_metres(self, weight: float) -> Self:
        """This guarantee with each pressure as a head of a liquid that weighs so many N/m³."""
        return self.model_copy(update={key: value / weight for key, value in self if isinstance(value, StatedPressure)})


class Guarantee(GuaranteePoint):
    """What was promised, at the specified speed. Without this table the report has no verdict."""

    standard: Annotated[str, AfterValidator(_known_standard)] = "ISO 9906"
    """ISO 9906, GB/T 3216, HI 14.6, API 610, ISO 9906:1999 or GB/T 3216-2005; for a fire pump, NFPA 20 or GB 50974."""
    application: Application | None = None
    """What the pump is for. It decides the grade where none is agreed."""
    decision: Literal["simple", "guarded"] = "simple"
    """With "guarded", a value that is nearer to its limit than its uncertainty is inconclusive."""
    cross: Literal["either", "both"] = "either"
    """Whether the curve must touch either bar of the tolerance cross, or both."""
    shutoff_head: HeadOrPressure | None = Field(default=None, examples=["58 m"])
    """The guaranteed head at zero flow."""
    parallel: Annotated[bool, Field(strict=True)] = False
    """Under API 610: the pump runs in parallel, so its head must rise steadily by 10 % to shut-off."""
    density: Density | None = None
    """The density of the liquid for which power is guaranteed; the test's if not given."""
    viscosity: Viscosity | None = None
    """The viscosity at which the guarantee holds, where the test was run on that liquid; water's if not given."""
    vibration: Annotated[float, Measure("velocity", "4.5 mm/s", 1e-6, 1)] | None = None
    """The highest vibration velocity that may last. Under API 610, that of the preferred region."""
    vibration_class: Literal["horizontal", "vertical"] | None = None
    """Under API 610, in place of `vibration`: its own limit for a horizontal or a vertically suspended pump."""
    bearing_temperature: Temperature | None = Field(default=None, examples=["82 degC"])
    """The highest bearing temperature that may last."""
    minimum_flow: Flow | None = Field(default=None, examples=["35 m3/h"])
    """The lowest flow at which those two limits hold."""
    run: Text | None = None
    """The run that is judged, if the file has several."""
    applies_to: Literal["tested", "prototype", "service"] = "tested"
    """With "prototype", judges the curve that `[prototype]` predicts, in place of the tested pump's.
    With "service", judges the curve that is calculated for the liquid of `[service]`."""
    departures: Literal["list", "inconclusive"] = "list"
    """Whether a departure from a valid test is only listed, or makes the verdict inconclusive."""
    points: list[GuaranteePoint] = Field(default_factory=list, max_length=20)
    """Further guarantee points, each a `[[guarantee.points]]` table. All must hold."""
    limits: Limits = Field(default_factory=Limits)
    """Agreed limits in place of the standard's."""

    @property
    def all_points(self) -> list[GuaranteePoint]:
        return [self, *self.points]

    @model_validator(mode="after")
    def _keys_go_together(self) -> Self:
        for key in ("parallel", "vibration_class"):
            if getattr(self, key) and self.standard != "API 610":
                raise ValueError(
                    tr(
                        "{key} needs {other} too.",
                        key=SettingName(key),
                        other=Mend.of({"guarantee.standard": "API 610"}).without_table(),
                    )
                )
        if self.vibration and self.vibration_class:
            raise ValueError(
                tr("Give either {key} or {other}.", key=SettingName("vibration"), other=SettingName("vibration_class"))
            )
        if self.applies_to != "tested" and any(point.speed for point in self.all_points):
            raise ValueError(
                tr("Give either {key} or {other}.", key=SettingName("speed"), other=SettingName("applies_to"))
            )
        return self

    @model_validator(mode="after")
    def _grades_belong_to_the_standard(self) -> Self:
        grades = STANDARDS[self.standard].grades
        for point in self.all_points:
            if point.grade is None or point.grade in grades:
                continue
            if not grades:
                raise ValueError(tr("{standard} has no grades. Remove the grade.", standard=self.standard))
            raise ValueError(
                tr(
                    '{standard} has the grades {grades}, not "{grade}". Correct the grade or the standard.',
                    standard=STANDARDS[self.standard].title,
                    grades=", ".join(grades),
                    grade=quoted(point.grade),
                )
            )
        return self
