import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from tools import ask, command, inbox_of, started, wait_for

from pumpreport.base.errors import Obstacle
from pumpreport.batch.work_orders import Outcome
from pumpreport.cli import run
from pumpreport.flows import launch, server, state_folder
from pumpreport.flows.server_choice import choose_server
from pumpreport.flows.settings import read_settings

PLACES = {
    ".env": ".env",
    "prefect.toml": "prefect.toml",
    "pyproject.toml": "pyproject.toml",
    "home/profiles.toml": 'the profile "lab"',
}


def name_server(place, url):
    texts = {
        ".env": f'export PREFECT_API_URL="{url}"  # ours\n',
        "prefect.toml": f'api.url = "{url}"\n',
        "pyproject.toml": f'[tool.prefect.api]\nurl = "{url}"\n',
        "home/profiles.toml": f'active = "lab"\n[profiles.lab]\nPREFECT_API_URL = "{url}"\n',
    }
    with open(place, "w") as file:  # noqa: PTH123
        file.write(texts[place])


@pytest.fixture(autouse=True)
def _unconfigured(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("PREFECT_API_URL")


@pytest.fixture
def silent():
    """A port of ours on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}/api"


_ASK_PREFECT = """
import json, os, sys
from prefect.settings import Settings
found = []
for place in sys.argv[1:]:
    found.append(Settings().api.url)
    os.remove(place)
print(json.dumps(found))
"""


def test_settings_are_read_in_prefects_own_order(silent):
    ours = []
    for number, place in reversed(list(enumerate(PLACES))):
        name_server(place, f"{silent}/{number}")
        ours.insert(0, read_settings()["PREFECT_API_URL"])
    theirs = json.loads(subprocess.check_output([sys.executable, "-c", _ASK_PREFECT, *PLACES]))
    assert [(one.value, one.origin) for one in ours] == list(zip(theirs, PLACES.values(), strict=True))


def states_of_passes(url, out):
    runs = ask(f"{url}/flow_runs/filter", {"sort": "START_TIME_DESC"})
    return [run["state_type"] for run in runs if run["parameters"].get("out") == str(out)]


def test_a_server_named_in_a_profile_gets_the_run(tmp_path, prefect_url):
    name_server("home/profiles.toml", prefect_url)
    done = command("run", inbox_of(tmp_path, 1), "--out", tmp_path / "out")
    assert f'Using the Prefect server at {prefect_url}, named in the profile "lab".' in " ".join(done.stderr.split())
    assert states_of_passes(prefect_url, tmp_path / "out") == ["COMPLETED"]


@pytest.mark.parametrize("place", PLACES)
def test_only_a_profiles_silent_server_is_passed_over(place, silent):
    name_server(place, silent.replace("//", "//name:secret@"))
    choice, passed_over = choose_server(), place == "home/profiles.toml"
    assert (choice.configured is None, "does not answer" in choice.sentence) == (passed_over, passed_over)
    assert silent in choice.sentence
    assert choose_server(private=True).configured is None


@pytest.mark.parametrize("place", [".env", "prefect.toml", "pyproject.toml"])
@pytest.mark.parametrize("named", [".", "..", "a.csv", "may/a.csv", "../a.csv"])
def test_a_file_in_the_inbox_chooses_no_server(place, named, silent):
    name_server(place, silent)
    assert choose_server(inputs=[Path(named)]).configured is None


def test_a_file_above_the_inbox_chooses_the_server(tmp_path, silent):
    name_server(".env", silent)
    assert choose_server(inputs=[inbox_of(tmp_path, 1)]).configured.value == silent


def test_the_page_issues_on_the_server_of_its_start_whatever_is_dropped_on_it(tmp_path, prefect_url, silent):
    inbox, out = inbox_of(tmp_path, 1), tmp_path / "out"
    name_server(".env", prefect_url)
    with started("web", inbox, "--out", out, "--no-browser") as web:
        try:
            address = web.stdout.readline().strip()
            for place in (tmp_path / ".env", inbox / ".env"):
                place.write_text(f"PREFECT_API_URL={silent}\n")
            (inbox / "prefect.toml").write_text("[api\n")  # whoever reads it, fails
            with httpx.Client(base_url=address, headers={"Origin": address.rsplit("/", 2)[0]}, timeout=60) as page:
                batch = {"files": ["pump00.csv"]}
                batch["seen"] = page.post("forecast", json=batch).json()["seen"]
                issuing = page.post("issue", json=batch).json()
                wait_for(lambda: page.get("progress", params=issuing).json()["done"])
        finally:
            web.kill()
    assert states_of_passes(prefect_url, out) == ["COMPLETED"]


def test_the_server_deletes_the_folder_that_it_is_given_and_no_other(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    (tmp_path / "readings.csv").touch()
    process = [sys.executable, "-P", "-m", "pumpreport.flows.server_process", str(server.free_port()), scratch]
    subprocess.run(process, input=b"", cwd=tmp_path, check=True, timeout=120)
    assert not scratch.exists()
    assert (tmp_path / "readings.csv").exists()


def test_choosing_imports_no_prefect(silent):
    name_server(".env", silent)
    code = "import sys, pumpreport.flows.launch as l, pumpreport.flows.server_choice as c; c.choose_server()"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'prefect' not in sys.modules"], check=True)


def test_broken_settings_are_named(tmp_path):
    (tmp_path / "prefect.toml").write_text("[api\n")
    with pytest.raises(Obstacle, match=r"prefect\.toml.*line 1"):
        choose_server()


def test_on_windows_the_server_is_out_of_reach_of_ctrl_c(monkeypatch):
    def started(_command, **options):
        raise RuntimeError(options.get("creationflags"), options.get("start_new_session"))

    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(subprocess, "Popen", started)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(RuntimeError) as caught, server.prefect_server():
        pass
    assert caught.value.args == (0x200, None)  # CREATE_NEW_PROCESS_GROUP in the Windows API


def test_on_windows_ctrl_break_is_as_tidy_as_ctrl_c(monkeypatch):
    monkeypatch.setattr(signal, "SIGBREAK", signal.SIGUSR1, raising=False)
    before = signal.signal(signal.SIGUSR1, signal.SIG_IGN)
    try:
        launch.stop_on_ctrl_break()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGUSR1)
    finally:
        signal.signal(signal.SIGUSR1, before)


def test_an_account_without_a_state_folder_uses_the_output_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "file"))
    assert state_folder.state_folder("x", tmp_path / "out") == tmp_path / "out/.prefect/x"


def test_an_earlier_releases_database_is_copied_once(tmp_path):
    (tmp_path / ".prefect").mkdir()
    for content in ("first", "second"):
        for name in ("prefect.db", "prefect.db-wal"):
            (tmp_path / ".prefect" / name).write_text(content)
        state_folder.adopt_database(tmp_path, tmp_path / "home")
    kept = {path.name: path.read_text() for path in (tmp_path / "home").iterdir()}
    assert kept == {"prefect.db": "first", "prefect.db-wal": "first"}


def test_a_lost_job_is_told_with_the_machines_fault(tmp_path, capsys):
    run._summarise([Outcome("a", "a.csv", "lost", note="The disk is full.")], tmp_path, dry_run=False)
    assert "a.csv: The disk is full. It is tried again next time." in capsys.readouterr().err
