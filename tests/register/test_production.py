"""Production weeks, against a record of what really happened. `make accuracy` plays many more."""

import os

import pytest
from simulation.production import play

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.mark.parametrize("laboratory", ["1-1", "1-5", "1-16", "1-28", "1-34", "1-41", "1-62", "2-1", "4-35", "3-52"])
def test_no_pump_is_lost_or_doubled_and_no_failure_vanishes(tmp_path, laboratory):
    assert play(tmp_path, laboratory)["tests"] >= 10
