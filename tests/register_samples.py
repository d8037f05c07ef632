"""A laboratory's inbox and archive, with synthetic pumps that each have readings of their own."""

import io
import json
from dataclasses import dataclass, replace
from pathlib import Path

import pypdf
from bench import REDUCED_HEADER, Pump, csv_text, guarantee, write_job
from tools import file_all, invoke

from pumpreport.batch.worker import produce
from pumpreport.register.numbers import own_number

STRONG, WEAK = 50.0, 43.0  # heads that pass and fail guarantee()
NUMBERS = '[register]\nnumbers = "TR-{n:03}"\n'
APPROVAL = NUMBERS + "approval = true\n"


def readings(pump, head=STRONG, serial=None, corrected=0, preamble=""):
    """Of the pump with this number. A correction changes the reading at shut-off alone."""
    rows = Pump(head=head + pump / 1000).reduced_rows()
    rows[0][1] += corrected / 100
    return preamble + (f"Serial: {serial}\n" if serial else "") + csv_text(REDUCED_HEADER, rows)


def coarse(head=STRONG, alike=0):
    """Six heads to 0.1 m at fixed flows. An `alike` pump differs in so many of them."""
    flows = (0, 50, 120, 75, 97, 103)
    rows = [[flow, round(Pump(head=head).head_at(flow) + 0.1 * (place < alike), 1)] for place, flow in enumerate(flows)]
    return csv_text("flow [m3/h],head [m]", sorted(rows))


def unrendered(orders):
    """Evaluated for real. In place of the PDF, which takes ten times as long, stands the issue."""
    products = produce([replace(order, render=False) for order in orders])
    for order, product in zip(orders, products, strict=True):
        if order.render and not product.is_rejected:
            issue = order.issue
            if not (issue.number or issue.draft):
                issue = issue.model_copy(update={"number": own_number(order.job, product.summary)})
            files = product.files | {
                "report.pdf": issue.model_dump_json().encode(),
                "points.csv": b"",
                "curves.inp": b"",
            }
            return [replace(product, issue=issue, files=files)]
    return products


@dataclass
class Laboratory:
    root: Path

    @property
    def inbox(self):
        return self.root / "in"

    @property
    def out(self):
        return self.root / "out"

    def write(self, data, sheet=guarantee(), name="job", folder=""):  # noqa: B008
        return write_job(self.inbox / folder, data, sheet, name)

    def defaults(self, text):
        self.inbox.mkdir(exist_ok=True)
        (self.inbox / "bench.toml").write_text(text)

    def run(self, make=unrendered, **options):
        return [outcome.action for outcome in file_all(self.inbox, self.out, make, **options)]

    def rows(self, *keys):
        listed = invoke("list", self.out, "--json")
        rows = [json.loads(line) for line in listed.stdout.splitlines()]
        return [tuple(row[key] for key in keys) for row in rows] if keys else rows

    def words_in(self, name):
        pages = pypdf.PdfReader(io.BytesIO((self.out / name).read_bytes())).pages
        return " ".join(" ".join(page.extract_text().split()) for page in pages)
