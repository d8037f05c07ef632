"""Questions, and several tests in one file, in the browser."""

import pytest
from register_samples import WEAK, coarse
from tools import ledger
from web_samples import chinese_workbook

pytestmark = pytest.mark.usefixtures("empty_inbox")


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_question_shows_both_readings_and_takes_one_answer(visit, language):
    lab, page = visit.lab, visit.page
    for alike in (0, 3):
        for serial in ("A<b>", "B"):
            lab.write(f"Serial: {serial}{language}\n" + coarse(WEAK, alike), name=serial[0] + language)
        lab.run()
    visit.go(f"?language={language}")
    visit.look(f"{language}-questions")
    first = page.locator(".question", has_text=f"A<b>{language}")
    assert first.locator("mark").all_inner_texts() == ["52.5", "49.7", "39.3", "52.6", "49.8", "39.4"]
    first.locator("[name=reason]").fill("Mistyped")
    page.keyboard.press("Enter")
    first.locator("[name=by]").fill("Quality manager")
    with page.expect_navigation():
        first.locator("[value=correction]").click()
    entry = ledger(lab.out)[-1]
    assert (entry["revision"], entry["summary"]["decision"]["by"]) == (2, "Quality manager")
    assert page.locator(".question", has_text=f"A<b>{language}").count() == 0
    assert page.locator(".question", has_text=f"B{language}").count() == 1


def test_each_worksheet_is_shown_and_edited_as_a_test_of_its_own(visit):
    visit.drop({"day.xlsx": chinese_workbook()})
    visit.click("form[data-mend*=split_by] button")
    visit.choose("part", "复试")
    visit.look("worksheet-test")
    assert "61.366" in visit.text("#workbench")
    visit.click('.pick[data-exclude="5"]')
    visit.page.keyboard.type("Air in the line")
    visit.page.keyboard.press("Enter")
    visit.rest()
    assert 'run = "复试"' in visit.at("text").input_value()
    assert visit.page.locator(".pick").count() > 0
