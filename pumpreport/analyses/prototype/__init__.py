"""From a model test to the full-size pump, by twelve methods."""

from pumpreport.analyses.prototype.analysis import analyse
from pumpreport.analyses.prototype.component import Factors, Losses
from pumpreport.analyses.prototype.formulas import Scale, iec_step_up, jis_ratio, loss_ratios

__all__ = ["Factors", "Losses", "Scale", "analyse", "iec_step_up", "jis_ratio", "loss_ratios"]
