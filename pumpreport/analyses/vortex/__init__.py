"""A vortex (regenerative) pump's test against the friction-drive model, and sizing for a duty."""

from pumpreport.analyses.vortex.analysis import VORTEX
from pumpreport.analyses.vortex.model import FrictionPump, effective_viscosity, ideal_efficiency, peripheral_speed
from pumpreport.analyses.vortex.result import VortexResult
from pumpreport.analyses.vortex.sizing import size_vortex_pump

__all__ = [
    "VORTEX",
    "FrictionPump",
    "VortexResult",
    "effective_viscosity",
    "ideal_efficiency",
    "peripheral_speed",
    "size_vortex_pump",
]
