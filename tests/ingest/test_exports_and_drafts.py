from bench import PUMP, RAW, REDUCED_HEADER, Pump, codes, csv_text, guarantee, write_job
from tools import invoke

import pumpreport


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
