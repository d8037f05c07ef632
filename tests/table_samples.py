"""What the tests of ingest share."""

from bench import PUMP
from pytest import approx


def assert_the_usual_pump(result):
    assert result.status == "evaluated", result.findings
    points = result.runs[0].points
    for point, (flow, head, power) in zip(points, PUMP.reduced_rows(), strict=True):
        assert (point.flow_m3h, point.head_m, point.power_kw) == approx((flow, head, power), rel=2e-5)
    assert not [finding for finding in result.findings if finding.severity == "warning"]
