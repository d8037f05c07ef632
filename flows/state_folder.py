"""What `serve` keeps between its starts. It lies on this machine, because SQLite is unsafe on a network share."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_state_path

from pumpreport.archive.ledger import sha256
from pumpreport.base.errors import Obstacle
from pumpreport.base.names import safe_name

_PATIENCE = 3  # seconds, for the pass of a killed `serve` to end


def deployment_name(inbox: Path, out: Path) -> str:
    """A name for this inbox and output folder, so that two on one server do not take each other's runs."""
    return f"{safe_name(out.name, 40)}-{sha256(os.fsencode(f'{inbox}{out}'))[:6]}"


def state_folder(name: str, out: Path) -> Path:
    """Makes the folder: in the user's state folder, or in `out` for a service account that has none."""
    folder = user_state_path("pumpreport", appauthor=False) / "serve" / name
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        folder = out / ".prefect" / name
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def adopt_database(out: Path, folder: Path) -> None:
    """Copies the database that an earlier release kept in `out`, and with it the user's automations."""
    old, new = out / ".prefect" / "prefect.db", folder / "prefect.db"
    if new.exists() or not old.exists():
        return
    if (journal := old.with_suffix(".db-wal")).exists():
        shutil.copyfile(journal, new.with_suffix(".db-wal"))
    shutil.copyfile(old, new.with_suffix(".part")).replace(new)


@contextmanager
def sole_server(folder: Path) -> Iterator[Path]:
    """Holds a lock that the system frees however this process ends. Its passes watch it."""
    lock = FileLock(folder / "serve.lock")
    try:
        lock.acquire(timeout=_PATIENCE)
    except Timeout:
        raise Obstacle("Another `pumpreport serve` has this inbox and output folder. Stop it first.") from None
    try:
        yield Path(lock.lock_file)
    finally:
        lock.release()
