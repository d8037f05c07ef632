"""Parts a workbook into a test for each worksheet."""

import hashlib

from pumpreport.base.findings import Refusal
from pumpreport.base.language import tr
from pumpreport.inbox.job import Part
from pumpreport.ingest.columns import mapped_names, positions_named
from pumpreport.ingest.document import holds_readings, open_document
from pumpreport.ingest.excel.workbook import EACH_WORKSHEET, is_workbook, worksheet_texts
from pumpreport.sheet.layers import same_name
from pumpreport.sheet.model import Sheet


def asks_for_worksheets(content: bytes, sheet: Sheet) -> bool:
    """Whether `split_by` means the worksheets, and not a column that happens to have that header."""
    if not same_name(sheet.test.split_by, EACH_WORKSHEET):
        return False
    try:
        layout = open_document(content, sheet.file, mapped_names(sheet.columns) | {EACH_WORKSHEET}, sheet.columns)[1]
    except Refusal:
        return True
    return not positions_named(layout.headers, EACH_WORKSHEET)


def split_workbook(content: bytes, sha256: str, sheet: Sheet) -> list[tuple[Part, bytes]]:
    """Each worksheet that is named, or else each visible one with readings, as text. A text file has none."""
    if not is_workbook(content):
        return []
    named = [sheet.file.worksheet] if isinstance(sheet.file.worksheet, str) else sheet.file.worksheet
    mapped = mapped_names(sheet.columns)
    texts = worksheet_texts(content, named, lambda text: holds_readings(text, sheet.file, mapped))
    if not texts:
        raise Refusal("too-few-points", tr("No visible worksheet holds readings."))
    parts = []
    for name, (text, hidden, _) in texts.items():
        lines = tuple(range(1, text.count(b"\n") + 2))
        unseen = tuple(line for line in lines if line in hidden)
        parts.append((Part(name, lines, sha256, hashlib.sha256(text).hexdigest(), name, unseen), text))
    return parts
