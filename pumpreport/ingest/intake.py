"""Makes one job for each test, passing over notes and splitting exports."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path, PurePosixPath

from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import speaking
from pumpreport.inbox.discovery import Drafts, Location, load, locate
from pumpreport.inbox.job import Input, Job
from pumpreport.ingest.notes import is_note
from pumpreport.sheet.layers import language_of, setting


def jobs_in(paths: Iterable[Path]) -> Iterator[Job]:
    """Every test under these paths, read as it is asked for."""
    for location in jobs_and_notes(paths)[0]:
        yield from split(load(location))


def jobs_ahead(locations: list[Location]) -> Iterator[Job]:
    """The tests at these locations. A thread reads and hashes the first while the caller loads its libraries."""
    pool = ThreadPoolExecutor(1)
    ahead = [pool.submit(_hashed, location) for location in locations[:1]]
    pool.shutdown(wait=False)
    wholes = (ahead.pop().result() if ahead else load(location) for location in locations)
    return (job for whole in wholes for job in split(whole))


def _hashed(location: Location) -> Job:
    job = load(location)
    _ = job.digest
    return job


def jobs_and_notes(paths: Iterable[Path], drafts: Drafts | None = None) -> tuple[list[Location], list[Path]]:
    """Where the jobs lie, and the notes that are passed over. A file that a sheet or a path names is no note."""
    paths = list(paths)
    named = {os.path.abspath(path) for path in paths}  # noqa: PTH100 - as the search spells them
    found = locate(paths, drafts or {})
    notes = [job.path for job in found if job.path == job.data and str(job.path) not in named and is_note(job.path)]
    return [job for job in found if job.path not in notes], notes


def split(job: Job) -> Iterator[Job]:
    """A job for each test of an export, under `split_by`. Each holds only its own lines, so that a report
    embeds no other customer's readings, and an export that grows leaves its older tests unchanged."""
    findings, tables = Findings(), job.sheets.tables
    data = job.one("data")
    if not (data and setting(tables, "test", "split_by")) or job.faults or job.sheets.unreadable:
        yield job
        return
    from pumpreport.ingest.split import split_export
    from pumpreport.ingest.split_workbook import asks_for_worksheets, split_workbook
    from pumpreport.sheet.resolve import resolve

    with speaking(*language_of(tables)):
        # The guarantee may be whole only once the model is known; the tables for reading must be sound now.
        resolved = resolve(job.sheets.sound, Findings())
        if resolved.invalid & {"test", "file", "columns"}:
            yield job
            return
        try:
            splitter = split_workbook if asks_for_worksheets(data.content, resolved.sheet) else split_export
            parts = splitter(data.content, data.sha256, resolved.sheet)
        except Refusal as refusal:
            findings.about(data.name).refuse(refusal)
            yield replace(job, faults=findings.listed())
            return
    if not parts:  # a text file, in an inbox whose workbooks are split
        yield job
    others = tuple(file for file in job.inputs if file is not data)
    for part, content in parts:
        yield Job(
            f"{PurePosixPath(data.name).stem}-{part.value}" if part.value else job.name,
            job.source,
            (Input("data", data.name, content), *others),
            part=part,
        )
