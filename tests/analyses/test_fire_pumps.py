"""NFPA 20 and GB 50974, on curves that are no polynomials, through the three heads that they judge."""

import numpy as np
import pytest
from bench import RHO, G, codes, csv_text, evaluate
from scipy.interpolate import PchipInterpolator

SHARES = (0, 0.3, 0.55, 0.8, 1, 1.2, 1.35, 1.5, 1.6)


def fire(folder, churn=125, rated=103, overload=72, standard="NFPA 20", half=None, shares=SHARES, more=""):
    """The pressures are in per cent of the rated 700 kPa."""
    half = half or churn - 0.2 * (churn - rated)
    curve = PchipInterpolator([0, 0.5, 1, 1.5, 1.6], [churn, half, rated, overload, overload - 9])
    rows = [[200 * share, 7000 * float(curve(share)) / RHO / G, 35 + 20 * np.sqrt(share + 0.2)] for share in shares]
    sheet = f'[pump]\nspeed = "2950 rpm"\n[guarantee]\nstandard = "{standard}"\nflow = "200 m3/h"\nhead = "700 kPa"\n'
    return evaluate(folder, csv_text("flow [m3/h],head [m],power [kW]", rows), sheet + more)


@pytest.mark.parametrize("standard", ["NFPA 20", "GB 50974"])
@pytest.mark.parametrize(
    ("heads", "missed"),
    [({}, None), ({"churn": 139.5}, None), ({"churn": 140.5}, "churn_head"), ({"rated": 100.5}, None),
     ({"rated": 99.5}, "head"), ({"overload": 65.5}, None), ({"overload": 64.5}, "overload_head")],
)  # fmt: skip
def test_the_three_limits(tmp_path, standard, heads, missed):
    result = fire(tmp_path, standard=standard, **heads)
    failed = [name for name, check in result.acceptance.checks if check and not check.passed]
    assert (result.verdict, failed, result.acceptance.departures) == (
        ("fail", [missed], ()) if missed else ("pass", [], ())
    )


@pytest.mark.parametrize(
    ("shares", "overload", "verdict"),
    [(SHARES[:-2], 72, "inconclusive"), (SHARES[1:], 72, "inconclusive"), (SHARES[:-2], 30, "fail")],
)
def test_a_curve_is_not_extended_to_a_limit(tmp_path, shares, overload, verdict):
    assert fire(tmp_path, shares=shares, overload=overload).verdict == verdict


def test_what_gb_50974_asks_besides(tmp_path):
    assert [fire(tmp_path, standard=name, half=129).verdict for name in ("NFPA 20", "GB 50974")] == ["pass", "fail"]
    flat = fire(tmp_path, standard="GB 50974", churn=115)
    assert (flat.verdict, {"advice", "not-judged"} <= codes(flat)) == ("pass", True)
    motors = [f'[motor]\nrated_power = "{rating} kW"' for rating in (62.2, 61.4)]  # the curve ends at 61.8 kW
    assert [fire(tmp_path, standard="GB 50974", more=motor).verdict for motor in motors] == ["pass", "fail"]


@pytest.mark.parametrize(("churn", "verdict"), [(70.4, "fail"), (69.9, "pass")])
def test_the_head_at_no_flow_is_the_reading_itself(tmp_path, churn, verdict):
    flows = 100 * np.array(SHARES)
    heads = 68 - 16 * (flows / 100) ** 1.7 + np.random.default_rng(3).normal(0, 0.3, len(flows))
    heads[0] = churn if verdict == "fail" else heads[0]
    heads += churn - heads[0]
    sheet = '[guarantee]\nstandard = "NFPA 20"\nflow = "100 m3/h"\nhead = "50 m"'
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m]", zip(flows, heads, strict=True)), sheet)
    assert (result.verdict, result.acceptance.checks.churn_head.value) == (verdict, pytest.approx(churn))


def test_a_saddle_is_a_hump(tmp_path):
    rows = zip((0, 15, 30, 40, 60, 80, 100, 125, 150), (62, 58, 55, 55, 57.5, 56, 51, 43, 34), strict=True)
    sheet = '[guarantee]\nstandard = "GB 50974"\nflow = "100 m3/h"\nhead = "50 m"'
    hump = evaluate(tmp_path, csv_text("flow [m3/h],head [m]", rows), sheet).acceptance.checks.highest_head
    assert (hump.passed, hump.guaranteed, hump.value) == (
        False,
        pytest.approx(55, abs=0.4),
        pytest.approx(57.5, abs=0.4),
    )


@pytest.mark.parametrize(("rating", "verdict"), [(45, "pass"), (20, "inconclusive")])
def test_what_the_motor_draws_bounds_its_load(tmp_path, rating, verdict):
    rows = [[100 * share, 65 - 14 * share**2, 12 + 8 * share] for share in SHARES[:-1]]
    sheet = (
        f'[guarantee]\nstandard = "GB 50974"\nflow = "100 m3/h"\nhead = "50 m"\n[motor]\nrated_power = "{rating} kW"'
    )
    assert evaluate(tmp_path, csv_text("flow [m3/h],head [m],motor_power [kW]", rows), sheet).verdict == verdict
