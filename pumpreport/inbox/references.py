"""The files of reference curves that a job's sheets name.

Only the data file may say which model a pump is. So a job carries the references of all models, and its record its own.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from pumpreport.inbox.job import Input, Job
from pumpreport.sheet.layers import Layer, merged, name_from, same_name, setting


def models_in(tables: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The entries of [models] that are tables. The sheet's check names the others."""
    models = tables.get("models")
    return {name: one for name, one in models.items() if isinstance(one, dict)} if isinstance(models, dict) else {}


def references_in(tables: dict[str, Any]) -> Iterator[str]:
    """Each reference that one sheet names, for any model, as it is written there."""
    return filter(None, (setting(entry, "reference", "data") for entry in (tables, *models_in(tables).values())))


def _applying(layers: Iterable[Layer], model: str | None) -> list[tuple[str, dict[str, Any]]]:
    """The file and the tables of each layer that holds for a model, weakest first."""
    ranked = [(0 if layer.is_defaults else 2, layer.file, layer.tables) for layer in layers]
    ranked += [
        (1, file, entry)
        for _, file, tables in ranked
        for name, entry in models_in(tables).items()
        if same_name(name, model)
    ]
    return [(file, tables) for _, file, tables in sorted(ranked, key=lambda one: one[0])]


def reference_settings(job: Job, model: str | None) -> Any:
    """The table [reference] as it stands for a model, not yet validated."""
    return merged(tables for _, tables in _applying(job.sheets.sound, model)).get("reference")


def reference_name(job: Job, model: str | None) -> str | None:
    """The name of the file that holds a model's reference."""
    named = ((file, setting(tables, "reference", "data")) for file, tables in _applying(job.sheets.sound, model))
    return next((name_from(file, written) for file, written in reversed(list(named)) if written), None)


def reference_of(job: Job, model: str | None) -> Input | None:
    """That file, unless it could not be read."""
    name = reference_name(job, model)
    return next((file for file in job.all_of("reference") if file.name == name), None)


def with_its_reference(job: Job, model: str | None) -> Job:
    """The job without the references of other models."""
    own = reference_of(job, model)
    inputs = tuple(file for file in job.inputs if file.role != "reference" or file is own)
    return job if len(inputs) == len(job.inputs) else replace(job, inputs=inputs)
