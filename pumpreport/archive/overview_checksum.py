"""The last line of index.html: the head that the page shows, and a checksum of the page."""

import re
from contextlib import suppress
from pathlib import Path

from pumpreport.archive.ledger import sha256

_SEAL = re.compile(rb"<!-- head ([0-9a-f]{64}) sha256 ([0-9a-f]{64}) -->\n")


def sealed(page: bytes, head: str) -> bytes:
    """The page with its last line."""
    return page + f"<!-- head {head} sha256 {sha256(page + head.encode())} -->\n".encode()


def head_shown(index: Path) -> str | None:
    """The ledger's head that the overview shows. None if the page is missing or was changed."""
    with suppress(OSError):
        page, mark, seal = index.read_bytes().rpartition(b"<!-- head ")
        if (match := _SEAL.fullmatch(mark + seal)) and sha256(page + match[1]) == match[2].decode():
            return match[1].decode()
    return None
