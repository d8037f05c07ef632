"""The README's promises that no room's tests hold."""

import ipaddress
import os
import subprocess

from tools import DATA, ROOT, command, pages_of, report_of

from pumpreport.report.messages import for_the_customer

# Every Python process of the run notes where it connects to, and which names it looks up.
_WITNESS = """
import os, sys
def note(event, arguments):
    address = arguments[1] if event == "socket.connect" else arguments if event == "socket.getaddrinfo" else None
    if isinstance(address, tuple):
        with open(os.environ["HOSTS"], "a") as file:
            print(os.fsdecode(address[0] or "127.0.0.1"), file=file)
sys.addaudithook(note)
"""


def test_nothing_leaves_the_machine(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(_WITNESS)
    paths = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": paths, "HOSTS": str(tmp_path / "hosts")}
    assert command("run", DATA / "acceptance.csv", "--out", tmp_path / "out", env=environment).returncode == 0
    hosts = set((tmp_path / "hosts").read_text().split()) - {"localhost"}
    assert hosts
    assert all(ipaddress.ip_address(host).is_loopback for host in hosts)


def test_every_assumption_is_printed():
    result, pdf = report_of(DATA / "viscous.csv")
    printed = "".join("".join(pages_of(pdf)).split())
    assert len(result.assumptions) > 3
    assert [line for line in result.assumptions if "".join(for_the_customer(line).split()) not in printed] == []


def test_the_demo_installs_no_test_tools():
    plans = [subprocess.check_output(["make", "-nB", goal], cwd=ROOT, text=True) for goal in ("demo", "test")]
    assert ["[dev]" in plan for plan in plans] == [False, True]
