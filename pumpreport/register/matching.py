"""How a job compares with a filed test, by its names and by its readings. Each side is a summary, as in the ledger."""

from typing import Literal

from pumpreport.archive.ledger import sha256
from pumpreport.base.names import without_zeros
from pumpreport.inbox.job import Job
from pumpreport.register.fingerprints import Summary
from pumpreport.sheet.layers import same_name

NAMES = ("stated_id", "serial", "date")
# Pumps of one model that are read at fixed flows share about this many of their readings by chance, or one.
_BY_CHANCE = 0.25


def _differ(one: str | None, other: str | None) -> bool:
    return bool(one and other) and without_zeros(one) != without_zeros(other)


def file_says_otherwise(filed: Summary, summary: Summary, keys: tuple[str, ...] = NAMES) -> bool:
    """Whether the job's data, or its file's name, gives another of these than the filed test has."""
    was, now = filed.get("in_file", {}), summary.get("in_file", {})
    return any(
        _differ(was[key], now.get(key))
        if was.get(key)
        else _differ(filed[key], now.get(key)) and _differ(filed[key], summary[key])
        for key in keys
    )


def contradicts(one: Summary, other: Summary) -> bool:
    """Whether the two give different values for any name, wherever that was stated."""
    return any(_differ(one[key], other[key]) for key in NAMES)


def keeps_the_names(filed: Summary, summary: Summary) -> bool:
    """Whether the second has every name of the first. It may have more."""
    return all(same_name(filed[key], summary[key]) for key in NAMES if filed[key])


def has_the_same_names(filed: Summary, summary: Summary) -> bool:
    """Whether both have the same names, and neither has one that the other lacks."""
    return keeps_the_names(filed, summary) and keeps_the_names(summary, filed)


def has_the_same_readings(filed: Summary, data_sha256: str | None, job: Job, summary: Summary) -> bool:
    """Whether both have exactly the same numbers, or the same table of the same bytes, however it is read."""
    if summary["readings"] and summary["readings"] == filed["readings"]:
        return True
    if job.data_sha256:
        return job.data_sha256 == data_sha256 and filed.get("table") in (None, summary["table"])
    return data_sha256 is None and filed.get("drops") in (None, summary["drops"])


def has_only_grown(filed: Summary, data_sha256: str | None, job: Job, summary: Summary) -> bool:
    """Whether every filed reading is still there, or the file still begins as it did."""
    data, size = job.one("data"), filed.get("size")
    if data and size and filed["table"] == summary["table"] and sha256(data.content[:size]) == data_sha256:
        return True
    return bool(filed.get("rows")) and set(filed["rows"]) <= set(summary["rows"])


def what_is_left(filed: Summary, summary: Summary) -> Literal["all but one", "some", "nothing"]:
    """How much is left of the filed readings.

    A power that is corrected throughout changes every row, but leaves flows and heads.
    """
    if not (filed.get("points") and summary["points"]):
        return "some"
    shared, fewer = set(filed["points"]) & set(summary["points"]), min(len(filed["points"]), len(summary["points"]))
    if len(shared) <= max(_BY_CHANCE * fewer, 1) and len(shared) < fewer:
        return "nothing"
    before, now = set(filed.get("rows", ())), set(summary["rows"])
    return "all but one" if len(before - now) == 1 and len(now - before) <= 1 else "some"


def changed_names(filed: Summary, summary: Summary) -> str:
    """Each name that differs, as it was and as it is."""
    pairs = ((filed[key], summary[key]) for key in (*NAMES, "model"))
    return ", ".join(f"{was or '–'} → {now or '–'}" for was, now in pairs if (was or now) and not same_name(was, now))
