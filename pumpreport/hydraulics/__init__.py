"""Pure functions in SI units, with speed in rpm and temperature in °C."""
