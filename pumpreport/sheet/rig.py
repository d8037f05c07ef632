"""The sheet's tables on the pump, the bench and the liquid."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName, TwoWordings, setting_names
from pumpreport.sheet.fields import (
    AnyAmount,
    Count,
    Date,
    Density,
    Diameter,
    Efficiency,
    Height,
    Length,
    Measure,
    Number,
    Power,
    Roughness,
    Share,
    Speed,
    Table,
    Temperature,
    Text,
    check_scale,
    read_amount,
)
from pumpreport.sheet.viscosity import Viscosity


class Pump(Table):
    """The pump under test."""

    model: Text | None = None
    """The pump's type. It also picks the settings of that model."""
    serial: Text | None = None
    """Its serial number."""
    manufacturer: Text | None = None
    """Who made it."""
    speed: Speed | None = None
    """The specified speed, to which every point is translated. Without it a run goes to its own mean speed."""
    impeller_diameter: Diameter | None = None
    """The diameter of the impeller that was tested."""
    stages: Count = 1
    """The number of stages."""
    eyes: Literal[1, 2] = 1
    """2 for a double-suction impeller."""


class Bench(Table):
    """The rig. Heights are measured upwards from one reference plane."""

    speed: Speed | None = None
    """The test speed, if the file has no speed column."""
    inlet_diameter: Diameter | None = Field(default=None, examples=["100 mm"])
    """The bore at the inlet pressure tap."""
    outlet_diameter: Diameter | None = Field(default=None, examples=["80 mm"])
    """The bore at the outlet pressure tap."""
    inlet_gauge_height: Height | None = Field(default=None, examples=["0.1 m"])
    """The height of the inlet gauge; 0 if not given."""
    outlet_gauge_height: Height | None = None
    """The height of the outlet gauge; 0 if not given."""
    inlet_tap_distance: Length | None = Field(default=None, examples=["0.2 m"])
    """The straight pipe between the inlet tap and the flange. Its friction is added to the head."""
    outlet_tap_distance: Length | None = Field(default=None, examples=["0.16 m"])
    """The straight pipe between the flange and the outlet tap."""
    pipe_roughness: Roughness | None = None
    """The roughness of those pipes; 0.05 mm if not given."""
    water_level: Height | None = Field(default=None, examples=["-2 m"])
    """For a submersible pump, in place of an inlet gauge: the water's surface, negative below the plane."""
    barometric_pressure: Annotated[float, Measure("pressure", "101.3 kPa", 40e3, 150e3)] | None = None
    """The air pressure; 101.325 kPa if neither given nor logged."""
    gravity: Annotated[float, Measure("acceleration", "9.81 m/s2", 9.7, 9.9)] = 9.80665
    """The local acceleration of gravity."""
    torque_arm: Diameter | None = Field(default=None, examples=["974 mm"])
    """The length of a cradled motor's arm, for a column `arm_mass`."""
    arm_tare: Annotated[float, Measure("mass", "0.5 kg", -1e4, 1e4)] | None = None
    """What the arm's scale shows with no torque; 0 if not given."""

    @model_validator(mode="after")
    def _friction_needs_a_bore(self) -> Self:
        for side in ("inlet", "outlet"):
            if getattr(self, f"{side}_tap_distance") and not getattr(self, f"{side}_diameter"):
                raise ValueError(
                    tr(
                        "{key} needs {other} too.",
                        key=SettingName(f"{side}_tap_distance"),
                        other=SettingName(f"{side}_diameter"),
                    )
                )
        return self


class MotorLoad(Table):
    """One point of a motor's efficiency curve."""

    load: Share = Field(examples=["75 %"])
    """The shaft power as a share of `rated_power`."""
    efficiency: Efficiency = Field(examples=["92.5 %"])
    """The motor's efficiency at that load."""


class Motor(Table):
    """The motor, when shaft power comes from its electrical input."""

    efficiency: (
        Annotated[
            Annotated[Efficiency, Tag("<one>")] | Annotated[list[MotorLoad], Field(min_length=2), Tag("<curve>")],
            Discriminator(lambda value: "<curve>" if isinstance(value, list) else "<one>"),
        ]
        | None
    ) = None
    """One value, or a list over load. Without it the report gives overall efficiency."""
    efficiency_uncertainty: Share | None = Field(default=None, examples=["1 %"])
    """The uncertainty of that efficiency at 95 % confidence, as a share of it. It adds to that of the shaft power."""
    rated_power: Power | None = None
    """The rated shaft power."""
    rated_frequency: Annotated[float, Measure("frequency", "50 Hz", 1, 1000)] | None = None
    """The frequency at which the pump has its specified speed. With it, a drive's frequency gives the test speed."""
    voltage: Annotated[float, Measure("voltage", "400 V", 1, 50e3)] | None = None
    """The line voltage, if the file has current and no voltage column."""
    power_factor: Annotated[Number, Field(gt=0, le=1)] | None = Field(default=None, examples=[0.87])
    """cos φ, if the file has current and no such column."""
    phases: Literal[1, 3] | None = None
    """The number of phases; 3 if not given."""

    @model_validator(mode="after")
    def _curve_needs_a_rating(self) -> Self:
        if isinstance(self.efficiency, list) and self.rated_power is None:
            listed = TwoWordings("efficiency = [...]", tr("{setting} as a list", setting=SettingName("efficiency")))
            raise ValueError(tr("{key} needs {other} too.", key=listed, other=SettingName("rated_power")))
        return self


class Liquid(Table):
    """The test liquid: clean water, unless its density is given."""

    temperature: Temperature | None = None
    """Its temperature, if the file has no such column; 20 °C if not given."""
    density: Density | None = None
    """Overrides the density of water."""
    viscosity: Viscosity | None = None
    """Its viscosity, if it is no water. The test then earns no energy grade, and proves no guarantee on water."""
    vapour_pressure: Annotated[float, Measure("pressure", "2.3 kPa", 0, 25e6)] | None = None
    """Overrides the vapour pressure of water, for NPSH."""


class CalibrationPair(Table):
    """One line of a certificate."""

    reading: AnyAmount = Field(examples=["100 m3/h"])
    """What the instrument showed."""
    true: AnyAmount = Field(examples=["100.4 m3/h"])
    """What the reference showed."""


def _rising(pairs: list[CalibrationPair]) -> list[CalibrationPair]:
    ordered = sorted(pairs, key=lambda pair: read_amount(pair.reading).value)
    check_scale([pair.reading for pair in ordered], "calibration.reading")
    check_scale([pair.true for pair in ordered], "calibration.true")
    if read_amount(ordered[0].reading).unit.kind != read_amount(ordered[0].true).unit.kind:
        raise ValueError(tr("The values of {key} need the same kind of unit.", key=SettingName("calibration")))
    return pairs


CalibrationPairs = Annotated[list[CalibrationPair], Field(min_length=2, max_length=200), AfterValidator(_rising)]


class Certificate(Table):
    """One calibration of an instrument."""

    date: Date
    """The day of the calibration."""
    due: Date
    """The last day on which it holds."""
    uncertainty: Share | None = Field(default=None, examples=["0.5 %"])
    """The uncertainty that it found, if that is not the instrument's."""
    calibration: CalibrationPairs | None = None
    """Its pairs of reading and true value."""


class Instrument(Table):
    """One instrument."""

    name: Text | None = None
    """Its kind or type."""
    serial: Text | None = None
    """Its serial number."""
    uncertainty: Share | None = Field(default=None, examples=["0.5 %"])
    """Its uncertainty at 95 % confidence, as a share of the reading."""
    calibration_due: Date | None = None
    """The last day on which its calibration holds."""
    calibration: CalibrationPairs | None = None
    """The certificate's pairs. Readings are corrected between them, and never beyond."""
    calibrations: list[Certificate] = Field(default_factory=list, max_length=200)
    """Its calibrations by date. The latest on or before the day of the test holds, so a new one touches no old test."""

    def on(self, day: datetime.date | None) -> "Instrument":
        """This instrument as it was calibrated on that day. Without a calibration, it has no `calibration_due`."""
        if not self.calibrations:
            return self
        earlier = [one for one in self.calibrations if day and one.date <= day]
        held = max(earlier, key=lambda one: one.date, default=None)
        if held is None:
            return self.model_copy(update={"calibration_due": None})
        uncertainty = self.uncertainty if held.uncertainty is None else held.uncertainty
        pairs = held.calibration or self.calibration
        return self.model_copy(update={"calibration_due": held.due, "uncertainty": uncertainty, "calibration": pairs})


class Instruments(Table):
    """The instruments, one table for each quantity."""

    flow: Instrument | None = None
    """The flow meter."""
    head: Instrument | None = None
    """The pressure gauges, taken together."""
    power: Instrument | None = None
    """The power meter. Without it, torque and speed give the uncertainty of power."""
    torque: Instrument | None = None
    """The torque meter."""
    speed: Instrument | None = None
    """The tachometer."""
    inlet_pressure: Instrument | None = None
    """The inlet gauge, for its calibration."""
    outlet_pressure: Instrument | None = None
    """The outlet gauge, for its calibration."""
    barometric_pressure: Instrument | None = None
    """The barometer, for its calibration."""
    temperature: Instrument | None = None
    """The thermometer, for its calibration."""
    current: Instrument | None = None
    """The ammeter, for its calibration."""
    voltage: Instrument | None = None
    """The voltmeter, for its calibration."""
    meter_pressure: Instrument | None = None
    """The flow element's differential gauge, for its calibration."""
    weir_head: Instrument | None = None
    """The weir's level gauge, for its calibration."""
    tank_volume: Instrument | None = None
    """The measuring tank, for its calibration."""
    tank_mass: Instrument | None = None
    """The tank's scale, for its calibration."""
    fill_time: Instrument | None = None
    """The stopwatch, for its calibration."""
    meter_frequency: Instrument | None = None
    """The pulse counter, for its calibration."""
    arm_mass: Instrument | None = None
    """The torque arm's scale, for its calibration."""

    @model_validator(mode="after")
    def _uncertainty_counts(self) -> Self:
        counted = ("flow", "head", "power", "torque", "speed")
        for name, instrument in self:
            if instrument and instrument.uncertainty is not None and name not in counted:
                message = tr(
                    "The uncertainty of {key} would go unused. Include it in that of one of: {known}.",
                    key=SettingName(name),
                    known=setting_names(counted),
                )
                raise ValueError(message)
        return self
