"""When `serve` works, as the command line says it."""

import datetime
from dataclasses import dataclass


class BadSchedule(Exception):
    """A cron line that cannot be followed."""


@dataclass(frozen=True)
class Timetable:
    """Passes come at an interval or by a cron line; verifications at an interval."""

    every: datetime.timedelta | None
    cron: str | None
    timezone: str
    verify_every: datetime.timedelta
