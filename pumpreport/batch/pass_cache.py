"""What the passes remember outside the ledger. It is no evidence, and may be deleted: the next pass finds it anew."""

from contextlib import suppress

from pydantic import BaseModel, Field

from pumpreport.archive import bags
from pumpreport.archive.layout import Layout
from pumpreport.inbox.job import Job
from pumpreport.register.decisions import Action


def place_of(job: Job) -> str:
    """A job's place: its file, and its part of that file."""
    return f"{job.source}\n{job.part_value or ''}"


class Unfiled(BaseModel):
    """A job that was evaluated and not filed. While nothing changes, it need not be evaluated again."""

    action: Action
    why: str
    digest: str
    software: str
    record: str | None  # its test's latest
    question: str | None = None
    beside_its_test: bool = False  # of a copy: whether the test's own file was there


class Memo(BaseModel):
    """The notes of earlier passes, which are read and saved under the archive's lock."""

    unfiled: dict[str, Unfiled] = Field(default_factory=dict)  # by place
    lying: dict[str, str] = Field(default_factory=dict)  # by place, the key of its test, where the ledger has another
    mended: set[str] = Field(default_factory=set)  # rejections whose file has been put right without a new entry
    announced: int | None = None  # the last entry that a flow has told Prefect of

    @classmethod
    def read(cls, layout: Layout) -> "Memo":
        with suppress(OSError, ValueError):
            return cls.model_validate_json(layout.memo.read_bytes())
        return cls()

    def save(self, layout: Layout) -> None:
        bags.replace_atomically(layout.memo, self.model_dump_json().encode())
