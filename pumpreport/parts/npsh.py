"""The cavitation test, at the specified speed."""

from pumpreport.base.frozen import Frozen


class DropReading(Frozen):
    """A typed reading, or the mean of a log's readings at like NPSH; `line` is then the first of them."""

    line: int
    npsh_m: float
    head_m: float
    flow_m3h: float | None = None
    count: int = 1
    npsh_at_test_flow_m: float | None = None
    """With rising flow, carried to the test's flow by Q²."""
    head_at_test_flow_m: float | None = None
    """Carried to the test's flow along the pump's curve."""


class DropTest(Frozen):
    """One fall of the suction pressure at one flow, and the NPSH at which the head had dropped by 3 %."""

    name: str
    flow_m3h: float
    test_speed_rpm: float | None
    reference_head_m: float
    """The head without cavitation."""
    dropped_head_m: float
    npsh3_m: float | None
    readings: tuple[DropReading, ...]
    at_least_m: float | None = None
    at_most_m: float | None = None
    """With `at_least_m`, the bracket in which the readings put NPSH3. Alone, the NPSH down to which the head held."""
    rising_flow: bool = False
    lacks_velocity_head: bool = False
    """No bore is given, so each NPSH here is too low by the inlet's velocity head."""


class NpshPoint(Frozen):
    """The NPSH3 at one flow."""

    flow_m3h: float
    npsh3_m: float


class NpshResult(Frozen):
    """Every drop test, and the curve of NPSH3 over flow that they give."""

    speed_exponent: float
    points: tuple[NpshPoint, ...]
    """One for each test that gave an NPSH3, in the file's order."""
    curve: tuple[NpshPoint, ...]
    tests: tuple[DropTest, ...]
