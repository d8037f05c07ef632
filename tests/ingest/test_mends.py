"""All files are synthetic."""

import random
import tomllib

import numpy as np
import pytest
from bench import PUMP, RAW, REDUCED, REDUCED_HEADER, RHO, RIG, G, csv_text, evaluate, found
from mend_samples import SPEED, loud, mended, toml
from pytest import approx
from simulation.pumps import random_pump

from pumpreport.cli.sheet_draft import draft_sheet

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
