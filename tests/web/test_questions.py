"""Answering a question in the browser."""

import pytest
from register_samples import WEAK, coarse
from tools import ledger

pytestmark = pytest.mark.usefixtures("empty_inbox")


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_question_shows_both_readings_and_takes_one_answer(visit, language):
    lab, page = visit.lab, visit.page
    for alike in (0, 3):
        for serial in ("A<b>", "B"):
            lab.write(f"Serial: {serial}{language}\n" + coarse(WEAK, alike), name=serial[0] + language)
        lab.run()
    visit.go(f"register?language={language}")
    visit.look(f"{language}-questions")
    first = page.locator(".question", has_text=f"A<b>{language}")
    assert first.locator("mark").all_inner_texts() == ["52.5", "49.2", "38.8", "52.6", "49.3", "38.9"]
    first.locator("[name=reason]").fill("Mistyped")
    page.keyboard.press("Enter")
    first.locator("[name=by]").fill("Quality manager")
    with page.expect_navigation():
        first.locator("[value=correction]").click()
    entry = ledger(lab.out)[-1]
    assert (entry["revision"], entry["summary"]["decision"]["by"]) == (2, "Quality manager")
    assert page.locator(".question", has_text=f"A<b>{language}").count() == 0
    assert page.locator(".question", has_text=f"B{language}").count() == 1
