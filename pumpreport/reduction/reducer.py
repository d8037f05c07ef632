"""Head, power, efficiency and NPSH from the readings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from pumpreport.base.quantities import PLAUSIBLE
from pumpreport.hydraulics import pump, water
from pumpreport.hydraulics.arrays import Floats, Values
from pumpreport.ingest.columns import Column
from pumpreport.reduction.method import Method
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.rig import Motor

_SAMPLED_ROWS = 1000  # enough to show what is typical of a long log
DEFAULT_TEMPERATURE = 20.0
_PASSED_ON = (*PLAUSIBLE, "shutoff_head", "shutoff_power")

Readings = Mapping[str, Floats]


def _of_water(formula: Callable[[float], float], temperature: Values) -> Values:
    """A temperature out of range is reported by validation; here it must only not raise."""
    distinct, place = np.unique(np.clip(np.nan_to_num(temperature, nan=20), 0, 350), return_inverse=True)
    return np.array([formula(float(value)) for value in distinct])[place].reshape(np.shape(temperature))


def _share(output: Floats, power: Floats | None) -> Floats | None:
    return None if power is None else output / np.where(power > 0, power, np.nan)


def logged_or(logged: Floats | None, stated: Values) -> Values:
    """Slow quantities are often noted only now and then; the gaps take the median."""
    if logged is None or np.isnan(logged).all():
        return stated
    return np.where(np.isnan(logged), np.nanmedian(logged), logged) if np.isnan(logged).any() else logged


def liquid_temperature(raw: Readings, sheet: Sheet) -> Values:
    """The liquid's temperature as logged, else as the sheet states it, else the default."""
    stated = sheet.liquid.temperature
    return logged_or(raw.get("temperature"), DEFAULT_TEMPERATURE if stated is None else stated)


def motor_efficiency(motor: Motor, input_power: Values) -> Values:
    """The motor's efficiency at the load that this input gives. Beyond a curve's ends, theirs holds."""
    if not isinstance(motor.efficiency, list):
        return motor.efficiency
    loads, efficiencies = np.array(sorted((entry.load, entry.efficiency) for entry in motor.efficiency)).T
    fine = np.union1d(loads, np.linspace(loads[0], loads[-1], 1001))
    along = np.interp(fine, loads, efficiencies)
    return np.interp(input_power, fine * (motor.rated_power or 0) / along, along)


@dataclass(frozen=True)
class Reducer:
    """Turns the readings of one file into hydraulic quantities, by the method chosen for it."""

    method: Method
    columns: Mapping[str, Column]
    sheet: Sheet

    def reduce(self, raw: Readings) -> dict[str, Floats]:
        """Everything that the readings give. A derived column of the file comes back as `stated_…`."""
        flow = raw["flow"]
        temperature = self._temperature(raw)
        density = self._density(raw, temperature)
        head = self._head(raw, density) + self._tap_friction("inlet", flow, temperature)
        head = head + self._tap_friction("outlet", flow, temperature)
        output = pump.hydraulic_power(flow, head, density, self.sheet.bench.gravity)
        power, input_power = self._power(raw), self._input_power(raw)
        reduced = {
            "flow": flow, "head": head, "density": density, "temperature": temperature, "speed": self._speed(raw),
            "power": power, "input_power": input_power,
            "efficiency": _share(output, power),
            "overall_efficiency": _share(output, input_power),
            **{name: raw.get(name) for name in _PASSED_ON},
        }  # fmt: skip
        reduced["efficiency" if self.method.power == "efficiency" else "stated_efficiency"] = raw.get("efficiency")
        if self.method.head != "head" and "head" in raw:
            reduced["stated_head"] = self._as_head(raw, "head", density)
        if self.method.power != "power":
            reduced["stated_power"] = raw.get("power")
        if self.method.power == "motor":
            reduced["motor_efficiency"] = raw.get("motor_efficiency")
        for side in ("inlet", "outlet"):
            if f"{side}_pressure" in raw:
                reduced[f"{side}_absolute"] = self._gauge(raw, f"{side}_pressure", density) + self._air(raw)
        return {name: values + np.zeros_like(flow) for name, values in reduced.items() if values is not None}

    def signals(self, raw: Readings) -> dict[str, Floats]:
        """The quantities whose steadiness counts, cheaply enough for every sample of a long log."""
        thinned = {name: values[:: len(values) // _SAMPLED_ROWS + 1] for name, values in raw.items()}
        signals = {
            "flow": raw["flow"],
            "head": self._head(raw, np.median(self._density(thinned, np.median(self._temperature(thinned))))),
        }
        if self.method.power == "torque":
            signals["torque"] = raw["torque"]
        power = self._power(raw) if self.method.power != "none" else self._input_power(raw)
        if power is not None:
            signals["power"] = power
        return signals | ({"speed": raw["speed"]} if "speed" in raw else {})

    def npsh_available(self, raw: Readings) -> Floats:
        """(p1 + p_atm − p_vapour)/ρg + v1²/2g + z1, less the friction from the tap to the flange."""
        bench, temperature = self.sheet.bench, self._temperature(raw)
        density = self._density(raw, temperature)
        vapour = self.sheet.liquid.vapour_pressure
        if vapour is None:
            vapour = _of_water(water.vapour_pressure, temperature)
        above_vapour = self._gauge(raw, "inlet_pressure", density) + self._air(raw) - vapour
        bore = bench.inlet_diameter or bench.outlet_diameter
        return np.asarray(
            pump.pressure_head(above_vapour, density, bench.gravity)
            + (pump.velocity_head(raw["flow"], bore, bench.gravity) if bore else 0)
            + (bench.inlet_gauge_height or 0)
            - self._tap_friction("inlet", raw["flow"], temperature)
        )

    def _temperature(self, raw: Readings) -> Values:
        return liquid_temperature(raw, self.sheet)

    def _density(self, raw: Readings, temperature: Values) -> Values:
        return self.sheet.liquid.density or logged_or(raw.get("density"), _of_water(water.density, temperature))

    def _speed(self, raw: Readings) -> Values:
        """The speed as logged, else as the sheet states it, else by the drive's setting, else the specified one."""
        specified, rated = self.sheet.pump.speed, self.sheet.motor.rated_frequency
        if "speed" in raw or self.sheet.bench.speed or not specified:
            return raw.get("speed", self.sheet.bench.speed)
        if "speed_share" in raw:
            return specified * logged_or(raw["speed_share"], 1.0)
        return specified * logged_or(raw.get("drive_frequency"), rated) / rated if rated else specified

    def _air(self, raw: Readings) -> Values:
        stated = self.sheet.bench.barometric_pressure or water.STANDARD_ATMOSPHERE
        return logged_or(raw.get("barometric_pressure"), stated)

    def _is_length(self, name: str) -> bool:
        unit = self.columns[name].unit
        return unit is not None and unit.kind == "length"

    def _as_head(self, raw: Readings, name: str, density: Values) -> Values:
        return raw[name] if self._is_length(name) else pump.pressure_head(raw[name], density, self.sheet.bench.gravity)

    def _gauge(self, raw: Readings, name: str, density: Values) -> Values:
        pressure = raw[name] * density * self.sheet.bench.gravity if self._is_length(name) else raw[name]
        reference = self.columns[name].reference
        return (
            -pressure if reference == "vacuum" else pressure - self._air(raw) if reference == "absolute" else pressure
        )

    def _head(self, raw: Readings, density: Values) -> Values:
        bench, flow, source = self.sheet.bench, raw["flow"], self.method.head
        if source == "head":
            return self._as_head(raw, "head", density)
        if source == "differential_pressure":
            head = self._as_head(raw, source, density)
        else:
            rise = self._gauge(raw, "outlet_pressure", density)
            inlet_height: Values
            if source == "gauges":
                rise, inlet_height = (rise - self._gauge(raw, "inlet_pressure", density), bench.inlet_gauge_height or 0)
            else:
                inlet_height = (
                    -raw["water_depth"] if "water_depth" in raw else raw.get("water_level", bench.water_level)
                )
            head = pump.pressure_head(rise, density, bench.gravity) + ((bench.outlet_gauge_height or 0) - inlet_height)
        if bench.outlet_diameter and source == "submersible":
            return head + pump.velocity_head(flow, bench.outlet_diameter, bench.gravity)
        if bench.outlet_diameter and bench.inlet_diameter:
            per_flow_squared = pump.velocity_head(1, bench.outlet_diameter, bench.gravity) - pump.velocity_head(
                1, bench.inlet_diameter, bench.gravity
            )
            return head + per_flow_squared * flow**2
        return head

    def _tap_friction(self, side: str, flow: Floats, temperature: Values) -> Values:
        bench = self.sheet.bench
        length = getattr(bench, f"{side}_tap_distance")
        if not length or self.method.head == "head" or (side, self.method.head) == ("inlet", "submersible"):
            return 0.0
        roughness = pump.PIPE_ROUGHNESS if bench.pipe_roughness is None else bench.pipe_roughness
        viscosity = _of_water(water.kinematic_viscosity, temperature)
        return pump.friction_head(flow, getattr(bench, f"{side}_diameter"), length, roughness, viscosity, bench.gravity)

    def _input_power(self, raw: Readings) -> Values:
        motor = self.sheet.motor
        if self.method.motor_input == "current":
            voltage, power_factor = (raw.get("voltage", motor.voltage), raw.get("power_factor", motor.power_factor))
            return pump.electrical_power(voltage, raw["current"], power_factor, motor.phases or 3)
        return raw["motor_power"] if self.method.motor_input == "motor_power" else None

    def _power(self, raw: Readings) -> Values:
        if self.method.power == "torque":
            return pump.shaft_power(raw["torque"], self._speed(raw))
        if self.method.power == "motor":
            input_power = self._input_power(raw)
            if "motor_efficiency" in raw:
                return input_power * raw["motor_efficiency"]
            return input_power * motor_efficiency(self.sheet.motor, input_power)
        return raw["power"] if self.method.power == "power" else None
