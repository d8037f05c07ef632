"""The pump in its system."""

from typing import Literal

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import Duty, PredictedDuty, Range


class StationPoint(Frozen):
    """One operating point of the station.

    Without a static head, the efficiencies of pipes and station have no meaning and are None.
    """

    flow_m3h: float
    head_m: float
    pump_efficiency_pct: float | None
    pipe_efficiency_pct: float | None
    station_efficiency_pct: float | None


class Option(StationPoint):
    """One way to run the station. `head_m` is the pump's; flow, power and energy are of all pumps together."""

    flow_per_pump_m3h: float | None = None
    """Where there are several pumps."""
    diameter_mm: float | None = None
    range_mm: Range | None = None
    """Of a cut: the diameter that gives this flow lies in this range 95 times in 100."""
    first_step_mm: float | None = None
    speed_rpm: float | None = None
    ratio: float | None = None
    cut_pct: float | None = None
    within_allowance: bool | None = None
    flow_given_up_pct: float | None = None
    input_power_kw: float
    energy_kwhm3: float
    energy_range_kwhm3: Range
    """At 95 %. That of a cut holds once the impeller is cut, in steps, to give this flow."""
    saving_range_pct: Range | None = None
    """Of the energy that the station needs now."""
    meets_target: bool | None = None
    """None also where the target lies within the range."""
    yearly_hours: float | None = None
    yearly_energy_kwh: float | None = None
    yearly_cost: float | None = None
    yearly_saving_kwh: float | None = None
    yearly_saving: float | None = None
    yearly_saving_range_kwh: Range | None = None
    yearly_saving_range: Range | None = None


class StationSample(StationPoint):
    """The station at one flow. `head_m` is the pump's; the efficiencies are as if on the system curve."""

    system_head_m: float
    parabola_head_m: float | None


class Running(Frozen):
    """The station with some of its pumps running, uncut and at full speed. No figures beyond the measured range."""

    pumps: int
    flow_m3h: float | None = None
    flow_per_pump_m3h: float | None = None
    head_m: float | None = None
    pump_efficiency_pct: float | None = None
    station_efficiency_pct: float | None = None
    input_power_kw: float | None = None
    """Of all running pumps."""
    energy_kwhm3: float | None = None
    curve: tuple[Duty, ...]
    """Of the running pumps together."""


class StationResult(Frozen):
    """The station as it runs, and the other ways to run it."""

    pumps: int = 1
    """Every flow, power and energy is that of all pumps together, unless its name says otherwise."""
    running: tuple[Running, ...] = ()
    """Where there are several pumps: each number of them, from one to all."""
    static_head_m: float
    gravity_flow_m3h: float | None = None
    """Downhill: what the pipes would carry with no pump in them."""
    resistance_s2m5: float
    """φ in H = H_st + φ·q², with q in m³/s."""
    motor_efficiency_pct: float | None
    law: Literal["classical", "double-channel", "measured"] | None = None
    allowed_cut_pct: float | None = None
    minimum_flow_m3h: float | None = None
    yearly_flow_m3h: float | None = None
    """The yearly volume over 8760 h; no option delivers less."""
    target_efficiency_pct: float | None = None
    yearly_volume_m3: float | None = None
    currency: str | None = None
    operating: Option | None = None
    """P1."""
    optimum: StationPoint | None = None
    """P0, on the system curve."""
    aim: Literal["optimum", "least-flow"] | None = None
    """What `trim`, `speed_control` and `throttling` aim at."""
    similar: Duty | None = None
    """P2: the point of the uncut curve that the cut carries to P0."""
    trim: Option | None = None
    best_trim: Option | None = None
    allowed_trim: Option | None = None
    """The best cut within the allowance, where `best_trim` lies beyond it."""
    speed_control: Option | None = None
    best_speed: Option | None = None
    throttling: Option | None = None
    ranking: tuple[str, ...] = ()
    """The keys of the options, by the middle of their range of energy. A cut beyond the allowance is left out."""
    curve: tuple[StationSample, ...]
    trimmed_curve: tuple[PredictedDuty, ...] = ()
