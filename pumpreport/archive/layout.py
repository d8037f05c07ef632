"""Where things lie in an output folder."""

from dataclasses import dataclass
from pathlib import Path

from pumpreport.archive.ledger import EVENTS, Entry
from pumpreport.inbox.discovery import OUTPUT_MARK, OWN_FOLDERS


@dataclass(frozen=True)
class Layout:
    """The paths under one output folder."""

    root: Path

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def ledger(self) -> Path:
        return self.archive / "ledger.jsonl"

    @property
    def staging(self) -> Path:
        return self.archive / "staging"

    @property
    def index(self) -> Path:
        return self.root / "index.html"

    @property
    def mark(self) -> Path:
        return self.root / OUTPUT_MARK

    @property
    def lock(self) -> Path:
        return self.root / ".pumpreport-lock"

    @property
    def memo(self) -> Path:
        return self.root / ".pumpreport-memo.json"

    @property
    def captured(self) -> Path:
        return self.root / ".pumpreport-captured"

    def owns(self, path: Path) -> bool:
        """Whether a path lies in the folders that only the writer may change."""
        return any(path.resolve().is_relative_to((self.root / own).resolve()) for own in OWN_FOLDERS)

    def bag(self, entry: Entry) -> Path:
        return self.root / bag_of(entry)

    def export(self, sha256: str) -> Path:
        return self.archive / "exports" / sha256


_FOLDERS = {"rejection": "rejections", "draft": "drafts", **dict.fromkeys(EVENTS, "events")}
BAG_FOLDERS = ("records", *dict.fromkeys(_FOLDERS.values()))


def bag_of(entry: Entry) -> str:
    """The path of an entry's bag, relative to the output folder."""
    return f"archive/{_FOLDERS.get(entry.kind, 'records')}/{entry.record}"


def copies_of(entry: Entry) -> dict[str, str]:
    """Each readable copy, and the file of the bag that it copies."""
    if entry.is_rejection:
        return {f"rejected/{entry.record}.txt": "data/reasons.txt"}
    if entry.is_event:
        return {f"reports/{entry.record}.txt": "data/notice.txt"} if entry.kind == "withdrawal" else {}
    if entry.kind == "draft":
        return {f"reports/drafts/{entry.record}.pdf": "data/report.pdf"}
    originals = {"pdf": "data/report.pdf", "json": "data/result.json", "csv": "data/points.csv"}
    originals |= {"inp": "data/curves.inp"} if entry.summary.get("has_curves") else {}
    return {f"reports/{entry.record}.{suffix}": original for suffix, original in originals.items()}


def main_copy_of(entry: Entry) -> str:
    """The copy that people open: the PDF, or a rejection's reasons."""
    return next(iter(copies_of(entry)))
