"""The measured curves."""

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import Duty


class Spread(Frozen):
    """A ± value for each quantity, in per cent of its reading."""

    flow: float | None = None
    head: float | None = None
    power: float | None = None
    torque: float | None = None
    speed: float | None = None
    efficiency: float | None = None


class Point(Duty):
    """One test point, with the line that it came from and what else was measured there."""

    line: int
    """In the data file; the first line of a point of several readings."""
    label: str | None = None
    readings: int = 1
    speed_rpm: float | None = None
    temperature_degc: float | None = None
    npsh_m: float | None = None
    vibration_mms: float | None = None
    bearing_temperature_degc: float | None = None
    uncertainty_pct: Spread | None = None
    fluctuation_pct: Spread | None = None
    outlier: bool = False
    excluded: str | None = None
    """The reason for which the sheet leaves this point out of the fits."""


class Bep(Duty):
    """The best efficiency point."""

    specific_speed: float | None = None
    """3.65·n·√Q/H^0.75 in rpm, m³/s and m, per stage and per eye."""


class Polynomial(Frozen):
    """One quantity's polynomial over flow, and how well it fits the points."""

    degree: int
    flow_scale_m3h: float
    coefficients: tuple[float, ...]
    """Of x = flow / flow_scale_m3h, constant first, in m, kW or %."""
    residuals: tuple[float, ...]
    """Measured minus fitted, for the points that were fitted."""
    rms_residual: float
    leave_one_out_error: float | None = None
    replaced_within: float | None = None
    """Set where the points contradict the polynomial. The curve on which figures are read lies within this distance
    of it."""


class Fits(Frozen):
    """The polynomial of each quantity that was measured."""

    head: Polynomial | None
    """None for a test at one or two flows, which has no curves."""
    power: Polynomial | None = None
    efficiency: Polynomial | None = None
    input_power: Polynomial | None = None


class RunResult(Frozen):
    """One measured curve: one impeller at one speed."""

    name: str | None = None
    impeller_diameter_mm: float | None = None
    speed_rpm: float | None = None
    density_kgm3: float
    measured: tuple[Point, ...]
    """At the test speed."""
    points: tuple[Point, ...]
    """Translated to `speed_rpm` and `density_kgm3`."""
    bep: Bep | None = None
    shutoff: Duty | None = None
    fits: Fits
    curve: tuple[Duty, ...]
    """The curves on which figures are read, sampled over the measured range."""
