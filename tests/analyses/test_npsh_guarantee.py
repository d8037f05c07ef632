import pytest
from bench import PUMP, RAW, RAW_HEADER, RIG, codes, csv_text, evaluate, guarantee, inlet_for_npsh
from pytest import approx

# NPSH over the true NPSH3, and the share of the head that is left. The 3 % drop lies halfway between two readings.
COURSE = [(5, 1), (4, 1), (3, 1), (1, 1), (0.2, 0.98), (-0.2, 0.96), (-0.4, 0.9)]
TRUE = {80: 2.5, 100: 3.0, 120: 4.2}


def with_drops(folder, sheet="", course=COURSE, slip=0.0, wander=0.0, rig=RIG):
    rows = []
    for run, (flow, required) in enumerate(TRUE.items(), 1):
        for step, (above, share) in enumerate(course):
            inlet = inlet_for_npsh((required + above) * (1 - slip) ** 2, flow * (1 - slip))
            row = PUMP.raw_row(flow, slip, inlet, share)
            rows.append([str(run), row[0] * (1 - wander * step), *row[1:]])
    (folder / "drop.csv").write_text(csv_text("run," + RAW_HEADER, rows))
    return evaluate(folder, RAW, f'{rig}[npsh]\ndata = "drop.csv"\n{sheet}')


@pytest.mark.parametrize("slip", [0, 0.1])
def test_npsh3_at_the_specified_speed(tmp_path, slip):
    points = with_drops(tmp_path, slip=slip).npsh.points
    assert {round(point.flow_m3h): point.npsh3_m for point in points} == approx(TRUE, abs=1e-3)


def test_the_speed_exponent(tmp_path):
    assert with_drops(tmp_path, "speed_exponent = 1.5", slip=0.1).npsh.points[1].npsh3_m == approx(
        3 * 0.9**0.5, abs=1e-3
    )


def test_a_multistage_pump_drops_by_one_stages_head(tmp_path):
    result = with_drops(tmp_path, rig=RIG.replace("[bench]", "stages = 3\n[bench]"))
    assert result.npsh.points[1].npsh3_m == approx(3.6, abs=1e-3)


@pytest.mark.parametrize(("promised", "verdict"), [(3.01, "pass"), (2.9, "inconclusive"), (2.79, "fail")])
def test_the_guarantee_may_not_be_exceeded(tmp_path, promised, verdict):
    assert with_drops(tmp_path, guarantee(more=f'npsh = "{promised} m"')).verdict == verdict


@pytest.mark.parametrize("fault", [{"wander": 0.02}, {"course": COURSE[4:]}], ids=["flow", "no level"])
def test_an_unsound_drop_test_gives_no_npsh3(tmp_path, fault):
    result = with_drops(tmp_path, guarantee(more='npsh = "9 m"'), **fault)
    assert (result.npsh.points, result.verdict, "no-npsh3" in codes(result)) == ((), "inconclusive", True)


def test_npsh_is_not_extended_to_another_flow(tmp_path):
    assert with_drops(tmp_path, guarantee(50.0, 58.0, more='npsh = "9 m"')).verdict == "inconclusive"


def test_a_slow_drop_test_is_a_departure(tmp_path):
    assert [d.code for d in with_drops(tmp_path, guarantee(), slip=0.25).acceptance.departures] == ["speed"]
