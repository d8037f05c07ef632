"""Points in columns, tables side by side, worksheets by speed, pages of one form, and a file that is cut off."""

import numpy as np
import pytest
from bench import PUMP, codes, csv_text, evaluate, found, guarantee
from layout_samples import book
from pytest import approx

FLOWS = np.array([0, 30, 55, 80, 97, 103, 120, 130.0])
HEADS = PUMP.head_at(FLOWS).round(2)
HEADER = "flow [m3/h],head [m]"
SHEET = '[pump]\nspeed = "2900 rpm"\n' + guarantee(grade="1B")


def row(*cells, delimiter=","):
    return delimiter.join(str(cell) for one in cells for cell in np.atleast_1d(one))


def lines(part=slice(None), factor=1):
    return [f"{flow},{head * factor:.2f}" for flow, head in zip(FLOWS[part], HEADS[part], strict=True)]


@pytest.mark.parametrize(
    "form",
    [
        [row("flow [m3/h]", FLOWS), row("head [m]", HEADS)],
        [
            "Test record",
            "Serial: 77",
            "",
            row("Point", "", np.arange(1, 9)),
            row("Flow", "m3/h", FLOWS),
            row("Head", "m", HEADS),
        ],
        [row(1, "流量(m3/h)", FLOWS), row(2, "扬程(m)", HEADS), "试验员：甲"],
        [
            row(name, values, delimiter=";").replace(".", ",")
            for name, values in (("Q [m3/h]", FLOWS), ("H [m]", HEADS))
        ],
    ],
)
def test_points_in_columns(tmp_path, form):
    result = evaluate(tmp_path, "\n".join([*form, ""]), SHEET)
    assert [point.head_m for point in result.runs[0].points] == approx(HEADS)
    assert [one.code for one in result.findings] == ["points-in-columns"]


def test_the_facts_around_points_in_columns_are_read(tmp_path):
    rows = [["Serial", "77"], ["Speed", "2610 rpm"], ["Flow (m3/h)", *(0.9 * FLOWS)], ["Head (m)", *(0.81 * HEADS)]]
    result = evaluate(tmp_path, book({"Form": rows}), SHEET, suffix=".xlsx")
    assert (result.pump.serial, result.verdict) == ("77", "pass")


def test_a_fault_among_points_in_columns_names_its_column(tmp_path):
    result = evaluate(tmp_path, row("flow [m3/h]", FLOWS) + "\n" + row("head [m]", HEADS[:3], "5O", HEADS[4:]))
    assert [one.line for one in found(result, "not-a-number")] == [5]


@pytest.mark.parametrize("captions", ["200 mm,,180 mm,", "D2 = 200 mm,,D2 = 180 mm,", "叶轮Ø200mm,,叶轮Ø180mm,"])
def test_diameters_side_by_side(tmp_path, captions):
    cut = [row(0.9 * flow, 0.81 * head) for flow, head in zip(FLOWS[:-1], HEADS, strict=False)] + [","]
    result = evaluate(tmp_path, "\n".join([captions, f"{HEADER},{HEADER}", *map(row, lines(), cut), ""]))
    assert [(run.impeller_diameter_mm, len(run.points)) for run in result.runs] == [(approx(200), 8), (approx(180), 7)]
    assert result.findings == ()
    assert [column.quantity for column in result.columns] == ["flow", "head"] * 2


def test_diameters_side_by_side_may_share_their_flows(tmp_path):
    data = csv_text(",200 mm,180 mm\nflow [m3/h],head [m],head [m]", zip(FLOWS, HEADS, HEADS - 10, strict=True))
    assert [run.shutoff.head_m for run in evaluate(tmp_path, data).runs] == approx([HEADS[0], HEADS[0] - 10])


@pytest.mark.parametrize("title", ["Speed: {} rpm", "Test at {} rpm", None])
def test_a_worksheet_for_each_speed(tmp_path, title):
    def worksheet(ratio):
        above = [[title.format(round(2900 * ratio))]] if title else []
        return [*above, HEADER.split(","), *zip((FLOWS * ratio).tolist(), (HEADS * ratio**2).tolist(), strict=True)]

    content = book({"2900 rpm": worksheet(1), "2320 rpm": worksheet(0.8)})
    assert ("2900 rpm", "2320 rpm") in [
        mend.settings[0].value for mend in evaluate(tmp_path, content, SHEET, suffix=".xlsx").findings[0].mends
    ]
    result = evaluate(tmp_path, content, 'file.worksheet = ["2900 rpm", "2320 rpm"]\n' + SHEET, suffix=".xlsx")
    assert [run.measured[0].speed_rpm for run in result.runs] == [2900, 2320]
    assert result.verdict == "pass"


@pytest.mark.parametrize("footer", ["Checked by: ________", "Company confidential", "审核：乙", "Temperature: 21 °C"])
@pytest.mark.parametrize("title", [["Pump test record"], []])
def test_two_pages_of_one_form_are_one_curve(tmp_path, footer, title):
    data = ["Pump test record", HEADER, *lines(slice(4)), footer, "", *title, HEADER, *lines(slice(4, None)), ""]
    result = evaluate(tmp_path, "\n".join(data), SHEET)
    assert (len(result.runs), result.verdict) == (1, "pass")


def test_a_page_column_makes_no_second_curve(tmp_path):
    data = [f"Page,{HEADER}", *(f"1,{line}" for line in lines()), *(f"2,{line}" for line in lines(factor=1.015)), ""]
    result = evaluate(tmp_path, "\n".join(data), SHEET)
    assert (result.verdict, codes(result)) == ("pass", set())


@pytest.mark.parametrize(("lost", "is_cut"), [(0, False), (1, True), (2, True), (3, True), (4, True)])
def test_a_last_number_that_is_cut_off_draws_a_warning(tmp_path, lost, is_cut):
    data = "\n".join([HEADER, *lines()])
    assert ("cut-off" in codes(evaluate(tmp_path, data[: len(data) - lost]))) == is_cut


def test_a_round_last_number_among_uneven_decimals_is_whole(tmp_path):
    assert "cut-off" not in codes(evaluate(tmp_path, f"{HEADER}\n0,60\n30,59.37\n55,57.5\n80,54.01\n100,50"))


@pytest.mark.parametrize(
    ("header", "quantity"),
    [
        ("Net pressure (psi)", "differential_pressure"),
        ("Pumping level (ft)", "water_depth"),
        ("Required NPSH (m)", "npsh"),
    ],
)
def test_other_trades_words(tmp_path, header, quantity):
    result = evaluate(tmp_path, csv_text(f"{HEADER},{header}", [[*one, 3] for one in zip(FLOWS, HEADS, strict=True)]))
    assert result.columns[2].quantity == quantity


def test_empty_cells_draw_one_finding(tmp_path):
    data = "\n".join([HEADER, *lines(), "40,", "60,", "70,", ""])
    assert [one.line for one in found(evaluate(tmp_path, data), "value-missing")] == [10]


@pytest.mark.parametrize(
    "raw", ["Inlet pressure 1 (kPa),Outlet pressure 1 (kPa),Torqe (Nm)", "Suction pressure,Discharge pressure,Torque"]
)
def test_raw_columns_beside_the_computed_ones_draw_no_warning(tmp_path, raw):
    rows = [[*one, -5, 9.8 * one[1], 3.3 * one[2]] for one in PUMP.reduced_rows()]
    result = evaluate(tmp_path, csv_text(f"{HEADER},shaft power [kW],{raw}", rows), SHEET)
    assert (result.verdict, {one.severity for one in result.findings} - {"note"}) == ("pass", set())
