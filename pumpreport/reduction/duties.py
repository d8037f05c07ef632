"""Places on a pump's curves, in the result's units."""

import numpy as np

from pumpreport.base.unit_factors import SECONDS_PER_HOUR, WATTS_PER_KW
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.duty import Duty


def duties(performance: Performance, flows: Floats) -> tuple[Duty, ...]:
    """The values of the curves at each flow, which is given in m³/s."""
    columns = {
        "flow_m3h": flows * SECONDS_PER_HOUR,
        "head_m": performance.head(flows),
        "power_kw": performance.power(flows) / WATTS_PER_KW,
        "efficiency_pct": performance.efficiency(flows) * 100,
        "input_power_kw": performance.input_power(flows) / WATTS_PER_KW,
        "overall_efficiency_pct": performance.overall_efficiency(flows) * 100,
    }
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    return tuple(Duty.model_validate(dict(zip(columns, map(optional, row), strict=True))) for row in rows)


def duty_at(performance: Performance, flow: float) -> Duty:
    """The values of the curves at one flow, which is given in m³/s."""
    return duties(performance, np.array([flow]))[0]


def sampled(performance: Performance, count: int = 61) -> tuple[Duty, ...]:
    """The curves at evenly spaced flows over the measured range."""
    return duties(performance, np.linspace(performance.lowest_flow, performance.highest_flow, count))
