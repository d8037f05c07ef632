"""When `serve` works, as the command line says it. It is checked before any server starts."""

import asyncio
import datetime
import os
import subprocess
import sys
from dataclasses import dataclass

from pumpreport.flows.settings import NO_SETTINGS


class BadSchedule(Exception):
    """A cron line that cannot be followed."""


@dataclass(frozen=True)
class Timetable:
    """The times of the passes, by an interval or a cron line, and the interval of the verifications."""

    every: datetime.timedelta | None
    cron: str | None
    timezone: str
    verify_every: datetime.timedelta

    def __post_init__(self) -> None:
        if self.cron is not None:
            _check_cron(self.cron)


def _check_cron(line: str) -> None:
    """Asks Prefect's own scheduler. That takes another process, since importing Prefect fixes its settings for good."""
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("PREFECT_")}
    judged = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=line.encode("ascii", "backslashreplace"),
        capture_output=True,
        cwd=NO_SETTINGS,
        env=environment | {"PREFECT_HOME": str(NO_SETTINGS), "DO_NOT_TRACK": "1"},
    )
    if fault := judged.stdout.decode().strip():
        raise BadSchedule(f"{line!r} {fault}")


def _fault_of(line: str) -> str:
    from prefect.server.schemas.schedules import CronSchedule

    try:
        schedule = CronSchedule(cron=line)
    except ValueError:
        return 'is no cron line. Write five fields, such as "*/5 7-18 * * 1-5".'
    try:
        asyncio.run(schedule.get_dates(n=1))
    except ValueError:
        return "names a date that never comes. Check its day and month."
    return ""


if __name__ == "__main__":
    print(_fault_of(sys.stdin.read()))
