"""What a record holds, and the job that it can be turned back into."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pumpreport.archive.ledger import FORMATS
from pumpreport.base.encoding import as_json
from pumpreport.base.finding import Finding
from pumpreport.base.names import unique_names
from pumpreport.inbox.job import Input, Job, Part
from pumpreport.parts.issue import Issue


def inputs_of(job: Job) -> tuple[dict[str, bytes], dict[str, Any]]:
    """A job's files by their paths in a record, and what `record.json` says of the job."""
    paths = [f"inputs/{name}" for name in unique_names(job.stored_name(file) for file in job.inputs)]
    placed = list(zip(job.inputs, paths, strict=True))
    described = {
        "name": job.name,
        "source": job.source,
        "inputs": [{"role": file.role, "name": file.name, "path": path} for file, path in placed],
        "faults": [fault.model_dump() for fault in job.faults],
        "part": asdict(job.part) if job.part else None,
    }
    return {path: file.content for file, path in placed}, described


def payload_for(job: Job, made: Mapping[str, bytes], issue: Issue, environment: Mapping[str, Any]) -> dict[str, bytes]:
    """All the files of a job's record. `made` are the files that were computed from the job."""
    inputs, described = inputs_of(job)
    record = {
        "format": FORMATS["draft" if issue.draft else "issue"],
        "issue": issue.model_dump(mode="json"),
        "job": described,
        "environment": environment,
    }
    return {**made, "record.json": as_json(record), **inputs}


@dataclass(frozen=True)
class Record:
    """Reads the files of one bag."""

    bag: Path

    def read(self, name: str) -> bytes:
        return (self.bag / "data" / name).read_bytes()

    def parsed(self, name: str) -> Any:
        return json.loads(self.read(name))

    def job(self) -> Job:
        stored = self.parsed("record.json")["job"]
        part = stored["part"]
        return Job(
            stored["name"],
            stored["source"],
            tuple(Input(file["role"], file["name"], self.read(file["path"])) for file in stored["inputs"]),
            tuple(Finding.model_validate(fault) for fault in stored["faults"]),
            part and Part(**part | {key: tuple(part.get(key, ())) for key in ("lines", "hidden_lines")}),
        )
