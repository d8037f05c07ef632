"""Collects what an evaluation has to say: faults, warnings, notes and the defaults it assumed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from functools import partial
from typing import NamedTuple, cast

from pumpreport.base.error_log import logged
from pumpreport.base.errors import Obstacle, in_words
from pumpreport.base.finding import Finding, Severity
from pumpreport.base.language import reworded, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName

_LONGEST_HEADER = 120  # characters of a column's header that a finding repeats
# A wrong unit makes every row of a long file wrong; the first rows say it all.
MOST_OF_ONE_KIND = 100
# The keys of [file] that each further file of a test has for itself, in the table that names it.
FURTHER_FILE_KEYS = ("worksheet", "header_line", "last_line")


class Refusal(Exception):
    """A fault after which the file cannot be read any further."""

    def __init__(self, code: str, message: str, line: int | None = None, mends: Sequence[Mend] = ()) -> None:
        super().__init__(message)
        self.code, self.message, self.line, self.mends = code, message, line, mends


class OpenCondition(NamedTuple):
    """The finding on a condition of the test that was not read, and the settings under which it might be read."""

    finding: Finding
    readings: tuple[Mend, ...]


class Findings:
    """The findings and assumptions of one evaluation, each kept once, in the order in which they arose."""

    def __init__(self, file: str | None = None) -> None:
        self.file = file
        self._origins: Sequence[int] = ()
        self._table: str | None = None  # that names the file, where it is not the main one
        self.assumptions: list[str] = []
        self.open_conditions: dict[OpenCondition, None] = {}
        self._kept: dict[Finding, None] = {}
        self._counts: Counter[tuple[Severity, str]] = Counter()

    def about(self, file: str | None, origins: Sequence[int] = ()) -> "Findings":
        """The same collection, with new findings naming another file.

        `origins` gives the true number of each line, where what is read is an extract of that file.
        """
        view = copy(self)
        view.file, view._origins = file, origins
        return view

    def about_further_file(self, file: str, table: str) -> "Findings":
        """The same collection, for the file that a table such as [npsh] names. Its findings name that table's keys."""
        view = self.about(file)
        view._table = table
        return view

    def add(
        self,
        severity: Severity,
        code: str,
        message: str,
        line: int | None = None,
        column: str | None = None,
        mends: Sequence[Mend] = (),
    ) -> None:
        if line and line <= len(self._origins):
            line = self._origins[line - 1]
        if self._table:
            message = cast(str, reworded(message, partial(_for_further_file, self._table)))
            mends = [_moved_mend(self._table, mend) for mend in mends]
        column = quoted(column, _LONGEST_HEADER) if column else column
        finding = Finding(
            severity=severity, code=code, message=message, file=self.file, line=line, column=column, mends=tuple(mends)
        )
        self._last = finding
        self.adopt([finding])

    def adopt(self, findings: Iterable[Finding]) -> None:
        """Takes findings as they are, such as those of another collection."""
        for finding in findings:
            if finding not in self._kept:
                self._counts[finding.severity, finding.code] += 1
                if self._counts[finding.severity, finding.code] <= MOST_OF_ONE_KIND:
                    self._kept[finding] = None

    def error(
        self, code: str, message: str, line: int | None = None, column: str | None = None, mends: Sequence[Mend] = ()
    ) -> None:
        """Rejects the job."""
        self.add("error", code, message, line, column, mends)

    def warning(
        self, code: str, message: str, line: int | None = None, column: str | None = None, mends: Sequence[Mend] = ()
    ) -> None:
        self.add("warning", code, message, line, column, mends)

    def note(
        self, code: str, message: str, line: int | None = None, column: str | None = None, mends: Sequence[Mend] = ()
    ) -> None:
        self.add("note", code, message, line, column, mends)

    def refuse(self, refusal: Refusal) -> None:
        self.error(refusal.code, refusal.message, refusal.line, mends=refusal.mends)

    def leave_open(self, readings: Sequence[Mend]) -> None:
        """Asks that the verdict be tried under each of these `readings` of what the last finding is about."""
        moved = tuple(_moved_mend(self._table, mend) if self._table else mend for mend in readings)
        self.open_conditions[OpenCondition(self._last, moved)] = None

    def reword(self, finding: Finding, message: str) -> None:
        """Gives a finding another message, now that more is known."""
        self._kept.pop(finding, None)
        self._kept[finding.model_copy(update={"message": message})] = None

    def assume(self, statement: str) -> None:
        if statement not in self.assumptions:
            self.assumptions.append(statement)

    @property
    def rejected(self) -> bool:
        return any(severity == "error" for severity, _ in self._counts)

    def listed(self) -> tuple[Finding, ...]:
        """The findings in order: errors, warnings, then notes, each kind by file and line."""
        overflow = [
            Finding(
                severity=severity,
                code=code,
                message=tr("{count} more findings of this kind are not listed.", count=count - MOST_OF_ONE_KIND),
                file=self.file,
            )
            for (severity, code), count in self._counts.items()
            if count > MOST_OF_ONE_KIND
        ]
        rank = {"error": 0, "warning": 1, "note": 2}
        kept = sorted(self._kept, key=lambda f: (rank[f.severity], f.file or "", f.line or 0))
        return (*kept, *overflow)


def _moved_key(table: str, key: tuple[str, ...]) -> tuple[str, ...]:
    if key[0] == "columns":
        return (table, *key)
    is_its_own = (key[0] == "file" and key[-1] in FURTHER_FILE_KEYS) or (table, *key) == ("reference", "bench", "speed")
    return (table, key[1]) if is_its_own else key


def _moved_mend(table: str, mend: Mend) -> Mend:
    return Mend(settings=tuple(one.model_copy(update={"key": _moved_key(table, one.key)}) for one in mend.settings))


def _for_further_file(table: str, value: object) -> object:
    """A message's parameter, with a further file's own keys in place of the main file's."""
    if isinstance(value, SettingName) and _moved_key(table, value.key) != value.key:
        own = f"[{table}.columns]" if value.key[0] == "columns" else f"[{table}]"
        return SettingName(value.spelling.replace(f"[{value.key[0]}]", own))
    return _moved_mend(table, value) if isinstance(value, Mend) else value


def quoted(text: object, most: int = 60) -> str:
    """A user's text for a message: short, on one line, with no control characters."""
    whole = str(text)
    short = whole if len(whole) <= most else whole[:most] + "…"
    return "".join(c if c.isprintable() else " " for c in short)


def machine_trouble(error: Exception) -> str:
    """The message for an error that is the machine's or the installation's. It logs the traceback."""
    cause = quoted(repr(error), 300)
    return tr(
        "This computer is in the way ({error}). Check its free disk space and the installation.", error=cause
    ) + _where_logged(error)


def own_failure(error: Exception) -> str:
    """The message for an error that nothing expected. It logs the traceback."""
    cause = quoted(repr(error), 300)
    return tr("pumpreport failed ({error}). Please report it, with your files.", error=cause) + _where_logged(error)


def any_failure(error: Exception) -> str:
    """The message for whatever has stopped a pass: what was in the way, or else a fault of ours."""
    return in_words(error) if isinstance(error, Obstacle | OSError) else own_failure(error)


def _where_logged(error: Exception) -> str:
    path = logged(error)
    return " " + tr("The details are in {file}", file=quoted(path, 400)) if path else ""
