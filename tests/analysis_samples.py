"""What the tests of analyses share."""

import numpy as np
from bench import PUMP, REDUCED_HEADER, RHO, G, Pump, csv_text
from hypothesis import strategies as st
from pytest import approx

HEAD = '[pump]\nspeed = "2900 rpm"\nimpeller_diameter = "210 mm"\n'
STATION = '[station]\nstatic_head = "35 m"\nloss = { flow = "100 m3/h", head = "8 m" }\nmotor_efficiency = "90 %"\n'
PROTOTYPE = '[prototype]\ndiameter = "1.26 m"\nspeed = "490 rpm"\n'
pumps = st.builds(Pump, st.floats(5, 3000), st.floats(8, 150), st.floats(0.4, 0.88), st.floats(1.12, 1.35))


def family(columns=4, indices=(1.4, 2.6, 3.7), noise=0.0):
    rng, rows = np.random.default_rng(3), []
    for diameter in (210, 200, 185, 170):
        scaled = np.array(PUMP.reduced_rows()) * (diameter / 210) ** np.array(indices) * rng.normal(1, noise, (9, 3))
        rows += [[diameter, *row][:columns] for row in scaled.tolist()]
    return csv_text(",".join(f"impeller_diameter [mm],{REDUCED_HEADER}".split(",")[:columns]), rows)


def assert_consistent(duties, density=RHO):
    powered = [duty for duty in duties if duty.power_kw]
    assert len(powered) > 5
    for duty in powered:
        assert duty.efficiency_pct == approx(
            density * G * duty.flow_m3h / 3600 * duty.head_m / duty.power_kw / 10, rel=1e-5
        )
