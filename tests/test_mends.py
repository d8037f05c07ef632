"""Synthetic files with one thing unclear: what is proposed for them, and what following it gives."""

import json
import random
import tomllib

import numpy as np
import pytest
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
    csv_text,
    evaluate,
    found,
    guarantee,
)
from pytest import approx
from simulation.pumps import random_pump

from pumpreport.cli.drafting import draft_sheet
from pumpreport.ingest.headers import read_header
from pumpreport.reduction.several import second_curve

SPEED = '[pump]\nspeed = "2900 rpm"\n'
SHARES = np.array([0, 0.3, 0.55, 0.8, 0.97, 1.03, 1.2, 1.33])
NAMES = {
    "flow": ["Flow rate", "Volumenstrom", "Caudal", "流量"],
    "inlet_pressure": ["Suction pressure", "Saugdruck", "Presión de succión", "进口压力"],
    "outlet_pressure": ["Discharge pressure", "Enddruck", "Presión de descarga", "出口压力"],
    "head": ["Total head", "Förderhöhe", "Altura total", "扬程"],
    "torque": ["Torque", "Drehmoment", "Par motor", "扭矩"],
    "speed": ["Shaft speed", "Drehzahl", "Velocidad", "转速"],
}
PRESSURES = [("kPa", 1), ("bar", 0.01), ("psi", 0.1450377377), ("MPa", 0.001)]
UNITS = {
    "flow": [("m3/h", 1), ("L/s", 1 / 3.6), ("gpm", 4.402867539)],
    "inlet_pressure": PRESSURES,
    "outlet_pressure": PRESSURES,
    "head": [("m", 1), ("ft", 1 / 0.3048)],
    "torque": [("Nm", 1), ("lbf ft", 0.7375621493)],
    "speed": [("rpm", 1), ("1/min", 1)],
}


def toml(tables):
    def value(item):
        if isinstance(item, dict):
            return "{" + ", ".join(f"{key} = {value(inner)}" for key, inner in item.items()) + "}"
        return json.dumps(item, ensure_ascii=False)

    return "".join(f"{key} = {value(item)}\n" for key, item in tables.items())


def mended(sheet, mend):
    return toml(mend.applied_to(tomllib.loads(sheet)))


def loud(result):
    return [finding for finding in result.findings if finding.severity != "note"]


def unclear_file(seed):
    """The file, the true flows, heads and powers at 2900 rpm, and each quantity's true unit."""
    pick, pump = random.Random(seed), random_pump(np.random.default_rng(seed), "plain")
    flow, ratio = SHARES * pump.flow, 0.96
    head, power = pump.head_at(flow), pump.power_at(flow)
    inlet = pick.choice([-6, 35]) - 14 * SHARES**2
    values = {
        "flow": flow * ratio,
        "torque": power * ratio**2 * 30_000 / np.pi / 2900,
        "speed": flow * 0 + 2900 * ratio,
    }
    gauges = {"inlet_pressure": inlet, "outlet_pressure": inlet + head * ratio**2 * RHO * G / 1000}
    values |= pick.choice([gauges, gauges, {"head": head * ratio**2}])
    language, units = pick.randrange(4), {quantity: pick.choice(UNITS[quantity]) for quantity in values}
    headers = {quantity: f"{NAMES[quantity][language]} ({units[quantity][0]})" for quantity in values}
    victim = pick.choice(list(values))
    name, unit = NAMES[victim][language], units[victim][0]
    slip = pick.randrange(1, len(name))
    headers[victim] = pick.choice(
        [
            f"CH{pick.randint(3, 9)} ({unit})",
            f"{name[:slip]}{name[slip + 1 :]} ({unit})",
            f"{' '.join(reversed(name.split()))} K7 [{unit}]",
            f"Bench {name} ({unit})",
            name,
        ]
    )
    if "inlet_pressure" in values and victim.endswith("pressure") and pick.random() < 0.4:
        for quantity, tag in zip(gauges, pick.sample(["PT1", "PT2"], 2), strict=True):
            headers[quantity] = f"{tag} ({units[quantity][0]})"
    columns = [(headers[quantity], values[quantity] * units[quantity][1]) for quantity in values]
    decoys = [
        ("Rated flow (m3/h)", flow * 0 + pump.flow),
        ("Bypass flow (m3/h)", 0.1 * flow[::-1]),
        ("Velocity head (m)", SHARES**2),
        ("dP1 (kPa)", 40 * SHARES**2),
        ("Hydraulic power (kW)", flow * head * RHO * G / 3.6e6),
        ("Valve (%)", 70 * SHARES),
    ]
    columns += pick.sample(decoys, pick.randint(0, 3))
    pick.shuffle(columns)
    data = csv_text(",".join(header for header, _ in columns), zip(*(cells for _, cells in columns), strict=True))
    if pick.random() < 0.5:
        data = data.replace(",", ";").replace(".", ",")
    return data, np.array([flow, head, power]), {quantity: unit for quantity, (unit, _) in units.items()}


def is_true(result, truth):
    points = result.runs[0].points
    got = [[p.flow_m3h for p in points], [p.head_m for p in points], [p.power_kw or 0 for p in points]]
    return np.allclose(got, truth, rtol=1e-4)


@pytest.mark.parametrize("seed", range(60))
def test_the_first_mend_leads_to_the_true_result_and_never_to_a_wrong_number(tmp_path, seed):
    """The user adds only what the mend leaves open and they know: a unit."""
    data, truth, units = unclear_file(seed)
    tables = tomllib.loads(SPEED + '[bench]\noutlet_gauge_height = "0 m"')
    for _ in range(4):
        result = evaluate(tmp_path, data, toml(tables))
        open_ = [finding for finding in loud(result) if finding.mends]
        if not open_:
            break
        mend = open_[0].mends[0]
        assert str(mend) in open_[0].message
        tables = mend.applied_to(tables)
        for setting in (setting for setting in mend.settings if setting.value is None):
            assert setting.key[-1] == "unit", (data, open_)
            tables.setdefault("columns", {}).setdefault(setting.key[1], {})["unit"] = units[setting.key[1]]
    assert result.status == "evaluated", (data, result.findings)
    assert is_true(result, truth), (data, tables)


def test_a_lone_pressure_is_a_question_and_no_head(tmp_path):
    (fault,) = loud(evaluate(tmp_path, csv_text("flow [m3/h],PT2 [kPa]", [[r[0], r[2]] for r in PUMP.raw_rows()])))
    assert [mend.settings[0].key[1] for mend in fault.mends] == ["outlet_pressure", "differential_pressure"]


def test_a_draft_proposes_what_the_findings_do():
    rows = [[*row[:3], PUMP.efficiency_at(row[0]), row[0] / 2] for row in PUMP.raw_rows()]
    draft = draft_sheet("a.csv", csv_text("Q,PT2 (kPa),PT1 (kPa),X (%),Y (%)", rows).encode(), "a.toml")
    assert {
        '# flow = { name = "Q", unit = "…" }',
        '# inlet_pressure = { name = "PT2 (kPa)" }',
        '# outlet_pressure = { name = "PT1 (kPa)" }',
        '# efficiency = { name = "X (%)" }',
        '# QUANTITY = { name = "Y (%)" }',
    } <= set(draft.splitlines())


@pytest.mark.parametrize("header", ["Efficency (%)", "Wirkungsgard [%]", "Rendimeinto (%)", "效率2 (%)"])
def test_a_misspelt_cross_check_is_not_lost(tmp_path, header):
    rows = [[*row, PUMP.efficiency_at(row[0])] for row in PUMP.reduced_rows()]
    data = csv_text(f"flow [m3/h],head [ft],power [kW],{header}", rows)
    (unused,) = found(evaluate(tmp_path, data), "column-unused")
    (fault,) = loud(evaluate(tmp_path, data, mended("", unused.mends[0])))
    assert (fault.code, "ignore" in fault.message) == ("efficiency-mismatch", False)


@pytest.mark.parametrize(
    ("right", "wrong"), [("outlet_diameter", "outlet_diamter"), ("[bench]", "[bnech]"), ("speed", "sped")]
)
def test_a_misspelt_key_is_renamed(tmp_path, right, wrong):
    sheet = RIG.replace(right, wrong)
    (fault,) = loud(evaluate(tmp_path, RAW, sheet))
    assert fault.mends[0].applied_to(tomllib.loads(sheet)) == tomllib.loads(RIG)


@pytest.mark.parametrize(("named", "proposed"), [("FT-01", "FT01 [m3/h]"), ("FT02", None)])
def test_a_name_that_the_file_lacks(tmp_path, named, proposed):
    (fault,) = loud(evaluate(tmp_path, REDUCED.replace("flow", "FT01"), f'[columns]\nflow = "{named}"'))
    assert fault.mends[0].settings[0].value == proposed


@pytest.mark.parametrize("entry", ['unit = "kPa"', 'name = "Vacuum"', "position = 2"])
def test_only_its_reference_settles_a_signed_vacuum(tmp_path, entry):
    data, sheet = RAW.replace("inlet_pressure", "Vacuum"), RIG + f"[columns]\ninlet_pressure = {{ {entry} }}"
    (fault,) = loud(evaluate(tmp_path, data, sheet))
    (mend,) = fault.mends
    assert evaluate(tmp_path, data, mended(sheet, mend)).runs[0].bep.head_m == approx(50, rel=1e-4)


def test_a_unit_alone_does_not_hide_an_unread_speed(tmp_path):
    data = csv_text(REDUCED_HEADER + ",n", [[*row, 2700] for row in PUMP.reduced_rows()])
    assert evaluate(tmp_path, data, SPEED + '[columns]\nspeed = { unit = "rpm" }').status == "rejected"


def test_no_verdict_hangs_on_an_unmarked_vacuum(tmp_path):
    data = csv_text(RAW_HEADER, [[row[0], -row[1], *row[2:]] for row in PUMP.raw_rows()])
    result = evaluate(tmp_path, data, RIG + guarantee(grade="1B"))
    assert result.verdict == "inconclusive"
    (mends,) = [finding.mends for finding in result.findings if finding.mends]
    assert evaluate(tmp_path, data, mended(RIG + guarantee(grade="1B"), mends[0])).verdict == "pass"


@pytest.mark.parametrize("header", ["D P1 (kPa)", "dP1 [mbar]", "d p2 (bar)", "ΔP1 (kPa)", "dT (°C)"])
def test_a_difference_is_no_gauge(header):
    assert read_header(header).quantity not in ("inlet_pressure", "outlet_pressure", "temperature")


def test_a_meters_difference_is_not_the_pumps(tmp_path):
    data = csv_text(REDUCED_HEADER + ",Δp (kPa)", [[*row, row[0] ** 2 / 200] for row in PUMP.reduced_rows()])
    (fault,) = found(evaluate(tmp_path, data), "implausible")
    assert evaluate(tmp_path, data, mended("", fault.mends[0])).runs[0].bep.head_m == approx(50, rel=1e-4)


@pytest.mark.parametrize(("factor", "status"), [(1000, "rejected"), (1.341, "rejected"), (1, "evaluated")])
def test_shaft_power_over_the_motors_input(tmp_path, factor, status):
    rows = [[q, h, p * factor, p / 0.9] for q, h, p in PUMP.reduced_rows()]
    result = evaluate(tmp_path, csv_text("flow [m3/h],head [m],shaft power [kW],motor power [kW]", rows))
    assert (result.status, len(loud(result))) == (status, int(factor != 1))


@pytest.mark.parametrize(
    ("pump", "header", "warned"),
    [
        (PUMP, REDUCED_HEADER.replace("[m]", "[ft]"), True),
        (PUMP, REDUCED_HEADER.replace("m3/h", "gpm"), True),
        (Pump(flow=50, head=16, efficiency=0.38), REDUCED_HEADER, False),  # as a vortex pump
        (Pump(flow=2, head=30, efficiency=0.15), REDUCED_HEADER, False),
    ],
)
def test_an_efficiency_too_poor_for_its_size(tmp_path, pump, header, warned):
    assert bool(found(evaluate(tmp_path, csv_text(header, pump.reduced_rows()), SPEED), "implausible")) == warned


def test_a_stated_head_shows_the_rig_that_the_sheet_leaves_out(tmp_path):
    flows = [row[0] for row in PUMP.reduced_rows()]
    rows = [[*PUMP.raw_row(q), PUMP.head_at(q), PUMP.efficiency_at(q)] for q in flows]
    data = csv_text(RAW_HEADER + ",head [m],efficiency [%]", rows)
    result = evaluate(tmp_path, data, SPEED + guarantee(head=51, grade="1B"))
    (mismatch,) = [finding for finding in result.findings if finding.code.endswith("mismatch")]
    assert "100/65 mm" in mismatch.message
    assert "0.35" in mismatch.message
    assert result.verdict == "inconclusive"
    assert evaluate(tmp_path, data, RIG + guarantee(head=51, grade="1B")).verdict == "pass"
    assert evaluate(tmp_path, data, SPEED + guarantee(head=70)).verdict == "fail"


def two_curves(factor, labels=("", ""), back=False):
    second = PUMP.reduced_rows()[:: -1 if back else 1]
    return [[*row, labels[0]] for row in PUMP.reduced_rows()] + [[q, h * factor, p, labels[1]] for q, h, p in second]


@pytest.mark.parametrize(
    ("header", "labels", "factor"), [("Pump", "AB", 0.98), ("Laufrad", ("alt", "neu"), 0.9), ("方案", "12", 0.9)]
)
def test_a_column_of_labels_parts_curves(tmp_path, header, labels, factor):
    runs = evaluate(tmp_path, csv_text(f"{REDUCED_HEADER},{header}", two_curves(factor, labels))).runs
    assert {run.name: run.shutoff.head_m for run in runs} == approx({labels[0]: 61, labels[1]: 61 * factor})


def test_labels_that_are_not_certain_are_named_in_a_mend(tmp_path):
    data = csv_text(REDUCED_HEADER + ",Pump", two_curves(0.997, "AB"))
    (warning,) = loud(evaluate(tmp_path, data))
    assert len(evaluate(tmp_path, data, mended("", warning.mends[0])).runs) == 2


@pytest.mark.parametrize("labels", [("", ""), ("up", "down")])
def test_up_and_down_are_one_curve(tmp_path, labels):
    result = evaluate(tmp_path, csv_text(REDUCED_HEADER + ",Way", two_curves(0.99, labels, True)), SPEED + guarantee())
    assert (len(result.runs), result.verdict, loud(result)) == (1, "pass", [])


@pytest.mark.parametrize("form", ["stacked", "back", "sorted", "numbered"])
def test_two_curves_that_nothing_tells_apart_get_no_verdict(tmp_path, form):
    rows = two_curves(0.94, back=form == "back")
    rows = sorted(rows) if form == "sorted" else rows
    rows = [[*row[:3], str(place % 9 + 1)] for place, row in enumerate(rows)] if form == "numbered" else rows
    header = REDUCED_HEADER + (",point" if form == "numbered" else ",note")
    result = evaluate(tmp_path, csv_text(header, rows), SPEED + guarantee())
    assert result.verdict == "inconclusive"
    assert any("[columns] run" in finding.message for finding in loud(result))


def test_repeated_sweeps_of_real_shapes_are_one_curve():
    rng = np.random.default_rng(3)
    for _ in range(300):
        pump = random_pump(rng)
        sweeps = [np.linspace(0, 1.3, rng.integers(6, 12))[:: rng.choice([-1, 1])] for _ in range(2)]
        flow = np.concatenate(sweeps) * pump.flow
        assert second_curve(flow, pump.head_at(flow) * rng.normal(1, 0.007, len(flow))) is None


@pytest.mark.parametrize(("sheet", "speeds"), [("", [2100, 2700]), (SPEED + guarantee(), [2900, 2900])])
def test_each_speed_is_a_curve_and_the_nearest_is_judged(tmp_path, sheet, speeds):
    rows = [[q * n / 2900, h * (n / 2900) ** 2, n] for n in (2100, 2700) for q, h, _ in PUMP.reduced_rows()]
    result = evaluate(tmp_path, csv_text("Q (m3/h),H (m),n (1/min)", rows), sheet)
    assert [(run.name, run.speed_rpm) for run in result.runs] == list(
        zip(["2100 rpm", "2700 rpm"], speeds, strict=True)
    )
    if sheet:
        assert (result.verdict, result.acceptance.run) == ("pass", 1)


def test_a_mend_for_the_drop_file_leaves_the_main_file_alone(tmp_path):
    (tmp_path / "drops.csv").write_text("flow,head [m],npsh_available [m]\n100,50,9\n100,50,6\n100,47,3\n")
    (finding,) = found(evaluate(tmp_path, REDUCED, '[npsh]\ndata = "drops.csv"'), "unit-missing")
    assert [setting.key for setting in finding.mends[0].settings] == [("npsh", "columns", "flow", "unit")]
    assert "[npsh.columns] flow" in finding.message


@pytest.mark.parametrize("header", ["Flow (mA)", "FT01 (mA)"])
def test_a_flow_in_milliamps_is_asked_for_its_signal(tmp_path, header):
    rows = [[4 + flow / 10, head] for flow, head, _ in PUMP.reduced_rows()]
    (finding,) = evaluate(tmp_path, csv_text(f"{header},head [m]", rows)).findings
    assert str(finding.mends[0]) == f'[columns] flow = {{ name = "{header}", signal = "…", range = "…" }}'


def test_captions_part_the_curves_of_one_test_in_an_export(tmp_path):
    blocks = [
        f"{caption}\n" + csv_text("SN,flow [m3/h],head [m]", [["K", q, h * share] for q, h, _ in PUMP.reduced_rows()])
        for caption, share in (("Before", 1), ("After", 0.98))
    ]
    runs = evaluate(tmp_path, "\n".join(blocks), '[test]\nsplit_by = "SN"').runs
    assert [(run.name, run.shutoff.head_m) for run in runs] == [("Before", approx(61)), ("After", approx(59.78))]
