"""Joins several worksheets into one table, each a run. Their lines are counted on, and back at the end."""

import re
from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import BaseModel

from pumpreport.base.finding import Finding
from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.ingest.blocks import within
from pumpreport.ingest.columns import stated_column
from pumpreport.ingest.conditions import KEYS, as_setting
from pumpreport.ingest.fates import Fates
from pumpreport.ingest.table import Table, read_table
from pumpreport.parts.lines import Span
from pumpreport.sheet.fields import read_amount
from pumpreport.sheet.model import Sheet

_LINE_KEYS = ("line", "lines", "first_line", "last_line")
_MESSAGE_KEYS = ("message", "reservations")
_LINES_IN_A_MESSAGE = re.compile(r"\b[Ll]ines? \d+(?:(?:, | to |–)\d+)*|第[\d\s,，、–…至到]+行")


@dataclass(frozen=True)
class Worksheets:
    """The worksheets that were read from `file`, and how many lines come before each."""

    file: str
    names: tuple[str, ...] = ()
    offsets: tuple[int, ...] = ()

    def joined(self, tables: list[Table]) -> Table:
        placed = list(zip(tables, self.offsets, strict=True))
        labels = {key: np.concatenate([table.labels[key] for table in tables]) for key in tables[0].labels}
        names = np.repeat(np.array(self.names, dtype=object), [len(table.lines) for table in tables])
        return replace(
            tables[0],
            lines=np.concatenate([table.lines + offset for table, offset in placed]),
            values={key: np.concatenate([table.values[key] for table in tables]) for key in tables[0].values},
            labels=labels | {"run": within(names, labels.get("run"))},
            facts=[fact._replace(line=fact.line + offset) for table, offset in placed for fact in table.facts],
            unusable=frozenset(name for table in tables for name in table.unusable),
            bad_lines=frozenset(line + offset for table, offset in placed for line in table.bad_lines),
            dropped=frozenset(line + offset for table, offset in placed for line in table.dropped),
            fates=Fates(np.concatenate([table.fates.codes for table in tables])),
        )

    def counted_on(self, sheet: Sheet) -> Sheet:
        """The sheet, with the line of each exclusion found in the worksheet that its `run` names."""
        offsets = dict(zip(self.names, self.offsets, strict=True))
        if sheet.log.windows or any(it.line and it.run not in offsets for it in sheet.exclude):
            message = tr(
                "Each worksheet has its own line numbers. Give each {setting} line its worksheet as {run}; for "
                "{other_setting}, read one worksheet at a time.",
                setting=SettingName("[[exclude]]"),
                other_setting=SettingName("[log] windows"),
                run=SettingName("`run`"),
            )
            raise Refusal("ambiguous", message)
        exclude = [
            it.model_copy(update={"line": it.line + offsets[it.run], "run": None}) if it.line and it.run else it
            for it in sheet.exclude
        ]
        return sheet.model_copy(update={"exclude": exclude})

    def counted_back(self, value: Any, key: str = "") -> Any:
        """Any part of a result, with each line as its worksheet numbers it."""
        if isinstance(value, Finding):
            return self._finding(value)
        if isinstance(value, list | tuple):
            items = (part for item in value for part in (self._spans(item) if isinstance(item, Span) else [item]))
            return type(value)(item if isinstance(item, Span) else self.counted_back(item, key) for item in items)
        if isinstance(value, BaseModel):
            # The drop tests have a file of their own.
            return value.model_copy(update={k: self.counted_back(v, k) for k, v in value if k != "npsh"})
        if isinstance(value, str) and key in _MESSAGE_KEYS and _LINES_IN_A_MESSAGE.search(value):
            return _LINES_IN_A_MESSAGE.sub(lambda lines: re.sub(r"\d+", self._own_number, lines[0]), value)
        return value - self.offsets[self._place(value)] if key in _LINE_KEYS and isinstance(value, int) else value

    def _own_number(self, line: re.Match[str]) -> str:
        return str(self.counted_back(int(line[0]), "line"))

    def _place(self, line: int) -> int:
        return max(bisect_left(self.offsets, line) - 1, 0)

    def _finding(self, finding: Finding) -> Finding:
        if finding.file != self.file:
            return finding
        message = self.counted_back(finding.message, "message")
        if not finding.line:
            return finding.model_copy(update={"message": message})
        place = self._place(finding.line)
        mends = tuple(_for_worksheet(mend, self.names[place]) for mend in finding.mends)
        for before, after in zip(finding.mends, mends, strict=True):
            message = message.replace(str(before), str(after))
        message = tr('Worksheet "{name}": {message}', name=quoted(self.names[place]), message=message)
        line = finding.line - self.offsets[place]
        return finding.model_copy(update={"line": line, "message": message, "mends": mends})

    def _spans(self, span: Span) -> list[Span]:
        if span.file != self.file:
            return [span]
        pieces = zip(self.names, self.offsets, [*self.offsets[1:], span.last], strict=True)
        return [
            Span(file=span.file, worksheet=name, first=first - offset, last=last - offset, fate=span.fate)
            for name, offset, end in pieces
            if (first := max(span.first, offset + 1)) <= (last := min(span.last, end))
        ]


def _for_worksheet(mend: Mend, name: str) -> Mend:
    """The mend with its worksheet chosen too, if it sets a line that would cut the others at the wrong place."""
    if not any(setting.key[-1] in ("header_line", "last_line") for setting in mend.settings):
        return mend
    return Mend(settings=Mend.of({"file.worksheet": name}).settings + mend.settings)


def _with_its_speed(table: Table, sheet: Sheet) -> Table:
    """The worksheet's table with a column for the speed that stands above it, or else in the worksheet's name."""
    above = [fact for fact in table.facts if KEYS.get(fact.key) == KEYS["speed"]]
    # Among worksheets that the sheet lists as runs, a speed in a title or a name is that run's.
    speeds = {as_setting(fact, sheet) for fact in [one for one in above if one.is_named] or above} - {None}
    if "speed" in table.values or len(speeds) != 1:
        return table
    speed = np.full(len(table.lines), read_amount(str(speeds.pop())).value)
    return replace(
        table,
        values=table.values | {"speed": speed},
        columns=table.columns | {"speed": stated_column("speed", "rpm", len(table.headers))},
        facts=[fact for fact in table.facts if fact not in above],
    )


def _kind(table: Table) -> object:
    """What worksheets must share to be runs of one test."""
    stated = ("model", "serial") if "speed" in table.values else ("model", "serial", "speed")
    return (
        {name: column.reference or "gauge" for name, column in table.columns.items()},
        set(table.labels),
        {fact.key: fact.value for fact in table.facts if fact.key in stated},
    )


def read_worksheets(
    file: str, content: bytes, sheet: Sheet, names: Sequence[str], findings: Findings, needed: Collection[str]
) -> tuple[Table | None, Worksheets]:
    """The worksheets' tables as one, or None where one of them has none; and how its lines are numbered."""
    tables: list[Table] = []
    read = Worksheets(file)
    for name in names:
        offset = sum(len(table.fates.codes) for table in tables)
        read = Worksheets(file, (*read.names, name), (*read.offsets, offset))
        own = findings.about(file, range(offset + 1, 2**31))
        options = sheet.file.model_copy(update={"worksheet": name})
        excluded = {one.line for one in sheet.exclude if one.line and one.run == name}
        try:
            tables.append(_with_its_speed(read_table(content, options, sheet.columns, own, excluded, needed), sheet))
        except Refusal as refusal:
            own.refuse(refusal)
            return None, read
        if not len(tables[-1].lines):
            own.error("too-few-points", tr("There are no readings below the header."), tables[-1].header_line)
            return None, read
        if _kind(tables[-1]) != _kind(tables[0]):
            mends = [Mend.of({"file.worksheet": one}) for one in (names[0], name)]
            message = tr(
                'Its columns, pump or speed differ from those of "{first}". Make a test of each, as with {mend}.',
                first=quoted(names[0]),
                mend=mends[1],
            )
            own.error("second-table", message, tables[-1].header_line, mends=mends)
            return None, read
    return read.joined(tables), read
