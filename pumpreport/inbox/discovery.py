"""Finds the jobs under some paths, and reads each one's files."""

import errno
import os
import re
import stat
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from pumpreport.base import limits
from pumpreport.base.disk import is_passing, path_from, patiently
from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import speaking, tr
from pumpreport.inbox.job import Input, Job, Role
from pumpreport.inbox.references import references_in
from pumpreport.sheet.layers import (
    DEFAULTS_NAME,
    LARGEST_SHEET,
    Layer,
    language_of,
    merged,
    name_from,
    parse_layer,
    setting,
)
from pumpreport.sheet.listed_checks import attachments_in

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


def locate(paths: Iterable[Path], drafts: Drafts = _NO_DRAFTS) -> list[Location]:
    """The jobs in the order of the paths. A file that a sheet names is no job of its own."""
    found: list[Location] = []
    search = _Search(drafts)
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


def defaults_for(path: Path, root: Path, drafts: Drafts = _NO_DRAFTS) -> Location:
    """The shared files that a run of the folder `root` would give a test at this path."""
    return replace(_Search(drafts).job(None, path, root), data=None)


class _Search:
    """Walks folders, and lists each one only once."""

    def __init__(self, drafts: Drafts = _NO_DRAFTS) -> None:
        self._searched: set[Path] = set()
        self._drafts = drafts
        self._names = lru_cache(maxsize=64)(self._list)
        self._defaults = lru_cache(maxsize=64)(self._defaults_above)
        self._attachments = lru_cache(maxsize=64)(self._attached_by)
        self._tables = lru_cache(maxsize=64)(lambda sheet: tables_of(sheet, drafts.get(sheet)))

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
        own = folder / DEFAULTS_NAME
        return (*above, own) if own in self._drafts or os.path.lexists(own) else above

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
        if logged := [
            sheet for sheet in sheets if sheet.name != DEFAULTS_NAME and self._named(sheet, "running", "data") == path
        ]:
            return [job for sheet in logged for job in self._jobs_of(sheet, root)]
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
        further = {path for role, path in self._attachments((sheet,)) if role in ("running", "attachment")}
        data = [file for file in data if file not in further]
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
        if log := strongest("running", "data"):
            attachments.append(("running", log))
        for sheet in sheets:
            named = _named_by([Layer("", "", self._tables(sheet))])
            attachments += [(role, Path(os.path.normpath(sheet.parent / name))) for role, name in named]
        if logo := strongest("report", "logo"):
            attachments.append(("logo", logo))
        if font := strongest("report", "font"):
            attachments.append(("font", font))
        if folder := strongest("report", "templates"):
            templates = sorted(file for file in folder.glob("*") if file.suffix in (".html", ".css"))
            attachments += [("template", file) for file in templates or [folder / "report.html"]]
        return tuple(dict.fromkeys(attachments))


def _is_sheet(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def tables_of(sheet: Path, draft: bytes | None = None) -> dict[str, Any]:
    """A sheet's tables. Its evaluation will name any fault, but even a faulty one keeps hold of its files."""
    content = b""
    try:
        content = read_file(sheet, LARGEST_SHEET) if draft is None else draft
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


def read_file(path: Path, largest: int = limits.FILE_BYTES) -> bytes:
    """A plain file of at most that size. Raises OSError for anything else."""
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
    for role, path in (file for file in location.files if file[0] not in ("reference", "attachment", "orders")):
        name = printable(path.name if path.parent == folder else path_from(folder, path))
        largest = _LARGEST.get(role, limits.FILE_BYTES)
        try:
            inputs.append(Input(role, name, drafts[path] if path in drafts else read_file(path, largest)))
        except OSError as error:
            failures.append((name, error, largest))
    findings = Findings()
    for name, failure, largest in failures:
        with speaking(*language_of(merged(map(tables_of, location.sheets)))):
            findings.about(name).refuse(_explained(failure, largest))
    job = Job(printable(location.path.stem), printable(str(location.source)), tuple(inputs), findings.listed())
    return replace(job, inputs=(*inputs, *_by_their_names(job, folder)))


def _named_by(layers: Sequence[Layer]) -> list[tuple[Role, str]]:
    """The references, the order list and the attachments, by the names under which the evaluation asks for them."""
    references = (name_from(layer.file, one) for layer in layers for one in references_in(layer.tables))
    named: list[tuple[Role, str]] = [("reference", name) for name in dict.fromkeys(references)]
    lists = [name_from(layer.file, one) for layer in layers if (one := setting(layer.tables, "orders"))]
    return [
        *named,
        *(("orders", name) for name in lists[-1:]),
        *(("attachment", name) for name in attachments_in(layers)),
    ]


def _by_their_names(job: Job, folder: Path) -> Iterator[Input]:
    """One that cannot be read is left out. It may be another model's, so only the evaluation can call that a fault."""
    for role, name in _named_by(job.sheets.sound):
        with suppress(OSError, ValueError):
            path = Path(os.path.normpath(folder / name))
            status = path.stat()
            version = (status.st_ino, status.st_size, status.st_ctime_ns, status.st_mtime_ns)
            yield (
                _read_once(role, name, path, version) if role != "attachment" else Input(role, name, read_file(path))
            )


@lru_cache(maxsize=512)
def _read_once(role: Role, name: str, path: Path, _version: tuple[int, ...]) -> Input:
    """A file that every job of an inbox carries."""
    return Input(role, name, read_file(path))


def _explained(error: OSError, largest: int) -> Refusal:
    if error.errno == errno.EFBIG:
        return limits.too_large(tr("The size of the file"), f"{largest // 2**20} MiB")
    if error.errno == errno.ENOENT:
        return Refusal("file-missing", tr("There is no such file. Check its name, and the settings that name it."))
    message = tr(
        "Cannot be read ({reason}). Check its permissions, and close any program that holds it.",
        reason=quoted(error.strerror),
    )
    return Refusal("machine-fault" if is_passing(error) else "unreadable", message)
