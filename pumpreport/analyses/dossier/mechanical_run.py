"""Judges the mechanical run: each bearing's temperature and rise, whether it has settled, and how long the pump ran."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.acceptance.judge import all_hold
from pumpreport.analyses.dossier.sensor_doubts import Doubt, sensor_doubts, warn_of_a_sudden_fall
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import ROUNDING, SECONDS_PER_MINUTE
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.hydraulics.steady.spikes import highest_lasting, lasting
from pumpreport.parts.dossier import Bearing, RunningResult
from pumpreport.reduction.running_log import RunningLog, Sensor, has_cooled
from pumpreport.sheet.dossier import Running

_USUAL_RISE = 40.0  # K: API 610's limit for ring-oiled and splash systems, from a secondary source
_SETTLING_SECONDS = 600
_TYPED_SECONDS = 60  # a reading that stands for so long has lasted; in a faster log a single one may be a spike
_DAMPED_SECONDS = 20  # no bearing changes within this, so what does is noise
_FEWEST_TO_SMOOTH = 5
_MOST_DRAWN = 240


@dataclass(frozen=True)
class _Limits:
    rise: float | None
    temperature: float | None
    settling: float


def _highest(values: Floats, seconds: Floats) -> float:
    known = np.isfinite(values)
    step = float(np.median(np.diff(seconds[known]))) if known.sum() > 1 else np.inf
    if step >= _TYPED_SECONDS:
        return float(values[known].max())
    size = max(round(_DAMPED_SECONDS / step), 1) if step else 1
    return highest_lasting(values[known], size, size * step)


def _last_change(values: Floats, seconds: Floats) -> float | None:
    """The span of the temperature in the last ten minutes, or that share of it between the last two readings.

    The span, and not the difference of the ends: a bearing that rose and then cooled has not settled.
    """
    known = np.isfinite(values)
    if not known.any() or seconds[known][-1] < seconds[-1] - _SETTLING_SECONDS:
        return None
    values, seconds = values[known], seconds[known] - seconds[known][-1]
    if not len(before := np.flatnonzero(seconds <= -_SETTLING_SECONDS * (1 - ROUNDING))):
        return None
    values, shares = values[before[-1] :], seconds[before[-1] :] / seconds[before[-1]]
    if len(np.unique(shares)) >= _FEWEST_TO_SMOOTH:
        is_fast = -seconds[before[-1]] / len(values) < _TYPED_SECONDS
        values = np.polyval(np.polyfit(shares, lasting(values) if is_fast else values, 2), shares)
    return float(np.ptp(values) * _SETTLING_SECONDS / -seconds[before[-1]])


def _drawn(values: Floats) -> tuple[float | None, ...]:
    rows = np.unique(np.linspace(0, len(values) - 1, _MOST_DRAWN).round().astype(int))
    return tuple(map(optional, values[rows]))


def _bearing(sensor: Sensor, log: RunningLog, ambient: Floats | None, limits: _Limits) -> Bearing:
    highest = _highest(sensor.values, log.seconds)
    rise = None if ambient is None else _highest(sensor.values - ambient, log.seconds)
    change = _last_change(sensor.values[log.run], log.seconds[log.run])
    settled = change is not None and change <= limits.settling + ROUNDING
    # Long after the pump was stopped, every bearing would seem to have settled.
    settled = settled and (log.shows_standstill or not has_cooled(sensor.values, ambient)[-1])
    answers = [
        None if value is None else value <= limit + ROUNDING
        for value, limit in ((rise, limits.rise), (highest, limits.temperature))
        if limit is not None
    ]
    return Bearing(
        name=sensor.header,
        highest_degc=highest,
        rise_k=rise,
        change_k=change,
        settled=settled,
        passed=all_hold([*answers, settled or None]),
        temperature_degc=_drawn(sensor.values),
    )


def _why_unsettled(bearing: Bearing, limits: _Limits) -> str:
    name = quoted(bearing.name)
    if bearing.change_k is None:
        return tr(
            '"{name}" has no readings over the last ten minutes of the run, so it is not known to have settled.',
            name=name,
        )
    if bearing.change_k <= limits.settling + ROUNDING:
        return tr(
            '"{name}" has lost over half of its rise, as if the pump had been stopped. End the log where the pump was '
            "stopped, with {setting}.",
            name=name,
            setting=SettingName("[running] last_line"),
        )
    return tr(
        '"{name}" has not settled: at the end it still changes by {value} in ten minutes, and {limit} is permitted. '
        "Run the pump for longer; or, if it had been stopped, end the log there with {setting}.",
        name=name,
        value=amount(bearing.change_k, "k", 2),
        limit=amount(limits.settling, "k"),
        setting=SettingName("[running] last_line"),
    )


def _doubts(
    settings: Running, log: RunningLog, found: dict[Sensor, Bearing | None], duration: float, limits: _Limits
) -> Iterator[Doubt]:
    """All that leaves the run undecided."""
    bearings = [one for sensor, one in found.items() if one and sensor.is_named]
    if unsettled := [one for one in bearings if not one.settled]:
        yield "not-settled", _why_unsettled(max(unsettled, key=lambda one: one.change_k or 0), limits), []
    if settings.least_duration and duration < settings.least_duration * (1 - ROUNDING):
        message = tr(
            "The pump ran for {value} without a pause, and {least} is required.",
            value=amount(duration / SECONDS_PER_MINUTE, "min"),
            least=amount(settings.least_duration / SECONDS_PER_MINUTE, "min"),
        )
        yield "test-invalid", message, []
    yield from sensor_doubts(log, {sensor: one for sensor, one in found.items() if one and sensor.is_named})
    if limits.rise and any(one.rise_k is None for one in bearings):
        mend = Mend.of({"running.ambient_temperature": None})
        yield (
            "not-computable",
            tr("The bearings' rise needs the ambient temperature. Log it, or give {mend}.", mend=mend),
            [mend],
        )
    for sensor, one in found.items():
        if one is None and sensor.is_named:
            yield (
                "not-computable",
                tr('"{name}" has no readings, so that bearing is not judged.', name=quoted(sensor.header)),
                [],
            )
        elif one and not sensor.is_named and not one.passed and all(other.passed for other in bearings):
            named = tuple(other.name for other in bearings)
            mends = [Mend.of({"running.bearings": headers}) for headers in ((*named, one.name), named)]
            message = tr(
                'The temperature "{name}" would not pass if it were a bearing\'s. List the bearings as {setting}.',
                name=quoted(one.name),
                setting=SettingName("[running] bearings"),
            )
            yield "ambiguous", message, mends


def judge_run(settings: Running, log: RunningLog | None, findings: Findings) -> RunningResult:
    """A bearing over a limit fails whenever that happened. A pass needs every bearing to have settled."""
    limits = _Limits(
        settings.rise or (_USUAL_RISE if settings.temperature is None else None),
        settings.temperature,
        settings.settling,
    )
    if limits.rise and not settings.rise:
        findings.assume(
            tr(
                "No limit is given for the mechanical run: a bearing may rise by {value}.",
                value=amount(_USUAL_RISE, "k"),
            )
        )
    stated = RunningResult(
        rise_limit_k=limits.rise,
        temperature_limit_degc=limits.temperature,
        settling_limit_k=limits.settling,
        least_duration_min=optional(settings.least_duration, 1 / SECONDS_PER_MINUTE),
    )
    if log is None:
        mend = Mend.of({"running.data": None})
        findings.warning(
            "check-missing", tr("The mechanical run is required, and has no log. Give {mend}.", mend=mend), mends=[mend]
        )
        return stated
    ambient = log.ambient
    if ambient is None and settings.ambient_temperature is not None:
        ambient = np.full(len(log.seconds), settings.ambient_temperature)
    found = {
        one: _bearing(one, log, ambient, limits) if np.nan_to_num(one.values).any() else None for one in log.sensors
    }
    bearings = tuple(one for sensor, one in found.items() if one and sensor.is_named)
    duration = float(np.ptp(log.seconds[log.run]))
    passed = all_hold(one.passed for one in bearings)
    for code, message, mends in _doubts(settings, log, found, duration, limits) if passed is not False else ():
        findings.about(log.file).warning(code, message, mends=mends)
        passed = None
    if passed:
        warn_of_a_sudden_fall(log, findings)
    measured = {
        "duration_min": duration / SECONDS_PER_MINUTE,
        "rise_k": max((one.rise_k for one in bearings if one.rise_k is not None), default=None),
        "highest_degc": max((one.highest_degc for one in bearings), default=None),
        "settled": bool(bearings) and all(one.settled for one in bearings),
        "time_min": _drawn(log.seconds / SECONDS_PER_MINUTE),
        "ambient_degc": () if ambient is None else _drawn(ambient),
    }
    return stated.model_copy(update={**measured, "passed": passed, "bearings": bearings})
