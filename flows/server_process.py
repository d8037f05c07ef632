"""The process of our own Prefect server. It ends when its standard input closes, so also when its parent is killed."""

import gc
import os
import shutil
import signal
import sys
import threading
from pathlib import Path

from pumpreport.flows.server import HOST


def _end_with_parent(lasting: bool) -> None:
    sys.stdin.buffer.raw.read()  # type: ignore[attr-defined]
    if lasting:
        signal.raise_signal(signal.SIGTERM)
        threading.Event().wait(10)
    else:
        shutil.rmtree(Path.cwd(), ignore_errors=True)  # the temporary folder that the parent made for us
    os._exit(0)


def main(port: int, lasting: bool) -> None:
    threading.Thread(target=_end_with_parent, args=(lasting,), daemon=True).start()
    if not lasting:
        os.environ.update(
            PREFECT_SERVER_UI_ENABLED="false",
            PREFECT_API_BLOCKS_REGISTER_ON_START="false",
            PREFECT_SERVER_DATABASE_MIGRATE_ON_START="false",
        )
    # Start-up builds millions of lasting objects, and collecting among them finds nothing.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not lasting, webserver_only=not lasting)
    if not lasting:
        _create_tables()
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host=HOST, port=port, log_level="error", timeout_graceful_shutdown=3)


def _create_tables() -> None:
    """A database that is thrown away needs today's tables, not the hundred migrations that led to them."""
    import sqlalchemy
    from prefect.server.database import provide_database_interface

    provide_database_interface().Base.metadata.create_all(sqlalchemy.create_engine("sqlite:///prefect.db"))


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "lasting")
