"""Makes the manual's pictures from the examples. It needs pdftoppm, and Chromium with a Chinese font."""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).parent.parent
PUMPREPORT = [sys.executable, "-P", "-m", "pumpreport"]
REPORTS = (
    "acceptance", "certificate", "chinese", "cutting-curves", "factory", "prototype", "station", "vortex", "witnessed",
)  # fmt: skip
TESTS = {
    "web": "acceptance.csv", "web-trim": "cutting-curves.csv", "web-station": "station.csv", "web-vortex": "vortex.csv",
    "web-prototype": "prototype.csv", "web-zh": "acceptance.csv&language=zh",
}  # fmt: skip
LINE = """
[laboratory]
name = "Example laboratory"

[register]
numbers = "TR-{year}-{n:04}"

[models."SYNTHETIC 100-65-210"]
pump = { speed = "2900 rpm" }
guarantee = { flow = "100 m3/h", head = "50 m", grade = "2B" }
"""


def keep(name: str, png: bytes) -> None:
    Image.open(io.BytesIO(png)).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(
        ROOT / f"docs/images/{name}.png", optimize=True
    )


def first_page(name: str, pdf: Path) -> None:
    keep(name, subprocess.check_output(["pdftoppm", "-png", "-singlefile", "-r", "90", pdf]))


def screens(page: Page, inbox: Path, out: Path, places: dict[str, tuple[str, int]]) -> None:
    command = [*PUMPREPORT, "web", str(inbox), "--out", str(out), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout
        address = server.stdout.readline().strip()
        try:
            for name, (place, height) in places.items():
                page.context.clear_cookies()
                page.set_viewport_size({"width": 1366, "height": height})
                page.goto(address + place)
                page.wait_for_selector("[data-done=false]", state="detached")
                page.evaluate("document.querySelector('.sheet:has(#work) #drop .small')?.remove()")  # names the folder
                keep(name, page.screenshot())
        finally:
            server.terminate()


with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
    scratch = Path(folder)
    data, out = shutil.copytree(ROOT / "data", scratch / "data"), scratch / "out"
    subprocess.run([*PUMPREPORT, "run", data, "--out", out], capture_output=True)
    for example in REPORTS:
        subprocess.run([*PUMPREPORT, "preview", data / f"{example}.csv", "-o", "page.pdf"], cwd=scratch, check=True)
        first_page(example, scratch / "page.pdf")
    subprocess.run([*PUMPREPORT, "model", out, "SYNTHETIC 100-65-250", "-o", scratch / "model.pdf"], check=True)
    first_page("data-sheet", scratch / "model.pdf")

    line, filed = shutil.copytree(data / "line", scratch / "line"), scratch / "filed"
    (line / "bench.toml").write_text((line / "bench.toml").read_text() + LINE)
    subprocess.run([*PUMPREPORT, "run", "260001.csv", "260002.csv", "--out", filed], cwd=line, check=True)
    page = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--no-sandbox"]).new_page()
    screens(page, data, scratch / "none", {name: (f"test?file={file}", 768) for name, file in TESTS.items()})
    places = {"work-list": ("", 460), "work-list-zh": ("?language=zh", 460), "settings": ("settings", 800)}
    screens(page, line, filed, places | {"register": ("register", 520), "verify": ("verify", 260)})
