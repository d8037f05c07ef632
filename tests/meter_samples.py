"""What the tests of meters share."""

from bench import PUMP, csv_text

FLOWS = [0, 30, 55, 80, 97, 103, 120, 135]
LOOP = '[columns]\nflow = { name = "FT01", signal = ["4 mA", "20 mA"], range = ["0 m3/h", "250 m3/h"] }\n'
VENTURI = '[meter]\nkind = "venturi"\npipe_diameter = "150 mm"\nthroat_diameter = "75 mm"\ncoefficient = 0.984\n'
PULSES = '[meter]\nkind = "pulses"\nk_factor = "10 pulses/L"\n'


def milliamps(flow):
    return 4 + 16 * flow / 250


def rig(header, cells, flows=FLOWS):
    return csv_text(f"{header},head [m]", [[*cells(q), PUMP.head_at(q)] for q in flows])


def flows(result):
    assert result.status == "evaluated", result.findings
    return [point.flow_m3h for point in result.runs[0].measured]
