"""The order list, as people write it."""

import io

import openpyxl
import pytest
from bench import REDUCED, codes, evaluate, found

from pumpreport.ingest.orders.serials import serials_in

HEADER = "Serial,Order,Customer,Model,Flow [m3/h],Head [m],Efficiency [%],Grade"
ROW = "007,PO-1,Example works,A,100,50,75,1B"
BENCH = 'orders = "{name}"\n[pump]\nspeed = "2900 rpm"\n[test]\nname_pattern = "{{serial}}"\n'


def ordered(folder, orders, bench="", sheet=None, name="orders.csv", data=REDUCED):
    (folder / name).write_bytes(orders if isinstance(orders, bytes) else orders.encode())
    (folder / "bench.toml").write_text(BENCH.format(name=name) + bench, "utf-8")
    return evaluate(folder, data, sheet, name="007")


def in_a_workbook(*rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on this list"])
    sheet = book.create_sheet("2026")
    for row in rows:
        sheet.append(row)
    sheet.cell(len(rows), 6).number_format = "0.0%"
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "orders"),
    [
        ("orders.csv", f"{HEADER}\n{ROW}"),
        (
            "orders.csv",
            "Orders, April\n\nPump no.;PO;Client;Rated flow (L/s);Duty head (m);Guaranteed efficiency (%);Price\n"
            "7;PO-1;Example works;27,7778;50,0;75;1.250,00",
        ),
        (
            "orders.csv",
            "序号,出厂编号,合同号,客户名称,额定流量（m³/h）,额定扬程（m）,效率（%）,验收等级\n"
            "1,007,PO-1,Example works,100,50,75,1B级".encode("gb18030"),
        ),
        ("orders.csv", "S/N,Order No.,Customer,Q,H,Efficiency\n,,,gpm,ft,%\n007,PO-1,Example works,440.287,164.042,75"),
        (
            "orders.csv",
            "出厂编号 Serial,订单号 Order,客户 Customer,流量 Flow,扬程 Head,效率 Efficiency\n"
            '"006, 007",PO-1,Example works,100 m3/h,50m,75%',
        ),
        (
            "orders.xlsx",
            in_a_workbook(
                ["Order list"],
                ["Serial", "Order", "Customer", "Flow [m3/h]", "Head [m]", "Efficiency"],
                [7, "PO-1", "Example works", 100, 50, 0.75],
            ),
        ),
    ],
    ids=["plain", "German Excel", "Chinese", "a line of units", "units in cells", "workbook"],
)
def test_a_row_gives_the_guarantee(tmp_path, name, orders):
    result = ordered(tmp_path, orders, name=name)
    assert (result.verdict, result.findings) == ("pass", ())
    assert (result.test.order, result.test.customer, result.pump.serial) == ("PO-1", "Example works", "007")
    assert (result.acceptance.flow_m3h, result.acceptance.head_m) == pytest.approx((100, 50), rel=1e-5)
    assert result.acceptance.checks.efficiency.guaranteed == pytest.approx(75)


def test_a_row_ranks_over_the_model_and_under_the_tests_own_sheet(tmp_path):
    model = '[models.A.guarantee]\nflow = "100 m3/h"\nhead = "40 m"\npower = "18 kW"\ngrade = "3B"\n'
    acceptance = ordered(tmp_path, f"{HEADER}\n{ROW}", model, '[guarantee]\ngrade = "2B"').acceptance
    assert (acceptance.head_m, acceptance.grade, acceptance.checks.power.guaranteed) == (50, "2B", 18)


def test_a_figure_of_the_model_at_another_duty_is_pointed_out(tmp_path):
    model = '[models.A.guarantee]\nflow = "80 m3/h"\nhead = "54 m"\npower = "16 kW"\n'
    assert "Shaft power" in found(ordered(tmp_path, f"{HEADER}\n{ROW}", model), "ambiguous")[0].message


def test_a_motors_rating_is_no_guarantee(tmp_path):
    result = ordered(tmp_path, f"{HEADER},Motor power [kW]\n{ROW},22")
    assert result.acceptance.checks.power is None
    assert [one.value for one in result.conditions if one.key == "motor.rated_power"] == [22]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (ROW.replace("100", "1oo"), "sheet-invalid"),
        (ROW.replace("100", "t.b.d."), "not-a-number"),
        (ROW.replace(",50,", ",,"), "sheet-invalid"),
        (ROW.replace("1B", "4C"), "sheet-invalid"),
        (ROW.replace("Example works", "Example works, Ltd."), "row-length"),
        (ROW.replace("PO-1", "#REF!"), "value-missing"),
    ],
)
def test_a_faulty_row_stops_only_its_pump_and_names_its_line(tmp_path, row, code):
    faults = ordered(tmp_path, f"{HEADER}\n{ROW.replace('007', '006')}\n{row}").findings
    assert [(one.code, one.file, one.line) for one in faults] == [(code, "orders.csv", 3)]
    assert ordered(tmp_path, f"{HEADER}\n{ROW}\n{row.replace('007', '008')}").verdict == "pass"


def test_a_doubled_row_names_both_lines(tmp_path):
    (fault,) = ordered(tmp_path, f"{HEADER}\n{ROW}\n8,,,,1,1\n{ROW}").findings
    assert "line 2, 4" in fault.message


def test_the_model_tells_two_rows_of_one_serial_number_apart(tmp_path):
    orders = f"{HEADER}\n{ROW}\n007,PO-2,Other,B,100,51,75,1B"
    assert ordered(tmp_path, orders, data="Model: B\n" + REDUCED).test.order == "PO-2"


def test_a_row_of_another_model_is_pointed_out(tmp_path):
    assert codes(ordered(tmp_path, f"{HEADER}\n{ROW}", data="Model: B\n" + REDUCED)) == {"identity-mismatch"}


def test_a_unit_is_never_guessed(tmp_path):
    assert codes(ordered(tmp_path, f"{HEADER.replace(' [m3/h]', '')}\n{ROW}")) == {"unit-missing"}


def test_headers_that_nothing_knows_are_named_in_the_settings(tmp_path):
    orders = "Tag,Menge X [m3/h],Head [m]\n007,100,50"
    assert str(ordered(tmp_path, orders).findings[0].mends[0]) == '[order_list.columns] serial = "…"'
    assert ordered(tmp_path, orders, '[order_list]\ncolumns = { serial = "Tag", flow = "Menge X" }').verdict == "pass"


def merged(rows, *ranges):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(stream)
    return stream.getvalue()


def test_a_merged_cell_or_a_ditto_mark_holds_for_each_of_its_rows(tmp_path):
    rows = [HEADER.split(","), ["006", "PO-1", "Example works", "A", 100, 50, 85], ["007", "同上", None, "A", 100, 50]]
    result = ordered(tmp_path, merged(rows, "C2:C3", "G2:G3"), name="orders.xlsx")
    assert (result.verdict, result.test.order, result.test.customer) == ("fail", "PO-1", "Example works")


@pytest.mark.parametrize(
    "orders",
    [
        "Serial,Flow (m3/h),,Head (m),\n,Min,Rated,Max,Rated\n007,30,100,61,50",
        "Serial,Pump,,Motor,\n,Flow (m3/h),Head (m),Power (kW),Efficiency (%)\n007,100,50,22,92",
        ",Pump,,Motor,\nSerial,Flow (m3/h),Head (m),Power (kW),Efficiency (%)\n007,100,50,22,92",
        "出厂编号,规定值,,实测值\n,流量(m3/h),扬程(m),效率(%)\n007,100,50,92",
        "2026年生产计划\n出厂编号,性能参数,\n,流量,扬程\n,m³/h,m\n007,100,50",
        "Serial,Flow (m3/h),Head (m),Efficiency (measured) [%],Test speed (rpm)\n007,100,50,92,2700",
        "Serial,Flow (L/s),Head (ft)\n006,20,100\n\nExport\nSerial,Head (m),Flow (m3/h)\n007,50,100",
    ],
)
def test_only_what_is_promised_is_read_from_headers_of_several_lines(tmp_path, orders):
    result = ordered(tmp_path, orders, '[guarantee]\ngrade = "2B"')
    assert (result.verdict, result.findings, result.pump.speed_rpm) == ("pass", (), 2900)
    acceptance = result.acceptance
    assert (acceptance.flow_m3h, acceptance.head_m) == pytest.approx((100, 50))
    assert (acceptance.checks.efficiency, acceptance.checks.power) == (None, None)


@pytest.mark.parametrize(
    ("header", "cell"), [("Min. efficiency (%)", 85), ("Max. shaft power (kW)", 15), ("Status", "Cancelled")]
)
def test_what_may_bear_on_the_guarantee_is_not_passed_over(tmp_path, header, cell):
    result = ordered(tmp_path, f"Serial,Flow (m3/h),Head (m),Grade,{header}\n007,100,50,2B,{cell}")
    assert [(one.severity, one.line) for one in result.findings] == [("warning", 2)]


@pytest.mark.parametrize(
    ("cell", "serials"),
    [
        ("P108-P111", "P108 P109 P110 P111"),
        ("P9~P11, P20", "P9 P10 P11 P20"),
        ("2026008～010", "2026008 2026009 2026010"),
        ("2026008 - 2026009", "2026008 2026009"),
        ("26-099-26-100", "26-099 26-100"),
        ("006至008", "006 007 008"),
        ("98 to 101", "98 99 100 101"),
        ("E1 E2", "E1 E2"),
        ("M1/M2 & M7", "M1 M2 M7"),
        ("2026/0007", "2026/0007"),
        ("2026-2031", "2026-2031"),
        ("26-031", "26-031"),
        ("P101-103", "P101-103"),
        ("A101~B103", "A101~B103"),
        ("P5~P3", "P5~P3"),
        ("1~999999999", "1~999999999"),
        ("P1~", "P1~"),
    ],
)
def test_the_serial_numbers_of_a_cell(cell, serials):
    assert serials_in(cell) == serials.split()


def test_a_pump_within_a_range_has_that_row(tmp_path):
    result = ordered(tmp_path, f"{HEADER}\n001~005,PO-0,Other,A,90,60,75,1B\n{ROW.replace('007', '006~010')}")
    assert (result.verdict, result.test.order, result.findings) == ("pass", "PO-1", ())
    assert codes(ordered(tmp_path, f"{HEADER}\n{ROW}\n{ROW.replace('007', '006~010')}")) == {"ambiguous"}


def test_a_serial_number_that_only_looks_like_a_range_finds_its_row(tmp_path):
    result = ordered(tmp_path, f"{HEADER}\n{ROW.replace('007', 'A12-A34')}", sheet='[pump]\nserial = "A12-A34"')
    assert result.test.order == "PO-1"


def test_a_figure_with_a_sign_is_the_limit_itself(tmp_path):
    measured = ordered(tmp_path, f"{HEADER}\n{ROW}").acceptance.checks.efficiency.value

    def verdict(efficiency):
        return ordered(tmp_path, f"{HEADER}\n{ROW.replace(',75,', f',{efficiency},')}").verdict

    # Grade 1B allows 3 % less than the guarantee.
    assert verdict(f"{measured + 1:.1f}") == verdict(f"≥{measured - 0.2:.1f}") == "pass"
    assert verdict(f"≥ {measured + 1:.1f}%") == "fail"
    assert codes(ordered(tmp_path, f"{HEADER}\n{ROW.replace(',75,', ',≤75,')}")) == {"not-a-number"}


@pytest.mark.parametrize("header", ["Efficiency ≥ [%]", "效率(≥%)", "Efficiency [>= %]"])
def test_the_sign_may_stand_in_the_header(tmp_path, header):
    efficiency = ordered(tmp_path, f"{HEADER.replace('Efficiency [%]', header)}\n{ROW}").acceptance.checks.efficiency
    assert (efficiency.guaranteed, efficiency.lower) == pytest.approx((75, 75))


def test_a_header_with_a_sign_that_fits_no_guarantee_is_pointed_out(tmp_path):
    result = ordered(tmp_path, f"{HEADER.replace('Efficiency [%]', 'Efficiency ≤ [%]')}\n{ROW}")
    assert (result.acceptance.checks.efficiency, codes(result)) == (None, {"ambiguous"})


@pytest.mark.parametrize(
    ("cell", "serial", "may_hold_it"),
    [
        ("F101-103", "F102", True),
        ("2026-0007/0008", "2026-0008", True),
        ("U101-U103 (3 pcs)", "U103", True),
        ("R001-A~R003-A", "R002-A", True),
        ("F101-103", "F104", False),
        ("26-031", "26-030", False),
        ("26-031", "27", False),
    ],
)
def test_a_cell_that_may_be_a_range_does_not_leave_its_pumps_to_the_models_guarantee(
    tmp_path, cell, serial, may_hold_it
):
    stock = '[guarantee]\nflow = "100 m3/h"\nhead = "50 m"\ngrade = "1B"\n'
    (tmp_path / "orders.csv").write_text(f"{HEADER}\n{ROW.replace('007', cell)}", "utf-8")
    (tmp_path / "bench.toml").write_text(BENCH.format(name="orders.csv") + stock)
    result = evaluate(tmp_path, REDUCED, name=serial)
    assert result.verdict == (None if may_hold_it else "pass")
    assert [one.line for one in found(result, "ambiguous")] == [2] * may_hold_it


def test_a_line_of_totals_is_no_order(tmp_path):
    orders = f"No.,{HEADER}\n1,{ROW.replace('007', '7')}\nTotal,7,,,,700,,,"
    assert ordered(tmp_path, orders).verdict == "pass"


def test_a_customer_may_be_called_total(tmp_path):
    result = ordered(tmp_path, "Customer,Serial,Flow [m3/h],Head [m],Grade\nTotal,007,100,50,1B")
    assert (result.verdict, result.test.customer) == ("pass", "Total")
