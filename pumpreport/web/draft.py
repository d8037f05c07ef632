"""A sheet that is being edited. The browser holds the text, and the disk is touched only to save it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from tomlkit.exceptions import TOMLKitError

from pumpreport.archive.ledger import sha256
from pumpreport.base.disk import replace_atomically
from pumpreport.base.encoding import to_utf8
from pumpreport.base.findings import Refusal
from pumpreport.base.language import tr
from pumpreport.inbox.discovery import Drafts, Location, load, locate_file
from pumpreport.inbox.job import Job
from pumpreport.sheet.layers import DEFAULTS_NAME, LARGEST_SHEET, Layer, is_defaults, merged, parse_layer
from pumpreport.web import edits
from pumpreport.web.edits import Edit, Tables
from pumpreport.web.folders import Folders, Refused


def _stored(path: Path) -> tuple[str, str]:
    """A sheet's text, and the hash by which a change to it is noticed; both empty if there is none."""
    if not path.exists():
        return "", ""
    try:
        if path.is_file() and path.stat().st_size <= LARGEST_SHEET:
            content = path.read_bytes()
            return to_utf8(content).decode(), sha256(content)
    except Refusal:
        pass
    raise Refused(tr("{name} is no settings file that this page can edit.", name=path.name))


@dataclass(frozen=True)
class SheetText:
    """A sheet's text as it is being edited. `version` is that of the stored sheet from which the text began."""

    sheet: Path
    text: str
    version: str

    @classmethod
    def of(cls, sheet: Path) -> "SheetText":
        return cls(sheet, *_stored(sheet))

    @cached_property
    def layer(self) -> Layer | None:
        """The text as parsed tables; None if it is no TOML."""
        try:
            return parse_layer(self.sheet.name, self.text.encode())
        except Refusal:
            return None

    @property
    def shared(self) -> Tables:
        """What holds without this sheet."""
        return {}

    @property
    def as_saved(self) -> Drafts:
        return {self.sheet: self.text.encode()} if self.text or self.version else {}

    @property
    def is_saved(self) -> bool:
        return self.text == _stored(self.sheet)[0]

    @property
    def is_stale(self) -> bool:
        """Whether someone else has changed the stored sheet."""
        return self.version != _stored(self.sheet)[1]

    def _own(self) -> Tables:
        if self.layer is None:
            raise _needs_mending(self.sheet)
        return self.layer.tables

    def after(self, edit: Edit) -> Self:
        try:
            return replace(self, text=edits.rewritten(self.text, edits.edited(self._own(), edit, self.shared)))
        except (TOMLKitError, LookupError, TypeError, AttributeError, ValueError):  # such as a text in a table's place
            raise _needs_mending(self.sheet) from None

    def _require_current(self) -> None:
        if self.is_stale:
            raise Refused(
                tr("{name} was changed elsewhere since you opened it. Nothing was saved.", name=self.sheet.name), 409
            )

    def saved(self, overwrite: bool = False) -> Self:
        if not overwrite:
            self._require_current()
        if not self.is_saved:
            replace_atomically(self.sheet, self.text.encode())
        return replace(self, version=_stored(self.sheet)[1])


@dataclass(frozen=True)
class Draft(SheetText):
    """One test, with its sheet as it is being edited."""

    folders: Folders
    path: Path  # the file that was picked

    @classmethod
    def opened(cls, folders: Folders, name: str) -> "Draft":
        path = folders.input_named(name)
        if path.name == DEFAULTS_NAME:
            raise Refused(tr("The inbox has no test file {name}.", name=path.name), 404)
        location = locate_file(path, folders.inbox)
        folders.confine(location)
        sheet = location.path if location.path != location.data else path.with_suffix(".toml")
        if sheet not in location.sheets and (sheet.exists() or sheet.is_symlink() or sheet.name == DEFAULTS_NAME):
            raise Refused(tr("{name} is another test's settings file. Rename the data file.", name=sheet.name))
        return cls(sheet, *_stored(sheet), folders, path)

    @cached_property
    def location(self) -> Location:
        location = locate_file(self.path, self.folders.inbox, self.as_saved)
        self.folders.confine(location)
        return location

    @cached_property
    def job(self) -> Job:
        return load(self.location, self.as_saved)

    @property
    def shared(self) -> Tables:
        """What the bench.toml files say."""
        return merged(layer.tables for layer in self.job.sheets.sound if layer.is_defaults)

    @property
    def inputs(self) -> dict[str, str]:
        """The hash of each file that the result depends on, with the sheet as it is being edited."""
        return {file.name: file.sha256 for file in self.job.inputs}

    def changed_since(self, seen: Mapping[str, str]) -> list[str]:
        """The other files that differ from those of an earlier result. An edit may itself name or drop a file."""
        now, own = self.inputs, self.sheet.name
        names = {name for name in now.keys() | seen.keys() if now.get(name) != seen.get(name)}
        if own in names:
            names = {name for name in names - {own} if is_defaults(name) or (name in now and name in seen)}
        return sorted(names)

    def for_the_bench(self) -> tuple[str, str]:
        """This sheet and the folder's bench.toml, as they would be with the rig and the columns moved."""
        path = self.sheet.with_name(DEFAULTS_NAME)
        text, own = _stored(path)[0], self._own()
        if not edits.for_the_bench(own)[0]:
            message = tr(
                "This test has no settings of the rig or the columns to share. To use a guarantee for every pump of "
                "a model, enter it under Settings."
            )
            raise Refused(message)
        try:
            return edits.moved_to_the_bench(self.text, own, text, parse_layer(path.name, text.encode()).tables)
        except (Refusal, TOMLKitError):
            raise _needs_mending(path) from None

    def kept_for_the_bench(self) -> "Draft":
        """Moves the rig and the columns into the folder's bench.toml, and saves both files."""
        self._require_current()
        text, defaults = self.for_the_bench()
        replace_atomically(self.sheet.with_name(DEFAULTS_NAME), defaults.encode())
        return replace(self, text=text).saved()


def _needs_mending(path: Path) -> Refused:
    return Refused(tr("First correct the text of {name}.", name=path.name))
