"""The system curve H = H_st + φq², and where a pump works on it.

Source: Han, Sun, Liu and Li, on regulating a pump station by the impeller's diameter. See docs/station.md.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pumpreport.analyses.station.settings import Pipe
from pumpreport.hydraulics.arrays import Values, peak
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import GRAVITY, PIPE_ROUGHNESS, friction_head, velocity_head

# Hooper's two-constant method, by the names that `fluids` has for it.
_HOOPER = {
    "elbow_90": "Elbow, 90°, Standard (R/D = 1), Flanged/welded",
    "long_elbow_90": "Elbow, 90°, Long-radius (R/D = 1.5), All types",
    "elbow_45": "Elbow, 45°, Standard (R/D = 1), All types",
    "tee_run": "Tee, Through, Flanged or welded",
    "tee_branch": "Elbow, Elbow, Standard, Flanged/welded",
    "gate_valve": "Valve, Gate, Full line size, Beta = 1",
    "butterfly_valve": "Valve, Butterfly,",
    "globe_valve": "Valve, Globe, Standard",
    "swing_check_valve": "Valve, Check, Swing",
    "lift_check_valve": "Valve, Check, Lift",
}
_ENDS = {"entrance": 0.5, "exit": 1.0}


@dataclass(frozen=True)
class System:
    """Static head in m, and the resistance φ in s²/m⁵.

    The paper's Table 3 gives a pipe efficiency of 94.58 % at 22.17 L/s:

    >>> round(100 * System(160, 9.16 / 0.02217**2).pipe_efficiency(0.02217), 1)
    94.6
    """

    static_head: float
    resistance: float

    def head(self, flow: Values) -> Values:
        return self.static_head + self.resistance * flow**2

    def for_one_of(self, pumps: int) -> "System":
        """The same system over the flow of one of these like pumps in parallel."""
        return System(self.static_head, self.resistance * pumps**2)

    def pipe_efficiency(self, flow: Values) -> Values:
        return self.static_head / self.head(flow) if self.static_head > 0 else flow * 0.0


def pipe_resistance(pipes: Sequence[Pipe], flow: float, viscosity: float, gravity: float = GRAVITY) -> float:
    """φ in s²/m⁵ of pipes in series, with their friction factors at this flow."""
    from fluids.fittings import Hooper2K

    loss = 0.0
    for pipe in pipes:
        reynolds = 4 * flow / (math.pi * pipe.diameter * viscosity)
        local = pipe.loss_coefficient + sum(
            count * (_ENDS.get(name) or Hooper2K(Di=pipe.diameter / 0.0254, Re=reynolds, name=_HOOPER[name]))
            for name, count in pipe.fittings.items()
        )
        roughness = PIPE_ROUGHNESS if pipe.roughness is None else pipe.roughness
        loss += friction_head(flow, pipe.diameter, pipe.length, roughness, viscosity, gravity)
        loss += local * velocity_head(flow, pipe.diameter, gravity)
    return float(loss / flow**2)


def operating_flow(curves: Performance, system: System) -> float | None:
    """P1: the largest flow at which the pump's curve falls through the system's, within the measured range."""
    step = 1e-6 * curves.highest_flow
    stable = [
        q for q in curves.flows_meeting(system.head) if q > step and curves.head(q + step) < system.head(q + step)
    ]
    return stable[-1] if stable else None


def optimum_flow(curves: Performance, system: System) -> float | None:
    """P0: where pump efficiency times pipe efficiency is highest. None at the edge of the measured range."""
    return peak(lambda q: curves.efficiency(q) * system.pipe_efficiency(q), curves.lowest_flow, curves.highest_flow)
