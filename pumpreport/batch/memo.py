"""What the passes remember outside the ledger. It is no evidence, and may be deleted: the next pass finds it anew."""

from contextlib import suppress

from pydantic import BaseModel, Field

from pumpreport.archive import bags
from pumpreport.archive.layout import Layout


class Held(BaseModel):
    """A job that waits for a reason, as it was when it was held."""

    name: str
    why: str
    digest: str
    software: str
    record: str | None  # its test's latest


class Memo(BaseModel):
    """Read and saved under the archive's lock."""

    held: dict[str, Held] = Field(default_factory=dict)  # by place
    mended: set[str] = Field(default_factory=set)  # rejections whose file has been put right without a new entry
    announced: int | None = None  # the last entry that a flow has told Prefect of

    @classmethod
    def read(cls, layout: Layout) -> "Memo":
        with suppress(OSError, ValueError):
            return cls.model_validate_json(layout.memo.read_bytes())
        return cls()

    def save(self, layout: Layout) -> None:
        bags.replace_atomically(layout.memo, self.model_dump_json().encode())
