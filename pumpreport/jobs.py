"""From paths to jobs, one for each test."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from pumpreport.discovery import load, locate
from pumpreport.findings import Findings, Refusal
from pumpreport.job import Input, Job, Part
from pumpreport.language import speaking
from pumpreport.sheet.layers import Layer, language_of, merged, parse_layer, setting


def jobs_in(paths: Iterable[Path]) -> Iterator[Job]:
    for location in locate(paths):
        yield from split(load(location))


def layers_of(job: Job, findings: Findings) -> list[Layer]:
    layers = []
    for file in job.all_of("sheet"):
        try:
            layers.append(parse_layer(file.name, file.content))
        except Refusal as refusal:
            findings.about(file.name).refuse(refusal)
    return layers


def split(job: Job) -> Iterator[Job]:
    """A job for each test of an export, under `split_by`. Each holds only its own lines, so that a report
    embeds no other customer's readings, and an export that grows leaves its older tests unchanged."""
    findings = Findings()
    layers = layers_of(job, findings)
    tables = merged(layer.tables for layer in layers)
    data = job.one("data")
    if not (data and setting(tables, "test", "split_by")) or job.faults or findings.rejected:
        yield job
        return
    from pumpreport.ingest.split import split_export
    from pumpreport.sheet.resolve import resolve

    with speaking(*language_of(tables)):
        # The guarantee may be whole only once the model is known; the tables for reading must be sound now.
        resolved = resolve(layers, Findings())
        if resolved.invalid & {"test", "file", "columns"}:
            yield job
            return
        try:
            parts = split_export(data.content, resolved.sheet)
        except Refusal as refusal:
            findings.about(data.name).refuse(refusal)
            yield replace(job, faults=findings.listed())
            return
    others = tuple(file for file in job.inputs if file is not data)
    for value, lines, content, rows_sha256 in parts:
        yield Job(
            f"{PurePosixPath(data.name).stem}-{value}" if value else job.name,
            job.source,
            (Input("data", data.name, content), *others),
            part=Part(value, lines, data.sha256, rows_sha256),
        )
