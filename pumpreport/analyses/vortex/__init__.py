"""A vortex (regenerative) pump's test against the friction-drive model, and sizing for a duty."""

from pumpreport.analyses.vortex.analysis import analyse
from pumpreport.analyses.vortex.model import FrictionPump, effective_viscosity, ideal_efficiency, peripheral_speed
from pumpreport.analyses.vortex.sizing import size_vortex_pump

__all__ = ["FrictionPump", "analyse", "effective_viscosity", "ideal_efficiency", "peripheral_speed", "size_vortex_pump"]
