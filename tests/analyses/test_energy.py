import math

import pytest
from bench import csv_text, evaluate
from pytest import approx
from tools import ROOT, invoke, pages_of

from pumpreport.hydraulics.china_grades import flow_range, grade_of, thresholds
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
        ('china = "inline"', {"head": 6, "flow": 33, "more": '[bench]\nspeed = "960 rpm"'}, "50 to 120"),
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


# The standard's two surfaces, at ln n_s = 5 and ln Q = 4.
ONE_STAGE = -8.44 * 25 - 0.48 * 16 + 0.09 * 20 + 84.63 * 5 + 8.5 * 4
MULTISTAGE = -6.93 * 25 - 0.19 * 16 - 0.4 * 20 + 72.67 * 5 + 8.73 * 4


@pytest.mark.parametrize(
    ("kind", "surface", "constants", "flows"),
    [
        ("single-suction", ONE_STAGE, (161.33, 163.33, 168.33), (5, 10_000)),
        ("double-suction", ONE_STAGE, (161.33, 163.33, 168.33), (50, 20_000)),
        ("inline", ONE_STAGE, (163.33, 165.33, 171.33), (5, 3000)),
        ("multistage", MULTISTAGE, (139.33, 142.33, 150.33), (5, 3000)),
        ("light-vertical", MULTISTAGE, (137.33, 139.33, 144.33), (5, 300)),
        ("light-horizontal", MULTISTAGE, (140.33, 142.33, 147.33), (5, 300)),
    ],
)
def test_each_row_of_the_clean_water_table(kind, surface, constants, flows):
    assert thresholds(kind, math.exp(4), math.exp(5)) == approx([surface - constant for constant in constants])
    assert flow_range(kind) == flows


@pytest.mark.parametrize(("stages", "steps"), [(1, ((-6, -4, -2), (-1, 0, 0))), (2, ((1, 1, 1), (-5, -5, -1)))])
def test_an_edge_in_specific_speed_belongs_to_the_faster_pumps(stages, steps):
    """The loss Δη is all but continuous there, so the step is that of the offsets."""
    for shape, step in zip((60, 120), steps, strict=True):
        under, at = (thresholds("petrochemical", 100, one, stages) for one in (shape - 1e-6, shape))
        assert [two - one for one, two in zip(under, at, strict=True)] == approx(step, abs=0.15)


@pytest.mark.parametrize(
    ("kind", "speed", "lowest", "legal", "highest"),
    [
        ("ESOB", 1450, 132.58, 128.07, 124.85), ("ESOB", 2900, 135.60, 130.27, 127.06),
        ("ESCC", 1450, 132.74, 128.46, 125.46), ("ESCC", 2900, 135.93, 130.77, 127.75),
        ("ESCCi", 1450, 136.67, 132.30, 128.98), ("ESCCi", 2900, 139.45, 133.69, 129.83),
        ("MS-V", 2900, 138.19, 133.95, 130.37), ("MSS", 2900, 134.31, 128.79, 123.84),
    ],
)  # fmt: skip
def test_each_row_of_the_eu_table_at_its_ends_and_at_the_law(kind, speed, lowest, legal, highest):
    surface = 88.59 * 3 + 13.46 * 4 - 11.48 * 9 - 0.85 * 16 - 0.38 * 12
    constants = (lowest + 0.005, lowest - 0.005, legal, highest + 0.005, highest - 0.005)
    indices = [efficiency_index(kind, speed, math.exp(4), math.exp(3), [99, surface - c, 99]) for c in constants]
    assert indices == approx([-math.inf, 0.1, 0.4, 0.7, math.inf], abs=0.001)
