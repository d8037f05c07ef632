"""When `serve` works, as the command line says it. It is checked before any server starts."""

import datetime
import os
import subprocess
import sys
from dataclasses import dataclass

from pumpreport.flows.settings import NO_SETTINGS

_JUDGE_CRON = """
import asyncio, sys
from prefect.server.schemas.schedules import CronSchedule
try:
    schedule = CronSchedule(cron=sys.stdin.read())
except ValueError:
    print("malformed")
else:
    try:
        asyncio.run(schedule.get_dates(n=1))
    except ValueError:
        print("never")
"""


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
    fault = subprocess.run(
        [sys.executable, "-P", "-c", _JUDGE_CRON],
        input=line.encode("ascii", "backslashreplace"),
        capture_output=True,
        cwd=NO_SETTINGS,
        env=environment | {"PREFECT_HOME": str(NO_SETTINGS), "DO_NOT_TRACK": "1"},
    ).stdout.strip()
    if fault == b"malformed":
        raise BadSchedule(f'{line!r} is no cron line. Write five fields, such as "*/5 7-18 * * 1-5".')
    if fault == b"never":
        raise BadSchedule(f"{line!r} names a date that never comes. Check its day and month.")
