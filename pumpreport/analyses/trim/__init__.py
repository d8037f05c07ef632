"""Cutting indices of a tested series, and the predicted curves of any diameter."""

from pumpreport.analyses.trim.analysis import analyse
from pumpreport.analyses.trim.laws import (
    CLASSICAL,
    Law,
    allowed_cut,
    cut,
    cutting_index,
    double_channel_law,
    ratio_for_duty,
)

__all__ = ["CLASSICAL", "Law", "allowed_cut", "analyse", "cut", "cutting_index", "double_channel_law", "ratio_for_duty"]
