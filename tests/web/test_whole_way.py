"""From a dropped file to an issued report, in Chromium."""

import json
import re
import tomllib
import zipfile

import pytest
from bench import PUMP, RAW_HEADER, REDUCED_HEADER, RIG, Pump, csv_text, guarantee
from log_samples import logged
from register_samples import APPROVAL, readings
from tools import file_all, invoke, pages_of
from web_samples import chinese_workbook, tagged

from pumpreport.batch.worker import produce

ISSUES_REPORTS = True
TAGS = {
    "flow": "m3/h", "inlet_pressure": "kPa", "outlet_pressure": "kPa", "torque": "N*m", "speed": "rpm",
    "temperature": "degC",
}  # fmt: skip
GAUGES = {f"key.bench.{name}": value for name, value in tomllib.loads(RIG)["bench"].items()}


pytestmark = pytest.mark.usefixtures("empty_inbox")


def latest(lab):
    return json.loads((lab.out / lab.rows()[-1]["file"]).with_suffix(".json").read_text())


def assert_run_agrees(lab):
    assert {outcome.action for outcome in file_all(lab.inbox, lab.out)} == {"unchanged"}


def test_a_clean_file_with_a_point_excluded(visit):
    rows = PUMP.reduced_rows()
    rows[2][1] *= 0.9
    data = "Model: SYNTHETIC 100\nSerial: 0001\n" + csv_text(REDUCED_HEADER, rows)
    visit.look("start")
    visit.drop({"clean.csv": data, "clean.toml": "# Agreed by telephone\n[guarantee]\ngrade = '2B'  # not 1B\n"})
    assert visit.at("key.pump.model").get_attribute("placeholder") == "SYNTHETIC 100"
    visit.type({"key.guarantee.flow": "a hundred"})
    assert "needs a number and a unit" in visit.text(".field.faulty")
    assert ("toml" in visit.text("#answer"), visit.page.locator("#charts svg").count()) == (False, 2)
    visit.guarantee("60 m")
    assert visit.text(".verdict .word") == "FAIL"
    visit.guarantee()
    visit.page.locator('.pick[data-exclude="6"]').first.press("Enter")
    visit.page.keyboard.type("Air in the gauge line")
    visit.look("exclude")
    visit.page.keyboard.press("Enter")
    visit.rest()
    assert (visit.text(".verdict .word"), visit.text("tr.excluded th")[0]) == ("PASS", "6")
    visit.page.evaluate("window.scrollTo(0, 0)")
    visit.look("clean")
    visit.page.evaluate("window.open = (address) => (window.opened = address)")
    visit.click("#preview")
    preview = visit.page.request.get(visit.address + visit.page.evaluate("window.opened")).body()
    assert "Air in the gauge line" in " ".join(pages_of(preview))
    assert (visit.text("#saved"), visit.issue()) == ("Not saved", "issued")
    visit.look("issued")
    assert latest(visit.lab)["acceptance"]["checks"]["head"]["value"] == pytest.approx(50, abs=1e-3)
    sheet = (visit.lab.inbox / "clean.toml").read_text()
    assert sheet.startswith("# Agreed by telephone\n[guarantee]\ngrade = '2B'  # not 1B\n")
    assert (visit.lab.inbox / "clean.csv").read_text() == data
    assert_run_agrees(visit.lab)


def test_a_tagged_file_with_a_second_table_and_then_the_next_of_its_kind(visit):
    visit.drop({"tagged.csv": tagged(PUMP)})
    visit.look("tagged-at-first")
    assert "from line 13" in visit.text("#reading")  # the only table whose names are known
    visit.type({"key.file.header_line": "1"})
    for position, (quantity, unit) in enumerate(TAGS.items(), 1):
        visit.choose(f"quantity.{position}", quantity)
        visit.type({f"unit.{position}": unit})
    visit.click(".finding.error [data-cell]")
    assert visit.page.evaluate("document.activeElement.id").startswith("cell.1")
    visit.look("tagged-second-table")
    visit.click(".mend button:has-text('Last line')")
    assert visit.page.locator(".rig .missing").count() == 4
    visit.type(GAUGES)
    visit.guarantee()
    visit.look("tagged-form")
    visit.click("#for-bench")
    visit.look("for-bench")
    visit.click("#bench .main")
    assert visit.issue() == "issued"
    assert latest(visit.lab)["acceptance"]["checks"]["head"]["value"] == pytest.approx(50, abs=0.02)
    assert_run_agrees(visit.lab)

    visit.go()
    visit.drop({"next.csv": tagged(Pump(head=45.0)).split("\n\n")[0]})
    assert visit.page.locator(".finding.error, .rig .missing").count() == 0
    visit.type({"key.pump.speed": "2900 rpm"})
    assert "76.0 % at 100 m³/h and 45 m" in visit.text("#verdict")
    assert "Settings" in visit.text('label[for="key.bench.inlet_diameter"]')


def test_a_log_with_a_window_moved_and_one_removed(visit):
    visit.drop({"log.csv": csv_text(f"time [s],{RAW_HEADER}", logged()), "log.toml": RIG})
    visit.guarantee()
    windows = visit.page.locator("form.window")
    assert windows.count() == 9 + 1
    assert re.fullmatch(r"2 [\d.]+ m³/h", visit.text("form.window .which >> nth=1"))
    windows.nth(1).locator("[name=reason]").fill("The valve crept")
    windows.nth(1).locator("[name=remove]").click()
    visit.rest()
    for name, text in {"start": "25 s", "end": "45 s", "reason": "Settled by then"}.items():
        windows.first.locator(f"[name={name}]").fill(text)
    visit.page.keyboard.press("Enter")
    visit.rest()
    visit.click("#later")
    visit.page.evaluate("window.scrollTo(0, 330)")
    visit.look("log")
    assert visit.issue() == "issued"
    result = latest(visit.lab)
    assert (result["verdict"], len(result["runs"][0]["points"])) == ("pass", 8)
    assert [result["log"]["windows"][0][key] for key in ("start", "end", "origin")] == [25, 45, "sheet"]
    assert_run_agrees(visit.lab)


def test_a_chinese_workbook_through_approval_to_withdrawal(visit):
    page = visit.page
    visit.lab.defaults(APPROVAL + '[report]\nlanguage = "zh"\n')
    with page.expect_navigation():
        page.click("#language")
    visit.look("zh-start")
    visit.drop({"试验记录.xlsx": chinese_workbook()})
    visit.look("zh-worksheets")
    visit.choose("worksheet", "复试")
    visit.type({"key.pump.serial": "合-7"})
    visit.guarantee()
    assert visit.text(".verdict .word") == "合格"
    page.evaluate("window.scrollTo(0, 0)")
    visit.look("zh-test")
    visit.unfold("station")
    visit.click('[id="ask.station"]')
    visit.look("zh-analysis")
    assert page.locator('[id="group.station"] .missing').count() >= 1
    visit.click('[id="ask.station"]')
    assert visit.issue() == "drafted"
    visit.look("zh-issued")

    assert "待批准" in visit.text("#filed")
    visit.go()
    visit.listed()
    page.locator("#work .draft input").press("Space")
    page.locator("#approve-ticked").press("Enter")
    page.keyboard.type("质量负责人")
    visit.look("zh-approve")
    page.keyboard.press("Enter")
    visit.rest()
    assert visit.lab.rows("number", "verdict", "approved_by")[-1] == ("TR-001", "pass", "质量负责人")

    visit.go("test?file=试验记录.xlsx")
    visit.guarantee("51 m")
    assert visit.issue() == "held"
    assert not visit.page.locator("#outcomes .outcome").count()
    visit.look("zh-held")
    visit.go()
    assert "试验记录" in visit.text("#held")
    assert page.input_value("#held [name=by]") == "质量负责人"
    visit.go("register")
    visit.look("zh-register")
    with page.expect_navigation():
        page.click("#reports a:has-text('合-7')")
    assert page.locator("#reports tbody tr").count() == 1
    visit.look("zh-history")
    with page.expect_download() as download:
        page.click("a[href^=export]")
    with zipfile.ZipFile(download.value.path()) as bundle:
        assert "TR-001-r1/data/report.pdf" in bundle.namelist()
    page.click("[data-open=withdraw]")
    page.keyboard.type("流量计故障")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert visit.lab.rows("standing", "withdrawn_for")[-1] == ("withdrawn", "流量计故障")
    visit.go("verify")
    assert "档案完好" in visit.text(".verdict")
    visit.look("zh-verify")


def test_many_files_at_once_and_a_search(visit):
    visit.lab.defaults(APPROVAL)
    visit.drop({f"many-{n}.csv": readings(n + 100, serial=f"M{n}") for n in range(3)})
    visit.listed()
    for name in ("many-0.csv", "many-2.csv"):
        visit.page.check(f'[data-file="{name}"]')
    visit.look("inbox")
    visit.click("#issue-ticked")
    visit.click("#issue .main")
    assert visit.page.locator("#outcomes [data-action=drafted]").count() == 2
    visit.go("register")
    visit.page.keyboard.type("m2")
    visit.listed()
    assert visit.page.locator("#reports tbody tr").count() == 1
    visit.go("register")
    visit.look("register")
    visit.go("register?serial=M2")
    visit.look("history")
    visit.go("verify")
    visit.look("verify")


def test_the_register_tells_an_analysis_from_a_test_that_lacks_its_guarantee(fresh_visit):
    visit, station = fresh_visit, '[station]\nstatic_head = "30 m"\nloss = { flow = "100 m3/h", head = "20 m" }\n'
    visit.lab.write(readings(301, serial="BARE"), "", "bare")
    visit.lab.write(readings(302, serial="PLANT"), station, "plant")
    assert visit.lab.run() == ["issued"] * 2
    for serial, word in (("BARE", "No guarantee"), ("PLANT", "Analysis")):
        visit.go(f"register?serial={serial}")
        assert visit.text("#reports .outcome") == word


def test_a_corrected_file_that_is_dropped_again_revises_its_report(fresh_visit):
    visit, lab, first = fresh_visit, fresh_visit.lab, readings(400, serial="FIX")
    lab.defaults(APPROVAL + guarantee())
    lab.write(first, "", "fix")
    lab.run(produce)
    invoke("approve", lab.out, "FIX", "--by", "Quality manager")
    visit.drop({"fix.csv": readings(400, serial="FIX", corrected=30)}, if_taken="replace")
    assert [path.name for path in lab.inbox.glob("*.csv")] == ["fix.csv"]
    assert (lab.inbox / ".replaced/fix.csv").read_text() == first
    assert lab.run(reason="A head was mistyped") == ["drafted"]
    visit.go("")
    visit.listed()
    visit.page.check('[data-file="fix.csv"]')
    visit.click("#approve-ticked")
    visit.look("approve-a-correction")
    assert "Replaces TR-001-r1" in visit.text("#approve")


def test_a_result_that_changed_under_the_page_is_shown_and_not_issued(visit):
    lab = visit.lab
    lab.defaults(APPROVAL + guarantee())
    data = lab.write(readings(200), "", "moving")
    visit.go("test?file=moving.csv")
    filed = {*lab.out.rglob("*")}
    for change, name, verdict in (
        (lambda: lab.defaults(APPROVAL + guarantee(head=60.0)), "bench.toml", "FAIL"),
        (lambda: data.write_text(readings(200, head=60.0)), "moving.csv", "PASS"),
    ):
        visit.click("#to-issue")
        change()
        visit.click("#issue .main")
        assert (visit.text(".verdict .word"), name in visit.text("#notice")) == (verdict, True)
        assert {*lab.out.rglob("*")} == filed
    visit.look("changed")
    assert visit.issue() == "drafted"
    assert lab.rows("verdict")[-1] == ("pass",)


def test_a_copy_has_no_verdict_of_its_own(visit):
    visit.lab.defaults(APPROVAL)
    visit.lab.write(readings(300), name="first")
    file_all(visit.lab.inbox, visit.lab.out)
    visit.lab.write(readings(300), name="second")
    visit.go("test?file=second.csv&language=zh")
    assert visit.issue() == "copy"
    assert ("副本" in visit.text("#outcomes"), "合格" in visit.text("#outcomes")) == (True, False)
    assert "copy" not in visit.text("#outcomes")
    visit.look("zh-copy")


def test_points_in_columns_at_a_drives_frequency(visit):
    flows = [0, 30, 55, 80, 97, 103, 120]
    rows = {"Flow (m3/h)": [0.9 * q for q in flows], "Head (m)": [0.81 * PUMP.head_at(q) for q in flows]}
    form = "".join(",".join(map(str, [name, *values])) + "\n" for name, values in rows.items())
    visit.drop({"form.csv": f"Frequency: 45 Hz\n{form}", "form.toml": '[pump]\nspeed = "2900 rpm"\n' + guarantee()})
    assert visit.text(".verdict .word") == "INCONCLUSIVE"
    visit.look("frequency")
    visit.page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    visit.type({"key.motor.rated_frequency": "50 Hz"})
    assert visit.text(".verdict .word") == "PASS"
