import json
import subprocess
import sys

import pytest
from bench import RAW, REDUCED, RIG, guarantee, write_job
from tools import DATA, command, invoke


def test_check_prints_one_result_a_line_in_the_order_of_the_paths_and_writes_nothing(tmp_path):
    paths = [write_job(tmp_path, REDUCED, name="z"), write_job(tmp_path, "junk", name="a")]
    checked = invoke("check", *paths, "--json")
    assert [(r["id"], r["status"]) for r in map(json.loads, checked.stdout.splitlines())] == [
        ("z", "evaluated"),
        ("a", "rejected"),
    ]
    assert (checked.exit_code, set(tmp_path.iterdir())) == (1, set(paths))


@pytest.mark.parametrize(
    ("head", "options", "status"),
    [(50.0, ["--strict"], 0), (60.0, [], 0), (60.0, ["--strict"], 3), (50.0, ["--nonsense"], 2)],
)
def test_exit_status(tmp_path, head, options, status):
    assert invoke("check", write_job(tmp_path, RAW, RIG + guarantee(head=head)), *options).exit_code == status


def test_check_shows_how_each_column_was_read_and_no_escape_codes_of_the_file(tmp_path):
    shown = invoke("check", write_job(tmp_path, RAW.replace("temperature", "\x1b[2Jx"), RIG + guarantee())).stdout
    assert "inlet_pressure [kPa] → Inlet pressure, kPa, gauge" in shown
    assert "Head: 50.00 m, permitted 47.50 – 52.50: within" in shown
    assert "\x1b" not in shown


def test_check_loads_neither_prefect_nor_weasyprint():
    script = (
        "import sys, pumpreport; pumpreport.evaluate(sys.argv[1]); print({'prefect', 'weasyprint'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, DATA / "acceptance.csv"], text=True) == "set()\n"


@pytest.mark.parametrize(
    "arguments",
    [["check", "."], ["run", ".", "--out", "out"], ["preview", ".", "-o", "a.pdf"], ["check", "absent.csv"]],
)
def test_nothing_to_do_is_wrong_usage(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert invoke(*arguments).exit_code == 2


def test_a_folder_without_an_archive_does_not_verify(tmp_path):
    done = command("verify", tmp_path)
    assert (done.returncode, "holds no archive" in done.stderr) == (1, True)


def test_missing_pango_is_one_line(tmp_path):
    script = tmp_path / "no_pango.py"  # a file, so that a second process runs it too
    script.write_text("""
import cffi.api
def refuse(*_): raise OSError("cannot load library")
cffi.api.FFI.dlopen = refuse
from pumpreport.cli import main
if __name__ == "__main__": main()""")
    done = subprocess.run(
        [sys.executable, script, "preview", DATA / "acceptance.csv", "-o", tmp_path / "a.pdf"],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout, done.stderr.count("\n"), "Pango" in done.stderr) == (1, "", 1, True)
    assert "cannot load library" in done.stderr
