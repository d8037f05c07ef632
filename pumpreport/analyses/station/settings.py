"""The sheet's table on the station."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pumpreport.analyses.trim.settings import LawName
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName
from pumpreport.sheet.fields import (
    Count,
    Diameter,
    Duration,
    Efficiency,
    Flow,
    Head,
    Length,
    Measure,
    NotNegative,
    Roughness,
    Table,
    Text,
    WantedDuty,
)

Fitting = Literal[
    "entrance", "exit", "elbow_90", "long_elbow_90", "elbow_45", "tee_run", "tee_branch", "gate_valve",
    "butterfly_valve", "globe_valve", "swing_check_valve", "lift_check_valve",
]  # fmt: skip


class Pipe(Table):
    """One length of the station's pipework, with its fittings."""

    length: Length = Field(examples=["350 m"])
    """Its length."""
    diameter: Diameter
    """Its bore."""
    roughness: Roughness | None = None
    """Its roughness; 0.05 mm if not given."""
    fittings: dict[Fitting, Count] = Field(default_factory=dict)
    """How many of each fitting it has, such as `{ elbow_90 = 2, exit = 1 }`."""
    loss_coefficient: NotNegative = 0.0
    """The sum of any other local loss coefficients."""


class Loss(WantedDuty):
    """The pipe loss at one flow."""

    flow: Flow
    """The flow at which the loss is known."""
    head: Head = Field(examples=["12 m"])
    """The pipes' loss at that flow."""


class Station(Table):
    """The pump in its system: the operating point, the station's optimum and the trim that reaches it."""

    static_head: Annotated[float, Measure("length", "30 m", -20_000, 20_000)]
    """The height between the two water levels; negative if the outlet's is the lower."""
    pumps: Annotated[int, Field(ge=1, le=20, strict=True)] = 1
    """How many like pumps run in parallel. The flows and volumes of this table are the whole station's."""
    loss: Loss | None = None
    """The pipe loss at one flow."""
    pipes: list[Pipe] = Field(default_factory=list)
    """Or the pipes in series, each a `[[station.pipes]]` table."""
    motor_efficiency: Efficiency | None = Field(default=None, examples=["93 %"])
    """The motor's efficiency; `[motor] efficiency` if not given."""
    drive_efficiency: Efficiency = Field(default=1.0, examples=["97 %"])
    """That of a belt or gear; 100 % if not given."""
    converter_efficiency: Efficiency | None = Field(default=None, examples=["96 %"])
    """That of the frequency converter, for speed control; from 95 to 100 % if not given."""
    law: LawName | None = None
    """The cutting law; that of `[trim]` if not given."""
    minimum_flow: Flow | None = Field(default=None, examples=["90 m3/h"])
    """No option may deliver less."""
    target_efficiency: Efficiency | None = Field(default=None, examples=["55 %"])
    """The station efficiency to reach."""
    hours: Duration | None = Field(default=None, examples=["4000 h"])
    """The running time in a year, as the pump runs now, such as "4000 h"."""
    volume: Annotated[float, Measure("volume", "300000 m3", 1e-3, 1e12)] | None = None
    """Or the volume pumped in a year."""
    tariff: NotNegative | None = Field(default=None, examples=[0.6])
    """The price of one kWh."""
    currency: Text | None = Field(default=None, examples=["CNY"])
    """The tariff's currency."""
    run: Text | None = None
    """The run to use, if the file has several."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.loss is None) == (not self.pipes):
            raise ValueError(tr("Give either {key} or {other}.", key=SettingName("loss"), other=SettingName("pipes")))
        if self.hours and self.volume:
            raise ValueError(tr("Give either {key} or {other}.", key=SettingName("hours"), other=SettingName("volume")))
        return self
