"""The pump in its system as it runs today, and the energy of running it in any other way."""

from dataclasses import dataclass, replace

import numpy as np

from pumpreport.analyses.station.result import Option, StationPoint
from pumpreport.analyses.station.settings import Station
from pumpreport.analyses.station.system import System, operating_flow, pipe_resistance
from pumpreport.analyses.trim.comparison import anchor_flow, efficiency_error
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.unit_factors import (
    HOURS_PER_YEAR,
    JOULES_PER_KWH,
    MM_PER_M,
    ROUNDING,
    SECONDS_PER_HOUR,
    WATTS_PER_KW,
)
from pumpreport.hydraulics import water
from pumpreport.hydraulics.arrays import optional, scaled_range
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import PIPE_ROUGHNESS
from pumpreport.parts.duty import Range
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.schemas.analyses import StationCurve
from pumpreport.sheet.rig import Motor

YEAR = float(HOURS_PER_YEAR * SECONDS_PER_HOUR)
_COVERAGE = 1.96  # from a standard error to 95 %


@dataclass(frozen=True)
class Plant:
    """One pump, its drive, and the system as it sees it. Flows in m³/s are one pump's, and results the station's."""

    run: Run
    curves: Performance
    system: System
    settings: Station
    motor: float | None  # None where unknown; 1 where `curves` hold the overall efficiency
    is_overall: bool
    present_flow: float
    own_minimum: float = 0.0  # the least flow at which the pump may run

    def station_m3h(self, flow: float) -> float:
        """What the station delivers when each pump has this flow."""
        return flow * self.settings.pumps * SECONDS_PER_HOUR

    @property
    def drive_train(self) -> float:
        return (self.motor or 1.0) * self.settings.drive_efficiency

    @property
    def lifts(self) -> bool:
        """Whether the system has a lift. In a closed loop it has none, and station efficiency has no meaning."""
        return self.system.static_head > 0

    @property
    def yearly_volume(self) -> float | None:
        """Every option delivers the same volume, so a smaller flow runs for longer."""
        settings = self.settings
        return settings.hours * self.present_flow * settings.pumps if settings.hours else settings.volume

    @property
    def yearly_flow(self) -> float:
        """The flow that delivers the yearly volume by running all year."""
        return (self.yearly_volume or 0) / YEAR / self.settings.pumps

    @property
    def minimum_flow(self) -> float:
        return max((self.settings.minimum_flow or 0) / self.settings.pumps, self.own_minimum)

    @property
    def least_flow(self) -> float:
        return max(self.minimum_flow, self.yearly_flow)

    @property
    def needs_over_a_year(self) -> bool:
        return self.yearly_flow > self.present_flow * (1 + ROUNDING)

    def energy(self, curves: Performance, flow: float, converter: float = 1.0) -> float:
        """The energy from the mains, in J/m³."""
        efficiency = float(curves.efficiency(flow))
        if not efficiency > 0:
            raise NoAnswer(tr("The pump's efficiency is not known where it would work."))
        return float(curves.density * curves.gravity * curves.head(flow) / (efficiency * self.drive_train * converter))

    def curve_doubt(self, flow: float) -> float:
        """The share by which the tested efficiency may be off at this flow, at 95 %, for the points' scatter."""
        return _COVERAGE * efficiency_error(self.run, flow)

    def _savings(self, least: float, most: float) -> Range:
        """Of an option with this range of energy. The energy that is needed now is in doubt too."""
        now = self.energy(self.curves, self.present_flow)
        middle, reach = (
            now - (least + most) / 2,
            np.hypot((most - least) / 2, now * self.curve_doubt(self.present_flow)),
        )
        return float(middle - reach), float(middle + reach)

    def option(
        self,
        curves: Performance,
        flow: float,
        *,
        converter: float = 1.0,
        efficiencies: Range | None = None,
        ratio: float | None = None,
        speed: float | None = None,
        diameter: float | None = None,
    ) -> Option:
        """Running on these curves at this flow. `efficiencies` is the range of pump and converter together."""
        energy, settings, head = self.energy(curves, flow, converter), self.settings, float(curves.head(flow))
        figure, doubt = float(curves.efficiency(flow)) * converter, self.curve_doubt(flow)
        worst, best = efficiencies or (figure / (1 + doubt), figure * (1 + doubt))
        least, most = energy * figure / best, energy * figure / worst
        now = self.energy(self.curves, self.present_flow)
        savings = (0.0, 0.0) if curves is self.curves and flow == self.present_flow else self._savings(least, most)
        efficiency = curves.density * curves.gravity * self.system.static_head / energy if self.lifts else None
        meets = None
        if efficiency is not None and settings.target_efficiency is not None:
            sides = {efficiency * energy / end >= settings.target_efficiency for end in (least, most)}
            meets = sides.pop() if len(sides) == 1 else None
        volume = None if self.needs_over_a_year else self.yearly_volume
        yearly = optional(volume, energy / JOULES_PER_KWH)
        saved = optional(volume, (now - energy) / JOULES_PER_KWH)
        saved_range = scaled_range(savings, optional(volume, 1 / JOULES_PER_KWH))
        return Option(
            flow_m3h=self.station_m3h(flow),
            flow_per_pump_m3h=flow * SECONDS_PER_HOUR if settings.pumps > 1 else None,
            head_m=head,
            pump_efficiency_pct=None if self.is_overall else 100 * float(curves.efficiency(flow)),
            pipe_efficiency_pct=100 * self.system.static_head / head if self.lifts else None,
            station_efficiency_pct=optional(efficiency, 100),
            diameter_mm=optional(diameter, MM_PER_M),
            speed_rpm=speed,
            ratio=ratio,
            flow_given_up_pct=100 * (1 - flow / self.present_flow),
            input_power_kw=energy * flow * settings.pumps / WATTS_PER_KW,
            energy_kwhm3=energy / JOULES_PER_KWH,
            energy_range_kwhm3=(least / JOULES_PER_KWH, most / JOULES_PER_KWH),
            saving_range_pct=scaled_range(savings, 100 / now),
            # Without the motor's loss a miss is certain, and a hit is not.
            meets_target=None if meets and self.motor is None else meets,
            yearly_hours=volume / self.station_m3h(flow) if volume else None,
            yearly_energy_kwh=yearly,
            yearly_cost=None if settings.tariff is None else optional(yearly, settings.tariff),
            yearly_saving_kwh=saved,
            yearly_saving=None if settings.tariff is None else optional(saved, settings.tariff),
            yearly_saving_range_kwh=saved_range,
            yearly_saving_range=scaled_range(saved_range, settings.tariff),
        )

    def on_the_system_curve(self, flow: float) -> StationPoint:
        """A sample of the station, as if the uncut pump's efficiency at this flow held at the system's head."""
        pump = float(self.curves.efficiency(flow))
        pipe = float(self.system.pipe_efficiency(flow)) if self.lifts else None
        return StationPoint(
            flow_m3h=self.station_m3h(flow),
            head_m=self.system.head(flow),
            pump_efficiency_pct=None if self.is_overall else 100 * pump,
            pipe_efficiency_pct=optional(pipe, 100),
            station_efficiency_pct=optional(pipe, 100 * pump * self.drive_train),
        )


def system_of(settings: Station, run: Run, findings: Findings) -> System:
    """The system curve over one pump's flow, from the known loss or from the pipes at this run's operating point."""
    if settings.loss:
        return System(settings.static_head, settings.loss.head / settings.loss.flow**2).for_one_of(settings.pumps)
    if any(pipe.roughness is None for pipe in settings.pipes):
        findings.assume(tr("The pipes' roughness is taken as {value}.", value=amount(PIPE_ROUGHNESS * MM_PER_M, "mm")))
    findings.assume(tr("The pipes' friction factors are those of water at the operating point."))
    flow, viscosity = anchor_flow(run), water.kinematic_viscosity(run.temperature)
    for _ in range(6):
        resistance = pipe_resistance(settings.pipes, flow * settings.pumps, viscosity, run.performance.gravity)
        system = System(settings.static_head, resistance).for_one_of(settings.pumps)
        flow = operating_flow(run.performance, system) or flow
    return system


def _motor_efficiency(motor: Motor, shaft_power: float, findings: Findings) -> float | None:
    if not isinstance(motor.efficiency, list):
        return motor.efficiency
    findings.assume(tr("The motor's efficiency at the operating point holds for every option."))
    loads, efficiencies = zip(*sorted((entry.load, entry.efficiency) for entry in motor.efficiency), strict=True)
    return optional(np.interp(shaft_power / (motor.rated_power or 1), loads, efficiencies))


def plant_of(case: Case, settings: Station, run: Run, findings: Findings) -> Plant:
    """The pump in its system. Raises NoAnswer where the pump has no operating point in this system."""
    run.require(StationCurve, efficiency=run.points.get("efficiency", run.points.get("overall_efficiency")))
    curves, system = run.performance, system_of(settings, run, findings)
    is_overall, present = not curves.has_efficiency, operating_flow(curves, system)
    motor = settings.motor_efficiency or _motor_efficiency(
        case.sheet.motor, curves.power(present or anchor_flow(run)), findings
    )
    if is_overall:
        curves, motor = replace(curves, power_curve=curves.input_power_curve), 1.0
        findings.assume(
            tr("The station's efficiency builds on the measured overall efficiency, which includes the motor.")
        )
    elif motor is None:
        message = tr("No motor efficiency is given, so the station's efficiency and energy leave out the motor's loss.")
        findings.warning("column-missing", message)
    if present is None:
        top = float(np.max(curves.head(np.linspace(curves.lowest_flow, curves.highest_flow, 101))))
        if top <= system.static_head:
            raise NoAnswer(
                tr(
                    "The pump never reaches the static head: its highest measured head is {head}.",
                    head=amount(top, "m"),
                )
            )
        raise NoAnswer(
            tr("The pump's curve does not meet the system curve within the measured range."), "outside-measured-range"
        )
    if curves.head(curves.lowest_flow) < system.head(curves.lowest_flow):
        findings.warning(
            "unstable", tr("At its lowest flows the pump's head is under the system's, so it may not start against it.")
        )
    own_minimum = case.sheet.guarantee.minimum_flow if case.sheet.guarantee else None
    if own_minimum:
        flow = amount(own_minimum * SECONDS_PER_HOUR, "m3h")
        findings.assume(tr("No option runs a pump under its minimum flow of {flow}.", flow=flow))
    return Plant(run, curves, system, settings, motor, is_overall, present, own_minimum or 0.0)
