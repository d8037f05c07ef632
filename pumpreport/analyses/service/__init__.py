"""The curves on the viscous liquid that the pump is sold for."""

from pumpreport.analyses.service.analysis import SERVICE
from pumpreport.analyses.service.result import ServiceResult

__all__ = ["SERVICE", "ServiceResult"]
