"""What a laboratory comes to do, from an empty folder, with no terminal or editor."""

import io
import re
import tomllib

import openpyxl
import pytest
from bench import PUMP, REDUCED, REDUCED_HEADER, Pump, csv_text
from register_samples import coarse, readings
from tools import pages_of

LANGUAGES = pytest.mark.parametrize("language", ["en", "zh"])
HEADS = {"SYN-A": 50, "SYN-B": 40, "SYN-C": 30}
LOGO = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle cx="4" cy="4" r="4"/></svg>'


def set_up(visit):
    visit.follow(".empty a[href=settings]")
    visit.type({"key.laboratory.name": "Example laboratory"})
    visit.attach("key.report.logo", "logo.svg", LOGO)
    visit.type({"key.register.numbers": "TR-{n:03}", "key.test.name_pattern": "{model}_{serial}"})
    visit.choose("key.register.approval", "true")
    for model, head in HEADS.items():
        visit.page.fill("#add-model input", model)
        visit.page.keyboard.press("Enter")
        visit.rest()
        keys = {"pump.speed": "2900", "guarantee.flow": "100", "guarantee.head": str(head)}
        visit.type({f"key.models.{model}.{key}": text for key, text in keys.items()})
    visit.click("#save")


def issue_and_approve_all(visit, look=None):
    for button, dialog in (("#issue-ticked", "issue"), ("#approve-ticked", "approve")):
        visit.listed()
        visit.page.check("#all")
        if visit.page.locator(button).is_enabled():
            visit.click(button)
            if dialog == "approve" and not visit.page.input_value("#approve [name=by]"):
                visit.page.fill("#approve [name=by]", "Quality manager")
            look and visit.look(f"{look}-{dialog}")
            visit.click(f"#{dialog} .main")
            look and visit.look(f"{look}-{dialog}d")
            visit.follow("#progress [data-close]")


@LANGUAGES
def test_a_laboratory_is_set_up_and_does_a_months_work(fresh_visit, language):
    visit, page, lab = fresh_visit, fresh_visit.page, fresh_visit.lab
    visit.go(f"?language={language}")
    visit.look(f"{language}-empty")
    set_up(visit)
    visit.look(f"{language}-settings", whole=True)
    count = 30
    files = {
        f"{model}_{number:03}.csv": readings(number, head, preamble="Date: 2026-03-09\n")
        for number in range(1, count)
        for model, head in [list(HEADS.items())[number % 3]]
    }
    visit.follow("nav a >> nth=0")
    visit.drop(files | {"SYN-A_900.csv": "Date: 2026-03-10\n" + coarse(43.0)})
    visit.listed()
    assert (visit.text("#work tbody tr").split()[:3], page.locator("#work .outcome.pass").count()) == (
        ["SYN-A_900.csv", "SYN-A", "900"],
        count - 1,
    )
    visit.look(f"{language}-work-list")
    issue_and_approve_all(visit, language)
    assert [number for (number,) in lab.rows("number")] == [f"TR-{n:03}" for n in range(1, count + 1)]

    # The bench writes the failed pump's second test over its first, and half of the coarse readings are the same.
    (lab.inbox / "SYN-A_900.csv").write_text("Date: 2026-03-10\n" + coarse(43.0, alike=3))
    visit.go()
    visit.listed()
    assert page.locator("#work tr.changed").count() == 1
    issue_and_approve_all(visit, f"{language}-retest")
    visit.look(f"{language}-question")
    page.fill(".question [name=reason]", "Tested again after rework")
    visit.follow(".question [value=new]")
    issue_and_approve_all(visit)
    assert lab.rows("serial", "approved_by", "retest_of")[-1] == ("900", "Quality manager", lab.rows()[-1]["retest_of"])
    assert lab.rows()[-1]["retest_of"].startswith("TR-")

    visit.follow("nav a[href=register]")
    page.select_option("[name=month]", "2026-03")
    visit.listed()
    visit.look(f"{language}-register")
    sheet = openpyxl.load_workbook(io.BytesIO(visit.downloaded("#to-excel"))).active
    assert (sheet.max_row, sheet.cell(count + 2, 1).value, sheet["A1"].value == "出厂编号") == (
        count + 2,
        "900",
        language == "zh",
    )
    pdf = (lab.out / lab.rows()[0]["file"]).read_bytes()
    assert ("验收试验报告" in pages_of(pdf)[0], "Example laboratory" in pages_of(pdf)[0]) == (language == "zh", True)
    visit.drop({"ours.pdf": pdf, "theirs.pdf": pdf.replace(b"stream", b"Stream", 1)}, leaves=False)
    assert [page.locator(f"#examined .{word}").count() for word in ("pass", "fail")] == [1, 1]
    visit.look(f"{language}-examined")

    visit.go("models")
    visit.look(f"{language}-models")
    visit.follow("#models a:text('SYN-B')")
    assert ("100 %" in visit.text("#yield"), page.locator(".report svg").count() >= 3) == (True, True)
    visit.look(f"{language}-model", whole=True)
    assert "SYN-B" in pages_of(visit.fetched("#data-sheet"))[0]

    visit.go("settings")
    visit.type({"key.models.SYN-C.guarantee.head": "36"})
    before = (lab.inbox / "bench.toml").read_text()
    visit.click("#save")
    assert page.locator("#touched tr:has(.pass + .fail)").count() == page.locator("#touched tr").count() == count // 3
    assert (lab.inbox / "bench.toml").read_text() == before
    visit.look(f"{language}-touched")
    visit.click("#touched .main")
    assert tomllib.loads((lab.inbox / "bench.toml").read_text())["models"]["SYN-C"]["guarantee"]["head"] == "36 m"


def cut_to(share):
    """By the classical law, so that the diameter for a duty is known."""
    return [[flow * share, head * share**2, power * share**3] for flow, head, power in PUMP.reduced_rows()]


@LANGUAGES
def test_the_trim_for_a_duty_from_three_diameters_files(visit, empty_inbox, language):
    visit.go(f"?language={language}")
    visit.follow("a[href='new?kind=trim']")
    visit.look(f"{language}-new-trim")
    visit.drop({f"d{size}.csv": csv_text(REDUCED_HEADER, cut_to(size / 200)) for size in (200, 185, 170)})
    for size in (200, 185, 170):
        visit.page.fill(f"[data-diameter='d{size}.csv']", str(size))
    visit.look(f"{language}-join")
    visit.follow("form .main")
    visit.type({"key.pump.speed": "2900", "key.trim.duty.flow": "95"})
    assert (visit.page.locator("#faults .needed").count(), visit.page.locator("#charts svg").count()) == (1, 2)
    visit.type({"key.trim.duty.head": f"{50 * 0.95**2}"})
    visit.look(f"{language}-trim")
    assert float(visit.text("#own .grid >> nth=0 >> tbody td >> nth=4")) == pytest.approx(190, abs=0.2)


DROPS = [[1, 100, head, npsh] for npsh, head in ((9, 50), (7, 50), (5, 50), (4, 49.9), (3.2, 49), (2.8, 48), (2.5, 45))]
VORTEX = [[0, 57.6, 0.668], [0.55, 45.3, 0.533], [1.1, 32.1, 0.435], [1.44, 25.2, 0.389], [2.2, 11.2, 0.343]]
SIZED = {"pump.speed": "2900", "pump.impeller_diameter": "200"}
# The readings, the fields, and what the answer must hold. The system's curve is made to meet the pump at 100 m³/h.
JOBS = {
    "acceptance": (None, {"pump.speed": "2900", "guarantee.flow": "100", "guarantee.head": "50"}, "PASS|合格"),
    "cavitation": (DROPS, {"pump.speed": "2900"}, r"\b(2\.9\d|3\.0\d)\b"),
    "station": (
        None,
        {"pump.speed": "2900", "station.static_head": "0", "station.motor_efficiency": "90"}
        | {"station.loss.flow": "100", "station.loss.head": "50"},
        r"100\.00 2900",
    ),
    "vortex": (
        VORTEX,
        {"pump.speed": "2860", "pump.impeller_diameter": "76", "vortex.impeller_width": "10"}
        | {"vortex.channel_height": "5", "vortex.speeds": "1430"},
        r"1,?430",
    ),
    "prototype": (None, SIZED | {"prototype.diameter": "2000", "prototype.speed": "290"}, r"\b(9\d\d\d|10\d\d\d)\b"),
    "energy": (None, {"pump.speed": "2900"}, "GB 19762"),
}


@LANGUAGES
@pytest.mark.parametrize("kind", JOBS)
def test_each_job_from_its_blank_form(visit, empty_inbox, language, kind):
    rows, fields, answer = JOBS[kind]
    visit.go(f"?language={language}")
    visit.follow(f"a[href='new?kind={kind}']")
    book, stream = openpyxl.load_workbook(io.BytesIO(visit.downloaded("#blank"))), io.BytesIO()
    book.active["B1"], book.active["B2"] = "SYNTHETIC", "007"
    for line, row in enumerate(rows or PUMP.reduced_rows(), 6):
        for column, value in enumerate(row, 1):
            book.active.cell(line, column, value)
    book.save(stream)
    visit.drop({"form.xlsx": stream.getvalue()})
    visit.look(f"{language}-{kind}-begun")
    assert visit.page.locator("#errors .error, #faults .error").count() == 0
    visit.type({f"key.{key}": text for key, text in fields.items()})
    if kind == "energy":
        visit.choose("key.energy.china", "single-suction")
    visit.look(f"{language}-{kind}")
    assert re.search(answer, visit.text("#verdict" if kind == "acceptance" else "#own"))
    visit.page.evaluate("window.open = (address) => (window.opened = address)")
    visit.click("#preview")
    first = pages_of(visit.page.request.get(visit.address + visit.page.evaluate("window.opened")).body())[0]
    assert ("007" in first, "出厂编号" in first) == (True, language == "zh")


def test_readings_are_pasted_and_typed_and_unsaved_work_survives_a_reload(visit, empty_inbox):
    page = visit.page
    visit.go("new?kind=acceptance")
    block = "Q (L/s)\tH (m)\n" + "".join(f"{q:g}\t{Pump().head_at(3.6 * q):.2f}\r\n" for q in (0, 10, 20, 27, 29))
    script = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", text);
        cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }"""
    page.locator("#typing tr:nth-child(2) input").first.evaluate(script, block)
    page.reload()
    page.locator("#typing tr:nth-child(7) input").first.focus()
    page.keyboard.type("33")
    page.keyboard.press("Tab")
    page.keyboard.type(f"{Pump().head_at(3.6 * 33):.2f}")
    visit.look("typing")
    visit.follow("form .main")
    assert (visit.lab.inbox / "Acceptance test.csv").read_text("utf-8-sig").splitlines()[::6] == [
        "Q (L/s),H (m)",
        f"33,{Pump().head_at(3.6 * 33):.2f}",
    ]
    assert visit.at("unit-of.key.guarantee.flow").input_value() == "L/s"
    visit.choose("unit-of.key.guarantee.head", "ft")
    visit.type({"key.pump.speed": "2900", "key.guarantee.flow": "27.78"})
    visit.at("key.guarantee.head").fill("164")
    page.reload()
    visit.rest()
    assert (visit.text(".verdict .word"), visit.text("#saved")) == ("PASS", "Not saved")
    assert tomllib.loads(visit.at("text").input_value())["guarantee"] == {"flow": "27.78 L/s", "head": "164 ft"}
    visit.follow("#discard")
    assert visit.at("key.guarantee.head").input_value() == ""


def test_each_browser_has_its_own_language(visit, browser):
    with browser.new_context(locale="zh-CN") as other:
        page = other.new_page()
        page.goto(visit.address)
        visit.go("register")
        assert (page.inner_text("nav a"), visit.text("nav a")) == ("工作列表", "Work list")


def test_the_examples_are_offered_and_a_narrow_window_shows_the_verdict(fresh_visit):
    visit = fresh_visit
    visit.page.set_viewport_size({"width": 800, "height": 768})
    visit.look("narrow-empty")
    visit.follow("#examples")
    visit.listed()
    assert visit.page.locator("#work tr.new").count() == visit.page.locator("#work tbody tr").count() > 15
    visit.look("narrow-list")
    for name in ("acceptance", "station"):
        visit.go(f"test?file=examples/{name}.csv")
        visit.look(f"narrow-{name}")
        assert all(visit.page.locator(one).first.bounding_box()["y"] < 750 for one in (".verdict", "#to-issue"))
    for place in ("settings", "register", "new?kind=trim"):
        visit.go(place)
        visit.look(f"narrow-{place[:3]}")


def test_a_test_without_a_guarantee_is_pointed_out_and_a_changed_file_is_not_issued_unseen(visit, empty_inbox):
    data = visit.lab.write(REDUCED, "", "bare")
    visit.go()
    visit.listed()
    visit.click("#all")
    visit.click("#issue-ticked")
    assert "no verdict" in visit.text("#no-guarantee")
    data.write_text(readings(5))
    visit.click("#issue .main")
    assert ("nothing was issued" in visit.text("#notice"), visit.lab.out.exists()) == (True, False)


MODEL = """orders = "orders.csv"
[models.A]
pump = { speed = "2900 rpm" }
guarantee = { flow = "100 m3/h", head = "60 m" }
"""


@pytest.mark.parametrize("model", ["A", "B"])
def test_a_jobs_own_form_opens_as_that_job_and_is_not_held_to_a_guarantee(visit, empty_inbox, model):
    visit.lab.defaults(MODEL)
    (visit.lab.inbox / "orders.csv").write_text("Serial,Flow [m3/h],Head [m]\n1,100,50")
    visit.go("new?kind=energy")
    book, stream = openpyxl.load_workbook(io.BytesIO(visit.downloaded("#blank"))), io.BytesIO()
    book.active["B1"] = model
    for row in PUMP.reduced_rows():
        book.active.append(row)
    book.active.delete_rows(6, 30)
    book.save(stream)
    visit.go()
    visit.drop({"form.xlsx": stream.getvalue()})
    visit.type({"key.pump.speed": "2900"})
    visit.choose("key.energy.china", "single-suction")
    assert ("GB 19762" in visit.text("#verdict"), visit.page.locator(".word, .finding.warning").count()) == (True, 0)
    visit.click("#to-issue")
    assert visit.page.get_attribute("#issue tr", "data-action") == "issued"
    visit.page.keyboard.press("Escape")
    visit.click('[id="kind.acceptance"]')
    assert visit.page.locator(".verdict.fail").count() == (model == "A")


def test_a_picked_unit_applies_to_an_inherited_number_and_the_list_knows_of_unsaved_work(visit, empty_inbox):
    visit.lab.defaults(MODEL.partition("\n")[2])
    visit.lab.write(f"Model: A\n{REDUCED}", "")
    visit.go("test?file=job.csv")
    visit.choose("unit-of.key.guarantee.head", "ft")
    assert tomllib.loads(visit.at("text").input_value()) == {"guarantee": {"head": "60 ft"}}
    visit.follow("nav a >> nth=0")
    visit.listed()
    visit.click("#all")
    assert (visit.page.is_visible(".unsaved"), visit.page.is_enabled("#issue-ticked")) == (True, False)
