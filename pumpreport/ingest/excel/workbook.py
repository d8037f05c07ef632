"""Opens a workbook, and chooses the worksheets to read."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pumpreport.base.findings import Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import TwoWordings
from pumpreport.ingest.excel import xls, xlsx
from pumpreport.ingest.excel.cells import Workbook

EACH_WORKSHEET = "worksheet"  # as the value of split_by
_READERS = {b"PK\x03\x04": xlsx.open_workbook, b"\xd0\xcf\x11\xe0": xls.open_workbook}  # by a file's first bytes


class Text(NamedTuple):
    """A text file or a worksheet as UTF-8 lines, and those of them that the worksheet hides."""

    content: bytes
    hidden_lines: frozenset[int] = frozenset()
    name: str = ""  # of the worksheet


def is_workbook(content: bytes) -> bool:
    """Whether the content begins as that of a known format does, whatever the file's name."""
    return content.startswith(tuple(_READERS))


def _open(content: bytes) -> Workbook:
    return next(read for start, read in _READERS.items() if content.startswith(start))(content)


def worksheet_names(content: bytes) -> list[str]:
    """The worksheets' names. A workbook that cannot be opened has none; reading it says why."""
    try:
        return list(_open(content))
    except Exception:
        return []


def _opened(
    content: bytes, chosen: Sequence[str] | None, unmerged: bool = False
) -> tuple[dict[str, Text], list[str], set[str]]:
    """The texts of the chosen worksheets, or of all; every worksheet's name; and the hidden ones."""
    texts: dict[str, Text] = {}
    hidden: set[str] = set()
    try:
        book = _open(content)
        for name, read in book.items():
            if chosen is None or _plain(name) in map(_plain, chosen):
                sheet = read().unmerged() if unmerged else read()
                texts[name] = Text(sheet.text(), sheet.hidden_rows, name)
                if sheet.is_hidden:
                    hidden.add(name)
    except (Refusal, ImportError):
        raise
    except Exception as error:  # a damaged file can raise any kind
        message = tr(
            "The workbook cannot be opened ({reason}). Save it again without a password, or export it as CSV.",
            reason=quoted(error),
        )
        raise Refusal("unreadable", message) from None
    return texts, list(book), hidden


def _plain(name: str) -> str:
    return name.strip().casefold()


def worksheet_texts(
    content: bytes, chosen: Sequence[str] | None, holds_readings: Callable[[bytes], bool]
) -> dict[str, Text]:
    """The chosen worksheets, or else every visible one with readings."""
    texts, names, hidden = _opened(content, chosen)
    if chosen is None:
        return {name: text for name, text in texts.items() if name not in hidden and holds_readings(text.content)}
    for name in chosen:
        if _plain(name) not in map(_plain, texts):
            message = tr(
                'There is no worksheet "{name}". The workbook has: {names}.',
                name=quoted(name),
                names=quoted(", ".join(names), 300),
            )
            raise Refusal("ambiguous", message)
    return texts


def worksheet_text(
    content: bytes, name: str | None, holds_readings: Callable[[bytes], bool], unmerged: bool = False
) -> Text:
    """The named worksheet, or else the only visible one with readings."""
    texts, names, hidden = _opened(content, None if name is None else [name], unmerged)
    candidates = [n for n, text in texts.items() if text.content.strip()] or list(texts)[:1]
    if len(candidates) > 1:
        candidates = [n for n in candidates if holds_readings(texts[n].content)] or candidates
    # What nobody sees may be an old test or a template, so it is read only by name.
    visible = [n for n in candidates if name is not None or n not in hidden]
    if len(visible) != 1:
        offered = visible or candidates or names
        mends = [Mend.of({"file.worksheet": n}) for n in offered]
        message = tr(
            "Choose one of the worksheets ({names}) in the test settings: {mend}.",
            names=quoted(", ".join(offered), 300),
            mend=Mend.of({"file.worksheet": quoted(next(iter(offered), ""))}),
        )
        if len(visible) > 1:
            mends.append(Mend.of({"test.split_by": EACH_WORKSHEET}))
            message += " " + tr("If each is a test of its own: {mend}.", mend=mends[-1])
            mends.append(Mend.of({"file.worksheet": tuple(visible)}))
            message += " " + tr(
                "If each is a run of one test: {mend}.", mend=TwoWordings(quoted(mends[-1], 300), mends[-1])
            )
        raise Refusal("ambiguous", message, mends=mends)
    return texts[visible[0]]
