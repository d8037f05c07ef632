"""Archives of one synthetic model, filed by the real writer."""

from dataclasses import replace

import numpy as np
from simulation.families import FULL, Impeller
from tools import file_all

from pumpreport.archive.layout import Layout
from pumpreport.archive.reading import entries_of, links_of
from pumpreport.batch.data_sheets import Request, make_data_sheet
from pumpreport.batch.worker import produce
from pumpreport.register.book import Book
from pumpreport.register.numbers import own_number

MODEL = "SYNTHETIC 100-65-250"
DESIGN = Impeller(110, 88, 0.38, 0.19, 0.5, 0.22, 0.6, 0.04, 0.02, 0.15, 0.25, 0.03, 0.035, 0.012, 0.13)
SHARES = np.array([0, 0.25, 0.5, 0.7, 0.85, 1, 1.15, 1.3])
HEADER = "impeller_diameter [mm],flow [m3/h],head [m],shaft_power [kW],speed [rpm]"


def of_diameter(diameter, casting=1.0):
    return DESIGN.cut(diameter / FULL, casting)


def curve_rows(diameter, casting=1.0, speed=2900, shares=SHARES):
    """Exactly by the affinity laws, at another speed."""
    pump, r = of_diameter(diameter, casting), speed / 2900
    flows = of_diameter(diameter).best_flow() * np.asarray(shares)
    return [f"{diameter},{q * r:.6g},{pump.head_at(q) * r**2:.6g},{pump.power_at(q) * r**3:.6g},{speed}" for q in flows]


def file_text(serial, rows, day="2026-03-02", model=MODEL):
    return "\n".join([f"Model: {model}", f"Serial: {serial}", f"Date: {day}", HEADER, *rows, ""])


def write_test(inbox, serial, diameter, casting=1.0, day="2026-03-02", name=None, **more):
    inbox.mkdir(exist_ok=True)
    path = inbox / f"{name or serial}.csv"
    path.write_text(file_text(serial, curve_rows(diameter, casting, **more), day))
    return path


def without_a_pdf(orders):
    """A product whose report is a few bytes, for tests that never open it."""
    (order,) = orders
    (product,) = produce([replace(order, render=False)])
    if product.is_rejected or not order.render:
        return [product]
    number = order.issue.number or (None if order.issue.draft else own_number(order.job, product.summary))
    files = product.files | {"report.pdf": b"%PDF-", "points.csv": b"", "curves.inp": b""}
    return [replace(product, files=files, issue=order.issue.model_copy(update={"number": number}))]


def data_sheet_of(folder, **wanted):
    file_all(folder / "in", folder / "out", without_a_pdf)
    layout = Layout(folder / "out")
    return make_data_sheet(layout, Book(layout.root, entries_of(links_of(layout))), Request(MODEL, **wanted))
