import random
import re
import subprocess
from dataclasses import replace

import pytest
from bench import REDUCED, guarantee, write_job
from tools import BROWSER, QUIET_BROWSER, file_all

from pumpreport.archive.layout import Layout
from pumpreport.archive.reading import entries_of, links_of
from pumpreport.register.book import Book
from pumpreport.register.drift import drift
from pumpreport.register.overview import overview_of
from pumpreport.report.overview import overview_page

MARKUP = "</script><img src=x onerror=document.body.remove()>"


def test_drift_is_flagged_and_scatter_seldom():
    pick = random.Random(1)
    steady = [[pick.gauss(50, 0.5) for _ in range(40)] for _ in range(200)]
    assert sum(drift(values) is not None for values in steady) <= 2
    assert drift([value - 2 * (place >= 30) for place, value in enumerate(steady[0])]) == pytest.approx(-0.04, abs=0.01)
    assert drift([50, 50, 50, 40, 40]) is None


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_ten_thousand_tests_in_a_browser(tmp_path):
    write_job(tmp_path / "in", REDUCED, guarantee() + f'[pump]\nmodel = "{MARKUP}"')
    write_job(tmp_path / "in", "flow,head\n1,2", name="unitless")
    file_all(tmp_path / "in", tmp_path / "out")
    issued, rejected = entries_of(links_of(Layout(tmp_path / "out")))

    def another(number):
        sinking = issued.summary["at_guarantee"] | {"head_m": 48.5 if number > 9950 else 50}
        summary = issued.summary | {
            "serial": f"S{number}",
            "verdict": "pass" if number % 4 else "fail",
            "at_guarantee": sinking,
        }
        return replace(issued, sequence=number, number=f"N{number}", record=f"N{number}-r1", summary=summary)

    book = Book(tmp_path, [*map(another, range(10_000)), rejected])
    (tmp_path / "index.html").write_bytes(overview_page(overview_of(book, set(), []), "en", "0" * 64))
    browse = [
        BROWSER,
        "--headless",
        *QUIET_BROWSER,
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        (tmp_path / "index.html").as_uri(),
    ]
    page = subprocess.run(browse, capture_output=True, text=True, timeout=120).stdout
    shown = re.sub(r"<script.*?</script>", "", page, flags=re.S)
    for words in (
        "200 of 10000 shown.",
        'href="reports/N9999-r1.pdf"',
        "75 % (7500/10000)",
        "Head −3.0 %",
        "has no unit",
        "&lt;img src=x",
    ):
        assert words in shown
    assert "<img" not in shown
