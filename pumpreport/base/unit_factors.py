"""The factors between SI units and those that results and people use."""

SECONDS_PER_MINUTE = 60
SECONDS_PER_HOUR = 3600
SECONDS_PER_DAY = 86_400
HOURS_PER_YEAR = 8760
MM_PER_M = 1000
MM2_PER_M2 = 1e6
LITRES_PER_M3 = 1000
WATTS_PER_KW = 1000
KW_PER_WATT = 1e-3
PA_PER_KPA = 1000
KPA_PER_PA = 1e-3
JOULES_PER_KWH = 3.6e6

# A value on a limit meets it, whatever the last bits of the arithmetic say.
ROUNDING = 1e-9
