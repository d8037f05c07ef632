"""The process of our own Prefect server. It ends when its standard input closes, so also when its parent is killed."""

import gc
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from pumpreport.base.cache import kept
from pumpreport.flows.server import HOST


def _take_input() -> int:
    """Moves standard input aside. On Windows a read that waits on it blocks each library that looks at it."""
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def _end_with_parent(pipe: int, scratch: Path | None) -> None:
    os.read(pipe, 1)
    if scratch:
        shutil.rmtree(scratch, ignore_errors=True)
    else:
        signal.raise_signal(signal.SIGTERM)
        threading.Event().wait(10)
    os._exit(0)


def main(port: int, scratch: Path | None = None) -> None:
    """Serves on loopback. With `scratch`, a folder that it deletes at its end, it has no UI and no scheduler."""
    threading.Thread(target=_end_with_parent, args=(_take_input(), scratch), daemon=True).start()
    if scratch:
        os.environ.update(
            PREFECT_SERVER_UI_ENABLED="false",
            PREFECT_API_BLOCKS_REGISTER_ON_START="false",
            PREFECT_SERVER_DATABASE_MIGRATE_ON_START="false",
        )
        _lay_database(scratch / "prefect.db")
    # Start-up builds millions of lasting objects, and collecting among them finds nothing.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=bool(scratch), webserver_only=bool(scratch))
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host=HOST, port=port, log_level="error", timeout_graceful_shutdown=3)


def _lay_database(database: Path) -> None:
    """Copies a cached empty database, which Prefect would build by over a hundred migrations each time."""

    def migrated() -> bytes:
        subprocess.run([sys.executable, "-P", "-m", "prefect", "server", "database", "upgrade", "--yes"], check=True)
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return database.read_bytes()

    content = kept(f"prefect database {version('prefect')}", migrated)
    if not database.exists():
        database.write_bytes(content)


if __name__ == "__main__":
    main(int(sys.argv[1]), *map(Path, sys.argv[2:]))
