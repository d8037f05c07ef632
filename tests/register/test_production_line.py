"""From an order list to the results, the customer's zip, and the status."""

import csv
import datetime
import io
import json
import shutil
import subprocess
import zipfile

import openpyxl
import pypdf
import pytest
from bench import PUMP, REDUCED, guarantee, write_job
from model_samples import without_a_pdf
from tools import DATA, ROOT, file_all, invoke, ledger

from pumpreport.batch.registrar import Registrar
from pumpreport.batch.work_orders import Work

FIFTH = "260005,EXAMPLE-102,Example brewery,SYNTHETIC 100-65-210,90,41,73,2B,2900,192\n"


@pytest.fixture
def inbox(tmp_path):
    return shutil.copytree(DATA / "line", tmp_path / "in")


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    out = tmp_path_factory.mktemp("line") / "out"
    file_all(DATA / "line", out)
    return out


def run(inbox, **options):
    return {one.serial: one.action for one in file_all(inbox, inbox.parent / "out", without_a_pdf, **options)}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def status(out, *more):
    done = invoke("status", out, "--json", *more)
    return done.exit_code, json.loads(done.stdout)


def report_of(out, serial):
    return next(out.glob(f"reports/{serial}-*.pdf"))


def test_a_record_and_its_pdf_hold_no_other_customer(issued):
    record = next(issued.glob("archive/records/260004-*"))
    embedded = pypdf.PdfReader(record / "data/report.pdf").attachments
    held = [*(one[0] for one in embedded.values()), *(file.read_bytes() for file in record.rglob("*.*"))]
    assert b"Example brewery" in embedded["order.json"][0]
    assert [content for content in held if b"waterworks" in content or b"260005" in content] == []
    assert invoke("replay", issued).exit_code == 0


def test_a_list_that_grows_is_sorted_or_is_cleared_revises_nothing(inbox):
    run(inbox)
    header, *rows = (inbox / "orders.csv").read_text().splitlines()
    for lines in ([header + ",Price", *(row + ",900" for row in rows[::-1])], [header, FIFTH], ["nothing"]):
        (inbox / "orders.csv").write_text("\n".join(lines))
        assert set(run(inbox).values()) == {"unchanged"}


def test_a_changed_row_revises_its_report_but_mends_no_failure_unasked(inbox):
    run(inbox)
    edit(inbox / "orders.csv", "260001,EXAMPLE-101", "260001,EXAMPLE-111")
    edit(
        inbox / "orders.csv",
        "260003,EXAMPLE-101,Example waterworks,SYNTHETIC 100-65-210,100,50",
        "260003,,,SYNTHETIC 100-65-210,100,45",
    )
    assert run(inbox) == {"260001": "revised", "260002": "unchanged", "260003": "held", "260004": "unchanged"}


def test_a_pump_without_a_row_is_held_until_it_has_one(inbox):
    edit(inbox / "orders.csv", "260002,", "260012,")
    assert run(inbox)["260002"] == "held"
    code, found = status(inbox.parent / "out")
    assert (code, [one["serial"] for one in found["awaiting_decision"]]) == (3, ["260002"])
    assert [(one["serial"], one["line"]) for one in found["awaiting_test"]] == [("260012", 3), ("260005", 6)]
    edit(inbox / "orders.csv", "260012,", "260002,")
    assert run(inbox)["260002"] == "issued"
    assert status(inbox.parent / "out")[0] == 0


def test_a_pump_for_stock_has_its_models_guarantee(inbox):
    edit(inbox / "orders.csv", "260002,", "260012,")
    edit(inbox / "bench.toml", "[report]", guarantee() + '[pump]\nspeed = "2900 rpm"\n[report]')
    assert run(inbox)["260002"] == "issued"


def test_a_rejected_row_is_tried_again_only_when_it_changes(inbox):
    edit(inbox / "orders.csv", "90,41,73,2B,2900,192\n260005", "90,4l,73,2B,2900,192\n260005")
    assert run(inbox)["260004"] == "rejected"
    assert [one["test"] for one in status(inbox.parent / "out")[1]["awaiting_correction"]] == ["260004"]
    edit(inbox / "orders.csv", FIFTH, FIFTH + FIFTH.replace("05", "06"))
    assert run(inbox)["260004"] == "unchanged"
    edit(inbox / "orders.csv", "4l", "41")
    assert run(inbox)["260004"] == "issued"


def test_a_draft_is_approved_after_the_list_has_grown(inbox):
    edit(inbox / "bench.toml", "[report]", "[register]\napproval = true\n[report]")
    file_all(inbox, inbox.parent / "out")
    assert len(status(inbox.parent / "out")[1]["awaiting_approval"]) == 4
    edit(inbox / "orders.csv", "260001,", FIFTH.replace("05", "06") + "260001,")
    assert invoke("approve", inbox.parent / "out", "260001", "--by", "Shift B").exit_code == 0
    assert set(run(inbox).values()) == {"unchanged"}


def test_under_a_schedule_a_sheet_waits_for_its_data(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/job.toml").write_text(guarantee())

    def surveyed():
        registrar = Registrar(tmp_path / "out")
        items = list(registrar.survey([tmp_path / "in"], settle=1e-9))
        registrar.finish()
        return items

    assert [one.action for one in surveyed()] == ["waiting"]
    assert status(tmp_path / "out")[1]["awaiting_data"] == [str(tmp_path / "in/job.toml")]
    write_job(tmp_path / "in", REDUCED)
    assert [type(one) for one in surveyed()] == [Work]


def test_the_workbook_has_numbers_days_and_text(tmp_path):
    sheet = '[pump]\nserial = "007"\n[test]\ndate = 2026-04-06\norder = "1E5"\ncustomer = "=HYPERLINK(1)"\n'
    write_job(tmp_path / "in", REDUCED, sheet + guarantee(head=56.0, more='efficiency = "75 %"'))
    run(tmp_path / "in")
    for name in ("results.xlsx", "results.csv"):
        assert invoke("list", tmp_path / "out", "-o", tmp_path / name).exit_code == 0
    headers, cells = openpyxl.load_workbook(tmp_path / "results.xlsx").active.rows
    row = {header.value: cell for header, cell in zip(headers, cells, strict=True)}
    assert [(row[key].value, row[key].data_type) for key in ("Serial number", "Order", "Customer")] == [
        ("007", "s"),
        ("1E5", "s"),
        ("=HYPERLINK(1)", "s"),
    ]
    assert row["Test date"].value == datetime.datetime(2026, 4, 6)
    margin = 100 * (PUMP.head_at(100) - 0.95 * 56) / 56
    assert [row[f"Head, {one}"].value for one in ("guaranteed [m]", "measured [m]", "margin [%]")] == pytest.approx(
        [56, 50, margin], rel=1e-4
    )
    (text,) = csv.DictReader(io.StringIO((tmp_path / "results.csv").read_text("utf-8-sig")))
    assert (text["Serial number"], text["Customer"], text["Verdict"]) == ("007", "'=HYPERLINK(1)", "Fail")
    as_json = json.loads(invoke("list", tmp_path / "out", "--json", "--order", "1e5", "--serial", "7").stdout)
    assert as_json["head_margin_pct"] == pytest.approx(margin, rel=1e-4)


def test_a_report_of_the_first_release_has_its_figures_and_is_known_by_its_file(tmp_path):
    zipfile.ZipFile(ROOT / "tests/fixtures/archive-format-1.zip").extractall(tmp_path)
    out = next(tmp_path.rglob("ledger.jsonl")).parent.parent
    row = next(
        row
        for row in map(json.loads, invoke("list", out, "--json", "--standing", "current").stdout.splitlines())
        if row["verdict"]
    )
    stored = json.loads((out / row["file"]).with_suffix(".json").read_text("utf-8"))
    assert row["head_m"] == pytest.approx(stored["acceptance"]["checks"]["head"]["value"], rel=1e-4)
    assert invoke("verify", out, "--file", out / row["file"]).exit_code == 0


def test_an_orders_zip_holds_its_reports_and_its_own_recipe_proves_them(issued, tmp_path):
    assert invoke("export", issued, "--order", "EXAMPLE-101", "-o", tmp_path / "order.zip").exit_code == 0
    zipfile.ZipFile(tmp_path / "order.zip").extractall(tmp_path / "zip")
    assert sorted(file.name[:6] for file in tmp_path.glob("zip/reports/*")) == ["260001", "260002", "260003"]
    readme = (tmp_path / "zip/README.txt").read_text()
    recipe = readme[readme.index("   head=$(cat") : readme.index("   At the time")]
    heads = subprocess.run(["sh", "-c", recipe], cwd=tmp_path / "zip", capture_output=True, text=True).stdout.split()
    assert heads[-1] == invoke("verify", issued).stdout.strip()
    assert "brewery" not in readme
    assert invoke("verify", issued, "--file", tmp_path / "order.zip").exit_code == 0


@pytest.mark.parametrize("member", ["data/result.json", "manifest-sha256.txt", "data/added.pdf", "reports"])
def test_any_change_in_a_zip_is_found(issued, tmp_path, member):
    invoke("export", issued, "--serial", "260003", "-o", tmp_path / "ours.zip")
    record = report_of(issued, "260003").stem
    name = f"reports/{record}.pdf" if member == "reports" else f"{record}/{member}"
    with zipfile.ZipFile(tmp_path / "ours.zip") as ours, zipfile.ZipFile(tmp_path / "theirs.zip", "w") as theirs:
        for one, content in ({one: ours.read(one) for one in ours.namelist()} | {name: b"pass"}).items():
            theirs.writestr(one, content)
    assert invoke("verify", issued, "--file", tmp_path / "theirs.zip").exit_code == 1


@pytest.mark.parametrize("is_swapped", [False, True])
def test_a_zip_may_be_packed_again_in_a_folder_but_not_with_its_reports_swapped(issued, tmp_path, is_swapped):
    invoke("export", issued, "--order", "EXAMPLE-101", "-o", tmp_path / "ours.zip")
    with zipfile.ZipFile(tmp_path / "ours.zip") as ours, zipfile.ZipFile(tmp_path / "theirs.zip", "w") as theirs:
        passed, _, failed = (name for name in ours.namelist() if name.startswith("reports/"))
        for name in ours.namelist():
            theirs.writestr(f"order/{name}", ours.read(passed if is_swapped and name == failed else name))
    assert invoke("verify", issued, "--file", tmp_path / "theirs.zip").exit_code == is_swapped


def test_a_customers_pdf_is_told_for_what_it_is(issued, tmp_path):
    out = shutil.copytree(issued, tmp_path / "out")
    pdf = report_of(out, "260001").read_bytes()

    def verdict(content):
        (tmp_path / "held.pdf").write_bytes(content)
        done = invoke("verify", out, "--file", tmp_path / "held.pdf")
        return done.exit_code, done.stdout

    assert verdict(pdf) == (0, f"The report {ledger(out)[0]['record']} is ours, unchanged and in force.\n")
    assert "more added" in verdict(pdf + b"1 0 obj\n%%EOF\n")[1]
    assert "NOT a report of this archive" in verdict(pdf.replace(b"stream", b"Stream", 1))[1]
    invoke("withdraw", out, "260001", "--reason", "Gauge at fault")
    assert verdict(pdf)[0] == 1
    assert "WITHDRAWN" in verdict(pdf)[1]


def test_the_status_tells_of_damage_and_of_a_pass_that_is_overdue(issued, tmp_path):
    out = shutil.copytree(issued, tmp_path / "out")
    assert status(out, "--max-age", "1d")[0] == 0
    assert status(out, "--max-age", "0.001s")[0] == 1
    report_of(out, "260001").unlink()
    invoke("verify", out)
    code, found = status(out)
    assert (code, found["last_verification"]["problems"]) == (1, 1)
    assert "DAMAGED" in invoke("status", out).stdout
