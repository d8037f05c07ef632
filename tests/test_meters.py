"""Signals, flow elements, the torque arm and calibration tables. All files are synthetic."""

import math

import numpy as np
import pytest
from bench import PUMP, codes, csv_text, evaluate, found, write_job
from fluids import flow_meter, open_flow
from tools import DATA, pages_of, report_of

import pumpreport
from pumpreport.ingest.headers import read_header
from pumpreport.sheet.columns import signal_mend
from pumpreport.sheet.units import read_unit

FLOWS = [0, 30, 55, 80, 97, 103, 120, 135]
LOOP = '[columns]\nflow = { name = "FT01", signal = ["4 mA", "20 mA"], range = ["0 m3/h", "250 m3/h"] }\n'
VENTURI = '[meter]\nkind = "venturi"\npipe_diameter = "150 mm"\nthroat_diameter = "75 mm"\ncoefficient = 0.984\n'
PULSES = '[meter]\nkind = "pulses"\nk_factor = "10 pulses/L"\n'
NOTCH = '[meter]\nkind = "v-notch"\nangle = "90°"\n'


def milliamps(flow):
    return 4 + 16 * flow / 250


def venturi_pa(flow):
    return 998.2 / 2 * (1 - 0.5**4) * (flow / 3600 / (0.984 * math.pi * 0.075**2 / 4)) ** 2


def notch_m(flow):
    return flow and (flow / 3600 / (8 / 15 * 0.578 * math.sqrt(2 * 9.80665))) ** 0.4 - 0.00085


def rig(header, cells, flows=FLOWS):
    return csv_text(f"{header},head [m]", [[*cells(q), PUMP.head_at(q)] for q in flows])


def given(header, values):
    return csv_text(f"{header},head [m]", [[value, 60 - row**2] for row, value in enumerate(values)])


def flows(result):
    assert result.status == "evaluated", result.findings
    return [point.flow_m3h for point in result.runs[0].measured]


@pytest.mark.parametrize(
    ("header", "cells", "sheet"),
    [
        ("FT01 (mA)", lambda q: [milliamps(q)], LOOP),
        ("FT01", lambda q: [milliamps(q)], LOOP),
        ("AI0 [mV]", lambda q: [q / 0.2271247 * 10],
         '[columns]\nflow = { name = "AI0", signal = ["0 V", "10 V"], range = ["0 gpm", "1000 gpm"] }'),
        ("质量流量(t/h)", lambda q: [q * 0.9982], ""),
        ("Flow (lb/min)", lambda q: [q * 998.2 / 60 / 0.45359237], ""),
        ("FT01 (mA)", lambda q: [milliamps(q * 0.9982)], LOOP.replace("m3/h", "t/h")),
        ("Wirkdruck [mbar]", lambda q: [venturi_pa(q) / 100], VENTURI),
        ("Venturi dP (inH2O)", lambda q: [venturi_pa(q) / 249.089], VENTURI),
        ("Carga del vertedero (cm)", lambda q: [100 * notch_m(q)], NOTCH),
        ("堰上水头(mm)", lambda q: [1000 * notch_m(q)], NOTCH),
        ("Masse recueillie (kg),Temps de remplissage (min)", lambda q: [q / 60 * 998.2 / 1.00105, min(q, 1)],
         '[meter]\nkind = "tank"'),
        ("Volume coletado (gal),Tempo de enchimento (s)", lambda q: [q / 3.6 * 30 / 3.785412, 30],
         '[meter]\nkind = "tank"'),
        ("Impulsfrequenz (kHz)", lambda q: [q / 360], PULSES),
        ("Flow (m3/h),Pulse rate (Hz)", lambda q: [q * 1.005, q / 0.36], PULSES),
        ("Flow (m3/h),Flow (kg/h)", lambda q: [q, q * 998.2], ""),
        ("Flow (L/s)", lambda q: [q / 3.6 * 1.02],
         '[instruments.flow]\ncalibration = [{ reading = "204 m3/h", true = "200 m3/h" }, '
         '{ reading = "0 L/s", true = "0 L/s" }]'),
    ],
)  # fmt: skip
def test_each_rig_gives_the_same_flows(tmp_path, header, cells, sheet):
    data = rig(header, cells)
    for text in (data, data.replace(",", ";").replace(".", ",")):
        result = evaluate(tmp_path, text, sheet)
        assert flows(result) == pytest.approx(FLOWS, abs=0.005)
        assert not result.findings
        assert result.readings.columns[0].values == pytest.approx([cells(q)[0] for q in FLOWS])


def test_the_orifice_example(tmp_path):
    """D 73.66 mm, d 50 mm, 17 kPa and 999.1 kg/m³ give 7.930 kg/s. Water has its 1.1 mPa·s at 16.3 °C."""
    sheet = (
        '[meter]\nkind = "orifice"\npipe_diameter = "73.66 mm"\nthroat_diameter = "50 mm"\ntaps = "D-D/2"\n'
        '[liquid]\ndensity = "999.1 kg/m3"\ntemperature = "16.3 degC"'
    )
    result = evaluate(tmp_path, given("meter_pressure [kPa]", [0, 0.01, 4, 9, 17]), sheet)
    assert flows(result)[-1] / 3600 * 999.1 == pytest.approx(7.930, abs=0.0005)
    assert [finding.line for finding in found(result, "outside-range")] == [3]


@pytest.mark.parametrize(
    ("keys", "meter", "taps"),
    [
        ('kind = "orifice"\ntaps = "flange"', "ISO 5167 orifice", "flange"),
        ('kind = "orifice"\ntaps = "corner"', "ISO 5167 orifice", "corner"),
        ('kind = "nozzle"\ndesign = "isa-1932"', "ISA 1932 nozzle", None),
        ('kind = "nozzle"\ndesign = "long-radius"', "long radius nozzle", None),
        ('kind = "venturi"\ndesign = "machined"', "machined convergent venturi tube", None),
    ],
)
def test_elements_agree_with_the_solver_of_fluids(tmp_path, keys, meter, taps):
    drops = [2e3, 9e3, 20e3, 40e3, 70e3]
    sheet = f'[meter]\n{keys}\npipe_diameter = "100 mm"\nthroat_diameter = "60 mm"'
    state = {"D": 0.1, "D2": 0.06, "rho": 998.206, "mu": 1.0016e-3, "k": 1.3, "P1": 1e6, "epsilon_specified": 1}
    solve = flow_meter.differential_pressure_meter_solver
    expected = [solve(**state, P2=1e6 - drop, meter_type=meter, taps=taps) / 998.206 * 3600 for drop in drops]
    assert flows(evaluate(tmp_path, given("meter_pressure [Pa]", drops), sheet)) == pytest.approx(expected, rel=1e-5)


def test_the_notch_example_and_its_range(tmp_path):
    result = evaluate(tmp_path, given("weir_head [mm]", [0, 50, 120, 160, 200]), NOTCH)
    assert flows(result)[-1] / 3.6 == pytest.approx(24.68, abs=0.005)
    assert [finding.line for finding in found(result, "outside-range")] == [3]


@pytest.mark.parametrize(
    ("channel", "formula"),
    [(0.5, open_flow.Q_weir_rectangular_full_Rehbock), (3, open_flow.Q_weir_rectangular_Kindsvater_Carter), (1, None)],
)
def test_rectangular_weirs(tmp_path, channel, formula):
    heads = [0.05, 0.1, 0.15, 0.2, 0.25]
    sheet = f'[meter]\nkind = "weir"\nwidth = "0.5 m"\ncrest_height = "0.4 m"\nchannel_width = "{channel} m"'
    result = evaluate(tmp_path, given("weir_head [m]", heads), sheet)
    if formula:
        assert flows(result) == pytest.approx([3600 * formula(head, 0.4, 0.5) for head in heads])
    else:
        assert [str(finding.mends[0]) for finding in result.findings] == ['[meter] coefficient = "…"']


def test_a_fixed_volume_is_timed(tmp_path):
    data = rig("Fill time (s)", lambda q: [1800 / q], FLOWS[1:])
    assert flows(evaluate(tmp_path, data, '[meter]\nkind = "tank"\nvolume = "500 L"')) == pytest.approx(FLOWS[1:])


def test_a_broken_loop_is_named_and_not_used(tmp_path):
    result = evaluate(tmp_path, rig("FT01 (mA)", lambda q: [{55: 3.5, 103: 21.1}.get(q, milliamps(q))]), LOOP)
    assert [finding.line for finding in found(result, "broken-loop")] == [4, 7]
    assert flows(result) == pytest.approx([0, 30, 80, 97, 120, 135])


def test_a_calibration_is_never_extended(tmp_path):
    pairs = '[{ reading = "50 m3/h", true = "49 m3/h" }, { reading = "125 m3/h", true = "124 m3/h" }]'
    result = evaluate(tmp_path, rig("flow [m3/h]", lambda q: [q]), f"[instruments.flow]\ncalibration = {pairs}")
    assert flows(result) == pytest.approx([0, 30, 54, 79, 96, 102, 119, 135])
    assert [finding.line for finding in found(result, "outside-calibration")] == [3, 9]


def test_gauges_by_signal_and_certificate(tmp_path):
    rows = [[q, 4 + 16 * 0.9 / 2.5, 4 + (PUMP.head_at(q) * 998.206 * 9.80665 - 1e4) * 1.01 * 16e-6] for q in FLOWS]
    sheet = """[bench]
barometric_pressure = "1 bar"
[columns]
inlet_pressure = { name = "PT1", signal = ["4 mA", "20 mA"], range = ["0 bar abs", "2.5 bar abs"] }
outlet_pressure = { name = "PT2", signal = ["4 mA", "20 mA"], range = ["0 bar", "10 bar"] }
[instruments.outlet_pressure]
calibration = [{ reading = "0 bar", true = "0 bar" }, { reading = "10.1 bar", true = "10 bar" }]"""
    data = csv_text("flow [m3/h],PT1 (mA),PT2 (mA)", rows)
    heads = [point.head_m for point in evaluate(tmp_path, data, sheet).runs[0].measured]
    assert heads == pytest.approx([PUMP.head_at(q) for q in FLOWS], rel=1e-5)
    assert evaluate(tmp_path, data, sheet.replace("s.outlet_pressure]", "s.head]")).status == "rejected"


def test_a_torque_arm_with_tare(tmp_path):
    def cells(q):
        return [q, 2900, (PUMP.power_at(q) * 1000 / (2900 * math.pi / 30) / 9.80665 / 0.508 + 0.7) / 0.45359237]

    data = rig("flow [m3/h],speed [rpm],Arm mass (lb)", cells)
    result = evaluate(tmp_path, data, '[bench]\ntorque_arm = "20 in"\narm_tare = "700 g"')
    assert [point.power_kw for point in result.runs[0].measured] == pytest.approx([PUMP.power_at(q) for q in FLOWS])
    assert str(evaluate(tmp_path, data, "").findings[0].mends[0]) == '[bench] torque_arm = "…"'


def test_motor_efficiency_leaves_the_identity_of_a_test(tmp_path):
    data = rig("flow [m3/h],Motor input (kW),电机效率(%)", lambda q: [q, PUMP.power_at(q) / 0.9, 90])
    result = evaluate(tmp_path, data)
    assert [point.power_kw for point in result.runs[0].measured] == pytest.approx([PUMP.power_at(q) for q in FLOWS])
    assert result.readings == evaluate(tmp_path, data.replace("电机效率", "x")).readings
    assert "implausible" in codes(evaluate(tmp_path, data.replace(",90,", ",0.9,")))


@pytest.mark.parametrize(
    ("header", "sheet", "mend"),
    [
        ("weir_head [mm]", "", '[meter] kind = "v-notch", angle = "…"'),
        ("meter_frequency [Hz]", '[meter]\nkind = "pulses"', '[meter] k_factor = "…"'),
        ("tank_volume [L]", '[meter]\nkind = "tank"', '[columns] fill_time = { name = "…" }'),
        ("dp1 [kPa]", VENTURI, '[columns] meter_pressure = { name = "…" }'),
        ("FT01 [m3/h]", LOOP, '[columns] flow = { unit = "mA" }'),
    ],
)
def test_what_the_sheet_lacks_is_one_error_with_its_mend(tmp_path, header, sheet, mend):
    (finding,) = evaluate(tmp_path, rig(header, lambda q: [q]), sheet).findings
    assert (finding.severity, str(finding.mends[0])) == ("error", mend)


def test_two_flows_that_differ_are_not_chosen_between(tmp_path):
    data = rig("flow [m3/h],Pulse rate (Hz)", lambda q: [1.1 * q, q / 0.36])
    result = evaluate(tmp_path, data, PULSES)
    assert (result.status, codes(result)) == ("rejected", {"flow-mismatch"})
    for mend, factor in zip(result.findings[0].mends, (1, 1.1), strict=True):
        mended = evaluate(tmp_path, data, PULSES + str(mend).replace("] ", "]\n"))
        assert flows(mended) == pytest.approx([factor * q for q in FLOWS])


@pytest.mark.parametrize(
    "sheet",
    [
        LOOP.replace(', range = ["0 m3/h", "250 m3/h"]', ""),
        LOOP.replace("20 mA", "4 mA"),
        LOOP.replace("20 mA", "10 V"),
        LOOP.replace("m3/h", "bar"),
        LOOP.replace('"250 m3/h"', "250"),
        LOOP + VENTURI.replace("75 mm", "150 mm"),
    ],
)
def test_impossible_sheets(tmp_path, sheet):
    assert codes(evaluate(tmp_path, rig("FT01 (mA)", lambda q: [milliamps(q)]), sheet)) == {"sheet-invalid"}


def test_a_log_with_a_dropout(tmp_path):
    true = np.repeat(FLOWS, 300)
    signal = milliamps(true) + np.random.default_rng(1).normal(0, 0.005, len(true))
    signal[700:725] = 0
    rows = zip(np.arange(len(true)) / 5, signal, map(PUMP.head_at, true), strict=True)
    result = evaluate(tmp_path, csv_text("time [s],FT01 (mA),head [m]", rows), LOOP)
    assert sorted({round(flow) for flow in flows(result)}) == FLOWS
    assert [finding.line for finding in found(result, "broken-loop")] == [702]


def test_a_drop_file(tmp_path):
    rows = [[milliamps(100), npsh, 50 * share] for npsh, share in
            [(9, 1), (8, 1), (7, 1), (6, 1), (5, 0.999), (4.5, 0.99), (4, 0.97), (3.5, 0.93), (3, 0.85)]]  # fmt: skip
    write_job(tmp_path, csv_text("FT01 (mA),NPSHa [m],head [m]", rows), name="drops")
    result = evaluate(tmp_path, rig("FT01 (mA)", lambda q: [milliamps(q)]), LOOP + '[npsh]\ndata = "drops.csv"')
    assert result.npsh.tests[0].flow_m3h == pytest.approx(100)
    assert [signals.file for signals in result.signals] == ["job.csv", "drops.csv"]


def test_a_series(tmp_path):
    rows = [[200 * r, 99.82 * r, 50 * r * r] for r in (1, 0.95, 0.9, 0.85)]
    result = evaluate(tmp_path, csv_text("impeller_diameter [mm],bep_flow [t/h],bep_head [m]", rows))
    assert result.trim
    assert result.signals[0].steps[0].output.values == pytest.approx([100, 95, 90, 85], rel=1e-4)
    assert result.readings.columns[1].values[0] == pytest.approx(99.82)


@pytest.mark.parametrize(
    ("header", "quantity"),
    [("Pump efficiency (%)", "efficiency"), ("Time (s)", "time"), ("Head meter (m)", "head"),
     ("Meter pressure (kPa)", "meter_pressure"), ("dP (kPa)", "differential_pressure"), ("Speed (Hz)", "speed"),
     ("Frequency (Hz)", None), ("Rendement du moteur (%)", "motor_efficiency")],
)  # fmt: skip
def test_headers_keep_their_meaning(header, quantity):
    assert read_header(header).quantity == quantity


def test_a_gauge_in_milliamps_is_asked_for_its_ends():
    mend = signal_mend("outlet_pressure", "PT2", read_unit("mA"))
    assert str(mend) == '[columns] outlet_pressure = { name = "PT2", signal = "…", range = "…" }'
    assert signal_mend("current", "I", read_unit("mA")) is None


def test_the_report_shows_the_way():
    assert not pumpreport.evaluate(DATA / "signals.csv").findings
    text = " ".join(pages_of(report_of(DATA / "signals.csv")[1]))
    for expected in ("From signal to reading", "(4) Orifice", "D = 150 mm", "Flow (4)"):
        assert expected in text
