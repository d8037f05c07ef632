"""The columns that a data file may have: what each measures and what people call it."""

from typing import NamedTuple

from pumpreport.base.language import later, tr


class Quantity(NamedTuple):
    """What a column may hold: its printed name, the kinds of unit that it may be written in, and its range."""

    label: str
    kinds: tuple[str, ...] = ()  # kinds of unit that it may come in; none for a column of text
    example_unit: str = ""
    # In base units, for a quantity that is taken as it is read. What is computed has its range in schemas/readings.py.
    plausible: tuple[float, float] | None = None


_GAUGE = ("pressure", "length")

QUANTITIES: dict[str, Quantity] = {
    "flow": Quantity(later("Flow"), ("flow", "mass_flow"), "m3/h"),
    "head": Quantity(later("Head"), ("length", "pressure"), "m"),
    "inlet_pressure": Quantity(later("Inlet pressure"), _GAUGE, "kPa"),
    "outlet_pressure": Quantity(later("Outlet pressure"), _GAUGE, "kPa"),
    "differential_pressure": Quantity(later("Differential pressure"), _GAUGE, "kPa"),
    "barometric_pressure": Quantity(later("Barometric pressure"), ("pressure",), "kPa", (40e3, 150e3)),
    "water_level": Quantity(later("Water level"), ("length",), "m"),
    "water_depth": Quantity(later("Depth to water"), ("length",), "m"),
    "power": Quantity(later("Shaft power"), ("power",), "kW"),
    "torque": Quantity(later("Torque"), ("torque",), "N*m", (1e-9, 1e8)),
    "motor_power": Quantity(later("Motor input"), ("power",), "kW"),
    "current": Quantity(later("Current"), ("current",), "A", (1e-6, 1e5)),
    "voltage": Quantity(later("Voltage"), ("voltage",), "V", (1, 50e3)),
    "power_factor": Quantity(later("Power factor"), ("ratio",), "-", (0.01, 1)),
    "efficiency": Quantity(later("Efficiency"), ("ratio",), "%"),
    "speed": Quantity(later("Speed"), ("speed",), "rpm"),
    "speed_share": Quantity(later("Speed in per cent"), ("ratio",), "%", (0, 2.5)),
    "drive_frequency": Quantity(later("Drive frequency"), ("frequency",), "Hz", (0, 1000)),
    "temperature": Quantity(later("Temperature"), ("temperature",), "degC"),
    "density": Quantity(later("Density"), ("density",), "kg/m3"),
    "npsh": Quantity(later("NPSH"), ("length",), "m", (0, 2000)),
    "npsh_available": Quantity(later("NPSH available"), ("length",), "m", (-0.5, 20_000)),
    "vibration": Quantity(later("Vibration"), ("velocity",), "mm/s", (0, 1)),
    "bearing_temperature": Quantity(later("Bearing temperature"), ("temperature",), "degC", (-50, 400)),
    "ambient_temperature": Quantity(later("Ambient temperature"), ("temperature",), "degC"),
    "impeller_diameter": Quantity(later("Impeller diameter"), ("length",), "mm", (0.005, 20)),
    "bep_flow": Quantity(later("Flow at best efficiency"), ("flow", "mass_flow"), "m3/h"),
    "bep_head": Quantity(later("Head at best efficiency"), ("length",), "m"),
    "bep_power": Quantity(later("Power at best efficiency"), ("power",), "kW"),
    "bep_efficiency": Quantity(later("Best efficiency"), ("ratio",), "%"),
    "shutoff_head": Quantity(later("Shut-off head"), ("length",), "m"),
    "shutoff_power": Quantity(later("Shut-off power"), ("power",), "kW"),
    "motor_efficiency": Quantity(later("Motor efficiency"), ("ratio",), "%"),
    "mass_flow": Quantity(later("Mass flow"), ("mass_flow",), "kg/h"),
    "meter_pressure": Quantity(later("Flow element's differential pressure"), ("pressure",), "kPa"),
    "weir_head": Quantity(later("Head over the weir"), ("length",), "mm"),
    "tank_volume": Quantity(later("Collected volume"), ("volume",), "L"),
    "tank_mass": Quantity(later("Collected mass"), ("mass",), "kg"),
    "fill_time": Quantity(later("Filling time"), ("time",), "s"),
    "meter_frequency": Quantity(later("Pulse frequency"), ("frequency", "speed"), "Hz"),
    "arm_mass": Quantity(later("Mass on the arm"), ("mass",), "kg"),
    "time": Quantity(later("Time"), ("time",), "s"),
    "stages": Quantity(later("Stages")),
    "viscosity": Quantity(later("Viscosity")),
    "point": Quantity(later("Point")),
    "run": Quantity(later("Run")),
    "model": Quantity(later("Model")),
    "serial": Quantity(later("Serial number")),
    "date": Quantity(later("Date")),
}

PLAUSIBLE = {name: quantity.plausible for name, quantity in QUANTITIES.items() if quantity.plausible}
# No running pump reads zero on these throughout, but an unconnected channel does.
DEAD_IF_ZERO = frozenset(
    {"head", "differential_pressure", "barometric_pressure", "power", "torque", "motor_power", "current", "voltage"}
    | {"power_factor", "efficiency", "speed", "temperature", "npsh", "npsh_available", "vibration"}
    | {"bearing_temperature", "density"}
)
# Without these a result lacks a cross-check or an extra, but none of its numbers changes.
DISPENSABLE = ("vibration", "bearing_temperature", "npsh", "npsh_available")
# A row may end before these without casting doubt on the cells that it has.
OFTEN_BLANK = ("npsh", "efficiency", "vibration", "bearing_temperature")
# What a drive gives in place of a speed.
DRIVE_COLUMNS = ("speed_share", "drive_frequency")
GAUGES = frozenset({"inlet_pressure", "outlet_pressure"})
# What a limit judges by its highest value, wherever on the pump that was read.
LIMITED = ("vibration", "bearing_temperature")
# What a flow element gives in place of a flow.
METER_COLUMNS = ("meter_pressure", "weir_head", "tank_mass", "tank_volume", "meter_frequency", "fill_time")
# The raw readings, by what is computed from them.
RAW_READINGS = {
    "flow": (*METER_COLUMNS, "mass_flow"),
    "head": ("inlet_pressure", "outlet_pressure", "differential_pressure", "water_level", "water_depth"),
    "power": ("torque", "arm_mass", "current", "voltage", "power_factor"),
}
# What a guarantee is checked on, and no column holds under that name.
_ONLY_CHECKED = {
    "overall_efficiency": later("Overall efficiency"),
    "input_power": later("Motor input"),
    "churn_head": later("Head at no flow"),
    "overload_head": later("Head at 150 % flow"),
    "highest_head": later("Highest head (no hump)"),
    "head_rise": later("Rise to shut-off"),
    "driver_load": later("Largest shaft power"),
}


def label(quantity: str) -> str:
    """A quantity's printed name, in the current language."""
    return tr(_ONLY_CHECKED[quantity] if quantity in _ONLY_CHECKED else QUANTITIES[quantity].label)
