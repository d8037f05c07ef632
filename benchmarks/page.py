"""The local page, from a change to its answer."""

import json
import re
import statistics
import subprocess
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from shutil import copy

from benchmarks.measuring import EXAMPLES, PUMPREPORT, Line, medians
from pumpreport.ingest.intake import jobs_in
from pumpreport.parts.issue import Issue
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.report.render import render


@contextmanager
def web(inbox: Path, out: Path) -> Iterator[Callable[..., bytes]]:
    """Serves the page, and gives a way to ask it: for a route, and with data to post."""
    command = [*PUMPREPORT, "web", str(inbox), "--out", str(out), "--no-browser"]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout is not None
        address = server.stdout.readline().strip()

        def ask(route: str, posted: object = None) -> bytes:
            body = None if posted is None else json.dumps(posted).encode()
            with opener.open(
                urllib.request.Request(address + route, body, {"Content-Type": "application/json"})
            ) as answer:
                return bytes(answer.read())

        try:
            yield ask
        finally:
            server.terminate()


def page(folder: Path) -> Iterator[Line]:
    """Over HTTP: the edit, the evaluation, and the HTML of grid, form and charts. Drawing it is the browser's."""
    copy(EXAMPLES / "acceptance.csv", folder)
    text, heads = (EXAMPLES / "acceptance.toml").read_text("utf-8"), count(4900)
    with web(folder, folder / "out") as ask:

        def change() -> None:
            edit = {"act": "set", "key": ["guarantee", "head"], "value": f"{next(heads) / 100} m"}
            answer = ask("step", {"file": "acceptance.csv", "text": text, "version": "", "edit": edit})
            assert 'class="verdict pass"' in json.loads(answer)["html"]

        (seconds,) = medians(21, change, warm_ups=10)
    yield Line("A change in the browser", seconds, 0.5, "s", 1)


def issuing(folder: Path) -> Iterator[Line]:
    """From the press on Issue until the PDF has arrived, with the page open for a while."""
    readings, numbers = (EXAMPLES / "acceptance.csv").read_text(), count()
    copy(EXAMPLES / "acceptance.toml", folder / "bench.toml")
    job, issue = next(jobs_in([EXAMPLES / "acceptance.csv"])), Issue.for_preview()
    seconds: list[float] = []
    with web(folder, folder / "out") as ask:

        def from_the_page() -> None:
            name = f"{(number := next(numbers))}.csv"
            (folder / name).write_text(f"Serial: {number}\n{readings}")
            seen = json.loads(ask("forecast", {"files": [name]}))["seen"]
            start = time.perf_counter()
            run = json.loads(ask("issue", {"files": [name], "seen": seen}))["run"]
            while not (link := re.search(r'href="(report[^"]*)', json.loads(ask(f"progress?run={run}"))["html"])):
                assert time.perf_counter() - start < 300
            assert ask(link[1]).startswith(b"%PDF")
            seconds.append(time.perf_counter() - start)
            time.sleep(2)  # while Prefect records the run, which is no part of either time

        def warm_report() -> None:
            result, sheet = evaluate_with_sheet(job)
            render(result, job, sheet, issue)

        _, warm = medians(9, from_the_page, warm_report, warm_ups=2)
    yield Line("From Issue on the page to the PDF", statistics.median(seconds[2:]), warm, "s", 4)


def work_list(folder: Path) -> Iterator[Line]:
    """Each turn has 500 files that the page has not seen."""
    readings, first, filled = (EXAMPLES / "acceptance.csv").read_text(), [], []
    copy(EXAMPLES / "acceptance.toml", folder / "bench.toml")
    with web(folder, folder / "out") as ask:
        ask("")
        for turn in range(3):
            for number in range(500):
                (folder / f"{number}.csv").write_text(f"Serial: {turn}-{number}\n{readings}")
            start = time.perf_counter()
            assert ask("").count(b'name="tick"') == 500
            first.append(time.perf_counter() - start)
            while not json.loads(ask("rows"))["done"]:
                time.sleep(0.7)
            filled.append(time.perf_counter() - start)
    print(f"The work list is filled in after {statistics.median(filled):.0f} s.")
    yield Line("The work list of 500 new files", statistics.median(first), 1, "s", 1)
