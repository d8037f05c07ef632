"""Finds the jobs under some paths, and reads each one's files."""

import errno
import os
import re
import stat
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from pumpreport.base import limits
from pumpreport.base.disk import is_passing, path_from, patiently
from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import speaking, tr
from pumpreport.inbox.job import Input, Job, Role
from pumpreport.sheet.layers import DEFAULTS_NAME, LARGEST_SHEET, language_of, merged, parse_layer, setting

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls")
OUTPUT_MARK = ".pumpreport-output"
OWN_FOLDERS = ("archive", "reports", "rejected")
_NOT_INPUTS = re.compile(r"[.~].*|(readme|licen[sc]e|requirements)\.txt|pyproject\.toml")
_LARGEST: dict[Role, int] = {
    "sheet": LARGEST_SHEET,
    "logo": limits.LOGO_BYTES,
    "font": limits.FONT_BYTES,
    "template": LARGEST_SHEET,
}

Drafts = Mapping[Path, bytes]  # sheets as they stand in an editor
_NO_DRAFTS: Drafts = {}


@dataclass(frozen=True)
class Location:
    """Where a job's files lie."""

    path: Path  # its own sheet if it has one, else its data file
    data: Path | None
    sheets: tuple[Path, ...]  # weakest first
    attachments: tuple[tuple[Role, Path], ...] = ()

    @property
    def source(self) -> Path:
        """What tells its test from others: the data file, unless a sheet of another name asks for that."""
        same_stem = self.data is not None and self.data.stem.lower() == self.path.stem.lower()
        return self.data if self.data and same_stem else self.path

    @property
    def files(self) -> list[tuple[Role, Path]]:
        data: list[tuple[Role, Path]] = [("data", self.data)] if self.data else []
        return [*data, *(("sheet", sheet) for sheet in self.sheets), *self.attachments]


def locate(paths: Iterable[Path]) -> list[Location]:
    """The jobs in the order of the paths. A file that a sheet names is no job of its own."""
    found: list[Location] = []
    search = _Search()
    for path in paths:
        path = Path(os.path.abspath(path))  # noqa: PTH100 - a link's own name decides which sheet it has
        found += search.folder(path, path) if path.is_dir() else search.file(path)
    named = {path for job in found if job.path != job.data for _, path in job.files}
    named |= {path for job in found for _, path in job.attachments}
    return list(dict.fromkeys(job for job in found if job.path != job.data or job.path not in named))


def locate_file(path: Path, root: Path, drafts: Drafts = _NO_DRAFTS) -> Location:
    """The first job of one file, as a run of the folder `root` would find it once the drafts are saved."""
    search = _Search(drafts)
    (location, *_) = search.file(path, root)
    sheet = next(iter(drafts), None)
    return search.job(sheet, location.data, root) if sheet and sheet not in location.sheets else location


def defaults_for(path: Path, root: Path) -> Location:
    """The shared files that a run of the folder `root` would give a test at this path."""
    return replace(_Search().job(None, path, root), data=None)


class _Search:
    """Walks folders, and lists each one only once."""

    def __init__(self, drafts: Drafts = _NO_DRAFTS) -> None:
        self._searched: set[Path] = set()
        self._names = lru_cache(maxsize=64)(self._list)
        self._defaults = lru_cache(maxsize=64)(self._defaults_above)
        self._attachments = lru_cache(maxsize=64)(self._attached_by)
        self._tables = lru_cache(maxsize=64)(lambda sheet: _peek(sheet, drafts.get(sheet)))

    @staticmethod
    def _list(folder: Path) -> dict[str, list[Path]]:
        """The folder's data files and sheets by lower-case stem; none if it cannot be listed."""
        by_stem: dict[str, list[Path]] = {}
        try:
            entries = sorted(entry.name for entry in os.scandir(folder) if not entry.is_dir())
        except OSError:
            return {}
        for name in entries:
            stem, dot, suffix = name.lower().rpartition(".")
            if dot + suffix in (*DATA_SUFFIXES, ".toml") and not _NOT_INPUTS.fullmatch(name.lower()):
                by_stem.setdefault(stem, []).append(folder / name)
        return by_stem

    def _defaults_above(self, folder: Path, root: Path) -> tuple[Path, ...]:
        above = self._defaults(folder.parent, root) if root in folder.parents else ()
        return (*above, folder / DEFAULTS_NAME) if os.path.lexists(folder / DEFAULTS_NAME) else above

    def folder(self, folder: Path, root: Path) -> Iterator[Location]:
        self._searched.add(folder.resolve())
        try:
            folders = sorted(entry.name for entry in os.scandir(folder) if entry.is_dir())
        except OSError:
            yield Location(folder, folder, ())
            return
        # Output may be written into the inbox itself.
        ours = OWN_FOLDERS if (folder / OUTPUT_MARK).exists() else ()
        for files in self._names(folder).values():
            for path in files:
                yield from self._jobs_of(path, root)
        for name in folders:
            # A link may lead back to a folder that has been searched.
            if (
                not name.startswith((".", "__MACOSX"))
                and name not in ours
                and (folder / name).resolve() not in self._searched
            ):
                yield from self.folder(folder / name, root)

    def file(self, path: Path, root: Path | None = None) -> list[Location]:
        root = root or (Path.cwd() if Path.cwd() in path.parents else path.parent)
        if path.name == DEFAULTS_NAME:
            return []
        if _is_sheet(path):
            return self._jobs_of(path, root)
        sheets = [file for files in self._names(path.parent).values() for file in files if _is_sheet(file)]
        own = [
            sheet
            for sheet in sheets
            if (sheet.stem == path.stem or path in self._data_beside(sheet))
            and not setting(self._tables(sheet), "data")
        ]
        own = own or [sheet for sheet in sheets if self._named(sheet, "data") == path]
        own = [sheet for sheet in own if sheet.name != DEFAULTS_NAME]
        return [self.job(sheet, path, root) for sheet in own] or [self.job(None, path, root)]

    def _jobs_of(self, path: Path, root: Path) -> list[Location]:
        if path.name == DEFAULTS_NAME:
            return []
        if not _is_sheet(path):
            return [self.job(None, path, root)]
        if named := self._named(path, "data"):
            return [self.job(path, named, root)]
        return [self.job(path, file, root) for file in self._data_beside(path)] or [self.job(path, None, root)]

    def _data_beside(self, sheet: Path) -> list[Path]:
        """The data files that belong to a sheet.

        `name.csv` goes with `name.toml`, and so do `name.xlsx` and, failing those, `NAME.CSV`.
        """
        data = [file for file in self._names(sheet.parent).get(sheet.stem.lower(), []) if not _is_sheet(file)]
        return [file for file in data if file.stem == sheet.stem] or data

    def _named(self, sheet: Path, *key: str) -> Path | None:
        name = setting(self._tables(sheet), *key)
        return Path(os.path.normpath(sheet.parent / name.replace("\\", "/"))) if name else None

    def job(self, sheet: Path | None, data: Path | None, root: Path) -> Location:
        path = sheet or data
        assert path is not None
        sheets = (*self._defaults(path.parent, root), *([sheet] if sheet else []))
        return Location(path, data, sheets, self._attachments(sheets))

    def _attached_by(self, sheets: tuple[Path, ...]) -> tuple[tuple[Role, Path], ...]:
        def strongest(*key: str) -> Path | None:
            return next(filter(None, (self._named(layer, *key) for layer in reversed(sheets))), None)

        attachments: list[tuple[Role, Path]] = []
        if drop_tests := strongest("npsh", "data"):
            attachments.append(("npsh", drop_tests))
        if logo := strongest("report", "logo"):
            attachments.append(("logo", logo))
        if font := strongest("report", "font"):
            attachments.append(("font", font))
        if folder := strongest("report", "templates"):
            templates = sorted(file for file in folder.glob("*") if file.suffix in (".html", ".css"))
            attachments += [("template", file) for file in templates or [folder / "report.html"]]
        return tuple(attachments)


def _is_sheet(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _peek(sheet: Path, draft: bytes | None = None) -> dict[str, Any]:
    """A sheet's tables. Its evaluation will name any fault, but even a faulty one keeps hold of its files."""
    content = b""
    try:
        content = _read(sheet, LARGEST_SHEET) if draft is None else draft
        return parse_layer(sheet.name, content).tables
    except (OSError, Refusal):
        top, *rest = re.split(r"(?m)^[ \t]*\[", content.decode("utf-8-sig", "replace"), maxsplit=1)
        names = [re.search(r"""(?m)^[ \t]*data\s*=\s*["'“]?([^"'“”\r\n]+)""", part) for part in (top, "".join(rest))]
        data, drop_tests = (name and name[1].strip() for name in names)
        return {"data": data, "npsh": {"data": drop_tests}}


def defaults_out_of_reach(path: Path) -> Path | None:
    """A bench.toml above a named folder, which does not apply to it though the user may think so."""
    above = path.absolute().parents if path.is_dir() else ()
    return next((folder / DEFAULTS_NAME for folder in above if os.path.isfile(folder / DEFAULTS_NAME)), None)  # noqa: PTH113


def _read(path: Path, largest: int) -> bytes:
    try:
        status = patiently(path.stat)
        if not stat.S_ISREG(status.st_mode):  # a pipe, which would block, or a folder that cannot be listed
            raise OSError(errno.EPERM, os.strerror(errno.EACCES))
        if status.st_size > largest:
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG))
        return patiently(path.read_bytes)
    except ValueError as error:
        raise OSError(errno.EINVAL, str(error)) from None


def printable(name: str) -> str:
    """A file name that is not UTF-8, as from a Chinese zip file, with its bytes spelt out."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def load(location: Location, drafts: Drafts = _NO_DRAFTS) -> Job:
    """Reads the job's files. One that cannot be read becomes a fault of the job."""
    inputs: list[Input] = []
    failures: list[tuple[str, OSError, int]] = []
    folder = location.path.parent
    for role, path in location.files:
        name = printable(path.name if path.parent == folder else path_from(folder, path))
        largest = _LARGEST.get(role, limits.FILE_BYTES)
        try:
            inputs.append(Input(role, name, drafts[path] if path in drafts else _read(path, largest)))
        except OSError as error:
            failures.append((name, error, largest))
    findings = Findings()
    for name, failure, largest in failures:
        with speaking(*language_of(merged(map(_peek, location.sheets)))):
            findings.about(name).refuse(_explained(failure, largest))
    return Job(printable(location.path.stem), printable(str(location.source)), tuple(inputs), findings.listed())


def _explained(error: OSError, largest: int) -> Refusal:
    if error.errno == errno.EFBIG:
        return limits.too_large(tr("The size of the file"), f"{largest // 2**20} MiB")
    if error.errno == errno.ENOENT:
        return Refusal("file-missing", tr("There is no such file. Check its name, and the sheet that names it."))
    message = tr(
        "Cannot be read ({reason}). Check its permissions, and close any program that holds it.",
        reason=quoted(error.strerror),
    )
    return Refusal("machine-fault" if is_passing(error) else "unreadable", message)
