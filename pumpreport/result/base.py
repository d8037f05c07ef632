"""What every part of the result shares."""

import os
from typing import Literal

from pydantic import BaseModel, ConfigDict

from pumpreport.result.mend import Mend

# Pydantic finds the docstring of each key by parsing the source, which is slow; only the reference needs them.
DESCRIBED = "PUMPREPORT_DESCRIBE_KEYS" in os.environ

Severity = Literal["error", "warning", "note"]
Verdict = Literal["pass", "fail", "inconclusive"]


class Frozen(BaseModel):
    """Keys carry their unit, and an absent value is None, never NaN."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=DESCRIBED, defer_build=True)


class Finding(Frozen):
    severity: Severity
    code: str
    message: str
    file: str | None = None
    line: int | None = None
    column: str | None = None
    mends: tuple[Mend, ...] = ()
    """Changes to the sheet, any one of which settles it."""

    def described(self) -> str:
        """On one line, as `job.csv:4 (flow): … [not-a-number]`."""
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        column = f" ({self.column})" if self.column else ""
        return f"{place}{column}: {self.message} [{self.code}]".removeprefix(": ")


class Duty(Frozen):
    """A place on a pump's curves."""

    flow_m3h: float
    head_m: float
    power_kw: float | None = None
    efficiency_pct: float | None = None
    input_power_kw: float | None = None
    """What the motor draws."""
    overall_efficiency_pct: float | None = None
    """Of pump and motor together."""
