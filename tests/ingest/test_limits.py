import io
import zipfile

import openpyxl
import pytest
from bench import PUMP, REDUCED, REDUCED_HEADER, codes, csv_text, evaluate, write_job

import pumpreport
from pumpreport.base import limits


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
