"""A Prefect server of our own, on loopback. It imports no Prefect, whose settings must be in place first."""

import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pumpreport.base.errors import Obstacle
from pumpreport.flows.server_choice import Choice, choose_server
from pumpreport.flows.settings import NO_SETTINGS

HOST = "127.0.0.1"
_PATIENCE = 300  # seconds, for a first start on a busy machine
# Users may override these.
_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_LOGGING_LEVEL": "ERROR",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
}
# Likewise, for a server that lasts. Prefect would keep every run for ever; the audit trail is the archive.
_FORGETTING = {
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": "P30D",
}
_CREATE_NEW_PROCESS_GROUP = 0x200  # `subprocess` has the name on Windows only


@dataclass(frozen=True)
class Server:
    """Where Prefect is; with its process, if that is ours."""

    url: str
    process: "subprocess.Popen[bytes] | None" = None
    log: Path | None = None

    def wait_until_ready(self) -> None:
        if self.process is None:
            return
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        deadline = time.monotonic() + _PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), opener.open(f"{self.url}/health", timeout=5):
                return
            time.sleep(0.05)
        last_words = self.log.read_text(errors="replace").strip().split("\n")[-1] if self.log else ""
        raise Obstacle(
            f"The local Prefect server did not start ({last_words}). Check the free disk space, or set PREFECT_API_URL."
        )


def free_port(preferred: int = 0) -> int:
    """The preferred port if it is free on loopback, or else any free one."""
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, preferred))
        except OSError:
            probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


@contextmanager
def prefect_server(home: Path | None = None, port: int = 0, choice: Choice | None = None) -> Iterator[Server]:
    """The configured server, or else a new one, which is not ready at once.

    With a `home` it keeps its history there and has its UI and scheduler. Without, it serves one run and is forgotten.
    """
    choice = choice or choose_server()
    for name, default in (_DEFAULTS | (_FORGETTING if home else {})).items():
        os.environ.setdefault(name, choice.settings[name].value if name in choice.settings else default)
    if choice.configured:
        os.environ["PREFECT_API_URL"] = choice.configured.value  # goes before any file that Prefect may read later
        yield Server(choice.configured.value)
        return
    with tempfile.TemporaryDirectory(prefix="pumpreport-", ignore_cleanup_errors=True) as scratch:
        folder, port = home.absolute() if home else Path(scratch), free_port(port)
        folder.mkdir(parents=True, exist_ok=True)
        _point_at(folder, port, choice, lasting=home is not None)
        with (folder / "server.log").open("wb") as log:
            # It ends when its input closes.
            process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "pumpreport.flows.server_process",
                    str(port),
                    *([] if home else [scratch]),
                ],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=NO_SETTINGS,
                **out_of_reach_of_ctrl_c(),
            )
        try:
            yield Server(os.environ["PREFECT_API_URL"], process, folder / "server.log")
        finally:
            assert process.stdin is not None
            process.stdin.close()
            wait_or_kill(process)


def out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """The options of `Popen` for a process that its parent stops when it is ready to."""
    return {"creationflags": _CREATE_NEW_PROCESS_GROUP} if sys.platform == "win32" else {"start_new_session": True}


def _point_at(folder: Path, port: int, choice: Choice, lasting: bool) -> None:
    origin = f"http://{HOST}:{port}"
    no_proxy = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), HOST]))
    os.environ.update(
        PREFECT_HOME=str(folder),
        # A profile describes another server, perhaps with its database.
        PREFECT_PROFILES_PATH=str(folder / "profiles.toml"),
        PREFECT_API_URL=f"{origin}/api",
        PREFECT_UI_STATIC_DIRECTORY=str(folder / "ui"),
        # By default any web page that the user visits could call the server.
        PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS=f"{origin},http://localhost:{port}",
        NO_PROXY=no_proxy,
        no_proxy=no_proxy,
    )
    unwanted = ["PREFECT_PROFILE", "PREFECT_API_KEY", "PREFECT_SERVER_API_AUTH_STRING"]
    if not lasting:
        unwanted += ["PREFECT_API_DATABASE_CONNECTION_URL", "PREFECT_SERVER_DATABASE_CONNECTION_URL"]
    for name in unwanted:
        os.environ.pop(name, None)
    password = f"run:{secrets.token_hex(16)}"
    if lasting:
        wanted = choice.settings.get("PREFECT_SERVER_API_AUTH_STRING")
        password = wanted.value if wanted else ""
    if password:
        os.environ.update(PREFECT_SERVER_API_AUTH_STRING=password, PREFECT_API_AUTH_STRING=password)


def wait_or_kill(process: "subprocess.Popen[bytes]") -> None:
    """Gives a process that was asked to end some time for it."""
    try:
        process.wait(15)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
