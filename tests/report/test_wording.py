"""The page and the PDF name settings by their titles, and the terminal and the result spell them as TOML."""

import ast
import pickle
from functools import cache

import pytest
from babel.messages import pofile
from bench import Pump, csv_text, evaluate, found, write_job
from tools import ISSUE, ROOT, pages_of, report_of
from wording_checks import key_names, toml_in

from pumpreport.base.findings import Findings
from pumpreport.base.language import speaking, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.register.decisions import Why
from pumpreport.report import page
from pumpreport.report.messages import in_words
from pumpreport.result import Result
from pumpreport.sheet.schema import sheet_node
from pumpreport.web.hold_reasons import why_in_words

READINGS = csv_text("flow [m3/h],head [m],power [kW]", Pump().reduced_rows())
NO_SPEED = '[guarantee]\nflow = "100 m3/h"\nhead = "50 m"\ngrade = "2B"\n[bench]\nspeed = "2900 rpm"\n'


@cache
def catalogue():
    with (ROOT / "pumpreport/base/locale/zh.po").open("rb") as source:
        return {message.id: message.string for message in pofile.read_po(source) if message.id}


@cache
def calls():
    """The name and the first argument of each call in the source. Only a terminal shows the commands' texts."""
    paths = [path for path in (ROOT / "pumpreport").rglob("*.py") if path.parent.name != "cli"]
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    return [(getattr(node.func, "id", ""), node.args[0]) for node in nodes if isinstance(node, ast.Call) and node.args]


def literals(*names):
    return {first.value for name, first in calls() if name in names and isinstance(first, ast.Constant)}


def test_the_catalogue_has_every_text_even_where_babel_overlooks_the_call():
    assert literals("tr", "later") - set(catalogue()) == set()


def test_no_text_of_a_finding_holds_toml_unless_the_page_has_its_own_wording():
    for_the_terminal = {first.args[0].value for name, first in calls() if name == "worded_twice"}
    texts = literals("tr", "later") - for_the_terminal - set(vars(Why).values())
    assert len(texts) > 500
    assert [one for text in texts for one in (text, catalogue()[text]) if toml_in(one)] == []


@pytest.mark.parametrize("language", ["en", "zh"])
def test_no_reason_for_holding_a_test_holds_toml_on_the_page(language):
    with speaking(language):
        reasons = [why_in_words(text) for name, text in vars(Why).items() if name.isupper()]
    assert [reason for reason in reasons if toml_in(reason)] == []


@pytest.mark.parametrize(
    "text",
    ["Give [motor] efficiency.", "见[[exclude]]。", 'Set kind = "table".', "so optimum_flow is", "test.split_by"],
)
def test_the_search_for_toml_finds_it(text):
    assert toml_in(text)


def test_every_setting_that_a_message_names_is_a_key_of_the_sheet():
    known = set(key_names(sheet_node()))
    names = [SettingName(spelling) for spelling in literals("SettingName")]
    assert [
        name for name in names if not (sheet_node().at(name.key) or (len(name.key) == 1 and name.key[0] in known))
    ] == []


@pytest.fixture
def without_speed(tmp_path):
    return evaluate(tmp_path, READINGS, NO_SPEED)


def speed_advice(result):
    return next(finding.message for finding in result.findings if finding.code == "speed-unspecified")


def test_the_result_spells_a_setting_as_toml(without_speed):
    assert speed_advice(without_speed).endswith("give that as [pump] speed.")


@pytest.mark.parametrize(
    ("language", "said", "advice"), [("en", "No speed is", "Pump: Speed"), ("zh", "规定转速", "泵：转速")]
)
def test_the_pdf_states_a_finding_without_the_setting_that_mends_it(tmp_path, language, said, advice):
    write_job(tmp_path, READINGS, NO_SPEED)
    text = "".join("".join(pages_of(report_of(tmp_path / "job.csv", language)[1])).split())
    assert said.replace(" ", "") in text
    assert advice.replace(" ", "") not in text
    assert "[pump]" not in text


def test_a_message_is_worded_in_the_language_of_whoever_reads_it(without_speed):
    with speaking("zh"):
        assert "‹泵：规定转速›" in in_words(speed_advice(without_speed))


def test_a_result_from_a_worker_is_still_worded_for_the_page(without_speed):
    assert in_words(speed_advice(pickle.loads(pickle.dumps(without_speed)))).endswith(
        "give that as ‹Pump: Specified speed›."
    )


def test_a_result_that_is_read_from_json_prints_its_stored_message(without_speed):
    stored = Result.model_validate_json(without_speed.to_json())
    assert "give that as [pump] speed." in page.fill(stored, ISSUE, (), False, [])[0]


@pytest.mark.parametrize("text", ["[pump] speed", "{setting} {0.__class__}", "<b>first_line = 3</b>"])
def test_a_users_text_stays_as_it_is(text):
    message = tr("Not used: {headers}.", headers=text) + " " + text
    assert in_words(message) == f"Not used: {text}. {text}"


def test_a_users_text_is_escaped_in_the_report(tmp_path):
    result = evaluate(tmp_path, READINGS, '[pump]\nmodel = "<b>{x}"\n[models.other.pump]\nstages = 1\n')
    assert found(result, "model-unknown")
    assert "<b>{x}" not in page.fill(result, ISSUE, (), False, [])[0]


def test_a_drop_files_finding_names_its_own_keys():
    findings = Findings()
    mend = Mend.of({"columns.flow.name": "columns"})
    message = tr("{key} needs {other} too.", key=SettingName("[file] header_line"), other=mend)
    findings.about_further_file("drops.csv", "npsh").error("column-missing", message)
    assert findings.listed()[0].message == '[npsh] header_line needs [npsh.columns] flow = { name = "columns" } too.'


def test_a_heading_is_left_out_beside_its_own_field(tmp_path):
    (fault,) = evaluate(tmp_path, READINGS, "[pump]\nspeed = 2900\n").findings
    assert in_words(fault.message) == "Pump: Specified speed: 2900 needs a number and a unit, such as 2950 rpm."
    assert in_words(fault.message, ("pump", "speed")) == "2900 needs a number and a unit, such as 2950 rpm."
