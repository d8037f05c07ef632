"""Parts an export of many tests by the value of one column."""

import hashlib
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import pairwise

from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName, TwoWordings
from pumpreport.inbox.job import Part
from pumpreport.ingest.columns import assign, mapped_names, not_there, positions_named
from pumpreport.ingest.document import open_document
from pumpreport.ingest.export_rows import starts_among
from pumpreport.ingest.facts import Fact, facts_in
from pumpreport.ingest.headers import loose
from pumpreport.ingest.numbers import is_missing
from pumpreport.ingest.records import Row, rows_of
from pumpreport.ingest.remarks import Remarks
from pumpreport.ingest.vocabulary import fact_named
from pumpreport.sheet.model import Sheet


def split_export(content: bytes, sha256: str, sheet: Sheet) -> Iterator[tuple[Part, bytes]]:
    """Each test's place in the export, and its lines under the header.

    Rows without a value come as a test of their own, named "", whose evaluation rejects them.
    """
    name = sheet.test.split_by or ""
    if isinstance(sheet.file.worksheet, list) and len(sheet.file.worksheet) > 1:
        listed = TwoWordings("worksheet = [...]", tr("{setting} as a list", setting=SettingName("worksheet")))
        raise Refusal("ambiguous", tr("Give either {key} or {other}.", key=SettingName("split_by"), other=listed))
    mapped = mapped_names(sheet.columns) | {loose(name)}
    text, layout, hidden = open_document(content, sheet.file, mapped, sheet.columns)
    columns = assign(layout.headers, sheet.columns, layout.header_line, Findings())
    positions = positions_named(layout.headers, name) or [c.position for c in columns if c.quantity == name]
    if not positions:
        raise Refusal("column-missing", not_there(layout.headers, name, "test.split_by"), layout.header_line)
    lines = text.decode().split("\n")
    above = range(1, layout.first_line)
    findings = Findings()
    numeric = [column.position for column in columns if column.is_number]
    remarks = Remarks(layout, numeric, findings)
    tests: dict[str, list[Row]] = {}
    between: dict[str, list[int]] = {}
    seen = 0
    for row in rows_of(lines[len(above) :], layout.delimiter, layout.first_line, len(layout.headers)):
        value = row.cells[positions[0]] if positions[0] < len(row.cells) else ""
        # A known test keeps even its worst rows, so that its own findings name them.
        if (value and value in tests and not remarks.second_table) or not remarks.passes_over(row):
            value = "" if is_missing(value) else value
            above_row = [text.line for text in remarks.texts[seen:]]
            seen = len(remarks.texts)
            # A caption and header within one test may begin another of its curves.
            if value in tests and "header" in map(remarks.fates.get, above_row):
                between.setdefault(value, []).extend(above_row)
            tests.setdefault(value, []).append(row)
    if findings.rejected:
        fault = findings.listed()[0]
        raise Refusal(fault.code, fault.message, fault.line, fault.mends)
    if not tests:
        raise Refusal("too-few-points", tr("There are no readings below the header."), layout.header_line)
    lasting = [fact[:2] for row in layout.preamble for fact in facts_in(row, layout.delimiter) if _is_hashed(fact)]
    header = repr([lasting, [header.text for header in layout.headers]]).encode()

    def text_of(numbers: Sequence[int]) -> bytes:
        return "".join(lines[number - 1] + "\n" for number in numbers).encode()

    def parts() -> Iterator[tuple[Part, bytes]]:
        taken = {value[:200] for value in tests}
        for value, rows in tests.items():
            captions = between.get(value, [])
            blocks = [bisect(captions, row.line) for row in rows]
            starts = starts_among(rows, blocks, columns, sheet) if value else [0]
            for count, (start, end) in enumerate(pairwise([*starts, len(rows)]), 1):
                own = [line for row in rows[start:end] for line in range(row.line, row.last_line + 1)]
                numbers = (*above, *sorted([*own, *(line for line in captions if own[0] < line < own[-1])]))
                label = value[:200] if count == 1 else _retest_value(value[:200], count, taken)
                taken.add(label)
                rows_sha256 = hashlib.sha256(header + text_of(own)).hexdigest()
                # A filter that picks another pump hides a whole test, and casts no doubt on any one of its readings.
                unseen = () if hidden.issuperset(own) else tuple(line for line in own if line in hidden)
                yield Part(label, numbers, sha256, rows_sha256, hidden_lines=unseen), text_of(numbers)

    return parts()


def _is_hashed(fact: Fact) -> bool:
    """Whether a fact enters a part's hash. Archives hold these hashes, so a newly known kind of fact must not."""
    return fact.key not in ("date", "stages", "viscosity", "drive_frequency") and not (
        fact.name and fact.key != fact_named(fact.name) and fact.key not in ("speed", "density")
    )


def _retest_value(value: str, count: int, taken: set[str]) -> str:
    """A retest's name, such as "K1 (2)". A pump that is really called so keeps its own name."""
    while (value := f"{value} ({count})") in taken:
        pass
    return value
