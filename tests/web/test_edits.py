"""An edit changes what it names in the sheet's text, and nothing else."""

import tomllib

import pytest
import tomlkit

from pumpreport.base.mend import Mend
from pumpreport.web.edits import Edit, edited, moved_to_the_bench, rewritten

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
        (("pump", "speed"), '"1450 rpm"', {"speed": "1450 rpm"}),
        (("pump", "stages"), "“3”", {"speed": "2900 rpm", "stages": 3}),
        (("test", "customer"), '"A" and "B"', {"customer": '"A" and "B"'}),
        (("trim", "diameters"), '"200 mm"; "190 mm"', {"diameters": ["200 mm", "190 mm"]}),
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


def test_a_mend_keeps_the_name_that_the_bench_gives():
    columns = after(act="mend", mend=Mend.of({"columns.power.unit": "W"}))["columns"]
    assert columns["power"] == {"name": "WT01", "unit": "W"}


def test_a_header_of_another_layout_keeps_its_own_unit_and_reference():
    shared = {"columns": {"inlet_pressure": {"name": "PT01", "unit": "bar", "reference": "absolute"}}}
    edit = Edit(act="column", header="p1 [kPag]", position=2, value="inlet_pressure")
    assert edited({}, edit, shared)["columns"]["inlet_pressure"] == {
        "name": "p1 [kPag]",
        "unit": "kPag",
        "reference": "gauge",
    }


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_text_that_needs_no_change_stays_as_it_is(ending):
    text = (
        TEXT
        + """
  # a # b
[test] # c
remarks = '''
# no comment = [
''' # d
"order" = "#7 \\" ]"

# the end
"""
    )
    text = text.replace("\n", ending)
    assert rewritten(text, tomlkit.parse(text).unwrap()) == text


def test_a_comment_stays_above_its_heading():
    text = '[pump]\nstages = 2\n\n# who gets it\n[test]\ncustomer = "A"\n'
    for tables in ({}, {"pump": {"stages": 2, "eyes": 1}}):
        assert "# who gets it\n[test]\n" in rewritten(text, tables | {"test": {"customer": "A"}})


def test_the_bench_gets_its_keys_with_their_comments_and_nothing_of_the_one_test():
    sheet = """# top

# rig notes
[bench]
# measured by Li
inlet_diameter = "80 mm" # calliper
barometric_pressure = "99 kPa" # wall barometer
speed = "2950 rpm"
water_level = "1 m"

[file]
worksheet = "B"
last_line = 9
decimal = ","

# tags of 2024
[columns] # see the drawing
speed = "SI105" # optical

[columns.flow]
name = "FT01" # magnetic
signal = [
  "4 mA", # live zero
  "20 mA",
]

# who gets it
[test]
customer = "A"
"""
    before = '# hall 2\n[bench]\ninlet_diameter = "75 mm" # by the drawing\n'
    own = tomllib.loads(sheet)
    rest, bench = moved_to_the_bench(sheet, own, before, tomllib.loads(before))
    assert tomllib.loads(bench) == {
        "bench": {"inlet_diameter": "80 mm"},
        "file": {"decimal": ","},
        "columns": own["columns"],
    }
    assert tomllib.loads(rest) == {
        "bench": {"barometric_pressure": "99 kPa", "speed": "2950 rpm", "water_level": "1 m"},
        "file": {"worksheet": "B", "last_line": 9},
        "test": {"customer": "A"},
    }
    stay = ("# top", "# rig notes\n[bench]", '"99 kPa" # wall barometer', "# who gets it\n[test]")
    move = (
        "# measured by Li", "# calliper", "# tags of 2024\n[columns] # see the drawing", '"SI105" # optical',
        "# magnetic", "# live zero", "# hall 2", "# by the drawing",
    )  # fmt: skip
    assert [(one in rest, one in bench) for one in stay] == [(True, False)] * len(stay)
    assert [(one in rest, one in bench) for one in move] == [(False, True)] * len(move)
