"""Finds the sensor of a mechanical run that is dead, frozen or has fallen off, since it would seem to have settled."""

from collections.abc import Iterator, Mapping

import numpy as np

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import SECONDS_PER_MINUTE
from pumpreport.hydraulics.arrays import Floats
from pumpreport.parts.dossier import Bearing
from pumpreport.reduction.running_log import RunningLog, Sensor, has_cooled, steadied

Doubt = tuple[str, str, list[Mend]]

_UNWARMED, _WARMED, _SUDDEN_FALL = 1.0, 10.0, 5.0  # K
_DIGITS = (1.0, 5 / 9, 0.5, 0.1, 0.5 / 9, 0.01)  # K, of a display in °C or °F
_WINDOW = 600  # seconds
_QUICKEST = 300  # seconds: no bearing housing has a shorter time constant


def _span(sensor: Sensor, log: RunningLog) -> float:
    """How far its reading moved, or its rise if that moved less: a sensor that has fallen off follows the room."""
    curves = [sensor.values] if log.ambient is None else [sensor.values, sensor.values - log.ambient]
    return float(min(np.nanmax(one) - np.nanmin(one) for one in curves))


def _is_at_ambient(bearing: Bearing) -> bool:
    return bearing.rise_k is not None and abs(bearing.rise_k) < _UNWARMED


def _flickers(values: Floats) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps > 0).any() and (steps < 0).any())


def _last_digit(values: Floats) -> float:
    steps = np.diff(np.unique(values))
    digits = (digit for digit in _DIGITS if np.allclose(steps / digit, np.round(steps / digit)))
    return next(digits, float(steps.min()))


def _frozen_since(sensor: Sensor, log: RunningLog) -> float | None:
    """When its reading stood still for good, if it had just been rising too fast to level off, and others flicker."""
    rows = np.arange(len(log.seconds))[log.run]
    rows = rows[np.isfinite(sensor.values[rows])]
    values, seconds = sensor.values[rows], log.seconds[rows]
    if not len(moves := np.flatnonzero(np.diff(values))):
        return None
    since = int(moves[-1]) + 1
    earlier = max(int(np.searchsorted(seconds, seconds[since] - _WINDOW, "right")) - 1, 0)
    still_to_come = (values[since] - values[earlier]) * np.exp((seconds[earlier] - seconds[since]) / _QUICKEST)
    is_abrupt = still_to_come > 2 * _last_digit(values) and seconds[-1] - seconds[since] >= _WINDOW
    others = (one.values[rows[since:]] for one in log.sensors if one is not sensor)
    return float(seconds[since]) if is_abrupt and any(map(_flickers, others)) else None


def sensor_doubts(log: RunningLog, bearings: Mapping[Sensor, Bearing]) -> Iterator[Doubt]:
    """Each leaves the run undecided."""
    spans = {sensor: _span(sensor, log) for sensor in bearings}
    still = [one for sensor, one in bearings.items() if spans[sensor] < _UNWARMED]
    if len(still) == len(bearings) and not log.shows_standstill and all(abs(b.rise_k or 0) < _UNWARMED for b in still):
        message = tr("No bearing has become warmer. Check that the pump ran, and that the sensors were in place.")
        yield "implausible", message, []
        return
    # In a log that begins warm, a sound bearing may stand still too, but not at the room's temperature.
    is_warm = any((one.rise_k or 0) > _WARMED for one in bearings.values())
    if dead := [one for one in still if max(spans.values()) > _WARMED or (is_warm and _is_at_ambient(one))]:
        message = tr(
            '"{name}" did not warm up, though another bearing did. Check that its sensor works and was in place. '
            "If it is no bearing, list the bearings as {setting}.",
            name=quoted(dead[0].name),
            setting=SettingName("[running] bearings"),
        )
        warmed = tuple(one.name for one in bearings.values() if one not in dead)
        yield "implausible", message, [Mend.of({"running.bearings": warmed})]
    for sensor in bearings:
        if (since := _frozen_since(sensor, log)) is not None:
            message = tr(
                '"{name}" was still rising when its reading stood still, after {time}. Check its sensor.',
                name=quoted(sensor.header),
                time=amount(since / SECONDS_PER_MINUTE, "min"),
            )
            yield "implausible", message, []
        elif log.shows_standstill and has_cooled(sensor.values, log.ambient)[log.run][-1]:
            message = tr(
                '"{name}" lost over half of its rise while the pump ran. Check that its sensor stayed in place.',
                name=quoted(sensor.header),
            )
            yield "implausible", message, []


def warn_of_a_sudden_fall(log: RunningLog, findings: Findings) -> None:
    """A short stop or a loose sensor looks so. But so does cooling water that is turned on, so the pump may pass."""
    seconds = log.seconds[log.run]
    for sensor in (one for one in log.sensors if one.is_named and np.isfinite(one.values).any()):
        levels = steadied(sensor.values)[log.run]
        falls = np.interp(seconds - _WINDOW, seconds, levels) - levels
        if falls.max() > _SUDDEN_FALL:
            message = tr(
                '"{name}" fell by {value} within ten minutes, after {time}. Check that the pump kept running, and '
                "that the sensor stayed in place.",
                name=quoted(sensor.header),
                value=amount(falls.max(), "k", 2),
                time=amount(max(seconds[falls.argmax()] - _WINDOW, 0) / SECONDS_PER_MINUTE, "min", 2),
            )
            findings.about(log.file).warning("implausible", message)
            return
