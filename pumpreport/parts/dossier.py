"""The other tests of a factory acceptance. In each, `passed` is None where it cannot be decided."""

from pumpreport.base.frozen import Frozen


class HydrostaticResult(Frozen):
    """The pressure test of the casing. Pressures are gauge pressures."""

    working_pressure_kpa: float | None
    least_pressure_kpa: float | None
    least_duration_min: float
    pressure_kpa: float | None
    duration_min: float | None
    leaks: bool | None
    passed: bool | None


class Bearing(Frozen):
    """One bearing over the mechanical run."""

    name: str
    """The header of its column."""
    highest_degc: float
    rise_k: float | None
    """Its highest rise over the ambient temperature of the same moment."""
    change_k: float | None
    """How much it still changed in ten minutes at the end of the run."""
    settled: bool
    passed: bool | None
    temperature_degc: tuple[float | None, ...]
    """At the times of the result's `time_min`."""


class RunningResult(Frozen):
    """The mechanical run. Its figures are those of the worst bearing, and None while there is no log."""

    rise_limit_k: float | None
    temperature_limit_degc: float | None
    settling_limit_k: float
    least_duration_min: float | None
    duration_min: float | None = None
    rise_k: float | None = None
    highest_degc: float | None = None
    settled: bool | None = None
    passed: bool | None = None
    bearings: tuple[Bearing, ...] = ()
    time_min: tuple[float, ...] = ()
    """The log's times; of a long log, evenly chosen ones."""
    ambient_degc: tuple[float | None, ...] = ()


class CheckResult(Frozen):
    """One further check. `value`, `least` and `most` are in `unit`, and `stated` has the three as they were written."""

    name: str
    value: float | None
    unit: str | None
    least: float | None
    most: float | None
    stated: dict[str, str]
    passed: bool | None
    is_judged: bool
    """False for a value or a certificate that is only put on record."""
    instrument: str | None = None
    attachment: str | None = None
    """The file's name among the result's `inputs`, which has its hash."""
