"""An edit changes what it names in the sheet's text, and nothing else."""

import tomllib

import pytest

from pumpreport.web.edits import Edit, edited, rewritten

TEXT = """# The rig of hall 2
pump.speed = "2900 rpm"  # nameplate

[columns]
flow = "FT01"  # magnetic
head = { name = "DH", unit = "m" }

[[exclude]]
line = 4
reason = "air"

[[exclude]]
line = 7  # see the photo
reason = "leak"
"""
SHARED = {"columns": {"power": "WT01"}, "guarantee": {"points": [{"flow": "1 m3/h", "head": "2 m"}]}}


def after(**edit):
    tables = edited(tomllib.loads(TEXT), Edit(**edit), SHARED)
    text = rewritten(TEXT, tables)
    assert tomllib.loads(text) == tables
    assert all(comment in text for comment in ("hall 2", "nameplate", "see the photo"))
    return tables


@pytest.mark.parametrize(
    ("key", "typed", "table"),
    [
        (("pump", "stages"), " 3", {"speed": "2900 rpm", "stages": 3}),
        (("pump", "serial"), "0042", {"speed": "2900 rpm", "serial": "0042"}),
        (("test", "customer"), 'A "B"\n[x]', {"customer": 'A "B"\n[x]'}),
        (("trim", "diameters"), "200 mm；190 mm", {"diameters": ["200 mm", "190 mm"]}),
        (("instruments", "flow", "name"), "EMF", {"flow": {"name": "EMF"}}),
        (("guarantee", "points", 0, "head"), "3 m", {"points": [{"flow": "1 m3/h", "head": "3 m"}]}),
    ],
)
def test_a_value_gets_the_kind_of_its_key(key, typed, table):
    assert after(act="set", key=key, value=typed)[key[0]] == table


def test_a_column_given_by_its_name_keeps_it():
    assert after(act="set", key=("columns", "flow", "unit"), value="L/s")["columns"]["flow"] == {
        "name": "FT01",
        "unit": "L/s",
    }
    assert after(act="set", key=("columns", "power", "unit"), value="W")["columns"]["power"] == {
        "name": "WT01",
        "unit": "W",
    }


def test_a_column_that_the_bench_maps_is_taken_from_it():
    columns = after(act="column", header="WT01", position=3, was="power", value="torque")["columns"]
    assert (columns["torque"], columns["power"]["ignore"]) == ({"name": "WT01"}, True)


def test_entries_come_and_go():
    assert [one["line"] for one in after(act="remove", key=("exclude", 0))["exclude"]] == [7]
    added = after(act="append", key=("exclude",), values={"line": "9", "reason": "12"})
    assert added["exclude"][2] == {"line": 9, "reason": "12"}
