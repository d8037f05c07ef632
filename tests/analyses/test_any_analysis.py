import numpy as np
import pytest
from analysis_samples import HEAD, PROTOTYPE, STATION, family
from bench import PUMP, REDUCED, REDUCED_HEADER, csv_text, evaluate
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from pumpreport.batch.replay import compare


@pytest.mark.parametrize(
    ("data", "table", "words"),
    [
        (REDUCED, STATION.replace("35 m", "70 m"), "never reaches the static head"),
        (REDUCED, STATION.replace("35 m", "55 m").replace("8 m", "1 m"), "larger impeller"),
        (REDUCED, STATION.replace("35 m", "5 m"), "does not meet the system curve"),
        (family(3), STATION, 'needs "Efficiency"'),
        (REDUCED, '[trim]\nlaw = "measured"', "two diameters"),
        (REDUCED, '[trim]\nduty = { flow = "100 m3/h", head = "55 m" }', "larger impeller"),
        (REDUCED, '[trim]\ndiameters = ["230 mm"]', "no trim"),
        (family(), "[vortex]", "several diameters"),
        (csv_text(REDUCED_HEADER, PUMP.reduced_rows()[:4]), PROTOTYPE, "not within the measured range"),
    ],
)
def test_an_analysis_without_an_answer_says_why_and_leaves_the_rest(tmp_path, data, table, words):
    result = evaluate(tmp_path, data, HEAD + table)
    assert (result.status, bool(result.runs)) == ("evaluated", True)
    assert [finding for finding in result.findings if words in finding.message]


@settings(max_examples=8)
@given(
    st.sampled_from([("L/s", 3.6), ("gpm", 0.22712470704), ("m3/min", 60)]),
    st.sampled_from([("ft", 0.3048), ("cm", 0.01)]),
    st.sampled_from([("hp", 0.74569987158227), ("W", 0.001)]),
)
def test_results_do_not_depend_on_the_units_of_the_input(tmp_path_factory, flow, head, power):
    sheet = (
        HEAD
        + STATION
        + '[trim]\nlaw = "double-channel"\ndiameters = ["190 mm"]\n[vortex]\n'
        + PROTOTYPE
        + "shortcut = true\n"
    )
    rows = (np.array(PUMP.reduced_rows()) / [flow[1], head[1], power[1]]).tolist()
    folder = tmp_path_factory.mktemp("units")
    metric = evaluate(folder, REDUCED, sheet).to_dict()
    converted = sheet.replace("35 m", f"{35 / head[1]} {head[0]}").replace("100 m3/h", f"{100 / flow[1]} {flow[0]}")
    other = evaluate(
        folder, csv_text(f"flow [{flow[0]}],head [{head[0]}],power [{power[0]}]", rows), converted
    ).to_dict()
    for name in ("trim", "station", "vortex", "prototype"):
        assert metric[name]
        assert [
            path for path, one, two in compare(metric[name], other[name]) if one != approx(two, rel=1e-4, abs=1e-4)
        ] == []
