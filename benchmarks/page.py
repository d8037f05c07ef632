"""The local page, from a change to its answer."""

import json
import subprocess
import urllib.request
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from shutil import copy

from benchmarks.measuring import EXAMPLES, PUMPREPORT, Line, medians


def page(folder: Path) -> Iterator[Line]:
    """Over HTTP: the edit, the evaluation, and the HTML of grid, form and charts. Drawing it is the browser's."""
    copy(EXAMPLES / "acceptance.csv", folder)
    text, heads = (EXAMPLES / "acceptance.toml").read_text("utf-8"), count(4900)
    command = [*PUMPREPORT, "web", str(folder), "--out", str(folder / "out"), "--no-browser"]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout is not None
        address = server.stdout.readline().strip()

        def change() -> None:
            edit = {"act": "set", "key": ["guarantee", "head"], "value": f"{next(heads) / 100} m"}
            step = json.dumps({"file": "acceptance.csv", "text": text, "version": "", "edit": edit}).encode()
            request = urllib.request.Request(f"{address}step", step, {"Content-Type": "application/json"})
            with opener.open(request) as answer:
                assert 'class="verdict pass"' in json.load(answer)["html"]

        try:
            (seconds,) = medians(21, change, warm_ups=10)
        finally:
            server.terminate()
    yield Line("A change in the browser", seconds, 0.5, "s", 1)
