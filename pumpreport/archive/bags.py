"""BagIt 1.0 bags (RFC 8493), whose manifests `sha256sum -c` reads too."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pumpreport.archive.ledger import sha256
from pumpreport.base import disk

MANIFEST, TAGMANIFEST = "manifest-sha256.txt", "tagmanifest-sha256.txt"


def sync_folder(folder: Path) -> None:
    """Flushes a folder, so that a rename outlives a power cut.

    Windows has no such call, and some network drives refuse it.
    """
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def replace_atomically(path: Path, content: bytes) -> None:
    """Replaces a file in one step. Only under the archive's lock, since the temporary name is always the same."""
    disk.replace_atomically(path, content, ".partial")


def write_copy(root: Path, name: str, content: bytes) -> None:
    """Writes a readable copy and makes its folders, but never `root`, which may have been taken away."""
    for folder in reversed(Path(name).parents[:-1]):
        (root / folder).mkdir(exist_ok=True)
    replace_atomically(root / name, content)


def _manifest(files: Mapping[str, bytes]) -> bytes:
    return "".join(f"{sha256(content)}  {name}\n" for name, content in sorted(files.items())).encode()


def read_manifest(content: bytes) -> dict[str, str]:
    """Each file's hash, by its name."""
    return {line[66:]: line[:64] for line in content.decode(errors="replace").split("\n") if line}


def write_bag(folder: Path, payload: Mapping[str, bytes], identifier: str, day: str) -> str:
    """Writes a bag, and returns the hash of its tag manifest, on which every other byte of the bag hangs."""
    data = {f"data/{name}": content for name, content in payload.items()}
    size = sum(map(len, data.values()))
    info = f"External-Identifier: {identifier}\nBagging-Date: {day}\nPayload-Oxum: {size}.{len(data)}\n"
    tags = {
        "bagit.txt": b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
        "bag-info.txt": info.encode(),
        MANIFEST: _manifest(data),
    }
    files = data | tags | {TAGMANIFEST: _manifest(tags)}
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        disk.write_durably(folder / name, content)
    for parent in {(folder / name).parent for name in files}:
        sync_folder(parent)
    return sha256(files[TAGMANIFEST])
