"""The report in the customer's terms."""

import csv
import io
import re
import shutil
import subprocess
from itertools import pairwise

import numpy as np
import pypdf
import pytest
from bench import PUMP, RAW, REDUCED, REDUCED_HEADER, RHO, RIG, G, Pump, csv_text, evaluate, write_job
from PIL import Image
from pytest import approx
from tools import DATA, file_all, pages_of, report_of

import pumpreport
from pumpreport.base.contract_units import CHOICES
from pumpreport.report.epanet import epanet_curves
from pumpreport.report.equations import equation
from pumpreport.report.points_csv import points_csv
from pumpreport.sheet.units import read_unit

IN_GPM = csv_text(
    "flow [gpm],head [ft],power [hp]", [[q * 4.402868, h / 0.3048, p / 0.7457] for q, h, p in PUMP.reduced_rows()]
)
IN_LITRES = '[guarantee]\nflow = "27.78 L/s"\nhead = "50 m"\n'


def test_each_unit_is_the_one_that_the_reader_knows():
    for choice in CHOICES.values():
        for spelling, unit in choice.units.items():
            assert read_unit(spelling).to_base(7 * unit.factor + unit.offset) == approx(7 * choice.size)


@pytest.mark.parametrize(
    ("sheet", "units"),
    [("", ("gpm", "ft", "hp")), (IN_LITRES, ("L/s", "m", "hp")),
     (IN_LITRES + '[report]\nflow_unit = "m3/s"', ("m3/s", "m", "hp")),
     (IN_LITRES + '[report]\nunits = "metric"\npower_unit = "W"', (None, None, "W"))],
)  # fmt: skip
def test_the_sheet_then_the_guarantee_then_the_file(tmp_path, sheet, units):
    chosen = evaluate(tmp_path, IN_GPM, sheet).report.chosen_units
    assert tuple(map(chosen.get, ("flow", "head", "power"))) == units


def test_a_report_does_not_get_the_units_of_the_one_before(tmp_path):
    for unit, sheet in [("m³/h", ""), ("L/s", IN_LITRES)]:
        text = " ".join(pages_of(report_of(write_job(tmp_path, REDUCED, sheet))[1]))
        assert re.search(r"in m, with Q in (\S+)", text)[1] == unit


def test_the_printed_equation_gives_the_pumps_head(tmp_path):
    text = " ".join(pages_of(report_of(write_job(tmp_path, REDUCED, IN_LITRES))[1]))
    assert ("50 m at 27.78 L/s" in text, "m³/h" in text.split("Readings")[0]) == (True, False)
    terms = re.search(r"H = (\S+) − (\S+) Q − (\S+) Q ?2 in m", text).groups()
    constant, linear, square = (float(term) for term in terms)
    heads = [constant - linear * q / 3.6 - square * (q / 3.6) ** 2 for q in (0, 60, 130)]
    assert heads == approx([PUMP.head_at(q) for q in (0, 60, 130)], rel=1e-4)


def test_the_csv_has_the_equation_as_a_spreadsheet_reads_it(tmp_path):
    first = next(csv.DictReader(io.StringIO(points_csv(evaluate(tmp_path, REDUCED, IN_LITRES)).decode("utf-8-sig"))))
    formula = first["equations"].removeprefix("H = ").replace("^", "**")
    assert [eval(formula, {"Q": q}) for q in (0, 60, 130)] == approx([PUMP.head_at(q) for q in (0, 60, 130)], rel=1e-6)


def curve_in(block, name):
    return np.array([line.split()[1:] for line in block.decode().splitlines() if line.startswith(name)], dtype=float)


def test_the_curves_for_epanet(tmp_path):
    write_job(tmp_path / "in", IN_GPM, '[pump]\nmodel = "A\\n[PIPES]"')
    (outcome,) = file_all(tmp_path / "in", tmp_path / "out")
    block = (tmp_path / "out" / outcome.path).with_suffix(".inp").read_bytes()
    assert (re.findall(rb"(?m)^\[.*", block), b"Units GPM" in block) == ([b"[CURVES]"], True)
    flow, head = curve_in(block, "HEAD1").T
    assert (head * 0.3048, flow[-1]) == (approx(PUMP.head_at(flow / 4.402868), rel=1e-5), approx(130 * 4.402868))
    assert curve_in(block, "EFFICIENCY1")[:, 1].max() == approx(76, abs=0.1)
    humped = evaluate(tmp_path, csv_text(REDUCED_HEADER, Pump(slope=0.3).reduced_rows()))
    flow, head = curve_in(epanet_curves(humped), "HEAD1").T
    assert (all(a > b for a, b in pairwise(head)), flow[0]) == (True, approx(28.8, abs=3.3))


@pytest.mark.parametrize(
    ("data", "sheet", "printed"), [(REDUCED, None, False), (IN_GPM, IN_LITRES, True), (RAW, RIG, True)]
)
def test_readings_are_printed_only_where_they_add_something(tmp_path, data, sheet, printed):
    assert ("As in the data file" in " ".join(pages_of(report_of(write_job(tmp_path, data, sheet))[1]))) == printed


def test_a_long_table_is_left_to_the_embedded_csv(tmp_path):
    data = csv_text(REDUCED_HEADER, PUMP.reduced_rows(np.linspace(0, 1.3, 400)))
    reader = pypdf.PdfReader(io.BytesIO(report_of(write_job(tmp_path, data, '[file]\nkind = "table"'))[1]))
    assert (len(reader.pages), reader.attachments["points.csv"][0].count(b"\n")) == (2, 401)


def picture_of(pdf, page):
    command = ["pdftoppm", "-gray", "-r", "150", "-f", str(page), "-l", str(page)]
    return np.asarray(
        Image.open(io.BytesIO(subprocess.run(command, input=pdf, capture_output=True, check=True).stdout))
    )


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs Poppler")
def test_a_chinese_heading_is_bold(tmp_path):
    (tmp_path / "style").mkdir()
    inks = []
    for weight in (400, 600):
        (tmp_path / "style/own.css").write_text(f"h1 {{ font-weight: {weight} }}")
        pdf = report_of(write_job(tmp_path, REDUCED, '[report]\nlanguage = "zh"\ntemplates = "style"'))[1]
        inks.append((255 - picture_of(pdf, 1)[:130].astype(int)).sum())
    assert inks[1] > 1.2 * inks[0]


def test_a_quadratic_through_three_cuts_is_called_exact(tmp_path):
    lines = (DATA / "cutting-series.csv").read_text("utf-8").splitlines(keepends=True)
    header = next(place for place, line in enumerate(lines) if not line.startswith("#"))
    texts = [
        " ".join(pages_of(report_of(write_job(tmp_path, "".join(lines[: header + 2 + cuts]), "[trim]"))[1]))
        for cuts in (3, 4)
    ]
    assert [("exact and no fits" in text, "Quadratic fits" in text) for text in texts] == [(True, False), (False, True)]


def test_a_small_coefficient_is_printed_with_its_power_of_ten():
    fit = {"flow_scale_m3h": 100, "coefficients": (-2, 30, -8.5)}
    assert equation(fit, "H", "m") == "H = −2.0000 + 0.30000 Q − 8.5000×10<sup>−4</sup> Q<sup>2</sup>"


def test_a_guaranteed_pressure_is_judged_in_its_own_unit(tmp_path):
    sheet = '[guarantee]\ngrade = "2B"\nflow = "100 m3/h"\nhead = "70 psi"'
    page = pages_of(report_of(write_job(tmp_path, REDUCED, sheet))[1])[0]
    assert f"psi 70.00 66.50 – 73.50 {50 * RHO * G / 6894.757:.2f}" in page


def test_a_signal_is_printed_once():
    text = " ".join(pages_of(report_of(DATA / "signals.csv")[1]))
    first = (DATA / "signals.csv").read_text("utf-8").splitlines()[-1].split(",")[0]
    assert text.count(f" {first} ") == 1


@pytest.mark.parametrize(("example", "name"), [("prototype", "HEADP"), ("viscous", "HEADS")])
def test_epanet_gets_the_calculated_curve_too(example, name):
    result = pumpreport.evaluate(DATA / f"{example}.toml")
    curve = (result.prototype or result.service).curve
    assert curve_in(epanet_curves(result), name)[-1, 1] == approx(curve[-1].head_m, rel=1e-5)
