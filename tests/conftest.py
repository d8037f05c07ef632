import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings
from wording_checks import toml_left_in

from pumpreport.base.findings import Findings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# The product's own way to start a server, in a process whose environment it may change.
_HOLD_A_SERVER = """
import sys
from pathlib import Path
from pumpreport.flows.server import prefect_server
with prefect_server(Path(sys.argv[1])) as server:
    server.wait_until_ready()
    print(server.url, flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="session", autouse=True)
def _no_outside_prefect(tmp_path_factory):
    """Neither the machine's Prefect settings nor the user's state folder."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect-home"))
    os.environ["PREFECT_API_URL"] = ""  # goes before a `.env` or prefect.toml in the checkout
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session")
def prefect_url(tmp_path_factory):
    command = [sys.executable, "-P", "-c", _HOLD_A_SERVER, str(tmp_path_factory.mktemp("prefect"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        url = holder.stdout.readline().strip()
        assert url
        yield url


@pytest.fixture
def on_prefect(prefect_url, monkeypatch, tmp_path_factory):
    """Commands use one real server, which saves each its start."""
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path_factory.getbasetemp() / "prefect-client"))
    return prefect_url


@pytest.fixture(autouse=True)
def _no_toml_on_the_page(monkeypatch):
    """Every finding and assumption that any test brings about must come out in words on the page and in the PDF."""
    made, messages = Findings.__init__, []

    def watched(self, *arguments, **named):
        made(self, *arguments, **named)
        messages.append((self._kept, self.assumptions))

    monkeypatch.setattr(Findings, "__init__", watched)
    yield
    said = {one for kept, assumed in messages for one in (*(finding.message for finding in kept), *assumed)}
    assert [message for message in said if toml_left_in(message)] == []
