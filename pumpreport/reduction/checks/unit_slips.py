"""Finds the wrong units that would explain an impossible efficiency or temperature."""

import numpy as np

from pumpreport.base.mend import Mend
from pumpreport.hydraulics.arrays import Floats
from pumpreport.ingest.table import Table
from pumpreport.sheet.units import read_unit

_COMMON = (
    "m3/h", "L/s", "L/min", "m3/s", "gpm", "m", "ft", "kPa", "MPa", "bar", "psi", "kW", "W", "hp", "N*m", "lbf*ft",
)  # fmt: skip
# The power of each column in the efficiency.
_EXPONENTS = {
    "flow": 1, "head": 1, "outlet_pressure": 1, "differential_pressure": 1, "power": -1, "torque": -1,
    "motor_power": -1,
}  # fmt: skip
_USUAL_BEST = (0.25, 0.92)
_USUAL_WATER = (0, 60)  # °C


def likely_units(name: str, values: Floats, table: Table) -> list[Mend]:
    """Each other unit of one column under which the values of `name` would be usual ones."""
    highest = float(np.nanmax(values))
    if name == "temperature" and (column := table.columns.get(name)) and column.unit:
        others = {spelling: unit for spelling in ("degF", "K") if (unit := read_unit(spelling))}
        celsius = {spelling: unit.to_base(column.unit.from_base(highest)) for spelling, unit in others.items()}
        return [_mend(name, one) for one, value in celsius.items() if _USUAL_WATER[0] < value < _USUAL_WATER[1]]
    mends = []
    for quantity, exponent in _EXPONENTS.items() if name in ("efficiency", "overall_efficiency") else ():
        own = column.unit if (column := table.columns.get(quantity)) else None
        for spelling in _COMMON:
            other = read_unit(spelling)
            if own and other and other.kind == own.kind:
                best = highest * (other.factor / own.factor) ** exponent
                mends += [_mend(quantity, spelling)] if _USUAL_BEST[0] < best < _USUAL_BEST[1] else []
    return mends


def _mend(quantity: str, unit: str) -> Mend:
    return Mend.of({f"columns.{quantity}.unit": unit})
