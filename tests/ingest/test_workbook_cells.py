"""What a workbook's cells show, its hidden rows, and damaged files. All files are synthetic."""

import hashlib
import io
import json
import struct
import zipfile

import openpyxl
import pytest
import xlwt
from bench import codes, evaluate, found, write_job
from layout_samples import HEADER, HEADS, ROWS, SMALL, book, fates, heads

import pumpreport
from pumpreport.archive.records import Record, inputs_of
from pumpreport.ingest.excel.workbook import worksheet_text
from pumpreport.ingest.intake import jobs_in

BOTH = pytest.mark.parametrize("form", [".xlsx", ".xls"])


def text_of(content):
    return worksheet_text(content, "Data", bool).content.decode()


def with_hidden_rows(rows, hidden, form):
    stream = io.BytesIO()
    if form == ".xlsx":
        workbook = openpyxl.load_workbook(io.BytesIO(book({"Data": rows})))
        for line in hidden:
            workbook["Data"].row_dimensions[line].hidden = True
    else:
        workbook = xlwt.Workbook()
        sheet = workbook.add_sheet("Data")
        for r, row in enumerate(rows):
            sheet.row(r).hidden = r + 1 in hidden
            for c, value in enumerate(row):
                sheet.write(r, c, value)
    workbook.save(stream)
    return stream.getvalue()


def with_xml(old, new):
    source, stream = zipfile.ZipFile(io.BytesIO(book({"Data": [[1]]}))), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).decode().replace(old, new))
    return stream.getvalue()


@BOTH
@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (1.234, "1.2340"),
        (True, "True"),
        ('2" pipe\nDN50', '"2"" pipe DN50"'),
        ((0.785, "0.0%"), "78.500000000000%"),
        ((78.5, '0.0"%"'), "78.5"),
        ((42, "0000"), "42"),
        ((1.5, "G/通用格式"), "1.5"),
        ((46106, "yyyy-mm-dd"), "2026-03-25"),
        ((46106.375, "m/d/yy h:mm"), "2026-03-25 09:00:00"),
        ((0.375, "h:mm:ss"), "09:00:00"),
        ((150 / 86400, "[mm]:ss"), "0:02:30"),
        ((1e20, "[mm]:ss"), "1e+20"),
    ],
)
def test_what_a_cell_shows(form, cell, text):
    assert text_of(book({"Data": [[cell]]}, form)) == text


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        ('<c r="B1" t="e"><v>#SPILL!</v></c>', "#SPILL!"),
        ('<c r="B1" t="str"><f>A1</f></c>', "=(formula)"),
        ('<c r="B1" t="str"><f>A1</f><v></v></c>', ""),
        ('<c r="B1"><f>A1*2</f><v>2</v></c>', "2"),
        ("<c/><c><v>3</v></c>", "\t3"),
        ('<c t="inlineStr"><is><r><t>流</t></r><r><t>量_x000D_Q</t></r><rPh><t>liu</t></rPh></is></c>', "流量 Q"),
        ('<c t="d"><v>2026-03-25T09:00:00</v></c>', "2026-03-25 09:00:00"),
    ],
)
def test_cells_as_other_programs_write_them(xml, text):
    assert text_of(with_xml("</row>", xml + "</row>")) == "1\t" + text


def test_a_strict_workbook():
    usual, strict = "schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"
    assert text_of(with_xml(usual, strict)) == "1"


@BOTH
def test_hidden_readings_count_and_draw_one_warning(tmp_path, form):
    result = evaluate(tmp_path, with_hidden_rows([HEADER, *ROWS], [4, 7], form), suffix=form)
    assert [(finding.severity, finding.line) for finding in found(result, "row-hidden")] == [("warning", 4)]
    assert heads(result) == [HEADS]


@BOTH
def test_a_hidden_title_or_excluded_row_draws_no_warning(tmp_path, form):
    content = with_hidden_rows([["Title"], HEADER, *ROWS], [1, 5], form)
    result = evaluate(tmp_path, content, '[[exclude]]\nline = 5\nreason = "air"', suffix=form)
    assert result.status == "evaluated"
    assert not found(result, "row-hidden")


def export_with_hidden_rows(folder, hidden):
    rows = [[*row, serial] for serial, table in (("A", ROWS), ("B", SMALL)) for row in table]
    content = with_hidden_rows([[*HEADER, "Serial"], *rows], hidden, ".xlsx")
    write_job(folder, content, 'test.split_by = "serial"', suffix=".xlsx")
    return list(jobs_in([folder]))


def hidden_lines(folder):
    return [[finding.line for finding in found(result, "row-hidden")] for result in pumpreport.evaluate_all(folder)]


def test_a_hidden_row_of_an_export_warns_in_its_own_test(tmp_path):
    export_with_hidden_rows(tmp_path, [len(ROWS) + 4])
    assert hidden_lines(tmp_path) == [[], [len(ROWS) + 4]]


def test_a_filter_for_one_pump_draws_no_warning(tmp_path):
    export_with_hidden_rows(tmp_path, range(2, len(ROWS) + 2))
    assert hidden_lines(tmp_path) == [[], []]


def test_a_filter_revises_no_test_of_an_export(tmp_path):
    before, after = (export_with_hidden_rows(tmp_path, hidden) for hidden in ([], [3]))
    assert [job.digest for job in before] == [job.digest for job in after]


def test_a_record_keeps_the_hidden_rows_for_a_replay(tmp_path):
    job = export_with_hidden_rows(tmp_path, [3])[0]
    files, described = inputs_of(job)
    for name, content in (files | {"record.json": json.dumps({"job": described}).encode()}).items():
        (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "data" / name).write_bytes(content)
    assert Record(tmp_path).job().part.hidden_lines == (3,)


def test_a_hidden_row_of_a_split_worksheet(tmp_path):
    write_job(tmp_path, with_hidden_rows([HEADER, *ROWS], [4], ".xlsx"), 'test.split_by = "worksheet"', suffix=".xlsx")
    assert hidden_lines(tmp_path) == [[4]]


@BOTH
def test_a_split_worksheet_keeps_the_bytes_that_archives_hold(tmp_path, form):
    rows = [["Title"], [], ["Flow [m3/h]", "Head [m]", "No"], [0, 50.125, (1, "00")], [10, 49.5], [20, 47]]
    write_job(tmp_path, book({"Data": rows}, form), 'test.split_by = "worksheet"', suffix=form)
    text = b"Title\t\t\n\t\t\nFlow [m3/h]\tHead [m]\tNo\n0\t50.1250\t1\n10\t49.5\t\n20\t47\t"
    (job,) = jobs_in([tmp_path])
    assert job.one("data").content == text
    assert job.part.rows_sha256 == hashlib.sha256(text).hexdigest()


@BOTH
def test_an_unreadable_row_of_a_listed_worksheet_can_be_excluded(tmp_path, form):
    content = book({"A": [HEADER, *ROWS], "B": [HEADER, *SMALL[:3], ["#REF!"] * 3, *SMALL[3:]]}, form)
    sheet = 'file.worksheet = ["A", "B"]\n[[exclude]]\nline = 5\nreason = "lost"\nrun = '
    result = evaluate(tmp_path, content, sheet + '"B"', suffix=form)
    assert (fates(result, "A")[4], fates(result, "B")[4]) == ("point", "excluded")
    assert evaluate(tmp_path, content, sheet + '"A"', suffix=form).status == "rejected"


@BOTH
def test_a_workbook_that_is_cut_off(tmp_path, form):
    content = book({"Data": [HEADER, *ROWS]}, form)
    assert codes(evaluate(tmp_path, content[: len(content) // 2], suffix=form)) == {"unreadable"}


def test_a_workbook_with_a_password(tmp_path):
    """It is a compound file like an .xls, with no stream of that name."""
    content = book({"Data": [HEADER, *ROWS]}, ".xls").replace(
        *(n.encode("utf-16-le") for n in ("Workbook", "Encrypte"))
    )
    assert "password" in evaluate(tmp_path, content, suffix=".xlsx").findings[0].message


def test_an_xls_whose_small_sectors_form_a_loop(tmp_path):
    content = bytearray(book({"Data": [[1]]}, ".xls"))
    entry = content.index("Workbook".encode("utf-16-le"))
    struct.pack_into("<ii", content, entry + 116, 0, 100)  # a small stream, from small sector 0
    struct.pack_into("<ii", content, entry - 128 + 116, 1, 3584)  # where the small sectors lie
    struct.pack_into("<ii", content, 60, 0, 1)  # their table is the first sector
    struct.pack_into("<i", content, 512, 0)  # and says that 0 follows 0
    table = 512 * (struct.unpack_from("<i", content, 76)[0] + 1)
    struct.pack_into("<i", content, table, -2)  # the first sector is a chain of its own
    assert "loop" in evaluate(tmp_path, bytes(content), suffix=".xls").findings[0].message
