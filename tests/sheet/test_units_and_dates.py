import pytest
from pytest import approx

from pumpreport.base.dates import read_date
from pumpreport.sheet.units import read_unit

# From NIST Special Publication 811, appendix B.
UNITS = {
    ("flow", 1 / 3600): ["m3/h", "m³/h", "M3/HR", "m^3 h^-1", "m³·h⁻¹", "cum/hr", "m3h", "立方米/小时"],
    ("flow", 1e-3): ["L/s", "l/sec", "Ls-1", "lps", "dm3/s"],
    ("flow", 6.309020e-5): ["gpm", "US gpm", "gal/min"],
    ("flow", 7.576817e-5): ["imp gpm"],
    ("flow", 1000 / 86400): ["ML/d"],
    ("flow", 1e-6 / 60): ["mL/min", "ML/MIN"],
    ("pressure", 6894.757): ["psi", "psig", "PSIA", "lbf/in2"],
    ("pressure", 98066.5): ["kgf/cm2", "kg/cm²", "kp/cm2"],
    ("pressure", 133.3224): ["mmHg", "mm Hg"],
    ("pressure", 3386.389): ["inHg", "in. Hg"],
    ("pressure", 9806.65): ["mca", "m.c.a.", "mH2O", "mH₂O", "mWS", "m of water", "mCE"],
    ("pressure", 1e6): ["MPa", "Mpa", "MPA", "N/mm2"],
    ("torque", 1): ["N*m", "Nm", "N.m", "N·m", "N-m", "N m", "牛·米"],
    ("torque", 1.355818): ["lbf·ft", "ft-lb", "lb.ft", "ft lbf"],
    ("torque", 9.80665): ["kgf·m", "kg.m"],
    ("power", 745.6999): ["hp", "BHP"],
    ("power", 735.4988): ["cv", "PS"],
    ("speed", 1): ["rpm", "r/min", "1/min", "min-1", "min⁻¹", "U/min", "tr/min", "rev.min-1", "转/分"],
    ("speed", 9.549297): ["rad/s"],
}


@pytest.mark.parametrize(("kind", "factor"), UNITS)
def test_the_trades_spellings(kind, factor):
    for spelling in UNITS[kind, factor]:
        unit = read_unit(spelling)
        assert unit and (unit.kind, unit.factor) == (kind, approx(factor, rel=1e-6)), spelling


@pytest.mark.parametrize("spelling", ["9**9**9", "x10 m3/h", "°C/s", "kVA", "m/m", ""])
def test_what_is_no_unit_of_ours(spelling):
    assert read_unit(spelling) is None


@pytest.mark.parametrize(
    ("spelling", "reading"), [("°F", 68), ("degC", 20), ("℃", 20), ("K", 293.15), ("deg F", 68), ("ºC", 20)]
)
def test_temperatures(spelling, reading):
    assert read_unit(spelling).to_base(reading) == approx(20)


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14",
        "2026/3/14 08:00",
        "2026年3月14日",
        "14.03.2026",
        "14/03/2026",
        "3/14/2026",
        "14 März 2026",
        "March 14, 2026",
        "20260314",
        "14-Mar-2026",
    ],
)
def test_dates(text):
    assert str(read_date(text)) == "2026-03-14"


@pytest.mark.parametrize("text", ["03/04/2026", "14/03/26", "2026-13-01", "soon"])
def test_unclear_dates_are_not_guessed(text):
    assert read_date(text) is None
