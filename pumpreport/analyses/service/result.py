"""The curves on the service liquid. All of it is calculated, and none of it measured."""

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import Duty


class ServicePoint(Duty):
    """A test point, carried to the service liquid. It has no power at shut-off."""

    line: int
    head_factor: float
    water: Duty
    excluded: str | None = None


class ServiceNpsh(Frozen):
    """NPSH3 at one flow: on water, and as estimated for the service liquid."""

    flow_m3h: float
    water_npsh3_m: float
    npsh3_m: float


class ServiceResult(Frozen):
    """One run on the service liquid, by HI 9.6.7."""

    run: int
    """Its place in `runs`."""
    viscosity_cst: float
    density_kgm3: float
    speed_rpm: float
    b: float
    flow_factor: float
    efficiency_factor: float | None
    water_bep: Duty
    bep: Duty
    """The best efficiency point on water, carried to the service liquid."""
    points: tuple[ServicePoint, ...]
    """One for each water point, in order."""
    curve: tuple[Duty, ...]
    npsh_factor: float | None = None
    npsh: tuple[ServiceNpsh, ...] = ()
