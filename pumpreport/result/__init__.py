"""The frozen result: the only thing that crosses from computing to presenting."""

from pumpreport.base.finding import Finding
from pumpreport.result.model import Result

__all__ = ["Finding", "Result"]
