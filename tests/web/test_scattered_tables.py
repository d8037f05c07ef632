"""An edit reaches a list of tables wherever its entries stand in the sheet."""

import tomllib
from copy import deepcopy
from itertools import permutations

import pytest

from pumpreport.web.edits import rewritten

SECTIONS = (
    '# the first window\n[[log.windows]]\nstart = "10 s"\n',
    '[[guarantee.points]]\nflow = "50 m3/h"  # ordered\n',
    '[[log.windows]]\nstart = "70 s"\n',
    '[guarantee]\ngrade = "2B"\n',
    '# the second duty\n[[guarantee.points]]\nflow = "80 m3/h"\n',
)
CHANGES = {
    "change": lambda entries: entries[1].update(dict.fromkeys(entries[1], "1")),
    "add a key": lambda entries: entries[0].update(name="A"),
    "append": lambda entries: entries.append({"name": "B"}),
    "remove": lambda entries: entries.pop(0),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("table", "key"), [("log", "windows"), ("guarantee", "points")])
def test_an_edit_is_kept_in_any_order_of_the_tables(change, table, key):
    for sections in permutations(SECTIONS):
        text = "\n".join(sections)
        tables = deepcopy(tomllib.loads(text))
        CHANGES[change](tables[table][key])
        assert tomllib.loads(rewritten(text, tables)) == tables, text


def test_a_comment_moves_with_its_entry():
    text = "\n".join(SECTIONS)
    tables = tomllib.loads(text)
    tables["guarantee"]["points"][1]["flow"] = "85 m3/h"
    assert '# the second duty\n[[guarantee.points]]\nflow = "85 m3/h"\n' in rewritten(text, tables)


def test_tables_that_are_not_edited_stay_where_they_are():
    text = "\n".join(SECTIONS)
    assert rewritten(text, tomllib.loads(text) | {"pump": {"serial": "1"}}).startswith(text)
