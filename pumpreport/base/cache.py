"""Bytes that are slow to make and the same every time, kept in the user's cache folder."""

import hashlib
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path


def kept(description: str, make: Callable[[], bytes]) -> bytes:
    """The bytes from the cache, or from `make`.

    Each file begins with its own checksum. Where the folder cannot be written, the bytes are made each time.
    """
    path = user_cache_path("pumpreport", appauthor=False) / hashlib.sha256(description.encode()).hexdigest()[:32]
    with suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            return stored[32:]
    content = make()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(hashlib.sha256(content).digest() + content)
        Path(file.name).replace(path)
    return content
