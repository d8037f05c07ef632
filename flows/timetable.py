"""When `serve` works, as the command line says it. It imports no Prefect, so it is checked before any server."""

import datetime
from dataclasses import dataclass
from importlib.machinery import PathFinder
from importlib.metadata import distribution
from importlib.util import module_from_spec
from typing import Any


class BadSchedule(Exception):
    """A cron line that cannot be followed."""


@dataclass(frozen=True)
class Timetable:
    """Passes come at an interval or by a cron line; verifications at an interval."""

    every: datetime.timedelta | None
    cron: str | None
    timezone: str
    verify_every: datetime.timedelta

    def __post_init__(self) -> None:
        if self.cron is not None:
            _check_cron(self.cron)


def _check_cron(line: str) -> None:
    croniter = _prefects_croniter()
    # Prefect takes neither of croniter's random and hashed fields.
    if not croniter.is_valid(line) or {"r", "h"} & set(line.lower().split()):
        raise BadSchedule(f'{line!r} is no cron line. Write five fields, such as "*/5 7-18 * * 1-5".')
    try:
        croniter(line).get_next()
    except ValueError:
        raise BadSchedule(f"{line!r} names a date that never comes. Check its day and month.") from None


def _prefects_croniter() -> Any:
    """The very parser that the scheduler uses. Importing it through Prefect would fix Prefect's settings too early."""
    folder = distribution("prefect").locate_file("prefect/_vendor/croniter")
    spec = PathFinder.find_spec("croniter", [str(folder)])
    assert spec and spec.loader
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.croniter
