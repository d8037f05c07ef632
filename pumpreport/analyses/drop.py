"""The readings of one drop test."""

from dataclasses import dataclass

from pumpreport.hydraulics.arrays import Floats, Indices


@dataclass(frozen=True)
class Drop:
    """One drop test, at the specified speed."""

    name: str
    lines: Indices
    flow: Floats
    head: Floats
    npsh: Floats
    test_speed: float | None
