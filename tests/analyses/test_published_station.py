"""Published tables. Each tolerance comes from the printed digits, and each erratum is spelt out."""

import numpy as np
from pytest import approx
from tools import DATA

import pumpreport
from pumpreport.analyses.station import System


def test_station_table_3():
    system = System(160, 9.16 / 0.02217**2)
    flows = np.array([11.93, 13.74, 16.72, 20.22, 22.17, 23.98, 25.93, 28.26, 30.85]) / 1000
    assert system.head(flows) - 160 == approx([2.65, 3.52, 5.21, 7.62, 9.16, 10.72, 12.53, 14.89, 17.74], abs=0.01)
    assert 100 * system.pipe_efficiency(flows) == approx(
        [98.37, 97.85, 96.85, 95.45, 94.58, 93.72, 92.74, 91.49, 90.02], abs=0.01
    )


def test_station_table_4():
    station = pumpreport.evaluate(DATA / "station.csv").station
    assert (station.operating.flow_m3h / 3.6, station.operating.head_m) == (
        approx(24.17, abs=0.005),
        approx(170.9, abs=0.05),
    )
    assert (station.trim.diameter_mm, station.trim.station_efficiency_pct) == (
        approx(139, abs=0.5),
        approx(59.5, abs=0.05),
    )
    # Errata: 57.30 % and 20.58 L/s are printed. These come from its Tables 2 and 3 by plain polyfit.
    q = [11.93, 13.74, 16.72, 20.22, 22.17, 23.98, 25.93, 28.26, 30.85]
    efficiency = np.poly1d(np.polyfit(q, [51.45, 59.84, 67.58, 70.45, 72.35, 70.50, 69.30, 65.80, 62.50], 3))
    grid = np.linspace(12, 30, 18001)
    overall = 0.87 * efficiency(grid) * 160 / (160 + 9.16 * (grid / 22.17) ** 2)
    assert station.optimum.flow_m3h / 3.6 == approx(grid[overall.argmax()], abs=0.002) == approx(20.45, abs=0.005)
    assert (
        station.operating.station_efficiency_pct
        == approx(np.interp(24.17, grid, overall), abs=0.01)
        == approx(57.48, abs=0.01)
    )
    # Erratum: the printed D′ = D·q′/q₀ would enlarge the impeller.
    assert 145 * station.similar.flow_m3h / station.optimum.flow_m3h == approx(152, abs=0.5)
    assert (station.best_trim.diameter_mm, station.best_trim.station_efficiency_pct) == (
        approx(136.7, abs=0.05),
        approx(59.65, abs=0.005),
    )
