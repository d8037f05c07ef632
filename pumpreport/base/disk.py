"""What differs between systems when files are read, moved and made durable."""

import errno
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

_PASSING_ERRORS = {errno.EIO, errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.ESTALE, errno.ETIMEDOUT}
_PAUSES = (0.1, 0.2, 0.8)  # seconds; a virus scanner holds a new file for a moment
_F_FULLFSYNC = 51


def on_windows() -> bool:
    """Whether this is Windows. It is asked each time, so that a test can play that system."""
    return sys.platform == "win32"


def is_passing(error: OSError) -> bool:
    """Whether an error may be gone in a moment. Windows says "permission denied" of a file that is in use."""
    return error.errno in _PASSING_ERRORS or (on_windows() and error.errno == errno.EACCES)


def patiently(act: Callable[[], T]) -> T:
    """Tries again after a passing error, for about a second."""
    for pause in _PAUSES:
        try:
            return act()
        except OSError as error:
            if not is_passing(error):
                raise
        time.sleep(pause)
    return act()


def sync(descriptor: int) -> None:
    """Flushes a file through to the drive, which on macOS a plain fsync does not reach.

    Some file systems have nothing more.
    """
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, _F_FULLFSYNC)
            return
    os.fsync(descriptor)


def write_durably(path: Path, content: bytes, mode: str = "wb") -> None:
    """Writes a file, which is on the disk when this returns. An error names the path."""
    try:
        with path.open(mode) as file:
            file.write(content)
            file.flush()
            sync(file.fileno())
    except OSError as error:
        error.filename = error.filename or str(path)
        raise


def replace_atomically(path: Path, content: bytes, temporary_name: str | None = None) -> None:
    """Replaces a file in one step, so that a reader meets the old file or the new one, and never half of one."""
    partial = path.with_name(temporary_name or f".{path.name}.partial")
    partial.unlink(missing_ok=True)  # a link in its place must not be followed
    try:
        write_durably(partial, content, "xb")
        patiently(lambda: partial.replace(path))
    finally:
        partial.unlink(missing_ok=True)


def path_from(folder: "os.PathLike[str] | str", path: "os.PathLike[str] | str") -> str:
    """The way from a folder to a path, with slashes; the whole path where that is on another drive."""
    try:
        return os.path.relpath(path, folder).replace(os.sep, "/")
    except ValueError:
        return os.fspath(path).replace(os.sep, "/")
