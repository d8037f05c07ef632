"""The chart of a continuous log."""

from pumpreport.base.language import tr
from pumpreport.report.charts.spec import INK, Axis, Chart, Panel, Series, axis_for
from pumpreport.result import Result


def log_chart(result: Result) -> Chart | None:
    """Flow and head over time, with the averaged windows shaded. None unless the file is a log."""
    if not (log := result.log):
        return None
    axis = Axis(tr("Time"), "s") if log.axis == "seconds" else Axis(tr("Sample"))
    windows = [(window.start, window.end) for window in log.windows]
    traces = {"flow_m3h": log.flow_m3h, "head_m": log.head_m}
    return Chart(
        [
            Panel(
                axis,
                axis_for(key),
                [Series(None, list(zip(log.position, values, strict=True)), colour=INK, width=0.6)],
                bands=windows,
            )
            for key, values in traces.items()
        ],
        140,
    )
