"""One thing that an evaluation has to say."""

from typing import Literal

from pumpreport.base.frozen import Frozen, Message
from pumpreport.base.mend import Mend

Severity = Literal["error", "warning", "note"]


class Finding(Frozen):
    """A fault, warning or note, with its place in the input and the mends that would settle it."""

    severity: Severity
    code: str
    message: Message
    file: str | None = None
    line: int | None = None
    column: str | None = None
    mends: tuple[Mend, ...] = ()
    """Changes to the sheet, any one of which settles it."""

    def described(self) -> str:
        """The finding on one line, as `job.csv:4 (flow): … [not-a-number]`."""
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        column = f" ({self.column})" if self.column else ""
        return f"{place}{column}: {self.message} [{self.code}]".removeprefix(": ")
