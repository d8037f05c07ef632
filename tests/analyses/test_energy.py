import math

import pytest
from bench import csv_text, evaluate
from pytest import approx
from tools import ROOT, invoke, pages_of

from pumpreport.hydraulics.china_grades import grade_of, thresholds
from pumpreport.hydraulics.eu_index import efficiency_index, minimum_efficiency

SHARES = (0.3, 0.45, 0.6, 0.75, 0.9, 1, 1.1, 1.2, 1.3)


def rated(folder, kind, flow=100, head=50, best=76, speed=2900, pump="", shares=SHARES, fall=0.5, more=""):
    rows = [[flow * s, head * (1.2 - 0.2 * s**2), best * (1 - fall * (s - 1) ** 2)] for s in shares]
    sheet = f'[pump]\nspeed = "{speed} rpm"\n{pump}\n[energy]\n{kind}\n{more}'
    return evaluate(folder, csv_text("flow [m3/h],head [m],efficiency [%]", rows), sheet)


@pytest.mark.parametrize(
    ("kind", "pump", "printed", "grade"),
    [
        ("single-suction", (64.5, 21.5, 80.82, 2960), (79.76, 77.76, 72.76), 1),
        ("multistage", (54.86, 72.48, 69.54, 2950, "stages = 5"), (74.76, 71.76, 63.76), 3),
        ("petrochemical", (800, 12, 82.1, 1470, "eyes = 2"), (82.67, 81.67, 74.67), 2),
    ],
)
def test_the_standards_printed_examples(tmp_path, kind, pump, printed, grade):
    china = rated(tmp_path, f'china = "{kind}"', *pump).energy.china
    assert (china.thresholds_pct, china.grade) == (approx(printed, abs=0.03), grade)


@pytest.mark.parametrize(
    ("kind", "flow", "shape", "stages", "steps"),
    [
        ("single-suction", 300, 100, 1, (-1, 0, 0)),
        ("double-suction", 600, 100, 1, (-1, 0, 0)),
        ("inline", 300, 100, 1, (-1, 0, 0)),
        ("multistage", 100, 100, 3, (-1, 0, 0)),
        ("petrochemical", 300, 59.9, 1, (1, 0, -1)),
        ("petrochemical", 300, 60, 1, (1, 0, 1)),
        ("petrochemical", 300, 120, 1, (0, 1, 1)),
        ("petrochemical", 300, 59.9, 2, (-2, -2, 1)),
        ("petrochemical", 300, 119.9, 2, (-3, -3, 0)),
        ("petrochemical", 300, 120, 2, (0, 0, 0)),
    ],
)
def test_an_edge_in_flow_belongs_to_the_smaller_pumps(kind, flow, shape, stages, steps):
    at, over = (thresholds(kind, one, shape, stages) for one in (flow, flow + 1e-6))
    assert [two - one for one, two in zip(at, over, strict=True)] == approx(steps, abs=1e-4)


def test_the_petrochemical_flow_is_capped_and_a_threshold_is_reached_by_equalling_it():
    assert thresholds("petrochemical", 9000, 120) == thresholds("petrochemical", 3000, 210)
    assert [grade_of(one, (80, 78, 73)) for one in (80, 79.99, 73, 72.99)] == [1, 2, 3, None]


def test_the_index_is_set_by_the_weakest_load_and_ends_with_its_table():
    surface = 88.59 * 3 + 13.46 * 4 - 11.48 * 9 - 0.85 * 16 - 0.38 * 12
    pump = ("ESOB", 2900, math.exp(4), math.exp(3))
    assert minimum_efficiency(*pump) == approx(surface - 130.27)
    for constant, index in ((135.61, -math.inf), (135.59, 0.1), (130.94, 0.35), (127.07, 0.7), (127.05, math.inf)):
        assert efficiency_index(*pump, [0.947 * (surface - constant), 99, 99]) == approx(index, abs=0.002)
        assert efficiency_index(*pump, [99, 99, 0.985 * (surface - constant)]) == approx(index, abs=0.002)


@pytest.mark.parametrize(("fall", "passed"), [(0.5, True), (1.6, False)])
def test_part_load_can_fail_a_good_best_point(tmp_path, fall, passed):
    eu = rated(tmp_path, 'eu = "ESOB"', best=76.12, fall=fall).energy.eu
    assert (eu.minimum_efficiency_pct, eu.passed, eu.requirements[1].margin_pct > 0) == (
        approx(74.62, abs=0.02),
        passed,
        True,
    )


@pytest.mark.parametrize(
    ("kind", "pump", "words"),
    [
        ('china = "inline"', {"flow": 4.9, "head": 15}, "starts at 5"),
        ('china = "light-vertical"', {"flow": 301, "pump": "stages = 2", "head": 200}, "ends at 300"),
        ('china = "petrochemical"', {"flow": 900, "head": 20}, "Specific speed"),
        ('china = "double-suction"', {}, "eyes = 2"),
        ('china = "multistage"', {}, "stages"),
        ('eu = "ESCC"', {"flow": 5.9, "head": 15}, "starts at 6"),
        ('eu = "ESOB"', {"head": 141}, "ends at 140"),
        ('eu = "ESOB"', {"flow": 200, "head": 91, "speed": 1450}, "ends at 90"),
        ('eu = "ESOB"', {"flow": 500, "head": 100}, "ends at 150"),
        ('eu = "ESOB"', {"speed": 3500}, "rated at"),
        ('eu = "MS-V"', {"flow": 101, "pump": "stages = 3"}, "ends at 100"),
        ('eu = "MSS"', {"pump": "stages = 8"}, "stages"),
        ('eu = "ESOB"', {"shares": (0.3, 0.5, 0.7, 0.9, 1, 1.07)}, "Measure as far as 110"),
        ('eu = "ESOB"', {"more": '[liquid]\ntemperature = "80 degC"'}, "cold water"),
    ],
)
def test_outside_the_scope_there_is_a_reason_and_no_rating(tmp_path, kind, pump, words):
    result = rated(tmp_path, kind, **pump)
    assert not result.energy or (result.energy.china, result.energy.eu) == (None, None)
    assert [one for one in result.findings if words in one.message and "[energy]" in one.message]


@pytest.mark.parametrize(("flow", "head"), [(100, 140), (6, 15)])
def test_the_edge_of_the_scope_is_inside_it(tmp_path, flow, head):
    assert rated(tmp_path, 'eu = "ESOB"', flow, head).energy.eu


def test_a_rating_within_a_gap_is_left_open(tmp_path):
    rows = [[20, 59.5, 28], [35, 58.8, 44.5], [50, 57.5, 57], [65, 55.8, 66], [135, 41.8, 67], [150, 37.5, 57]]
    data = csv_text("flow [m3/h],head [m],efficiency [%]", rows)
    eu = evaluate(tmp_path, data, '[pump]\nspeed = "2900 rpm"\n[energy]\neu = "ESOB"').energy.eu
    assert (eu.passed, eu.index, "too far apart" in eu.left_open) == (None, None, True)


def test_the_report_says_that_one_test_certifies_no_model(tmp_path):
    invoke("preview", ROOT / "data/energy.csv", "-o", tmp_path / "energy.pdf")
    pages = pages_of((tmp_path / "energy.pdf").read_bytes())
    assert "Energy grade 2" in pages[0]
    assert "One test certifies no model" in " ".join(pages)
