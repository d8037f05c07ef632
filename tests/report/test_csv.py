import csv
import io

import pytest
from bench import PUMP, REDUCED_HEADER, csv_text, write_job

from pumpreport.report.points_csv import points_csv


def test_the_csv_holds_the_translated_points_and_no_formula(tmp_path):
    import pumpreport

    rows = [[f"=cmd|{place}", *row] for place, row in enumerate(PUMP.reduced_rows())]
    result = pumpreport.evaluate(
        write_job(tmp_path, csv_text("point," + REDUCED_HEADER, rows), '[[exclude]]\nline = 3\nreason = " @SUM(1);-2"')
    )
    second = list(csv.DictReader(io.StringIO(points_csv(result).decode("utf-8-sig"))))[1]
    assert (second["point"], second["excluded"], float(second["head [m]"])) == (
        "'=cmd|1",
        "'@SUM(1);'-2",
        pytest.approx(PUMP.head_at(25)),
    )
