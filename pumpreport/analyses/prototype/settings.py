"""The sheet's table on the prototype."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.sheet.fields import (
    Diameter,
    Efficiency,
    Factor,
    Flow,
    NotNegative,
    Number,
    Roughness,
    Speed,
    Table,
    Temperature,
)

MethodName = Literal[
    "pfleiderer", "medici", "fromm", "moody_1925", "moody_1942", "ackeret", "hutton", "canaan", "iec_60193",
    "jis_b8327", "nijhuis", "component",
]  # fmt: skip


class Constants(Table):
    """The model's loss constants, where they are known from elsewhere."""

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

    diameter: Diameter = Field(examples=["3000 mm"])
    """The prototype's impeller diameter."""
    speed: Speed = Field(examples=["125 rpm"])
    """The prototype's speed."""
    method: MethodName = "component"
    """The agreed method."""
    temperature: Temperature | None = None
    """The prototype's water temperature; the test's if not given."""
    roughness_ratio: Factor | None = None
    """The prototype's wall roughness over the model's; 1 if not given."""
    model_roughness: Roughness | None = Field(default=None, examples=["0.005 mm"])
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
    optimum_flow: Flow | None = Field(default=None, examples=["1200 m3/h"])
    """The model's flow without shock; fitted if not given. It holds for a file with one run."""
    constants: Constants = Field(default_factory=Constants)
    """The component method's constants. Those that are not given are fitted."""
    shortcut: bool = False
    """Estimate the constants without a fit. Too few points do the same."""
    mechanical_efficiency: Efficiency = Field(default=1.0, examples=["98 %"])
    """With the next key, separates the hydraulic efficiency for the classical formulas."""
    volumetric_efficiency: Efficiency = Field(default=1.0, examples=["99 %"])
    """The model's volumetric efficiency."""

    @model_validator(mode="after")
    def _mixed_flow_needs_a_roughness(self) -> Self:
        if self.regime == "mixed" and self.model_roughness is None:
            chosen = Mend.of({"prototype.regime": "mixed"}).without_table()
            raise ValueError(tr("{key} needs {other} too.", key=chosen, other=SettingName("model_roughness")))
        return self
