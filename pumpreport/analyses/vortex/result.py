"""The friction-drive model of a vortex pump."""

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import Duty


class VortexLine(Frozen):
    """Flow over head at one speed."""

    speed_rpm: float | None
    peripheral_speed_ms: float | None
    runout_flow_m3h: float
    shutoff_head_m: float
    shutoff_power_kw: float | None = None
    curve: tuple[Duty, ...]


class VortexPrediction(VortexLine):
    """The line at a speed that the sheet asks for."""

    proportional_shutoff_head_m: float | None = None
    """After a test at one speed: what it would be if head were proportional to speed, as in the model."""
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
    """Of shut-off head in speed, fitted over several speeds. With one speed it is None, and 2 is used."""
    power_exponent: float | None = None
    """The same for shut-off power."""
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
    predictions: tuple[VortexPrediction, ...] = ()
    design: VortexDesign | None = None
