"""A model's curves from its archive, against the synthetic design that its pumps were made from."""

import datetime
import io

import numpy as np
import openpyxl
import pytest
from bench import evaluate
from model_samples import DESIGN, HEADER, MODEL, curve_rows, data_sheet_of, of_diameter, write_test
from report_checks import violations
from simulation import references
from tools import DATA, invoke, ledger, pages_of

from pumpreport.base.errors import Obstacle
from pumpreport.batch.model_tests import Selection
from pumpreport.report.charts.model import trend_chart


def misses(curve):
    """The largest share by which a pooled head or power misses the design's."""
    design = of_diameter(curve.diameter_mm)
    flows, heads, powers = np.array([(one.flow_m3h, one.head_m, one.power_kw) for one in curve.curve]).T
    return max(np.abs(heads / design.head_at(flows) - 1).max(), np.abs(powers / design.power_at(flows) - 1).max())


def reasons(sheet):
    return {test.serial: test.left_out for test in sheet.tests if test.left_out}


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """Five pumps of each of three diameters, some at another speed, and an odd one among them."""
    folder = tmp_path_factory.mktemp("line")
    for diameter in (250, 230, 210):
        for number, casting in enumerate((0.99, 1.01, 1.0, 0.995, 1.005), 1):
            speed = 1450 if number == 2 else 2900
            write_test(folder / "in", f"{diameter}-{number}", diameter, casting, f"2026-03-0{number}", speed=speed)
    write_test(folder / "in", "odd", 230, 0.88)
    return folder


def test_the_curves_are_the_designs_whatever_the_speeds_and_the_odd_pump(line):
    sheet = data_sheet_of(line).sheet
    assert [(one.diameter_mm, one.tests) for one in sheet.curves] == [(250, 5), (230, 5), (210, 5)]
    assert max(map(misses, sheet.curves)) < 0.006
    assert reasons(sheet) == {"odd": "It lies far from the other pumps of the model."}
    assert sheet.warnings == ()


def test_the_trend_shows_the_odd_pump_that_the_curves_leave_out(line):
    flow = of_diameter(230).best_flow()
    true = 100 * (of_diameter(230, 0.88).head_at(flow) / of_diameter(230).head_at(flow) - 1)
    ((_, drawn),) = trend_chart(data_sheet_of(line).sheet).panels[0].series[-1].marks
    assert drawn == pytest.approx(true, abs=0.7)


def test_the_band_is_students_interval_of_the_castings(line):
    best = DESIGN.best_flow()
    heads = [
        of_diameter(250, casting).head_at(best) / DESIGN.head_at(best) for casting in (0.99, 1.01, 1, 0.995, 1.005)
    ]
    expected = 100 * 2.179 * np.std(heads, ddof=1) * np.sqrt(1 + 1.57 / 5)  # Student's t for 12 degrees of freedom
    assert data_sheet_of(line).sheet.curves[0].head_scatter_pct == pytest.approx(expected, rel=0.05)


def test_each_line_of_equal_efficiency_lies_at_that_efficiency(line):
    lines = data_sheet_of(line).sheet.efficiency_lines
    assert len({one.efficiency_pct for one in lines}) == 5
    for one in lines:
        for place in one.line[::4]:
            pump = DESIGN.cut(DESIGN.ratio_for(place.flow_m3h, place.head_m))
            true = 998.2 * 9.80665 * place.flow_m3h * place.head_m / 36_000 / pump.power_at(place.flow_m3h)
            assert true == pytest.approx(one.efficiency_pct, abs=0.4)


def test_a_duty_gets_the_designs_diameter(line):
    duty = data_sheet_of(line, flow="90 m3/h", head=f"{of_diameter(221).head_at(90)} m").sheet.evaluated.trim.duty
    assert duty.diameter_mm == pytest.approx(221, abs=0.5)
    assert duty.range_mm[0] < 221 < duty.range_mm[1] <= duty.first_step_mm


def test_another_speed_and_a_narrower_choice(line):
    choice = Selection(since=datetime.date(2026, 3, 2), serials=["250-*"], without=["250-5"])
    sheet = data_sheet_of(line, selection=choice, speed="1450 rpm").sheet
    assert [test.serial for test in sheet.used] == ["250-2", "250-3", "250-4"]
    assert sheet.curves[0].curve[0].head_m == pytest.approx(DESIGN.head_at(0) / 4, rel=0.002)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_table_reads_back_as_a_reference(line, tmp_path, suffix):
    data_sheet_of(line).write(tmp_path / f"curves{suffix}")
    result = evaluate(tmp_path, "\n".join([HEADER, *curve_rows(240)]), f'[reference]\ndata = "curves{suffix}"')
    assert result.findings == ()
    assert result.reference.head_deviation_pct == pytest.approx(0, abs=0.2)


def test_the_workbook_holds_numbers(line):
    header, first, *_ = openpyxl.load_workbook(io.BytesIO(data_sheet_of(line).as_file(".xlsx"))).active.values
    assert dict(zip(header, first, strict=True))["head [m]"] == pytest.approx(DESIGN.head_at(0), rel=0.002)


@pytest.mark.parametrize(("language", "word"), [("en", "Equal efficiency"), ("zh", "等效率线")])
def test_the_pdf_has_its_curves_on_one_page(line, tmp_path, language, word):
    pdf = data_sheet_of(line, language=language, diameters=["240 mm"]).as_file(".pdf")
    first, *rest = pages_of(pdf)
    assert word in first
    assert "240 mm" in first
    assert "odd" in " ".join(rest)
    assert violations(pdf, tmp_path) == []


def test_only_reports_in_force_count_and_each_pump_once(tmp_path):
    inbox, out = tmp_path / "in", tmp_path / "out"
    for serial in ("kept", "withdrawn", "revised", "damaged"):
        write_test(inbox, serial, 250)
    write_test(inbox, "repaired", 250, 0.97)
    write_test(inbox, "repaired", 250, 1.0, "2026-03-05", name="again")
    write_test(inbox, "spot", 250, shares=[1])
    write_test(inbox, "oil", 250).with_suffix(".toml").write_text('[liquid]\nviscosity = "90 cSt"')
    write_test(inbox, "inches", 250).write_text((inbox / "inches.csv").read_text().replace("\n250,", "\n9.84,"))
    data_sheet_of(tmp_path)
    (inbox / "revised.toml").write_text('[test]\noperator = "Shift B"')
    assert invoke("withdraw", out, "withdrawn", "--reason", "Gauge at fault").exit_code == 0
    data_sheet_of(tmp_path)
    record = next(entry["record"] for entry in ledger(out) if entry["summary"].get("serial") == "damaged")
    (out / "archive/records" / record / "data/result.json").chmod(0o600)
    (out / "archive/records" / record / "data/result.json").write_text("{}")
    done = invoke("model", out, MODEL.lower(), "-o", tmp_path / "curves.csv")
    used = [line.split()[1] for line in done.stdout.splitlines() if line.rstrip().endswith("used")]
    assert sorted(used) == ["kept", "repaired", "revised"]
    for why in (
        "withdrawn",
        "replaced",
        "is damaged",
        "tested again",
        "no curve",
        "not run on water",
        "diameter is far",
    ):
        assert why in done.stdout


def test_pumps_that_are_each_trimmed_to_their_order_give_a_few_curves(tmp_path):
    for diameter in np.arange(208, 251, 1.5):
        write_test(tmp_path / "in", f"P{diameter}", diameter)
    sheet = data_sheet_of(tmp_path).sheet
    assert 4 <= len(sheet.curves) <= 6
    assert reasons(sheet) == {}
    assert max(map(misses, sheet.curves)) < 0.008


def test_a_lone_pump_with_a_wrong_diameter_bends_no_curve(tmp_path):
    for number in range(6):
        write_test(tmp_path / "in", f"P{number}", (250, 210)[number % 2], 1 + number / 1000)
    slip = write_test(tmp_path / "in", "slip", 246)
    slip.write_text(slip.read_text().replace("\n246,", "\n226,"))
    assert list(reasons(data_sheet_of(tmp_path).sheet)) == ["slip"]


def test_two_pumps_that_disagree_are_both_named(tmp_path):
    write_test(tmp_path / "in", "A", 250)
    write_test(tmp_path / "in", "B", 250, 0.88)
    (warning,) = data_sheet_of(tmp_path).sheet.warnings
    assert "lie far apart" in warning


def test_a_worn_pattern_shows_as_a_drift(tmp_path):
    for day in range(1, 17):
        write_test(tmp_path / "in", f"P{day}", 250, (0.98 if day > 11 else 1) + day % 3 / 1000, f"2026-03-{day:02}")
    best = DESIGN.best_flow()
    true = 100 * (of_diameter(250, 0.98).head_at(best) / DESIGN.head_at(best) - 1)
    assert data_sheet_of(tmp_path).sheet.drift_pct["head"] == pytest.approx(true, abs=0.2)


def test_npsh3_is_translated_and_pooled(tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("witnessed.csv", "witnessed.toml", "witnessed-drops.csv"):
        (tmp_path / "in" / name).write_bytes((DATA / name).read_bytes())
    sheet = tmp_path / "in/witnessed.toml"
    sheet.write_text(
        "\n".join(f'model = "{MODEL}"' if one.startswith("model") else one for one in sheet.read_text().split("\n"))
    )
    tested = evaluate(tmp_path / "in", (DATA / "witnessed.csv").read_bytes(), name="witnessed")
    made = data_sheet_of(tmp_path, speed=f"{tested.pump.speed_rpm / 2} rpm")
    assert [one.npsh3_m for one in made.sheet.curves[0].npsh] == pytest.approx(
        [one.npsh3_m / 4 for one in tested.npsh.points]
    )
    assert "NPSH3" in pages_of(made.as_file(".pdf"))[0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "curves.doc"], "must end in"),
        (["-o", "out/reports/curves.pdf"], "outside the archive"),
        (["-o", "a.pdf", "--flow", "90 m3/h"], "both a flow and a head"),
        (["-o", "a.pdf", "--diameter", "230"], "needs a number and a unit"),
    ],
)
def test_a_faulty_request_says_what_to_change(line, monkeypatch, arguments, words):
    data_sheet_of(line)
    monkeypatch.chdir(line)
    done = invoke("model", "out", MODEL, *arguments)
    assert done.exit_code == 2
    assert words in done.stderr


def test_an_unknown_model_is_told_the_known_ones(line):
    data_sheet_of(line)
    with pytest.raises(Obstacle, match=f"Its models are: {MODEL}"):
        invoke("model", line / "out", "SYNTHETIC 100", "-o", line / "a.pdf")


def test_the_examples_curves_are_those_of_its_three_tests(tmp_path):
    (tmp_path / "in").mkdir()
    for path in DATA.glob("family/family-2*.csv"):
        (tmp_path / "in" / path.name).write_bytes(path.read_bytes())
    made, shipped = data_sheet_of(tmp_path).as_file(".csv"), (DATA / "family/family-curves.csv").read_bytes()
    numbers = [np.loadtxt(io.BytesIO(one), delimiter=",", skiprows=1, usecols=range(1, 7)) for one in (made, shipped)]
    assert numbers[0] == pytest.approx(numbers[1], rel=2e-4)


def test_a_simulated_sample_keeps_its_ranges():
    figures = references.simulate(8, 3, ["four pumps"])
    assert min(value for name, value in figures.items() if name.endswith("held %")) >= 75
    assert figures["four pumps, advice, diameter: median error"] < 0.5


def test_the_table_states_the_stages(tmp_path):
    write_test(tmp_path / "in", "A", 250).with_suffix(".toml").write_text("[pump]\nstages = 5")
    data_sheet_of(tmp_path).write(tmp_path / "curves.csv")
    sheet = '[pump]\nstages = 6\n[reference]\ndata = "curves.csv"'
    assert evaluate(tmp_path, "\n".join([HEADER, *curve_rows(250)]), sheet).reference is None


def test_no_line_joins_the_efficiency_of_a_pump_to_that_of_a_set(tmp_path):
    write_test(tmp_path / "in", "A", 230)
    with_motor = write_test(tmp_path / "in", "B", 250)
    with_motor.write_text(with_motor.read_text().replace("shaft_power", "motor_power"))
    sheet = data_sheet_of(tmp_path).sheet
    assert sheet.efficiency_lines == ()
    assert [warning[:14] for warning in sheet.warnings] == ["No test of 250"]
