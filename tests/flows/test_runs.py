"""Each test is a run of its own on a real Prefect server."""

import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

from bench import REDUCED, guarantee, write_job
from tools import ask, command, inbox_of, ledger, started, wait_for

MARKUP = "{x} [a](b) *c* &lt;"


def last_pass(url, out):
    runs = ask(f"{url}/flow_runs/filter", {"sort": "START_TIME_DESC"})
    run = next(run for run in runs if run["parameters"]["out"] == str(out))
    return {"flow_runs": {"id": {"any_": [run["id"]]}}}


def ended_runs(url, out, count):
    """The task runs of the last pass, once the server has recorded the end of so many."""

    def ended():
        runs = [run for run in ask(f"{url}/task_runs/filter", last_pass(url, out)) if run["end_time"]]
        return runs if len(runs) >= count else None

    return {run["name"]: run for run in wait_for(ended, 40)}


def log_of(url, run):
    return ask(f"{url}/logs/filter", {"logs": {"task_run_id": {"any_": [run["id"]]}}})


def test_each_test_has_its_name_stages_state_findings_and_report(tmp_path, on_prefect):
    inbox, out = tmp_path / "in", tmp_path / "out"
    write_job(inbox, f"Serial: 1\n{REDUCED}", guarantee(), name=MARKUP)
    write_job(inbox / "line", f"Serial: 2\n{REDUCED}", name="weak")
    (inbox / "line/bench.toml").write_text(guarantee(head=60.0))
    write_job(inbox / "line", REDUCED.replace("50,", "5o,"), name="bad")
    command("run", inbox, "--out", out)

    runs = ended_runs(on_prefect, out, 9)
    expected = {MARKUP: ("COMPLETED", "Passed"), "weak": ("FAILED", "PumpFailed"), "bad": ("FAILED", "Rejected")}
    for name, state in expected.items():
        assert (runs[name]["state_type"], runs[name]["state_name"]) == state
        for stage in (runs[f"{name}: evaluate and render"], runs[f"{name}: archive"]):
            assert stage["state_name"] == "Completed"
            assert [parent["id"] for parent in stage["task_inputs"]["__parents__"]] == [runs[name]["id"]]
    errors = [line["message"] for line in log_of(on_prefect, runs["bad"]) if line["level"] == 40]
    assert any(line.startswith("bad.csv:4") and line.endswith("[not-a-number]") for line in errors)
    weak = " ".join(line["message"] for line in log_of(on_prefect, runs["weak"]))
    assert ("Head: 50.00 m, permitted 57.00 – 63.00: outside" in weak, "Outcome(" in weak) == (True, False)

    links = {
        one["task_run_id"]: one["data"] for one in ask(f"{on_prefect}/artifacts/filter", last_pass(on_prefect, out))
    }
    assert next(out.glob("reports/**/weak*.pdf")).as_uri() in links[runs["weak"]["id"]]
    assert next(out.glob("rejected/*.txt")).as_uri() in links[runs["bad"]["id"]]

    (inbox / "line/bench.toml").write_text(guarantee())
    command("run", inbox, "--out", out)
    runs = ended_runs(on_prefect, out, 6)
    assert (runs["weak"]["state_name"], MARKUP in runs) == ("Held", False)


_FAULTY = """
from pumpreport.batch import registrar, worker
from pumpreport.cli import main
produce, file = worker.produce, registrar.Registrar.file
def produce_but_one(orders):
    if orders and orders[0].job.name == "pump00":
        raise MemoryError("no room")
    return produce(orders)
def file_but_one(self, work, product):
    if work.order.job.name == "pump02":
        raise ValueError("no place")
    return file(self, work, product)
worker.produce, registrar.Registrar.file = produce_but_one, file_but_one
main()
"""


def test_a_job_that_raises_is_lost_and_the_others_are_filed_in_order(tmp_path, on_prefect):
    out = tmp_path / "out"
    arguments = ["run", inbox_of(tmp_path, 6), "--out", out]
    (script := tmp_path / "faulty.py").write_text(_FAULTY)
    done = subprocess.run([sys.executable, "-P", script, *arguments], capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    assert [entry["summary"]["serial"] for entry in ledger(out)] == ["1", "3", "4", "5"]
    runs = ended_runs(on_prefect, out, 18)
    for name, error, why in (("pump00", "MemoryError", "no room"), ("pump02", "ValueError", "no place")):
        state = runs[name]["state"]
        assert (state["type"], state["name"], why in state["message"]) == ("CRASHED", "Lost", True)
        log = Path(state["message"].partition("The details are in ")[2])
        assert f'raise {error}("{why}")' in log.read_text()


_COUNTING_SEARCHES = """
from pumpreport.cli import main
from pumpreport.ingest import intake
locate = intake.locate
intake.locate = lambda paths, *more: print("searched", *paths) or locate(paths, *more)
main()
"""


def test_a_run_searches_once_and_names_a_test_as_it_calls_itself(tmp_path, on_prefect):
    out = tmp_path / "out"
    write_job(tmp_path / "in", REDUCED, '[test]\nid = "T-17"\n')
    arguments = ["run", tmp_path / "in", "--out", out]
    said = subprocess.check_output([sys.executable, "-P", "-c", _COUNTING_SEARCHES, *arguments], text=True)
    assert said.count(f"searched {tmp_path / 'in'}") == 1
    assert ended_runs(on_prefect, out, 3)["T-17"]["state_name"] == "Evaluated"


def test_ctrl_c_ends_a_pass_whose_tests_wait_for_their_turn(tmp_path, on_prefect):
    inbox, out = inbox_of(tmp_path, 30), tmp_path / "out"
    as_in_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with started("run", inbox, "--out", out, "--workers", 2, preexec_fn=as_in_a_terminal) as run:
        wait_for(lambda: ledger(out))
        run.send_signal(signal.SIGINT)
        try:
            assert "Traceback" not in run.communicate(timeout=60)[1]
        finally:
            if run.poll() is None:
                run.kill()
    assert len(ledger(out)) < 30
