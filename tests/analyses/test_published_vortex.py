"""Published tables. Each tolerance comes from the printed digits, and each erratum is spelt out."""

import math

import numpy as np
import pytest
from pytest import approx
from tools import DATA

import pumpreport
from pumpreport.analyses.vortex import FrictionPump, peripheral_speed, size_vortex_pump
from pumpreport.hydraulics.pump import hydraulic_power, specific_speed


@pytest.mark.parametrize(
    ("flow", "head", "power", "shape", "efficiency"),
    [(1.04, 15.1, 0.157, 23.2, 27.2), (1.25, 20.2, 0.264, 20.4, 26.1), (1.44, 25.2, 0.389, 18.6, 25.4)],
)
def test_vortex_table_1(flow, head, power, shape, efficiency):
    assert specific_speed(2860, flow / 3600, head) == approx(shape, abs=0.05)
    assert hydraulic_power(flow / 3600, head, 1000) / power / 10 == approx(efficiency, abs=0.1)


@pytest.mark.parametrize(
    ("flow", "head", "printed"),
    [
        (1.0, 15, (22.8, 62.4, 8.7, 34.5, 97.1)),
        (1.2, 20, (20.2, 68.9, 9.2, 36.8, 123.6)),
        (1.5, 25, (19.1, 76.1, 9.7, 38.2, 154.5)),
    ],
)
def test_vortex_table_3(flow, head, printed):
    design = size_vortex_pump(flow / 3600, head, 2860)
    assert (design.specific_speed, design.diameter_mm, design.width_mm) == approx(printed[:3], abs=0.05)
    assert design.blades == approx(printed[3], abs=0.5)
    assert design.channel_area_mm2 + 20 == approx(printed[4], abs=0.05)  # the paper advises 20 mm² less


def test_vortex_table_4():
    result = pumpreport.evaluate(DATA / "vortex.csv")
    printed = [0, 8.5, 12.8, 17.8, 22.1, 25.4, 24.8, 19.6, 11.3]
    # The paper's water has 1000 kg/m³. Three digits of power and two of the last head leave 0.1 points.
    assert [p.efficiency_pct / 0.9982 for p in result.runs[0].points] == approx(printed, abs=0.1)
    slope, runout = np.polyfit(
        [p.head_m for p in result.runs[0].points], [p.flow_m3h for p in result.runs[0].points], 1
    )
    assert (result.vortex.runout_flow_m3h, result.vortex.beta_m2s) == approx((runout, -slope / 3600))
    assert (result.vortex.geometric_runout_m3h, result.vortex.channel_runout_m3h) == approx((1.02, 2.83), abs=0.005)


def test_vortex_errata():
    pump = FrictionPump(0.076, 0.010, 0.005, viscosity=1.0034e-6)
    heads = np.linspace(0, 1, 100_001)
    shutoff = heads[np.argmin(np.abs(pump.flow(2860, heads)))]
    assert shutoff < 0.2  # with water's own viscosity; the pump measures 57.6 m
    heads = np.linspace(0, shutoff, 6001)
    efficiency = pump.efficiency(2860, heads)
    # The paper's "highest efficiency" of 30 % is that at the highest output.
    assert (efficiency[np.argmax(heads * pump.flow(2860, heads))], efficiency.max()) == approx((0.30, 1 / 3), abs=1e-4)
    # Its speeds fit 69 mm, where its Table 2 says 68 mm. It takes π as 3.1416.
    assert peripheral_speed(0.069, np.arange(2200, 3001, 200)) * 3.1416 / math.pi == approx(
        [7.948, 8.671, 9.393, 10.116, 10.839], abs=0.0005
    )
