"""The page words what a sheet spells as TOML."""

import re

import pytest

from pumpreport.base.finding import Finding
from pumpreport.base.language import speaking, tr
from pumpreport.base.mend import Mend
from pumpreport.report.messages import in_words
from pumpreport.report.setting_titles import choice_at, help_at, mend_in_words
from pumpreport.sheet.schema import sheet_node


def choices(node, key=()):
    for choice in node.choices:
        yield key, str(choice).lower() if isinstance(choice, bool) else str(choice)
    for name, inner in [*node.keys.items(), (0, node.entry), ("flow", node.member)]:
        if inner:
            yield from choices(inner, (*key, name))


def test_every_choice_has_words_in_both_languages():
    for key, choice in choices(sheet_node()):
        english = choice_at(key, choice)
        with speaking("zh"):
            chinese = choice_at(key, choice)
        assert english, (key, choice)
        is_symbol = choice.isdigit() or key[-1].endswith(("_unit", "paper"))
        is_name = key[-1] == "method" and choice != "component"
        assert is_symbol or is_name or re.search("[一-鿿]", chinese), (key, choice)


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_help_text_quotes_a_choice_as_the_list_shows_it(language):
    key = ("guarantee", "decision")
    with speaking(language):
        assert choice_at(key, "guarded") in help_at(key)


def test_a_mend_is_worded_on_its_button_and_in_its_message():
    mend = Mend.of({"columns.flow.name": "FT01", "columns.flow.unit": None, "meter.kind": "weir"})
    assert mend_in_words(mend) == "Flow: column “FT01”, Unit …; Flow element: Kind Rectangular weir"
    finding = Finding(severity="error", code="column-missing", message=tr("Say {mend}.", mend=mend), mends=(mend,))
    assert in_words(finding.message) == f"Say ‹{mend_in_words(mend)}›."
