import io
import random
import zipfile

import openpyxl
import pytest
import xlwt
from bench import (
    PUMP,
    RAW,
    RAW_HEADER,
    REDUCED,
    REDUCED_HEADER,
    RHO,
    RIG,
    G,
    Pump,
    codes,
    csv_text,
    evaluate,
    found,
    guarantee,
    write_job,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from tools import invoke

import pumpreport
from pumpreport.base import limits
from pumpreport.ingest.headers import read_header

NAMES = {
    "en": ["Flow rate", "Suction pressure", "Discharge pressure", "Torque", "Speed", "Water temp"],
    "symbols": ["Q", "p1", "p2", "T", "n", "T"],
    "zh": ["流量", "进口压力", "出口压力", "扭矩", "转速", "水温"],
    "de": ["Förderstrom", "Saugdruck", "Enddruck", "Drehmoment", "Drehzahl", "Temperatur"],
    "es": ["Caudal", "Presión de succión", "Presión de descarga", "Par", "Velocidad", "Temperatura"],
    "pt": ["Vazão", "Pressão de sucção", "Pressão de recalque", "Torque", "Rotação", "Temperatura da água"],
    "fr": ["Débit", "Pression d'aspiration", "Pression de refoulement", "Couple", "Vitesse", "Température de l'eau"],
}
GAUGES = [
    ("kPa", 1, 0),
    ("bar", 0.01, 0),
    ("MPa", 0.001, 0),
    ("psig", 0.1450377377, 0),
    ("kgf/cm2", 1 / 98.0665, 0),
    ("mca", 1 / 9.80665, 0),
    ("kPa abs", 1, 101.325),
    ("Pa", 1000, 0),
]
UNITS = [
    [("m3/h", 1, 0), ("L/min", 1000 / 60, 0), ("gpm", 4.402867539, 0), ("L/h", 1000, 0)],
    [*GAUGES, ("mmHg", 7.500615758, 0), ("inHg vac", -0.2952998016, 0)],
    GAUGES,
    [("N.m", 1, 0), ("lbf·ft", 0.7375621493, 0)],
    [("rpm", 1, 0), ("1/min", 1, 0), ("r/min", 1, 0)],
    [("°C", 1, 0), ("°F", 1.8, 32)],
]


def assert_the_usual_pump(result):
    assert result.status == "evaluated", result.findings
    points = result.runs[0].points
    for point, (flow, head, power) in zip(points, PUMP.reduced_rows(), strict=True):
        assert (point.flow_m3h, point.head_m, point.power_kw) == approx((flow, head, power), rel=2e-5)
    assert not [finding for finding in result.findings if finding.severity == "warning"]


def some_form(pick):
    """The usual pump's readings, as some bench or spreadsheet might save them."""
    language = pick.choice(list(NAMES))
    encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gb18030" if language == "zh" else "cp1252"])
    delimiter, decimal, thousands = pick.choice([",", ";", "\t", "|", "  "]), pick.choice(".,"), pick.random() < 0.3
    units = [pick.choice(options) for options in UNITS]
    order = pick.sample(range(6), 6)
    wide = encoding != "cp1252" and pick.random() < 0.2

    def number(value):
        text = f"{value:z,.7f}" if thousands else f"{value:z.7f}"
        text = text.translate(str.maketrans(",.", ".,")) if decimal == "," else text
        return text.translate(str.maketrans("-0123456789", "−０１２３４５６７８９")) if wide else text

    extra = pick.sample(
        [("Remarks", "ok, steady"), ("PT08 (bar)", pick.choice(["--", "NULL", "#N/A"])), ("Tag", "12")],
        pick.randint(0, 3),
    )
    names = [pick.choice([str, str.upper, str.lower])(NAMES[language][i]) for i in order]
    style = pick.choice(
        ["{} [{}]", "{} ({})", "{}/({})", "{} / {}", "{}_{}", "{}, {}", None]
        + (["{}（{}）"] if language == "zh" else [])
    )
    header = [
        [style.format(name, units[i][0]) if style else name for name, i in zip(names, order, strict=True)]
        + [n for n, _ in extra]
    ]
    header += [] if style else [[pick.choice(["{}", "({})", "[{}]"]).format(units[i][0]) for i in order]]
    body = [
        [number(row[i] * units[i][1] + units[i][2]) for i in order] + [cell for _, cell in extra]
        for row in PUMP.raw_rows()
    ]
    body[4:4] = pick.choice([[], [[]], header, [["# valve adjusted"]], [[""] * 6]])
    above = pick.sample(
        [["Pump test"], ["Serial: 0042"], ["# bench 3, 50 Hz"], [], ["Order", "12"]], pick.randint(0, 4)
    )
    below = pick.choice([[], [[], ["Tested by: ____"]], [["Average", *body[1][1:]]], [["Air temperature", "21"]]])
    quote_all = delimiter != "  " and pick.random() < 0.2

    def line(cells):
        if delimiter == "  ":
            return "".join(cell.ljust(len(cell) + 2).rjust(42) for cell in cells)
        return delimiter.join(f'"{cell}"' if quote_all or delimiter in cell else cell for cell in cells)

    lines = [f"sep={delimiter}"] * (delimiter in ",;" and pick.random() < 0.2) + [
        line(row) for row in above + header + body + below
    ]
    end = pick.choice(["\n", "\r\n", "\r"])
    return (end.join(lines) + pick.choice(["", end])).encode(encoding), pick.choice(
        [".csv", ".txt", ".tsv", ".dat", ".CSV"]
    )


@settings(max_examples=250)
@given(st.integers(0, 2**32))
def test_every_form_of_one_table_gives_the_same_result(tmp_path_factory, seed):
    content, suffix = some_form(random.Random(seed))
    assert_the_usual_pump(evaluate(tmp_path_factory.mktemp("form"), content, RIG, suffix=suffix))


STARTS = [
    b"",
    b"\xff\xfe",
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    b"sep=",
    RAW_HEADER.encode() + b"\n",
    RAW.encode(),
]
SCRAPS = [
    b"",
    b",",
    b";",
    b"\n",
    b'"',
    b"-",
    b"e99",
    b"0",
    b"\t",
    b" ",
    b"\xb0",
    b"1e-300",
    b"\n\n0,0,0,0,0,0\n",
    b"(",
    b"point,",
    b"time [s],",
    b"run,",
]


@settings(max_examples=200)
@given(st.sampled_from(STARTS), st.binary(max_size=300))
def test_arbitrary_bytes_give_a_result(tmp_path_factory, start, content):
    assert evaluate(tmp_path_factory.mktemp("bytes"), start + content).to_json()


@settings(max_examples=250)
@given(
    st.lists(st.tuples(st.integers(0, len(RAW)), st.integers(0, 12), st.sampled_from(SCRAPS)), min_size=1, max_size=4)
)
def test_a_damaged_file_gives_a_result(tmp_path_factory, edits):
    content = RAW.encode()
    for place, length, scrap in edits:
        content = content[:place] + scrap + content[place + length :]
    assert evaluate(tmp_path_factory.mktemp("damaged"), content, RIG + guarantee(more='efficiency = "70 %"')).to_json()


@pytest.mark.parametrize(
    ("text", "quantity", "kind"),
    [
        ("Q/(m3/h)", "flow", "flow"),
        ("flow_m3h", "flow", "flow"),
        ("flow_l_s", "flow", "flow"),
        ("FlowRate [GPM]", "flow", "flow"),
        ("流量Q(m³/h)", "flow", "flow"),
        ("流量 Flow m3/h", "flow", "flow"),
        ("Discharge (L/s)", "flow", "flow"),
        ("Discharge (bar)", "outlet_pressure", "pressure"),
        ("T (N.m)", "torque", "torque"),
        ("T (°C)", "temperature", "temperature"),
        ("t [s]", "time", "time"),
        ("Head (kPa)", "head", "pressure"),
        ("H/m", "head", "length"),
        ("P1 [kW]", "motor_power", "power"),
        ("P1 [bar]", "inlet_pressure", "pressure"),
        ("p_in_kPa", "inlet_pressure", "pressure"),
        ("η %", "efficiency", "ratio"),
        ("Pressure (kPa) inlet", "inlet_pressure", "pressure"),
        ("Durchfluss in m³/h", "flow", "flow"),
        ("RPM", "speed", "speed"),
        ("Motor Power (W)", "motor_power", "power"),
        ("NPSHr (ft)", "npsh", "length"),
        ("Rated flow (m3/h)", None, "flow"),
        ("Motor temperature (°C)", None, "temperature"),
        ("Hydraulic power (kW)", None, "power"),
        ("Motor efficiency (%)", "motor_efficiency", "ratio"),
        ("Flow (x1000 m3/h)", "flow", None),
        ("Speed (Hz)", "speed", None),
        ("n", None, None),
        ("Velocity head (m)", None, "length"),
    ],
)
def test_headers(text, quantity, kind):
    header = read_header(text)
    assert (header.quantity, header.unit and header.unit.kind) == (quantity, kind)


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("进口真空度(kPa)", "vacuum"),
        ("Vacuum gauge (mmHg)", "vacuum"),
        ("Inlet absolute pressure [bar]", "absolute"),
        ("Suction (psia)", "absolute"),
        ("p1 (bar(g))", "gauge"),
    ],
)
def test_what_a_pressure_is_measured_against(text, reference):
    assert (read_header(text).quantity, read_header(text).reference) == ("inlet_pressure", reference)


def test_a_head_in_kilopascal(tmp_path):
    assert_the_usual_pump(
        evaluate(
            tmp_path,
            csv_text(
                "Flow (m3/h),Head (kPa),Power (kW)", [[q, h * RHO * G / 1000, p] for q, h, p in PUMP.reduced_rows()]
            ),
        )
    )


@pytest.mark.parametrize(
    "header",
    [
        ",Inlet,Outlet,Shaft,,\nFlow,Pressure,Pressure,Torque,Speed,Temperature\nm3/h,kPa,kPa,Nm,rpm,°C",
        "Flow,Pressure,,Torque,Speed,Temperature\nm3/h,Inlet (kPa),Outlet (kPa),Nm,rpm,°C",
        "Hydraulics,,,Drive,,\n" + RAW_HEADER,
        '"Flow\n(m3/h)","Inlet pressure\n(kPa)","Outlet pressure\n(kPa)","Torque\n(Nm)","Speed\n(rpm)","Temp\n(C)"',
        "流量,进口压力,出口压力,扭矩,转速,水温\nQ,p1,p2,M,n,t\nm3/h,kPa,kPa,N·m,r/min,℃",
        "Rated flow [m3/h],Head [m],Speed [rpm]\n100,50,2900\n\n# " + RAW_HEADER,
    ],
)
def test_headers_of_several_rows(tmp_path, header):
    assert_the_usual_pump(evaluate(tmp_path, csv_text(header, PUMP.raw_rows()), RIG))


def test_single_spaces(tmp_path):
    assert_the_usual_pump(evaluate(tmp_path, ("# " + RAW).replace(",", " "), RIG, suffix=".dat"))


def test_the_first_accent_may_come_a_megabyte_in(tmp_path):
    rows = [[str(place), *row, "x" * 1500] for place, row in enumerate(PUMP.reduced_rows()) for _ in range(90)]
    rows[-1][-1] = "Lüfter"
    assert_the_usual_pump(evaluate(tmp_path, csv_text(f"point,{REDUCED_HEADER},note", rows).encode("cp1252")))


def test_clean_rows_take_the_c_parser(tmp_path, monkeypatch):
    monkeypatch.delattr("pumpreport.ingest.body.BodyReader._cell_by_cell")
    assert_the_usual_pump(evaluate(tmp_path, RAW.replace(",", ";").replace(".", ","), RIG))


@pytest.mark.parametrize(
    ("data", "code", "line", "mend"),
    [
        ("flow [L/h];head [m]\n1,000;50\n2,000;45\n3,000;30", "ambiguous", 2, "[file] decimal"),
        ("flow [m3/h],head [m],flow [m3/h]\n1,50,1\n2,45,5\n3,30,9", "ambiguous", 1, "position = 1"),
        ("flow [m3/h],head [m]\n1,50\n2,5,45\n3,30", "row-length", 3, "decimal comma"),
        (REDUCED[:-14], "row-length", 10, "cut-off line"),
        (REDUCED + REDUCED.replace("m3/h", "L/s"), "second-table", 11, "split_by"),
        (f"Serial: 1\n{REDUCED}Serial: 2\n{REDUCED}", "second-table", 12, "split_by"),
        ("flow,head\n1,50\n2,45\n3,30", "unit-missing", 1, "[columns] flow"),
        (RAW.replace("speed [rpm]", "speed"), "unit-missing", 1, "[columns] speed"),
        (REDUCED.replace("flow", "FT01"), "column-missing", 1, 'name = "FT01 [m3/h]"'),
        ("flow [m3/h],head [m]\n1,50\n2,True\n3,30", "not-a-number", 3, "Correct it"),
        ("flow [m3/h],head [m]\n1,50\n2,4²\n3,inf", "not-a-number", 3, "Correct it"),
        ("flow [m3/h],head [m],serial\n1,50,A\n2,45,A\n3,30,B", "several-tests", 1, "split_by"),
        ("flow [m3/h],head [m]\n1,50\n2,45", "too-few-points", 2, "3 different flows"),
    ],
)
def test_what_is_unclear_is_refused_with_its_mend(tmp_path, data, code, line, mend):
    result = evaluate(tmp_path, data)
    assert result.status == "rejected"
    assert (found(result, code)[0].line, mend in found(result, code)[0].message) == (line, True)


def test_the_sheet_settles_what_is_unclear(tmp_path):
    data = "Q [L/h];H [m];Q [L/h]\n7;50;1.000\n8;45;2.000\n9;30;3.000"
    result = evaluate(tmp_path, data, '[file]\ndecimal = ","\n[columns]\nflow = { position = 3 }')
    assert [point.flow_m3h for point in result.runs[0].points] == approx([1, 2, 3])


def test_an_open_quote_swallows_no_readings(tmp_path):
    rows = [
        [*row, '"6 in pipe' if place == 2 else 'ok"' if place == 5 else ""]
        for place, row in enumerate(PUMP.reduced_rows())
    ]
    assert_the_usual_pump(evaluate(tmp_path, csv_text(REDUCED_HEADER + ",note", rows)))


def test_a_row_of_means_is_no_point(tmp_path):
    rows = [[str(place), *row] for place, row in enumerate(PUMP.reduced_rows())] + [["Mean", 75, 52, 15]]
    assert_the_usual_pump(evaluate(tmp_path, csv_text("No.," + REDUCED_HEADER, rows)))


def workbook(sheets, old=False):
    stream = io.BytesIO()
    book = xlwt.Workbook() if old else openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if old else book.create_sheet(name)
        for r, row in enumerate(rows, 2):
            for c, value in enumerate(row, 1):
                sheet.write(r, c, value) if old else sheet.cell(r + 1, c + 1, value)
    book.save(stream)
    return stream.getvalue()


TABLE = [RAW_HEADER.split(","), *PUMP.raw_rows()]


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
def test_workbooks(tmp_path, suffix):
    result = evaluate(
        tmp_path, workbook({"Cover": [["Pump", "test"]], "Data": TABLE}, suffix == ".xls"), RIG, suffix=suffix
    )
    assert_the_usual_pump(result)
    assert result.runs[0].points[0].line == 4


def test_of_two_worksheets_with_readings_the_sheet_chooses(tmp_path):
    content = workbook({"First": [TABLE[0], *Pump(head=30).raw_rows()], "Second": TABLE})
    assert "[file] worksheet" in evaluate(tmp_path, content, RIG, suffix=".xlsx").findings[0].message
    assert_the_usual_pump(evaluate(tmp_path, content, RIG + '[file]\nworksheet = "second"', suffix=".xlsx"))


def far_cell():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(stream)
    return stream.getvalue()


def bomb():
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle,
        bundle.open("xl/workbook.xml", "w") as part,
    ):
        for _ in range(limits.WORKBOOK_BYTES // 2**20 + 1):
            part.write(bytes(2**20))
    return stream.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        far_cell,
        bomb,
        lambda: "a," * 3000 + "\n" + "1," * 3000,
        lambda: REDUCED + "1,2," + "9" * 40_000,
        lambda: "x" * 2**21,
        lambda: csv_text(REDUCED_HEADER, PUMP.reduced_rows([n / 2500 for n in range(2500)])),
    ],
    ids=["far cell", "unpacked size", "columns", "cell", "line", "points"],
)
def test_limits(tmp_path, make):
    assert codes(evaluate(tmp_path, make())) == {"too-large"}


def test_files_over_the_limit_are_not_read(tmp_path):
    assert codes(evaluate(tmp_path, REDUCED, "#" * 2**21)) == {"too-large"}
    with write_job(tmp_path, "", "").open("r+b") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert codes(pumpreport.evaluate(tmp_path)) == {"too-large"}


def test_an_export_of_many_tests_is_split_and_a_bad_one_rejects_only_itself(tmp_path):
    pumps = {"A-1": PUMP, "B-2": Pump(head=40), "C-3": PUMP}
    rows = [[serial, *pump.reduced_rows()[place]] for place in range(9) for serial, pump in pumps.items()]
    rows[11][2] = "5o.1"
    write_job(
        tmp_path,
        "Export\n" + csv_text("Serial," + REDUCED_HEADER, [*rows, ["", 1, 2, 3]]),
        '[test]\nsplit_by = "Serial"\n' + guarantee(),
    )
    a, b, c, rest = pumpreport.evaluate_all(tmp_path)
    assert [(r.id, r.pump.serial, r.verdict) for r in (a, b)] == [
        ("job-A-1", "A-1", "pass"),
        ("job-B-2", "B-2", "fail"),
    ]
    assert [point.line for point in b.runs[0].points] == list(range(4, 29, 3))
    assert [[(f.code, f.line) for f in r.findings] for r in (c, rest)] == [
        [("not-a-number", 14)],
        [("value-missing", 30)],
    ]


def test_a_drafted_sheet_is_valid_and_says_what_to_fill_in(tmp_path):
    source = write_job(tmp_path, "Model: X-1\n" + RAW.replace("flow", "FT01"))
    assert invoke("init", tmp_path / "new", "--from", source).exit_code == 0
    sheet = tmp_path / "new/job.toml"
    assert codes(pumpreport.evaluate(sheet)) == {"column-missing"}
    assert "outlet_pressure [kPa] -> Outlet pressure, kPa, gauge" in sheet.read_text()
    sheet.write_text(sheet.read_text().replace("# flow = { name", "flow = { name"))
    assert pumpreport.evaluate(sheet).status == "evaluated"
    assert invoke("init", tmp_path / "new", "--from", source).exit_code == 2


@pytest.mark.parametrize(
    "header",
    [
        "流量,进口真空度,出口压力,扭矩,转速,水温\nQ,p1,p2,M,n,t\nm3/h,kPa,kPa,N·m,r/min,℃\n(1),(2),(3),(4),(5),(6)",
        ",Vacuum,,,,\nFlow,Suction,Discharge,Torque,Speed,Temp\nm3/h,kPa,kPa,Nm,rpm,°C",
        "Flow,Suction,Discharge,Torque,Speed,Temp\nm3/h,kPa,kPa,Nm,rpm,°C\n,vacuum,gauge,,,",
    ],
)
def test_a_reference_in_any_row_of_the_header_counts(tmp_path, header):
    rows = [[row[0], -row[1], *row[2:]] for row in PUMP.raw_rows()]
    assert_the_usual_pump(evaluate(tmp_path, csv_text(header, rows), RIG))


def test_a_name_wins_over_the_symbol_below_it(tmp_path):
    data = csv_text("Flow,Head,Motor input\nQ,H,P\nm3/h,m,kW", [[q, h, p / 0.9] for q, h, p in PUMP.reduced_rows()])
    assert_the_usual_pump(evaluate(tmp_path, data, '[motor]\nefficiency = "90 %"'))


def test_labels_that_remark_on_points_keep_them_all(tmp_path):
    labels = ["Shut-off", "Min", "", "", "", "Rated", "", "Max", ""]
    rows = [[label, *row] for label, row in zip(labels, PUMP.reduced_rows(), strict=True)]
    rows += [["Max", 130, 61, PUMP.power_at(130)], ["Guarantee", 100, 55, 18]]
    assert_the_usual_pump(evaluate(tmp_path, csv_text("Point," + REDUCED_HEADER, rows)))


@pytest.mark.parametrize(
    ("above", "column", "cell", "severity"),
    [
        ("Test speed: 2990 rpm", "x", 1, "error"),
        ("", "n", 2990, "error"),
        ("Curve at 2990 rpm", "x", 1, "warning"),
        ("Density: 1200 kg/m3", "x", 1, "warning"),
        ("", "SG", 1.2, "warning"),
        ("Rated speed: 3000 rpm\nSpeed: 2900 rpm", "n", 1, None),
    ],
)
def test_a_stated_value_does_not_go_unread_in_silence(tmp_path, above, column, cell, severity):
    data = csv_text(f"{above}\n{REDUCED_HEADER},{column}", [[*row, cell] for row in PUMP.reduced_rows()])
    result = evaluate(tmp_path, data, '[pump]\nspeed = "2900 rpm"')
    assert [finding.severity for finding in result.findings] == ([severity] if severity else [])
