"""Report numbers: from the test's identity, or running without a gap."""

import re
from collections.abc import Collection

from pumpreport.base.names import safe_name
from pumpreport.inbox.job import Job
from pumpreport.register.fingerprints import Summary, hash_of


def own_number(job: Job, summary: Summary, taken: Collection[str] = ()) -> str:
    """The report number that follows from a test's identity.

    It needs no counter, so a worker can print it before the ledger has it.
    """
    place = None if summary["stated_id"] else job.source
    names = (job.part_value, *(summary[key] for key in ("stated_id", "model", "serial", "date")))
    number = f"{safe_name(summary['test'], 60)}-{hash_of([place, names])[:8]}"
    while number in taken:
        number = f"{number[:-8]}{hash_of(number)[:8]}"
    return number


def running_number(pattern: str, year: int, taken: Collection[str], ahead: int = 0) -> str:
    """The number after the highest of this pattern and year, or so many `ahead` of that.

    >>> running_number("TR-{year}-{n:04}", 2026, {"TR-2025-0412", "TR-2026-0007"}) 'TR-2026-0008'
    """
    before, after = (re.escape(part.format(year=year)) for part in re.split(r"\{n[^}]*\}", pattern))
    counter = re.compile(rf"{before}(\d+){after}")
    highest = max((int(match[1]) for name in taken if (match := counter.fullmatch(name))), default=0)
    return pattern.format(year=year, n=highest + 1 + ahead)
