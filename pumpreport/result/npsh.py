"""The cavitation test, at the specified speed."""

from pumpreport.result.base import Frozen


class DropReading(Frozen):
    line: int
    npsh_m: float
    head_m: float


class DropTest(Frozen):
    name: str
    flow_m3h: float
    test_speed_rpm: float | None
    reference_head_m: float
    """The head without cavitation."""
    dropped_head_m: float
    npsh3_m: float | None
    readings: tuple[DropReading, ...]


class NpshPoint(Frozen):
    flow_m3h: float
    npsh3_m: float


class NpshResult(Frozen):
    speed_exponent: float
    points: tuple[NpshPoint, ...]
    """One for each test that gave an NPSH3, in the file's order."""
    curve: tuple[NpshPoint, ...]
    tests: tuple[DropTest, ...]
