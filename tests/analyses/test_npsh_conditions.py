"""What a drop file takes from the main test, a file of drop tests alone, and an NPSH without its velocity head."""

import numpy as np
import pytest
from bench import PUMP, RHO, VAPOUR_KPA, G, codes, csv_text, evaluate, guarantee
from pytest import approx

NPSH = np.array([9, 7, 6, 5, 4.6, 4.3, 4.1, 3.9, 3.7, 3.5])
GAUGES = "flow [m3/h],inlet_pressure [kPa],outlet_pressure [kPa]"
FLOWS = np.array([0, 30, 55, 80, 97, 103, 120.0])
SHEET = '[pump]\nspeed = "2900 rpm"\n[npsh]\ndata = "drop.csv"\n'
BORES = '\n[bench]\ninlet_diameter = "100 mm"\noutlet_diameter = "100 mm"\n'
VELOCITY_HEAD = (100 / 3600 / (np.pi * 0.05**2)) ** 2 / (2 * G)


def heads(flow=100, stages=1):
    """NPSH3 is 4 m."""
    return PUMP.head_at(flow) * (1 - 0.03 / stages * np.exp((1 - NPSH / 4) / 0.08))


def judged(folder, sheet, column="", cell=None, density=RHO, vapour=VAPOUR_KPA, air=101.325, above=""):
    per_metre = density * G / 1000
    inlet = (NPSH - VELOCITY_HEAD) * per_metre + vapour - air
    rows = zip([100] * len(NPSH), inlet, inlet + heads() * per_metre, strict=True)
    (folder / "drop.csv").write_text(csv_text(above + GAUGES, rows))
    main = [[flow, 0, PUMP.head_at(flow) * per_metre, *([cell] if column else [])] for flow in FLOWS]
    return evaluate(folder, csv_text(GAUGES + column, main), SHEET + sheet)


@pytest.mark.parametrize(
    "condition",
    [
        {"column": ",temperature [degC]", "cell": 60, "density": 983.2, "vapour": 19.946},  # IAPWS
        {"column": ",density [kg/m3]", "cell": 1100, "density": 1100},
        {"column": ",barometric_pressure [kPa]", "cell": 85, "air": 85},
        {"above": "Barometer: 85 kPa\n", "air": 85},
    ],
    ids=["temperature", "density", "barometer", "its own"],
)
def test_a_drop_file_takes_the_conditions_that_it_lacks(tmp_path, condition):
    assert judged(tmp_path, BORES, **condition).npsh.points[0].npsh3_m == approx(4, abs=0.03)


@pytest.mark.parametrize(("promised", "verdict"), [(3.2, "fail"), (3.7, "inconclusive"), (5.5, "pass")])
def test_without_a_bore_npsh_is_a_lower_bound(tmp_path, promised, verdict):
    assert judged(tmp_path, guarantee(more=f'npsh = "{promised} m"')).verdict == verdict


@pytest.mark.parametrize("flows", [[100], [80, 100, 120]])
def test_a_file_of_drop_tests_alone_is_read_as_such(tmp_path, flows):
    rows = [[flow, head, npsh] for flow in flows for head, npsh in zip(heads(flow, 2), NPSH, strict=True)]
    result = evaluate(tmp_path, csv_text("Stages: 2\nflow [m3/h],head [m],NPSHa [m]", rows))
    assert [point.npsh3_m for point in result.npsh.points] == approx([4] * len(flows), abs=0.03)
    assert (result.runs, codes(result)) == ((), set())
    assert {span.fate for span in result.lines} == {"comment", "header", "point"}


def test_a_drop_files_own_temperature_overrules_the_sheets(tmp_path):
    sheet = BORES + '[liquid]\ntemperature = "20 degC"'
    result = judged(tmp_path, sheet, density=983.2, vapour=19.946, above="Water temperature: 60 °C\n")
    assert result.npsh.points[0].npsh3_m == approx(4, abs=0.1)


def test_drop_tests_alone_judge_the_npsh(tmp_path):
    rows = [[100, head, npsh] for head, npsh in zip(heads(), NPSH, strict=True)]
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m],NPSHa [m]", rows), guarantee(more='npsh = "3.5 m"'))
    assert result.verdict == "fail"
