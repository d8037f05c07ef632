"""Keeps each settled version of a test when it appears, so that a file overwritten between two passes loses none."""

import json
import shutil
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from pumpreport.archive.layout import Layout
from pumpreport.archive.records import Record, inputs_of
from pumpreport.base.disk import on_windows, patiently, write_durably
from pumpreport.batch.watching import changes_in
from pumpreport.inbox.discovery import Location, load
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import jobs_and_notes
from pumpreport.sheet.layers import DEFAULTS_NAME, setting

# A file's clock may run this far ahead of ours; beyond, its times say nothing.
_CLOCK_SKEW = 60
_AT_ONCE = 30  # seconds: no two tests end so near each other, so such files were copied together


@dataclass(frozen=True)
class Captured:
    """One version, and the folder that holds it until a pass has dealt with it."""

    folder: Path
    job: Job
    holder: Job | None = None  # a later version that has all of its readings
    is_held_by_a_capture: bool = False


def is_being_written(location: Location, settle: float) -> bool:
    """Whether any of its files changed in the last `settle` seconds."""
    for _, path in location.files:
        try:
            status = path.stat()
        except OSError:
            continue
        # A copy keeps its old modification time, but not its change time; on Windows that is the time of creation.
        if any(-_CLOCK_SKEW < time.time() - moment < settle for moment in (status.st_mtime, status.st_ctime)):
            return True
    return False


def oldest_first(locations: Sequence[Location]) -> list[Location]:
    """The jobs by the age of their files, so that a retest is filed after its test.

    Files of one age go by name, `A` before `A-2`.
    """
    times, ages = list(map(_written_at, locations)), [0] * len(locations)
    for before, place in pairwise(sorted(range(len(times)), key=times.__getitem__)):
        ages[place] = ages[before] + (times[place] - times[before] > _AT_ONCE)
    folders: dict[tuple[str, ...], int] = {}
    keys = [
        (age, folders.setdefault(location.path.parts[:-1], len(folders)), location.path.stem, place)
        for place, (age, location) in enumerate(zip(ages, locations, strict=True))
    ]
    return [locations[place] for *_, place in sorted(keys)]


def _written_at(location: Location) -> float:
    with suppress(OSError):
        return (location.data or location.path).stat().st_mtime
    return 0.0


def settled_job(location: Location, settle: float) -> Job | None:
    """Loads a job whose files are at rest.

    It is None while they are being written, also if that began during the reading.
    """
    if settle and is_being_written(location, settle):
        return None
    if not settle:
        return load(location)
    sizes, job = _sizes(location), load(location)
    # On Windows neither time need move while a program writes, so a file in use or growing waits too.
    is_in_use = any(fault.code == "machine-fault" for fault in job.faults) and on_windows()
    return None if is_in_use or sizes != _sizes(location) or is_being_written(location, settle) else job


def _sizes(location: Location) -> list[int]:
    with suppress(OSError):
        return [path.stat().st_size for _, path in location.files]
    return []


def keep(layout: Layout, job: Job) -> None:
    """Captures a version. It is written aside and renamed, so that a pass sees it whole or not at all."""
    layout.captured.mkdir(exist_ok=True)  # and no parents, where the output folder has vanished
    partial = layout.captured / ".partial"
    shutil.rmtree(partial, ignore_errors=True)
    files, described = inputs_of(job)
    for name, content in (files | {"record.json": json.dumps({"job": described}).encode()}).items():
        (partial / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        write_durably(partial / "data" / name, content)
    patiently(lambda: partial.rename(layout.captured / f"{time.time_ns():020}"))


def versions(layout: Layout, locations: Iterable[Location], settle: float) -> Iterator[Captured]:
    """The captured versions, the oldest first.

    Each comes with what holds its readings now: a later capture, or the file in the inbox.
    """
    kept: list[Captured] = []
    for folder in sorted(layout.captured.glob("[0-9]*")):
        with suppress(OSError, ValueError, KeyError):  # another pass has just dealt with it
            kept.append(Captured(folder, Record(folder).job()))
    live = {str(location.source): location for location in locations}
    for place, one in enumerate(kept):
        if later := next((other.job for other in kept[place + 1 :] if _is_continued_by(one.job, other.job)), None):
            yield Captured(one.folder, one.job, later, is_held_by_a_capture=True)
            continue
        now = settled_job(live[one.job.source], settle) if one.job.source in live else None
        yield Captured(one.folder, one.job, now if now and _is_continued_by(one.job, now) else None)


def _is_continued_by(job: Job, later: Job) -> bool:
    """Whether the later version holds all of its readings: the same data file, or one that has only grown."""
    data, later_data = job.one("data"), later.one("data")
    if job.source != later.source or data is None or later_data is None:
        return job.source == later.source and data is None
    # Two pumps may give the same readings, and be told apart only by their sheets.
    names = ((setting(one.sheets.tables, *key) for one in (job, later)) for key in (("pump", "serial"), ("test", "id")))
    return later_data.content.startswith(data.content) and all(was in (None, now) for was, now in names)


def watch(inbox: Path, layout: Layout, settle: float, is_new: Callable[[Job], bool], stop: threading.Event) -> None:
    """Captures versions until `stop` is set. What lies in the inbox at the start is looked at too."""
    waiting: list[Location] = []
    for batch in changes_in(inbox, layout.root, stop):
        if changed := {path for path in batch if path.name != DEFAULTS_NAME}:
            touched = changed | {path for location in waiting for _, path in location.files[:1]}
            everything = inbox.absolute() in changed
            try:
                waiting = [one for one in jobs_and_notes([inbox])[0] if everything or _touches(one, touched)]
            except FileNotFoundError:
                if inbox.exists():
                    raise
        for location in list(waiting):
            if job := settled_job(location, settle):
                waiting.remove(location)
                if not job.faults and is_new(job):
                    keep(layout, job)


def _touches(location: Location, paths: set[Path]) -> bool:
    """Whether a change concerns the job, also through a folder that was moved in whole."""
    return any(path in paths or not paths.isdisjoint(path.parents) for _, path in location.files)
