"""The fluctuation and the uncertainty of one point."""

from collections.abc import Mapping

import numpy as np

from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.steady.channel import in_blocks
from pumpreport.hydraulics.steady.holds import METER_LAG
from pumpreport.hydraulics.uncertainty import combined, random_uncertainty, serial_factor
from pumpreport.parts.runs import Spread
from pumpreport.reduction.point_rows import Group
from pumpreport.sheet.rig import Instruments


def instrument_uncertainties(instruments: Instruments) -> dict[str, float]:
    """The instruments' uncertainties in per cent. Without a power meter, torque and speed give that of power."""
    known = {name: 100 * it.uncertainty for name, it in instruments if it and it.uncertainty is not None}
    if "power" not in known and "torque" in known:
        known["power"] = combined(known["torque"], known.get("speed")) or 0.0
    return known


def spreads(
    group: Group, signals: Mapping[str, Floats], floors: Mapping[str, float], instruments: Mapping[str, float]
) -> tuple[Spread | None, Spread | None]:
    """Fluctuation and overall uncertainty. Under its floor a reading is too near zero for a share to mean much."""
    fluctuation: dict[str, float] = {}
    uncertainty: dict[str, float | None] = {}
    for name, signal in signals.items():
        values = signal[group.rows]
        if len(values) == 1:
            uncertainty[name] = instruments.get(name)
            continue
        values = _as_read(values, group)
        mean = float(values.mean()) if len(values) else 0.0
        if level := max(abs(mean), floors[name]):
            fluctuation[name] = 100 * max(values.max(initial=mean) - mean, mean - values.min(initial=mean)) / level
        random = random_uncertainty(values) if abs(mean) > 0.1 * floors[name] else None
        if random and group.damping:
            random *= serial_factor(values - mean)
        # One sweep cannot show how far the flow meter lags.
        lag = 100 * group.sweep_rate * METER_LAG / level if name == "flow" and group.sweep_rate else None
        uncertainty[name] = combined(random, instruments.get(name), lag)
    parts = [uncertainty.get(name) for name in ("flow", "head", "power")]
    uncertainty["efficiency"] = None if None in parts else combined(*parts)
    known = any(value is not None for value in uncertainty.values())
    return Spread(**fluctuation) if fluctuation else None, Spread(**uncertainty) if known else None


def _as_read(values: Floats, group: Group) -> Floats:
    """As a gauge shows them, and without the trend of a sweep."""
    if not (finite := np.isfinite(values)).all():
        values = values[finite]
    if group.damping and len(values) >= 2 * group.damping:
        values = in_blocks(values, group.damping).mean(axis=1)
    if group.sweep_rate and len(values) > 1:
        along = np.arange(len(values)) - (len(values) - 1) / 2
        values = values - along * (values @ along) / (along @ along)
    return values
