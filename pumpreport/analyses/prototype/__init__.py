"""From a model test to the full-size pump, by twelve methods."""

from pumpreport.analyses.prototype.analysis import PROTOTYPE
from pumpreport.analyses.prototype.component import Factors, Losses
from pumpreport.analyses.prototype.formulas import Scale, iec_step_up, jis_ratio, loss_ratios
from pumpreport.analyses.prototype.result import PrototypeResult

__all__ = ["PROTOTYPE", "Factors", "Losses", "PrototypeResult", "Scale", "iec_step_up", "jis_ratio", "loss_ratios"]
