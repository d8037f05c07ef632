"""A person at the local page, and the synthetic files that they bring."""

import io
import os
import re
from contextlib import nullcontext

import openpyxl
from bench import Pump, csv_text


def tagged(pump):
    """Only tags for names, no units, and the bench's own summary below."""
    summary = "\nRated values\nspeed,flow,head\n2900,100,50\n2900,110,47.5\n"
    return csv_text("FT01,PT01,PT02,WT01,ST01,TT01", pump.raw_rows()) + summary


def chinese_workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for sheet, head in ((book.active, 43.0), (book.create_sheet(), 50.3)):
        sheet.title = "初试" if head < 50 else "复试"
        for row in (["型号：合成泵 100"], ["流量(m3/h)", "扬程(m)", "轴功率(kW)"], *Pump(head=head).reduced_rows()):
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


class Visit:
    def __init__(self, context, lab, address):
        self.lab, self.address, self.complaints = lab, address, []
        self.page = context.new_page()
        self.page.set_default_timeout(int(os.environ.get("PUMPREPORT_PATIENCE", "120")) * 1000)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("console", lambda line: "Content Security" in line.text and self.complaints.append(line.text))
        self.page.on("request", lambda sent: sent.url.startswith(address) or self.complaints.append(sent.url))
        self.page.on("dialog", lambda dialog: dialog.accept())
        self.page.goto(f"{address}?language=en")

    def rest(self):
        self.page.wait_for_selector("body:not(.busy)")

    def go(self, place=""):
        self.page.goto(self.address + place)

    def follow(self, selector):
        with self.page.expect_navigation():
            self.page.locator(selector).first.click()
        self.rest()

    def listed(self):
        self.page.wait_for_selector("#listed:not([data-done=false])")

    def unfold(self, *groups):
        for name in ("more", *(f"group.{group}" for group in groups)):
            if self.at(name).get_attribute("open") is None:
                self.at(name).locator("summary").first.click()

    def attach(self, field, name, content):
        self.at(f"file-for.{field}").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})
        self.rest()

    def downloaded(self, selector):
        with self.page.expect_download() as download:
            self.page.click(selector)
        return download.value.path().read_bytes()

    def fetched(self, link):
        return self.page.request.get(self.address + self.page.get_attribute(link, "href")).body()

    def drop(self, files, leaves=True, if_taken=None):
        """By the drop event, as from a file manager."""
        script = """(files) => {
            const dataTransfer = new DataTransfer();
            for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
            document.getElementById("drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }"""
        encoded = [[name, list(data.encode() if isinstance(data, str) else data)] for name, data in files.items()]
        with self.page.expect_navigation() if leaves else nullcontext():
            self.page.evaluate(script, encoded)
            if if_taken:
                self.page.wait_for_selector("#taken[open]")
                self.look("name-taken")
                self.page.click(f"#taken [value={if_taken}]")
        self.rest()

    def at(self, name):
        return self.page.locator(f'[id="{name}"]')

    def type(self, values):
        """One after the other by keyboard, without waiting for the page in between."""
        for name, text in values.items():
            self.at(name).fill(text)
            self.page.keyboard.press("Tab")
        self.rest()

    def choose(self, name, value):
        self.at(name).select_option(value)
        self.rest()

    def click(self, selector):
        self.page.locator(selector).first.click()
        self.rest()

    def text(self, selector):
        return re.sub(r"\s+", " ", self.page.locator(selector).first.inner_text())

    def guarantee(self, head="50 m"):
        self.type({"key.pump.speed": "2900 rpm", "key.guarantee.flow": "100 m3/h", "key.guarantee.head": head})

    def issue(self):
        """Gives what was done with the test."""
        self.click("#to-issue")
        self.page.click("#issue .main")
        self.page.wait_for_selector("#outcomes tr, #outcomes .warning-box", timeout=60_000)
        self.rest()
        assert not self.page.locator("#outcomes .warning-box").count(), self.text("#outcomes")
        return self.page.get_attribute("#outcomes tr", "data-action")

    def look(self, name, whole=False):
        """The page must fit its screen. PUMPREPORT_SCREENS names a folder for pictures of it."""
        assert self.page.evaluate("document.documentElement.scrollWidth") <= self.page.viewport_size["width"]
        if folder := os.environ.get("PUMPREPORT_SCREENS"):
            self.page.screenshot(path=f"{folder}/{name}.png", full_page=whole)
