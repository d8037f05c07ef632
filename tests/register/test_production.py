"""Production weeks, against a record of what really happened. `make accuracy` plays many more."""

import os

import pytest
from simulation.production import play

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
LABORATORIES = "1-1 1-5 1-16 1-28 1-34 1-41 1-62 2-1 4-35 3-52 2026-35 2026-46 2026-181 2026-198 2026-978 2026-84"


@pytest.mark.parametrize("laboratory", LABORATORIES.split())
def test_no_pump_is_lost_or_doubled_and_no_failure_vanishes(tmp_path, laboratory):
    assert play(tmp_path, laboratory)["tests"] >= 10
