"""Keeps the traceback of an unexpected error in a file, which the message to the user names."""

import hashlib
import platform
import tempfile
import time
import traceback
from contextlib import suppress
from pathlib import Path

from platformdirs import user_log_path

from pumpreport.version import __version__


def logged(error: BaseException) -> Path | None:
    """Writes the traceback and gives its file; None if nothing can be written.

    The same error gets the same file, so one that recurs in every pass does not fill the disk.
    """
    trace = "".join(traceback.format_exception(error)).encode(errors="backslashreplace")
    versions = f"pumpreport {__version__}, Python {platform.python_version()}, {platform.platform()}"
    content = f"{time.strftime('%Y-%m-%d %H:%M:%S %z')}\n{versions}\n\n".encode() + trace
    name = f"error-{hashlib.sha256(trace).hexdigest()[:8]}"
    with suppress(OSError):
        path = user_log_path("pumpreport", appauthor=False, ensure_exists=True) / f"{name}.log"
        path.write_bytes(content)
        return path
    with (
        suppress(OSError),
        tempfile.NamedTemporaryFile(prefix=f"pumpreport-{name}-", suffix=".log", delete=False) as file,
    ):
        file.write(content)
        return Path(file.name)
    return None
