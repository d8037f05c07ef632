"""The station's operating point and optimum, and what a cut, speed control or throttling would save."""

from pumpreport.analyses.station.analysis import STATION
from pumpreport.analyses.station.result import StationResult
from pumpreport.analyses.station.system import System, operating_flow, optimum_flow, pipe_resistance

__all__ = ["STATION", "StationResult", "System", "operating_flow", "optimum_flow", "pipe_resistance"]
