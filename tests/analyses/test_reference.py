"""A test beside its reference. The truth is a synthetic pump whose curves come from Euler's head less its losses."""

import pytest
from bench import PUMP, RAW, RIG, codes, csv_text, evaluate, found, guarantee
from layout_samples import book
from model_samples import HEADER, curve_rows, of_diameter

from pumpreport.report.headlines import headlines

FAMILY = "\n".join([HEADER, *(row for size in (250, 230, 210) for row in curve_rows(size))])
PLAIN = "\n".join(row.split(",", 1)[1] for row in [HEADER, *curve_rows(250)])
BAND = 'head = ["-5 %", "5 %"]\ndecides = true\n'


def beside(folder, rows, more="", reference=FAMILY, speed='speed = "2900 rpm"\n', header=HEADER):
    (folder / "curves.csv").write_text(reference)
    sheet = f'[pump]\n{speed}[reference]\ndata = "curves.csv"\n{more}'
    return evaluate(folder, "\n".join([header, *rows]), sheet)


def scaled(rows, head=1.0, power=1.0):
    cells = [[float(cell) for cell in row.split(",")] for row in rows]
    return [f"{d},{q},{h * head},{p * power},{n}" for d, q, h, p, n in cells]


def without_column(text, place):
    return "\n".join(",".join(row.split(",")[:place] + row.split(",")[place + 1 :]) for row in text.splitlines())


@pytest.mark.parametrize("diameter", [250, 244, 238, 230, 217, 210])
def test_a_pump_of_the_design_lies_on_the_reference_at_any_diameter(tmp_path, diameter):
    result = beside(tmp_path, curve_rows(diameter), BAND)
    assert result.verdict == "pass"
    assert result.findings == ()
    assert max(abs(point.head.deviation_pct) for point in result.reference.points) < 0.4
    assert max(abs(point.power.deviation_pct) for point in result.reference.points) < 0.6


def test_it_is_carried_to_the_speed_and_the_density_of_the_test(tmp_path):
    rows = scaled(curve_rows(230, speed=1450), head=0.97, power=0.97 * 0.8 / 0.99821)
    result = beside(tmp_path, rows, '[liquid]\ndensity = "800 kg/m3"\n', speed='speed = "1450 rpm"\n')
    assert result.reference.head_deviation_pct == pytest.approx(-3, abs=0.1)
    assert result.reference.power_deviation_pct == pytest.approx(-3, abs=0.1)
    assert result.reference.efficiency_deviation_pct == pytest.approx(0, abs=0.1)
    assert result.reference.speed_rpm == 2900


@pytest.mark.parametrize(
    ("band", "head", "power", "verdict"),
    [
        ('head = "-5 %"', 0.94, 1, "fail"),
        ('head = "-5 %"', 1.2, 1.2, "pass"),
        ('head = ["-5 %", "5 %"]', 1.06, 1.06, "fail"),
        ('power = ["+8 %"]', 1, 1.09, "fail"),
        ('efficiency = "-3 %"', 0.98, 1.02, "fail"),
        ('efficiency = "-5 %"', 0.98, 1.02, "pass"),
    ],
)
def test_a_band_that_decides(tmp_path, band, head, power, verdict):
    assert beside(tmp_path, scaled(curve_rows(250), head, power), f"{band}\ndecides = true").verdict == verdict


def test_a_band_that_only_advises_gives_a_warning_and_no_verdict(tmp_path):
    result = beside(tmp_path, scaled(curve_rows(250), 0.93), 'head = "-5 %"')
    assert result.verdict is None
    assert codes(result) == {"outside-band"}
    assert "Head −7.00" in headlines(result)[0]


def test_the_verdict_is_the_worse_of_guarantee_and_band(tmp_path):
    head = 0.93 * float(of_diameter(250).head_at(100))
    result = beside(tmp_path, scaled(curve_rows(250), 0.93), BAND + guarantee(100.0, head))
    assert result.outcomes == {"guarantee": "pass", "reference": "fail"}
    assert result.verdict == "fail"
    assert result.reference.read_at == "duty"


def test_a_pump_at_its_limit_is_undecided_only_where_the_reference_is_interpolated(tmp_path):
    assert beside(tmp_path, scaled(curve_rows(230), 0.9505), BAND).verdict == "pass"
    assert beside(tmp_path, scaled(curve_rows(240), 0.9505), BAND).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("rows", "reference", "code"),
    [
        (curve_rows(200), FAMILY, "outside-measured-range"),
        (curve_rows(255), FAMILY, "outside-measured-range"),
        (curve_rows(250), "\n".join([HEADER, *curve_rows(250, shares=(0, 0.15, 0.3, 0.4))]), "outside-measured-range"),
        (curve_rows(250), "Viscosity: 150 cSt\n" + FAMILY, "outside-scope"),
        (curve_rows(250), "\n".join([HEADER, *curve_rows(250, speed=1750)]).replace(",1750", ",2900"), "implausible"),
        (curve_rows(230), "Impeller diameter (mm): 250\n" + PLAIN, "outside-measured-range"),
        (curve_rows(230), "叶轮直径: 250 mm\n" + PLAIN, "outside-measured-range"),
    ],
    ids=["smaller", "larger", "flows", "oil", "half the head", "above the header", "in Chinese"],
)
def test_a_reference_that_does_not_reach_the_test_decides_nothing(tmp_path, rows, reference, code):
    result = beside(tmp_path, scaled(rows, 0.8), BAND, reference)
    assert result.verdict == "inconclusive"
    assert result.reference is None
    assert [finding.severity for finding in found(result, code)] == ["warning"]


def test_a_reference_without_a_speed_decides_nothing_until_it_is_given(tmp_path):
    rows, reference = curve_rows(250, speed=1450), without_column(FAMILY, 4)
    result = beside(tmp_path, rows, BAND, reference, speed="")
    assert result.verdict == "inconclusive"
    assert str(found(result, "speed-unspecified")[0].mends[0]) == '[reference] speed = "…"'
    assert beside(tmp_path, rows, BAND + 'speed = "2900 rpm"', reference, speed="").verdict == "pass"


def test_points_beyond_a_catalogues_flows_are_named_and_the_rest_decides(tmp_path):
    catalogue = "\n".join([HEADER, *curve_rows(250, shares=(0.4, 0.6, 0.8, 1, 1.2))])
    result = beside(tmp_path, curve_rows(250), BAND, catalogue)
    assert result.verdict == "pass"
    assert "2, 3, 9" in found(result, "outside-measured-range")[0].message


def test_a_band_on_what_the_reference_lacks_is_undecided(tmp_path):
    result = beside(tmp_path, curve_rows(250), 'power = "+8 %"\ndecides = true', without_column(FAMILY, 3))
    assert result.verdict == "inconclusive"
    assert codes(result) == {"not-computable"}


def test_a_single_slip_fails_no_pump(tmp_path):
    rows = curve_rows(250)
    rows[3:4] = scaled(rows[3:4], 0.85)
    assert beside(tmp_path, rows, BAND).verdict == "inconclusive"


def test_an_unread_speed_that_would_turn_the_band_leaves_it_open(tmp_path):
    rows = without_column("\n".join(curve_rows(250, speed=2610)), 4).splitlines()
    header = "Frequency: 45 Hz\n" + without_column(HEADER, 4)
    assert beside(tmp_path, rows, BAND, header=header).verdict == "inconclusive"


def test_faults_are_those_of_the_references_own_file_and_keys(tmp_path):
    result = beside(tmp_path, curve_rows(250), reference=FAMILY.replace("flow [m3/h]", "flow"))
    (fault,) = result.findings
    assert (fault.file, fault.line, fault.code) == ("curves.csv", 1, "unit-missing")
    assert fault.mends[0].settings[0].key[:3] == ("reference", "columns", "flow")


def test_a_reference_of_another_model_is_pointed_out(tmp_path):
    result = beside(tmp_path, curve_rows(250), reference="Model: A\n" + FAMILY, header="Model: B\n" + HEADER)
    assert codes(result) == {"identity-mismatch"}


def test_an_earlier_test_on_the_same_bench_is_read_as_the_test_is(tmp_path):
    (tmp_path / "before.csv").write_text(RAW.replace("flow [m3/h]", "FT01"))
    rows = [PUMP.raw_row(share * PUMP.flow, head_share=1.08) for share in (0, 0.3, 0.6, 0.9, 1.2)]
    after = csv_text(RAW.splitlines()[0].replace("flow [m3/h]", "FT01"), rows)
    sheet = RIG + '[columns]\nflow = { name = "FT01", unit = "m3/h" }\n[reference]\ndata = "before.csv"\n'
    assert evaluate(tmp_path, after, sheet).reference.head_deviation_pct == pytest.approx(8, abs=0.05)


@pytest.mark.parametrize("law", ["", 'law = "measured"'])
def test_a_high_pump_keeps_its_excess_through_the_cut(tmp_path, law):
    """The duty is on the curve of this very casting at 220 mm. The design itself would need 222.4 mm."""
    head = float(of_diameter(220, 1.025).head_at(85))
    trim = f'[trim]\nduty = {{ flow = "85 m3/h", head = "{head} m" }}\n{law}\n'
    result = beside(tmp_path, curve_rows(241, 1.025), trim + guarantee(85.0, head, "1B"))
    advice = result.acceptance.trim_advice
    assert advice.law == result.trim.law == "measured"
    assert advice.hitting_mm == pytest.approx(220, abs=0.7)
    assert result.trim.duty.diameter_mm == pytest.approx(220, abs=0.7)
    assert result.trim.duty.range_mm[0] < 220 < result.trim.duty.range_mm[1] < result.trim.duty.range_mm[0] + 6


def test_the_allowed_cut_counts_from_the_references_largest_impeller(tmp_path):
    full, cut = (beside(tmp_path, curve_rows(size), "[trim]").trim for size in (250, 230))
    assert cut.smallest_allowed_mm == pytest.approx(full.smallest_allowed_mm, abs=0.1)


def test_the_station_is_cut_by_the_references_law(tmp_path):
    station = '[station]\nstatic_head = "30 m"\nloss = { flow = "90 m3/h", head = "6 m" }\n'
    result = beside(tmp_path, curve_rows(250), station)
    cuts = [one for one in result.station.model_dump().values() if isinstance(one, dict) and one.get("diameter_mm")]
    assert min(one["diameter_mm"] for one in cuts) < 235
    for one in cuts:
        assert of_diameter(one["diameter_mm"]).head_at(one["flow_m3h"]) == pytest.approx(one["head_m"], rel=0.01)


@pytest.mark.parametrize(("share", "casting", "verdict"), [(0.9, 1, "pass"), (1.1, 1, "pass"), (0.9, 0.88, "fail")])
def test_one_point_is_carried_to_the_guarantee_along_the_shape(tmp_path, share, casting, verdict):
    pump = of_diameter(240)
    flow, rows = float(pump.best_flow()), curve_rows(240, casting, shares=[share])
    duty = guarantee(flow, float(pump.head_at(flow)), "2B")
    result = beside(tmp_path, rows, duty)
    assert result.verdict == verdict
    check = result.acceptance.checks.head
    assert check.at_least <= of_diameter(240, casting).head_at(flow) <= check.at_most
    assert check.at_most - check.at_least < 0.07 * check.at_most


@pytest.mark.parametrize("shares", [[0.85], [0, 0.85], [0.8, 0.95]])
def test_a_spot_test_that_is_too_high_gets_its_trim_along_the_shape(tmp_path, shares):
    flow = 0.85 * float(of_diameter(241).best_flow())
    duty = guarantee(flow, float(of_diameter(229, 1.02).head_at(flow)), "1B")
    advice = beside(tmp_path, curve_rows(241, 1.02, shares=shares), duty).acceptance.trim_advice
    whole = beside(tmp_path, curve_rows(241, 1.02), duty).acceptance.trim_advice
    assert advice.would_pass
    assert advice.hitting_mm == pytest.approx(229, abs=0.7)
    assert advice.range_mm[0] < whole.range_mm[0] < 229 < whole.range_mm[1] < advice.range_mm[1]


@pytest.mark.parametrize(("share", "wanted"), [(0.6, 229), (1.1, 229), (0.85, 212)])
def test_so_does_one_that_is_far_from_the_duty_or_needs_a_deep_trim(tmp_path, share, wanted):
    flow = 0.85 * float(of_diameter(248).best_flow())
    duty = guarantee(flow, float(of_diameter(wanted, 1.02).head_at(flow)), "1B")
    advice = beside(tmp_path, curve_rows(248, 1.02, shares=[share]), duty).acceptance.trim_advice
    assert advice.range_mm[0] < wanted < advice.range_mm[1]
    assert advice.hitting_mm == pytest.approx(wanted, abs=1.5)


def test_a_lone_shut_off_point_is_not_blamed_on_its_units(tmp_path):
    assert codes(beside(tmp_path, curve_rows(250, shares=[0]), BAND)) == {"too-few-points"}


def test_another_number_of_stages_decides_nothing(tmp_path):
    result = beside(tmp_path, curve_rows(250), BAND, "Stages: 5\n" + FAMILY, header="Stages: 6\n" + HEADER)
    assert (result.verdict, codes(result)) == ("inconclusive", {"outside-scope"})


def test_a_pump_that_collapses_just_beyond_the_references_last_point_fails(tmp_path):
    original = "\n".join([HEADER, *curve_rows(250, shares=(0, 0.87, 1.3))])
    rows = [*curve_rows(250, shares=(0, 0.87)), *scaled(curve_rows(250, shares=[1.32]), 0.76)]
    result = beside(tmp_path, rows, 'head = "-5 %"\ndecides = true', original)
    assert result.verdict == "fail"
    assert "at 138.7" in headlines(result)[1]


def test_a_speed_in_the_references_title_that_would_turn_the_band_leaves_it_open(tmp_path):
    catalogue = "Catalogue curve at 2750 rpm\n" + without_column("\n".join([HEADER, *curve_rows(250, speed=2750)]), 4)
    assert beside(tmp_path, curve_rows(250), BAND, catalogue).verdict == "inconclusive"


def test_a_slip_in_a_short_catalogue_fails_no_pump(tmp_path):
    typed = curve_rows(250, shares=(0.5, 0.85, 1, 1.2))
    typed[1:2] = scaled(typed[1:2], 0.89)
    result = beside(tmp_path, curve_rows(250, shares=(0.5, 0.85, 1, 1.2)), BAND, "\n".join([HEADER, *typed]))
    assert result.verdict == "inconclusive"
    assert [(one.file, one.line) for one in found(result, "outlier-decides")] == [("curves.csv", 3)]


def test_a_catalogues_motor_rating_is_no_power_curve(tmp_path):
    rated = [",".join([*row.split(",")[:3], "22", "2900"]) for row in curve_rows(250)]
    result = beside(tmp_path, curve_rows(250), 'power = ["-8 %", "8 %"]\ndecides = true', "\n".join([HEADER, *rated]))
    assert (result.verdict, codes(result)) == ("inconclusive", {"column-unused", "not-computable"})


def test_blocks_under_captions_are_the_curves_of_their_diameters(tmp_path):
    blocks = [f"Ø{size} mm\n" + without_column("\n".join([HEADER, *curve_rows(size)]), 0) for size in (250, 230, 210)]
    result = beside(tmp_path, curve_rows(220), BAND, "\n\n".join(blocks))
    assert result.reference.diameters_mm == pytest.approx((230, 210))


def by_column(headers, sizes=(250, 230, 210)):
    """One column of flows for all diameters. A smaller impeller's curve ends sooner."""
    rows = [
        [flow, *(f"{of_diameter(size).head_at(flow):.2f}" if flow < 0.55 * size else "" for size in sizes)]
        for flow in (0, 25, 50, 70, 85, 100, 115, 125, 135)
    ]
    lines = [["Flow [m3/h]", *(headers.format(size) for size in sizes)], *rows]
    return "Speed: 2900 rpm\n" + "\n".join(",".join(map(str, line)) for line in lines)


@pytest.mark.parametrize("headers", ["Head {} mm [m]", "H Ø{} (m)", "扬程Φ{}(m)", "Head [m] D={}", "Head at {}mm (m)"])
def test_a_catalogue_with_a_column_for_each_diameter(tmp_path, headers):
    result = beside(tmp_path, curve_rows(220, 0.97, shares=(0, 0.4, 0.7, 0.9, 1)), BAND, by_column(headers))
    assert result.findings == ()
    assert result.reference.diameters_mm == pytest.approx((230, 210))
    true = 100 * (of_diameter(220, 0.97).head_at(0) / of_diameter(220).head_at(0) - 1)
    assert result.reference.points[0].head.deviation_pct == pytest.approx(true, abs=0.3)


def test_a_catalogue_with_the_diameters_under_each_name(tmp_path):
    pumps = [of_diameter(size) for size in (250, 230, 210)]
    rows = [
        [
            flow,
            *(f"{one.head_at(flow):.2f}" for one in pumps),
            *(f"{one.power_at(flow):.2f}" if flow else "—" for one in pumps),
        ]
        for flow in (0, 25, 50, 70, 85, 100, 115)
    ]
    lines = ["Speed: 2900 rpm", "Flow (m3/h),Head (m),,,Shaft power (kW),,", ",250 mm,230 mm,210 mm" * 2]
    catalogue = "\n".join([*lines, *(",".join(map(str, row)) for row in rows)])
    result = beside(tmp_path, curve_rows(220, shares=(0.3, 0.5, 0.7, 0.9, 1)), BAND, catalogue)
    assert (result.verdict, result.findings) == ("pass", ())
    assert max(abs(one.deviation_pct) for at in result.reference.points for one in (at.head, at.power)) < 0.6


def test_a_column_of_head_that_the_settings_name_is_the_only_curve(tmp_path):
    chosen = '[columns]\nhead = { name = "Head 230 mm [m]" }'
    (run,) = evaluate(tmp_path, by_column("Head {} mm [m]"), chosen).runs
    assert run.points[0].head_m == pytest.approx(of_diameter(230).head_at(0), abs=0.01)


def by_worksheet(folder, names, slip=None):
    sheets = {}
    for name, size in zip(names, (250, 230, 210), strict=True):
        rows = [[float(cell) for cell in row.split(",")[1:]] for row in curve_rows(size)]
        sheets[name] = [HEADER.split(",")[1:], *rows]
    if slip:
        sheets[slip][3][1] = "7o.5"
    (folder / "curves.xlsx").write_bytes(book(sheets))
    return evaluate(folder, "\n".join([HEADER, *curve_rows(220)]), f'[reference]\ndata = "curves.xlsx"\n{BAND}')


@pytest.mark.parametrize("name", ["{} mm", "Ø{}", "IS100-65 D{}"])
def test_a_catalogue_with_a_worksheet_for_each_diameter(tmp_path, name):
    names = [name.format(size) for size in (250, 230, 210)]
    result = by_worksheet(tmp_path, names)
    assert (result.verdict, result.findings) == ("pass", ())
    assert result.reference.diameters_mm == pytest.approx((230, 210))
    assert {(one.worksheet, one.last) for one in result.lines if one.worksheet} >= {(one, 9) for one in names}


def test_a_fault_on_a_worksheet_of_the_reference_is_named_by_its_own_line(tmp_path):
    (finding,) = by_worksheet(tmp_path, ["250 mm", "230 mm", "210 mm"], slip="230 mm").findings
    assert (finding.file, finding.line) == ("curves.xlsx", 4)
    assert finding.message.startswith('Worksheet "230 mm"')


def test_worksheets_that_may_be_of_several_models_are_not_pooled(tmp_path):
    assert codes(by_worksheet(tmp_path, ["A 250 mm", "B 230 mm", "C 210 mm"])) == {"ambiguous"}


def test_a_lone_limit_needs_its_sign(tmp_path):
    assert codes(beside(tmp_path, curve_rows(250), 'head = "5 %"')) == {"sheet-invalid"}


def test_a_test_that_is_its_own_reference_is_told_so(tmp_path):
    assert codes(evaluate(tmp_path, PLAIN, '[reference]\ndata = "job.csv"\nspeed = "2900 rpm"')) == {
        "identity-mismatch"
    }
