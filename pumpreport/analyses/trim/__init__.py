"""Cutting indices of a tested series, and the predicted curves of any diameter."""

from pumpreport.analyses.trim.analysis import TRIM
from pumpreport.analyses.trim.laws import (
    CLASSICAL,
    Law,
    allowed_cut,
    cut,
    cutting_index,
    double_channel_law,
    ratio_for_duty,
)
from pumpreport.analyses.trim.result import TrimResult

__all__ = [
    "CLASSICAL",
    "TRIM",
    "Law",
    "TrimResult",
    "allowed_cut",
    "cut",
    "cutting_index",
    "double_channel_law",
    "ratio_for_duty",
]
