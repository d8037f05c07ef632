"""NPSH3 from drop tests."""

from pumpreport.analyses.npsh.analysis import analyse
from pumpreport.analyses.npsh.crossing import npsh3

__all__ = ["analyse", "npsh3"]
