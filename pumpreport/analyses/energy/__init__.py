"""China's energy grades and the EU's minimum efficiency index."""

from pumpreport.analyses.energy.analysis import ENERGY
from pumpreport.analyses.energy.result import EnergyResult

__all__ = ["ENERGY", "EnergyResult"]
