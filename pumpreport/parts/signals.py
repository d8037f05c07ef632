"""The way from what the rig recorded to the readings."""

from typing import Literal

from pumpreport.base.frozen import Frozen
from pumpreport.parts.provenance import RawColumn

StepKind = Literal[
    "signal", "calibration", "mass-flow", "orifice", "nozzle", "venturi", "v-notch", "weir", "tank", "pulses",
    "torque-arm", "motor-efficiency",
]  # fmt: skip


class Step(Frozen):
    """One conversion."""

    kind: StepKind
    formula: str
    constants: tuple[str, ...]
    """Each with its symbol and unit, such as "D = 150 mm"."""
    inputs: tuple[RawColumn, ...]
    """A column that no earlier step changed is as in the file."""
    output: RawColumn


class Signals(Frozen):
    """The conversions of one file, in their order."""

    file: str
    lines: tuple[int, ...]
    """Of the steps' values: each point's first line, or for drop tests and series the rows."""
    sampled: bool = False
    """The rows were too many, so only some are shown."""
    steps: tuple[Step, ...]
