"""A synthetic bench: readings computed forwards from known curves, with none of the product's code."""

import math
from dataclasses import dataclass

import pumpreport

G = 9.80665
RHO = 998.206  # water at 20 °C, IAPWS
VAPOUR_KPA = 2.3392
RAW_HEADER = "flow [m3/h],inlet_pressure [kPa],outlet_pressure [kPa],torque [N*m],speed [rpm],temperature [degC]"
SHARES = (0, 0.25, 0.5, 0.7, 0.85, 0.97, 1.03, 1.15, 1.3)
RIG = """
[pump]
speed = "2900 rpm"
impeller_diameter = "210 mm"
[bench]
inlet_diameter = "100 mm"
outlet_diameter = "65 mm"
inlet_gauge_height = "0.1 m"
outlet_gauge_height = "0.45 m"
"""


@dataclass(frozen=True)
class Pump:
    """Head is a parabola and power a line, with the best efficiency at `flow`, in m³/h, m and kW."""

    flow: float = 100.0
    head: float = 50.0
    efficiency: float = 0.76
    shutoff: float = 1.22  # over the head at the best point
    slope: float = -0.04  # at shut-off; positive for a drooping curve
    speed: float = 2900.0

    def head_at(self, flow):
        x = flow / self.flow
        return self.head * (self.shutoff + self.slope * x + (1 - self.shutoff - self.slope) * x * x)

    def power_at(self, flow):
        rise = 1 + self.slope + 2 * (1 - self.shutoff - self.slope)  # makes dη/dQ zero at the best point
        return RHO * G * self.flow / 3600 * self.head / self.efficiency / 1000 * (1 + rise * (flow / self.flow - 1))

    def efficiency_at(self, flow):
        return RHO * G * flow / 3600 * self.head_at(flow) / self.power_at(flow) / 10

    def reduced_rows(self, shares=SHARES):
        return [[q, self.head_at(q), self.power_at(q)] for q in (share * self.flow for share in shares)]

    def raw_row(self, flow, slip=0.0, inlet=None, head_share=1.0):
        """On the rig of RIG, running `slip` under the specified speed."""
        r = 1 - slip
        q, speed = flow * r, self.speed * r
        inlet = -6 - 14 * (flow / self.flow) ** 2 if inlet is None else inlet
        static = self.head_at(flow) * r * r * head_share - 0.35 - velocity_head(q, 0.065) + velocity_head(q, 0.1)
        torque = self.power_at(flow) * r**3 * 1000 / (speed * math.pi / 30)
        return [q, inlet, inlet + static * RHO * G / 1000, torque, speed, 20.0]

    def raw_rows(self, shares=SHARES):
        return [self.raw_row(share * self.flow, slip=0.02 * (share - 0.6)) for share in shares]


def velocity_head(flow_m3h, diameter):
    return (flow_m3h / 3600 / (math.pi * diameter**2 / 4)) ** 2 / (2 * G)


def inlet_for_npsh(npsh, flow):
    """The gauge reading in kPa on the rig of RIG, at 101.325 kPa."""
    return (npsh - 0.1 - velocity_head(flow, 0.1)) * RHO * G / 1000 + VAPOUR_KPA - 101.325


def csv_text(header, rows):
    lines = [",".join(cell if isinstance(cell, str) else f"{cell:.10g}" for cell in row) for row in rows]
    return "\n".join([header, *lines, ""])


PUMP = Pump()
RAW = csv_text(RAW_HEADER, PUMP.raw_rows())
REDUCED_HEADER = "flow [m3/h],head [m],power [kW]"
REDUCED = csv_text(REDUCED_HEADER, PUMP.reduced_rows())


def guarantee(flow=100.0, head=50.0, grade="2B", more=""):
    graded = f'grade = "{grade}"\n' if grade else ""
    return f'[guarantee]\nflow = "{flow!r} m3/h"\nhead = "{head!r} m"\n{graded}{more}\n'


def write_job(folder, data, sheet=None, name="job", suffix=".csv"):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}{suffix}"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    if sheet is not None:
        (folder / f"{name}.toml").write_text(sheet, "utf-8")
    return path


def evaluate(folder, data, sheet=None, **naming):
    result = pumpreport.evaluate(write_job(folder, data, sheet, **naming))
    assert "internal-error" not in codes(result), result.findings
    return result


def codes(result):
    return {finding.code for finding in result.findings}


def found(result, code):
    return [finding for finding in result.findings if finding.code == code]
