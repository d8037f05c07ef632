"""The sheet's tables of the four analyses."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pumpreport.language import tr
from pumpreport.sheet.fields import (
    Count,
    Diameter,
    Duration,
    Duty,
    Efficiency,
    Flow,
    Length,
    Measure,
    Number,
    Roughness,
    Speed,
    Table,
    Temperature,
    Text,
)

LawName = Literal["classical", "double-channel", "measured"]
MethodName = Literal[
    "pfleiderer", "medici", "fromm", "moody_1925", "moody_1942", "ackeret", "hutton", "canaan", "iec_60193",
    "jis_b8327", "nijhuis", "component",
]  # fmt: skip
Fitting = Literal[
    "entrance", "exit", "elbow_90", "long_elbow_90", "elbow_45", "tee_run", "tee_branch", "gate_valve",
    "butterfly_valve", "globe_valve", "swing_check_valve", "lift_check_valve",
]  # fmt: skip
NotNegative = Annotated[Number, Field(ge=0, le=1e12)]
Factor = Annotated[Number, Field(ge=0.001, le=1000)]


class Trim(Table):
    """Cutting indices, and the curves of a cut impeller."""

    law: LawName | None = None
    """The cutting law: "measured" if the file has several diameters, else "classical"."""
    diameters: list[Diameter] = Field(default_factory=list, max_length=20)
    """The diameters whose curves are predicted."""
    duty: Duty | None = None
    """A flow and head for which the diameter is sought."""


class Pipe(Table):
    length: Length
    """Its length."""
    diameter: Diameter
    """Its bore."""
    roughness: Roughness | None = None
    """Its roughness; 0.05 mm if not given."""
    fittings: dict[Fitting, Count] = Field(default_factory=dict)
    """How many of each fitting it has, such as `{ elbow_90 = 2, exit = 1 }`."""
    loss_coefficient: NotNegative = 0.0
    """The sum of any other local loss coefficients."""


class Station(Table):
    """The pump in its system: the operating point, the station's optimum and the cut that reaches it."""

    static_head: Annotated[float, Measure("length", "30 m", 0, 20_000)]
    """The height between the two water levels."""
    loss: Duty | None = None
    """The pipe loss at one flow."""
    pipes: list[Pipe] = Field(default_factory=list)
    """Or the pipes in series, each a `[[station.pipes]]` table."""
    motor_efficiency: Efficiency | None = None
    """The motor's efficiency; `[motor] efficiency` if not given."""
    drive_efficiency: Efficiency = 1.0
    """That of a belt or gear; 100 % if not given."""
    converter_efficiency: Efficiency | None = None
    """That of the frequency converter, for speed control; 100 % if not given."""
    law: LawName | None = None
    """The cutting law; that of `[trim]` if not given."""
    minimum_flow: Flow | None = None
    """No option may deliver less."""
    target_efficiency: Efficiency | None = None
    """The station efficiency to reach."""
    hours: Duration | None = None
    """The running time in a year, as the pump runs now, such as "4000 h"."""
    volume: Annotated[float, Measure("volume", "300000 m3", 1e-3, 1e12)] | None = None
    """Or the volume pumped in a year."""
    tariff: NotNegative | None = None
    """The price of one kWh."""
    currency: Text | None = None
    """The tariff's currency."""
    run: Text | None = None
    """The run to use, if the file has several."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.loss is None) == (not self.pipes):
            raise ValueError(tr("Give either {key} or {other}.", key="loss", other="pipes"))
        if self.hours and self.volume:
            raise ValueError(tr("Give either {key} or {other}.", key="hours", other="volume"))
        return self


class Design(Duty):
    speed: Speed | None = None
    """The speed; `[pump] speed` if not given."""


class Vortex(Table):
    """The friction-drive model of a vortex (regenerative) pump. With `design` alone it needs no data file."""

    impeller_width: Diameter | None = None
    """The impeller's width B."""
    channel_height: Diameter | None = None
    """The channel's radial height h."""
    channel_area: Annotated[float, Measure("area", "138 mm2", 1e-8, 1)] | None = None
    """The channel's cross-section, for a second estimate of the run-out flow."""
    speeds: list[Speed] = Field(default_factory=list, max_length=10)
    """The speeds whose curves are predicted."""
    design: Design | None = None
    """A duty for which a pump is sized."""


class Constants(Table):
    mechanical: NotNegative | None = None
    """Km, in m³/s."""
    leakage: NotNegative | None = None
    """Kv, in m^2.5/s."""
    friction: NotNegative | None = None
    """Kf, in s²/m⁵."""
    shock: NotNegative | None = None
    """Kz, in s²/m⁵."""
    passage: NotNegative | None = None
    """S, in s²/m⁵; 0 for a bare pump."""


class Prototype(Table):
    """Scales a model test to the full-size pump."""

    diameter: Diameter
    """The prototype's impeller diameter."""
    speed: Speed
    """The prototype's speed."""
    method: MethodName = "component"
    """The agreed method."""
    temperature: Temperature | None = None
    """The prototype's water temperature; the test's if not given."""
    roughness_ratio: Factor | None = None
    """The prototype's wall roughness over the model's; 1 if not given."""
    model_roughness: Roughness | None = None
    """The model's wall roughness, for mixed flow."""
    regime: Literal["rough", "smooth", "mixed"] = "rough"
    """How friction scales in the component method."""
    bearing_factor: Factor | None = None
    """Kd: the ratio of the bearing diameters, over that of the impellers; 1 if not given."""
    leakage_factor: Factor | None = None
    """Ka: the ratio of the tip gaps, over that of the impellers; 1 if not given."""
    friction_share: Annotated[Number, Field(ge=0, le=1)] = 0.7
    """ε: the share of the pump's hydraulic loss that is friction."""
    passage_friction_share: Annotated[Number, Field(ge=0, le=1)] = 0.25
    """The same for the intake and outlet passages."""
    passages: bool = False
    """The model was tested with its passages, so S is fitted too."""
    measured_head: Literal["pump", "installation"] | None = None
    """With passages: whether the file's head is the pump's own, or that across the whole installation."""
    optimum_flow: Flow | None = None
    """The model's best flow; the fitted one if not given. It holds for a file with one run."""
    constants: Constants = Field(default_factory=Constants)
    """The component method's constants. Those that are not given are fitted."""
    shortcut: bool = False
    """Estimate the constants without a fit. Too few points do the same."""
    mechanical_efficiency: Efficiency = 1.0
    """With the next key, separates the hydraulic efficiency for the classical formulas."""
    volumetric_efficiency: Efficiency = 1.0
    """The model's volumetric efficiency."""

    @model_validator(mode="after")
    def _mixed_flow_needs_a_roughness(self) -> Self:
        if self.regime == "mixed" and self.model_roughness is None:
            raise ValueError(tr("{key} needs {other} too.", key='regime = "mixed"', other="model_roughness"))
        return self
