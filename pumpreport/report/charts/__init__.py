"""The charts that a template can ask for by name. Each gives None where the result has nothing for it."""

from collections.abc import Callable

from pumpreport.report.charts import analyses, curves, log, npsh
from pumpreport.report.charts.spec import Chart
from pumpreport.result import Result

CHARTS: dict[str, Callable[[Result], Chart | None]] = {
    "head": curves.head_chart,
    "power": curves.power_chart,
    "log": log.log_chart,
    "npsh": npsh.npsh_chart,
    "trim_family": analyses.trim_family_chart,
    "trim_indices": analyses.trim_indices_chart,
    "trim_check": analyses.trim_check_chart,
    "station_head": analyses.station_head_chart,
    "station_efficiency": analyses.station_efficiency_chart,
    "vortex": analyses.vortex_chart,
    "prototype_methods": analyses.prototype_methods_chart,
    "prototype_curves": analyses.prototype_curves_chart,
}
