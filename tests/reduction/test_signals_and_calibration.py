"""All files are synthetic."""

import math

import numpy as np
import pytest
from bench import PUMP, codes, csv_text, evaluate, found, write_job
from meter_samples import FLOWS, LOOP, PULSES, VENTURI, flows, milliamps, rig
from tools import DATA, pages_of, report_of

import pumpreport
from pumpreport.ingest.headers import read_header
from pumpreport.sheet.columns import signal_mend
from pumpreport.sheet.units import read_unit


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
        ("dp1 [kPa]", VENTURI, '[columns] meter_pressure = { name = "dp1 [kPa]" }'),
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
