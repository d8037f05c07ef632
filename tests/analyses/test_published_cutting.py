"""Published tables. Each tolerance comes from the printed digits, and each erratum is spelt out."""

import math

import numpy as np
import pytest
from bench import csv_text, evaluate, found
from pytest import approx

from pumpreport.analyses.trim import cutting_index, double_channel_law
from pumpreport.hydraulics.pump import hydraulic_power

NAMES = ("flow", "head", "power", "efficiency", "shutoff_head", "shutoff_power")
# Zhang et al. (2014), Table 3, and the indices of Tables 4 and 5 at their rounded ratios.
CUTTING = {
    "80QW": {
        "diameters": [235, 225, 215, 205, 195, 185],
        "ratios": [0.957, 0.915, 0.872, 0.830, 0.787],  # Table 2 misprints the first as 0.975
        "flow": ([54.6, 49.75, 47.25, 45.50, 44.19, 38.11], [2.116, 1.628, 1.331, 1.135, 1.501]),
        "head": ([16.25, 13.90, 12.47, 10.58, 9.02, 8.02], [3.554, 2.981, 3.133, 3.159, 2.948]),
        "power": ([3.84, 3.21, 2.69, 2.26, 1.97, 1.54], [4.506, 3.985, 3.853, 3.567, 3.800]),
        "efficiency": ([63.0, 61.1, 59.65, 57.98, 55.02, 53.96], [0.697, 0.615, 0.606, 0.727, 0.647]),
        "shutoff_head": ([21.02, 18.82, 16.63, 15.02, 13.59, 12.13], [2.515, 2.637, 2.454, 2.341, 2.295]),
        "shutoff_power": ([2.09, 1.75, 1.52, 1.26, 1.06, 0.88], [3.991, 3.566, 3.658, 3.631, 3.587]),
    },
    "100QW": {
        "diameters": [240, 230, 220, 210, 200, 190],
        "ratios": [0.958, 0.917, 0.875, 0.833, 0.792],
        "flow": ([106.52, 100.23, 96.56, 94.41, 89.39, 74.25], [1.446, 1.133, 0.904, 0.960, 1.548]),
        "head": ([16.0, 14.05, 12.21, 10.06, 8.85, 8.42], [3.029, 3.120, 3.475, 3.241, 2.753]),
        "power": ([6.56, 5.44, 4.71, 4.03, 3.54, 2.81], [4.329, 3.818, 3.642, 3.371, 3.633]),
        "efficiency": ([70.79, 70.48, 68.22, 64.13, 60.82, 60.41], [0.102, 0.427, 0.740, 0.831, 0.665]),
        "shutoff_head": ([22.15, 19.90, 17.97, 16.26, 14.83, 12.90], [2.496, 2.414, 2.315, 2.196, 2.318]),
        "shutoff_power": ([3.59, 3.01, 2.58, 2.26, 1.90, 1.64], [4.131, 3.816, 3.476, 3.497, 3.366]),
    },
}
# Printed indices that Table 3 does not give, with what it does give.
CUTTING_ERRATA = {("80QW", "power", 0): 4.077, ("100QW", "flow", 0): 1.419, ("100QW", "efficiency", 4): 0.680}


def series(folder, pump):
    table = CUTTING[pump]
    header = "impeller_diameter [mm],bep_flow [m3/h],bep_head [m],bep_power [kW],"
    header += "bep_efficiency [%],shutoff_head [m],shutoff_power [kW]"
    return evaluate(
        folder, csv_text(header, zip(table["diameters"], *(table[name][0] for name in NAMES), strict=True)), "[trim]"
    )


@pytest.mark.parametrize("pump", CUTTING)
@pytest.mark.parametrize("name", NAMES)
def test_cutting_tables_4_and_5(pump, name):
    (base, *values), printed = CUTTING[pump][name]
    for cut, (value, ratio) in enumerate(zip(values, CUTTING[pump]["ratios"], strict=True)):
        # Half a unit in the last digit of each reading, carried to the index; the heads reproduce to their own digits.
        rounding = 0.001 if "head" in name else 0.0005 + (0.005 / value + 0.005 / base) / -math.log(ratio)
        index = cutting_index(value, base, ratio)
        if (pump, name, cut) in CUTTING_ERRATA:
            assert index == approx(CUTTING_ERRATA[pump, name, cut], abs=0.001)
            assert index != approx(printed[cut], abs=rounding)
        else:
            assert index == approx(printed[cut], abs=rounding), cut


def test_cutting_erratum_the_80qws_first_cut_does_not_add_up(tmp_path):
    assert 100 * hydraulic_power(49.75 / 3600, 13.90, 1000) / 3210 == approx(58.7, abs=0.05)
    assert [finding.line for finding in found(series(tmp_path, "80QW"), "efficiency-mismatch")] == [3]


@pytest.mark.parametrize(("pump", "shape"), [("80QW", 77), ("100QW", 122)])
def test_cutting_table_6_follows_from_tables_4_and_5(pump, shape):
    ratios = CUTTING[pump]["ratios"]
    for name in NAMES:
        # The shut-off rows come from the 100QW alone.
        source = CUTTING["100QW" if "shutoff" in name else pump]
        refit = np.polyfit(source["ratios"], source[name][1], 2)
        if (pump, name) == ("80QW", "efficiency"):  # the one row that does not follow
            assert refit == approx([5.1959, -9.0897, 4.615], abs=1e-3)
        else:
            assert double_channel_law(shape).indices(np.array(ratios[1:-1]))[name] == approx(
                np.polyval(refit, ratios[1:-1]), abs=0.001
            )


@pytest.mark.parametrize(
    ("ratio", "printed"),
    [
        (0.926, [1.120, 3.239, 3.932, 0.408, 2.404, 3.858]),
        (0.856, [0.934, 3.330, 3.487, 0.778, 2.272, 3.478]),
        (0.787, [1.576, 2.721, 3.627, 0.662, 2.295, 3.397]),
    ],
)
def test_cutting_table_7(ratio, printed):
    """The table's ratios are rounded, so each index must lie between those of the ratios that round so."""
    law = double_channel_law(189)
    for name, value in zip(NAMES, printed, strict=True):
        ends = np.polyval(law.polynomials[name], [ratio - 0.0005, ratio + 0.0005])
        # Erratum: Table 6 gives 0.930 where 0.934 is printed.
        value = 0.930 if (ratio, name) == (0.856, "flow") else value
        assert ends.min() - 0.0005 <= value <= ends.max() + 0.0005, name


@pytest.mark.parametrize(("pump", "constant"), [("80QW", 2.4), ("100QW", 5.1)])
def test_the_measured_law_is_chosen_by_leave_one_out_error(tmp_path, pump, constant):
    trim = series(tmp_path, pump).trim
    ratios, shares = (np.array(row[1:]) / row[0] for row in (CUTTING[pump]["diameters"], CUTTING[pump]["head"][0]))
    errors = {"constant": constant}
    for form, degree in (("linear", 1), ("quadratic", 2)):
        misses = []
        for left_out, (ratio, share) in enumerate(zip(ratios, shares, strict=True)):
            at, indices = np.delete(ratios, left_out), np.delete(np.log(shares) / np.log(ratios), left_out)
            index = np.polyval(np.polyfit(at, indices, degree), np.clip(ratio, at.min(), at.max()))
            misses.append(100 * abs(ratio**index / share - 1))
        errors[form] = np.mean(misses)
    assert {form: trim.leave_one_out_error_pct[form] for form in errors} == approx(errors, abs=0.05)
    assert trim.form == min(errors, key=errors.get)
    assert trim.leave_one_out_error_pct["classical"] == approx(16.4, abs=0.25)
