"""The process of our own Prefect server. It ends when its standard input closes, so also when its parent is killed."""

import asyncio
import gc
import os
import shutil
import signal
import sqlite3
import sys
import threading
from contextlib import closing
from pathlib import Path

from pumpreport.base.cache import kept
from pumpreport.flows.server import HOST

_ASKED_BY_A_PASS = ("/admin", "/csrf-token", "/flows", "/flow_runs", "/artifacts")


def _take_input() -> int:
    """On Windows a read that waits on standard input blocks each library that looks at it while it loads."""
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def _end_with_parent(pipe: int, lasting: bool) -> None:
    os.read(pipe, 1)
    if lasting:
        signal.raise_signal(signal.SIGTERM)
        threading.Event().wait(10)
    else:
        shutil.rmtree(Path.cwd(), ignore_errors=True)  # the temporary folder that the parent made for us
    os._exit(0)


def main(port: int, lasting: bool) -> None:
    """Serves on loopback. A `lasting` server has its UI and scheduler."""
    threading.Thread(target=_end_with_parent, args=(_take_input(), lasting), daemon=True).start()
    if not lasting:
        os.environ.update(
            PREFECT_SERVER_UI_ENABLED="false",
            PREFECT_API_BLOCKS_REGISTER_ON_START="false",
            PREFECT_SERVER_DATABASE_MIGRATE_ON_START="false",
            PY_KEY_VALUE_DISABLE_BEARTYPE="true",  # or a library of Prefect's compiles type checks as it loads
        )
    # Start-up builds millions of lasting objects, and collecting among them finds nothing.
    gc.disable()
    import uvicorn
    from prefect.server.api import server

    # FastAPI builds a router's routes when a request first gets as far as that router.
    server.API_ROUTERS = tuple(sorted(server.API_ROUTERS, key=lambda router: router.prefix not in _ASKED_BY_A_PASS))  # type: ignore[assignment]
    app = server.create_app(ephemeral=not lasting, webserver_only=not lasting)
    if not lasting:
        _lay_database()
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host=HOST, port=port, log_level="error", timeout_graceful_shutdown=3)


def _lay_database() -> None:
    """Over a hundred migrations build the same empty database each time, so it is built once and copied."""
    import prefect

    database = Path("prefect.db")

    def migrated() -> bytes:
        from prefect.server.database import provide_database_interface

        async def migrate() -> None:
            interface = provide_database_interface()
            await interface.create_db()
            await (await interface.engine()).dispose()

        asyncio.run(migrate())
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return database.read_bytes()

    content = kept(f"prefect database {prefect.__version__}", migrated)
    if not database.exists():
        database.write_bytes(content)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "lasting")
