"""A vortex pump at other speeds, and its friction-drive model."""

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import Duty, PredictedDuty, Range


class VortexLine(Frozen):
    """Flow over head at one speed."""

    speed_rpm: float | None
    peripheral_speed_ms: float | None
    runout_flow_m3h: float
    shutoff_head_m: float
    shutoff_power_kw: float | None = None
    curve: tuple[Duty, ...]


class VortexPrediction(VortexLine):
    """The measured curve, carried to a speed. Ends that were not measured are extended from it."""

    curve: tuple[PredictedDuty, ...]
    """Over the flows that the runs cover, with 95 % ranges of head and power."""
    duty: PredictedDuty | None = None
    """The best efficiency point, or without one the place of highest output."""
    worst_case: Duty | None = None
    """The point that loads the motor most, at the safe end of the power exponent's range."""
    motor_needed_kw: float | None = None
    """The worst case, or the top of the power's range if that is higher."""
    least_flow_m3h: float | None = None
    """Where power was not measured at shut-off: the flow down to which `worst_case` holds."""
    proportional_shutoff_head_m: float | None = None
    """Without a fitted exponent: what it would be if head were proportional to speed, as in the model."""
    motor_load_pct: float | None = None


class VortexRun(VortexLine):
    """One run's own line. `curve` is that of the fit to all runs."""

    r_squared: float
    joint_error_pct: float
    """The root mean square by which the fit to all runs misses this one, in per cent of its run-out."""


class VortexDesign(Frozen):
    """The main dimensions of a vortex pump sized for a duty."""

    flow_m3h: float
    head_m: float
    speed_rpm: float
    specific_speed: float
    diameter_mm: float
    width_mm: float
    blades: int
    channel_area_mm2: float | None
    return_hole_mm2: float
    priming_volume_cm3: float


class VortexResult(Frozen):
    """The figures at the top hold at `speed_rpm`: the specified speed, or else the fastest run's."""

    speed_rpm: float | None = None
    runout_flow_m3h: float | None = None
    shutoff_head_m: float | None = None
    peripheral_speed_ms: float | None = None
    alpha_m2: float | None = None
    beta_m2s: float | None = None
    r_squared: float | None = None
    head_exponent: float | None = None
    """Of head in speed, fitted where the runs overlap in q/n. None where they cannot tell 1 from 2."""
    head_exponent_range: Range | None = None
    """Its 95 % range. None unless runs at different speeds overlap; predictions then allow for 1 to 2."""
    power_exponent: float | None = None
    """The same for power, between 2 and 3."""
    power_exponent_range: Range | None = None
    effective_viscosity_m2s: float | None = None
    viscosity_ratio: float | None = None
    """The effective viscosity over water's."""
    geometric_runout_m3h: float | None = None
    """B·h·u/2."""
    channel_runout_m3h: float | None = None
    """The same with the channel's area."""
    efficiency_at_max_output_pct: float
    efficiency_ceiling_pct: float
    measured_efficiency_pct: float | None = None
    power_slope_kw_per_m3h: float | None = None
    npsh_slope_m_per_m3h: float | None = None
    worst_case: Duty | None = None
    """The measured point that loads the motor most, carried to `speed_rpm`."""
    motor_load_pct: float | None = None
    ideal_curve: tuple[Duty, ...] = ()
    """The fitted line, with the efficiency of pure friction drive."""
    runs: tuple[VortexRun, ...] = ()
    at_speed: VortexPrediction | None = None
    """The measured curve at `speed_rpm`."""
    predictions: tuple[VortexPrediction, ...] = ()
    design: VortexDesign | None = None
