"""What goes wrong with a file or a sheet can be put right on the page."""

import io
import tomllib

import openpyxl
import pytest
from bench import PUMP, RAW_HEADER, REDUCED, RIG, csv_text, guarantee
from log_samples import logged
from web_samples import tagged

pytestmark = pytest.mark.usefixtures("empty_inbox")
LANGUAGES = pytest.mark.parametrize(("language", "passed"), [("en", "PASS"), ("zh", "合格")])
TAGS = {
    "flow": ("FT01", "m3/h"), "inlet_pressure": ("PT01", "kPa"), "outlet_pressure": ("PT02", "kPa"),
    "torque": ("WT01", "N*m"), "speed": ("ST01", "rpm"), "temperature": ("TT01", "degC"),
}  # fmt: skip


def sheet_of(visit):
    return tomllib.loads(visit.at("text").input_value())


def test_a_tagged_file_is_mapped_from_left_to_right_by_keyboard(visit):
    visit.lab.write(tagged(PUMP).split("\n\n")[0], RIG + guarantee())
    visit.go("test?file=job.csv")
    assert visit.text('[id="cell.2.0"]') == "2 Not read"
    assert "[columns]" not in visit.text("#errors")
    visit.look("unmapped")
    visit.click("#columns-help [data-field]")
    keyboard = visit.page.keyboard
    listed = visit.at("quantity.1").evaluate("list => [...list.options].map((option) => option.value)")
    for quantity, (_, unit) in TAGS.items():
        for _ in range(listed.index(quantity)):
            keyboard.press("ArrowDown")
        keyboard.press("Enter" if quantity == "torque" else "Tab")
        if quantity == "torque":
            keyboard.press("Tab")
        keyboard.type(unit)
        visit.rest()
        for _ in range(2 if quantity.endswith("pressure") else 1):  # past the reference
            keyboard.press("Tab")
    visit.rest()
    assert sheet_of(visit)["columns"] == {key: {"name": name, "unit": unit} for key, (name, unit) in TAGS.items()}
    assert visit.text(".verdict .word") == "PASS"


@LANGUAGES
@pytest.mark.parametrize(("is_log", "line"), [(False, 4), (True, 333)])
def test_a_line_that_cannot_be_read_is_left_out(visit, language, passed, is_log, line):
    lines = (csv_text(f"time [s],{RAW_HEADER}", logged()) if is_log else REDUCED).split("\n")
    lines[line - 1] += "x"
    visit.lab.write("\n".join(lines), RIG + guarantee())
    visit.go(f"test?file=job.csv&language={language}")
    assert "[[exclude]]" not in visit.text("#errors")
    visit.look(f"{language}-bad-cell")
    visit.page.fill("#errors [name=reason]", "A slip")
    visit.click("#errors form button")
    assert sheet_of(visit)["exclude"] == [{"line": line, "reason": "A slip"}]
    assert visit.text(".verdict .word") == passed
    if is_log:
        visit.page.evaluate("window.scrollTo(0, 520)")
        visit.look(f"{language}-windows")


@LANGUAGES
def test_a_file_of_another_layout_than_the_bench(visit, language, passed):
    columns = TAGS | {"flow": ("FT01", "L/s")}
    entries = [f'{key} = {{ name = "{name}", unit = "{unit}" }}\n' for key, (name, unit) in columns.items()]
    visit.lab.defaults(f"{RIG}\n[columns]\n{''.join(entries)}")
    visit.lab.write(REDUCED)
    visit.go(f"test?file=job.csv&language={language}")
    assert visit.page.locator("#errors .origin").count() == len(TAGS)
    visit.look(f"{language}-other-layout")
    visit.click("#other-layout button")
    assert visit.text(".verdict .word") == passed
    assert sheet_of(visit)["columns"]["flow"]["unit"] == "m3/h"
    visit.click("#for-bench")
    visit.look(f"{language}-for-bench")


@LANGUAGES
def test_a_faulty_value_and_then_one_in_quotes(visit, language, passed):
    visit.lab.write(REDUCED)
    visit.go(f"test?file=job.csv&language={language}")
    visit.unfold("pump")
    visit.type({"key.pump.speed": "fast", "key.pump.stages": "one"})
    said = visit.text(".field.faulty") + visit.text("#faults")
    assert ("2950 rpm" in said, "quotes" in said, "引号" in said) == (True, False, False)
    visit.look(f"{language}-no-unit")
    visit.type({"key.pump.speed": '"2900 rpm"', "key.pump.stages": ""})
    assert visit.text(".verdict .word") == passed


def test_edits_survive_a_change_of_language_and_the_report_has_its_own(visit):
    visit.lab.write(REDUCED)
    visit.go("test?file=job.csv")
    visit.at("key.guarantee.head").fill("60 m")
    with visit.page.expect_navigation():
        visit.page.click("#language")
    visit.rest()
    assert (visit.text(".verdict .word"), visit.text("#saved")) == ("不合格", "未保存")
    assert visit.text("#actions option:checked") == "英文报告"
    visit.choose("key.report.language", "zh")
    visit.click("#save")
    assert (visit.text("#saved"), sheet_of(visit)["report"]) == ("设置已保存", {"language": "zh"})


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_finding_leads_to_the_field_that_names_a_file(visit, language):
    visit.lab.write(REDUCED, guarantee() + 'npsh = "3 m"\n')
    (visit.lab.inbox / "job-drops.csv").write_text("")
    visit.go(f"test?file=job.csv&language={language}")
    visit.click("#findings [data-field]")
    assert visit.page.evaluate("document.activeElement.id") == "key.npsh.data"
    assert visit.page.evaluate("[...document.activeElement.list.options].map((one) => one.value)") == ["job-drops.csv"]
    assert visit.text("#findings h3") in ("Findings", "检查结果")
    visit.look(f"{language}-drop-tests")
    visit.unfold("report")
    visit.type({"key.report.logo": "ours.png"})
    assert ("ours.png" in visit.text("#errors"), visit.at("key.report.logo").get_attribute("aria-invalid")) == (
        True,
        "true",
    )
    visit.click("#errors [data-field]")
    assert visit.page.evaluate("document.activeElement.id") == "key.report.logo"
    visit.look(f"{language}-logo")


@pytest.mark.parametrize(("language", "heading"), [("en", "Energy rating"), ("zh", "能效评定")])
def test_an_energy_rating_and_a_service_liquid(visit, language, heading):
    visit.lab.write(REDUCED)
    visit.go(f"test?file=job.csv&language={language}")
    visit.unfold()
    assert visit.text('[id="group.energy"] summary') == heading
    visit.guarantee()
    before = visit.text("#answer")
    for name in ("energy", "service"):
        visit.unfold(name)
        visit.click(f'[id="ask.{name}"]')
    assert visit.page.locator('[id="group.service"] .missing').count() == 2
    visit.choose("key.energy.china", "single-suction")
    visit.type({"key.service.viscosity": "120 cSt", "key.service.density": "900 kg/m3"})
    sheet = sheet_of(visit)
    assert sheet["energy"] == {"china": "single-suction"}
    assert sheet["service"] == {"viscosity": "120 cSt", "density": "900 kg/m3"}
    shown = visit.text("#answer")
    assert [(words in before, words in shown) for words in ("GB 19762", "120 cSt")] == [(False, True)] * 2
    visit.look(f"{language}-energy-service")


def test_the_speed_is_typed_once(visit):
    visit.lab.write(
        csv_text("flow [m3/h],head [m],torque [N*m]", [[q, h, p * 3.293] for q, h, p in PUMP.reduced_rows()])
    )
    visit.go("test?file=job.csv")
    visit.click("#errors [data-field]")
    visit.page.keyboard.type("2900")
    visit.page.keyboard.press("Enter")
    visit.click("#same-speed")
    assert "76.0 % at 100 m³/h and 50 m" in visit.text("#verdict")


def test_one_wrong_unit_is_one_error_with_its_cause(visit):
    visit.lab.write(REDUCED.replace("m3/h", "L/s"))
    visit.go("test?file=job.csv")
    assert visit.page.locator("#errors .finding").count() == 1
    visit.look("wrong-unit")
    visit.click("#errors button:has-text('m3/h')")
    assert "76.0 %" in visit.text("#verdict")


@pytest.mark.parametrize("content", ["12,1.5\n15,1.4\n", "Notes\nNothing was measured\n", None])
def test_a_files_rows_show_before_a_header_is_found(visit, content):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet()):
        sheet.append([12, 1.5])
    book.save(stream)
    visit.drop({"bare.csv": content} if content else {"bare.xlsx": stream.getvalue()})
    assert visit.text('[id="cell.1.1"]') == (content or "12").split("\n")[0].split(",")[0]


def test_a_guarantee_alone_is_nothing_to_use_for_the_bench(visit):
    visit.lab.write(REDUCED, guarantee())
    visit.go("test?file=job.csv")
    visit.click("#for-bench")
    assert ("under Settings" in visit.text("#notice"), (visit.lab.inbox / "bench.toml").exists()) == (True, False)


def test_settings_with_an_order_list_a_reference_and_a_calibration(visit):
    visit.lab.write(f"Model: A\nSerial: 7\n{REDUCED}", "")
    visit.go("settings")
    visit.attach("key.orders", "orders.csv", b"Serial,Flow [m3/h],Head [m],Speed [rpm]\n7,100,50,2900")
    visit.page.fill("#add-model input", "A")
    visit.click("#add-model button")
    visit.attach("key.models.A.reference.data", "curves.csv", REDUCED.encode())
    visit.click('[id="group.instruments.flow"] summary')
    visit.click('[id="group.instruments.flow.calibrations"] summary')
    visit.click('[id="group.instruments.flow.calibrations"] button')
    entry = "key.instruments.flow.calibrations.0"
    visit.type({f"{entry}.date": "2026-01-05", f"{entry}.due": "soon", "key.models.A.pump.speed": "0"})
    assert visit.page.locator(".field.faulty").count() == 2
    visit.look("settings-faulty", whole=True)
    visit.click("#save")
    assert not (visit.lab.inbox / "bench.toml").exists()
    visit.type({f"{entry}.due": "2027-01-04", "key.models.A.pump.speed": ""})
    visit.click("#save")
    visit.go()
    visit.listed()
    assert visit.text("#work tbody").split()[:4] == ["job.csv", "A", "7", "Pass"]
    assert visit.page.locator("#work tbody tr").count() == 1
    visit.follow("#work a")
    assert "Comparison with the reference" in visit.text("#sections")
