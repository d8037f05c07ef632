"""All files are synthetic."""

import math

import pytest
from bench import csv_text, evaluate, found
from fluids import flow_meter, open_flow
from meter_samples import FLOWS, LOOP, PULSES, VENTURI, flows, milliamps, rig

NOTCH = '[meter]\nkind = "v-notch"\nangle = "90°"\n'


def venturi_pa(flow):
    return 998.2 / 2 * (1 - 0.5**4) * (flow / 3600 / (0.984 * math.pi * 0.075**2 / 4)) ** 2


def notch_m(flow):
    return flow and (flow / 3600 / (8 / 15 * 0.578 * math.sqrt(2 * 9.80665))) ** 0.4 - 0.00085


def given(header, values):
    return csv_text(f"{header},head [m]", [[value, 60 - row**2] for row, value in enumerate(values)])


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
