"""The two folders that the page works in, and what it may write there."""

import os
import re
import tempfile
from collections.abc import AsyncIterator
from dataclasses import dataclass
from filecmp import cmp
from itertools import count
from pathlib import Path
from shutil import copy2
from typing import Literal

from pumpreport.base import limits
from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import quoted
from pumpreport.base.language import tr
from pumpreport.base.names import is_device
from pumpreport.inbox.discovery import DATA_SUFFIXES, OWN_FOLDERS, Location
from pumpreport.sheet.layers import LARGEST_SHEET

_LARGEST_UPLOADS = dict.fromkeys(DATA_SUFFIXES, limits.FILE_BYTES) | {".toml": LARGEST_SHEET}
_LARGEST_ATTACHMENTS = dict.fromkeys(
    (*DATA_SUFFIXES, ".png", ".jpg", ".jpeg", ".svg", ".pdf", ".ttf"), limits.FILE_BYTES
)
# No search for tests looks here, so an order list or a reference that has been replaced does not become one.
_SETTINGS_FOLDER = ".settings"
_REPLACED_FOLDER = ".replaced"
_PLAIN_NAME = re.compile(r'[^.~\s<>:"/\\|?*][^<>:"/\\|?*]*')
_MOST_OFFERED = 200
_LONGEST_NAME = 200  # bytes, with room for a number

# What becomes of a dropped data file if another has its name.
IfTaken = Literal["number", "ask", "replace"]


class NameTaken(Exception):
    """Only a person knows whether the dropped file corrects the one of its name."""


class Refused(Obstacle):
    """A request that the page does not carry out. The message says why, in the user's language."""

    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Folders:
    """The inbox and the output folder, as absolute paths."""

    inbox: Path
    out: Path

    def is_input(self, path: Path) -> bool:
        """Whether a path is within the inbox, also after links, and not among the archive's files."""
        real, out = path.resolve(), self.out.resolve()
        return real.is_relative_to(self.inbox.resolve()) and not any(
            real.is_relative_to(out / own) for own in OWN_FOLDERS
        )

    def input_named(self, name: str) -> Path:
        """A data file or sheet, by its path from the inbox."""
        path = Path(os.path.normpath(self.inbox / name.replace("\0", "")))
        if not (path.is_relative_to(self.inbox) and self.is_input(path)):
            raise _outside(name)
        if path.suffix.lower() not in _LARGEST_UPLOADS or not path.is_file():
            raise Refused(tr("The inbox has no test file {name}.", name=quoted(name, 200)), 404)
        return path

    def confine(self, location: Location) -> None:
        """A sheet can name any file, and the page reads none outside the inbox."""
        for _, path in location.files:
            if "\0" in str(path) or not self.is_input(path):
                raise _outside(path.name)

    def data_beside(self, path: Path) -> list[str]:
        """The names of the other data files in its folder, those that begin like it first."""
        others = (one for one in path.parent.iterdir() if one.suffix.lower() in DATA_SUFFIXES and one != path)
        names = [one.name for one in others if _PLAIN_NAME.fullmatch(one.name) and one.name.isprintable()]
        return sorted(names, key=lambda name: (not name.startswith(path.stem), name))[:_MOST_OFFERED]

    async def write_new(self, name: str, content: bytes) -> Path:
        """Stores a data file that the page has made, like a dropped one."""

        async def whole() -> AsyncIterator[bytes]:
            yield content

        return await self.receive(name, len(content), whole())

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.inbox).as_posix()

    async def receive(
        self, name: str, size: int, chunks: AsyncIterator[bytes], purpose: str = "test", if_taken: IfTaken = "number"
    ) -> Path:
        """Stores a dropped file. A data file that it replaces is kept, and a settings file is never replaced.

        Its purpose is a "test", an "attachment" of one, or a "setting" of the whole inbox.
        """
        target = self.inbox / _SETTINGS_FOLDER / name if purpose == "setting" else self.inbox / name
        allowed = _LARGEST_UPLOADS if purpose == "test" else _LARGEST_ATTACHMENTS
        largest = allowed.get(target.suffix.lower())
        is_plain = _PLAIN_NAME.fullmatch(name) and name.isprintable() and len(name.encode()) <= _LONGEST_NAME
        if not (largest and is_plain) or is_device(name):
            message = tr(
                "{name} cannot be taken. It needs a plain name that ends in {endings}.",
                name=quoted(name),
                endings=", ".join(allowed),
            )
            raise Refused(message)
        too_large = Refused(limits.too_large(quoted(name), f"{largest // 2**20} MiB").message, 413)
        if size > largest:
            raise too_large
        if not self.is_input(target.parent):
            raise _outside(target.parent.name)
        target.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".upload-", dir=self.inbox) as scratch:
            partial = Path(scratch, "partial")
            with partial.open("wb") as file:
                async for chunk in chunks:
                    if file.tell() + len(chunk) > largest:
                        raise too_large
                    file.write(chunk)
            if if_taken == "number" or not _is_other_data(target, partial):
                return _settle(partial, target)
            if if_taken == "ask":
                raise NameTaken
            self._keep_a_copy(target, Path(scratch))
            return partial.replace(target)

    def _keep_a_copy(self, path: Path, scratch: Path) -> None:
        folder = self.inbox / _REPLACED_FOLDER
        if not self.is_input(folder):
            raise _outside(folder.name)
        folder.mkdir(exist_ok=True)
        _settle(Path(copy2(path, scratch / "earlier")), folder / path.name)


def _is_other_data(path: Path, dropped: Path) -> bool:
    is_data = path.suffix.lower() in DATA_SUFFIXES and path.is_file() and not path.is_symlink()
    return is_data and not cmp(dropped, path, shallow=False)


def _outside(name: str) -> Refused:
    return Refused(tr("{name} lies outside the inbox, so this page does not open it.", name=quoted(name, 200)), 403)


def _settle(partial: Path, wanted: Path) -> Path:
    for number in count(1):
        target = wanted if number == 1 else wanted.with_stem(f"{wanted.stem} ({number})")
        try:
            target.touch(exist_ok=False)
        except FileExistsError:
            if target.is_file() and not target.is_symlink() and cmp(partial, target, shallow=False):
                break
            if wanted.suffix.lower() == ".toml":
                raise Refused(
                    tr("The inbox has another {name} already, which was kept.", name=wanted.name), 409
                ) from None
        else:
            partial.replace(target)
            break
    return target
