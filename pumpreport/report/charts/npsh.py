"""The charts of the drop tests."""

from pumpreport.base.language import amount, tr
from pumpreport.report.charts.spec import GREY, INK, RED, Axis, Chart, Panel, Series, axis_for, flow_axis, pairs, styled
from pumpreport.report.words import judged_points
from pumpreport.result import Result


def npsh_chart(result: Result) -> Chart | None:
    """Each drop test's head over NPSH, with its NPSH3 marked. None without drop tests."""
    if not (npsh := result.npsh) or not npsh.tests:
        return None
    drops = []
    for number, test in enumerate(npsh.tests):
        # Results of earlier releases hold the readings only as measured.
        carried = pairs(test.readings, "head_at_test_flow_m", "npsh_at_test_flow_m")
        readings = sorted(carried or pairs(test.readings, "head_m", "npsh_m"))
        marks = [] if any(reading.count > 1 for reading in test.readings) else readings
        level = [(readings[0][0], test.dropped_head_m), (readings[-1][0], test.dropped_head_m)]
        found = [] if test.npsh3_m is None else [(test.npsh3_m, test.dropped_head_m)]
        drops += [
            Series(amount(test.flow_m3h, "m3h"), readings, marks, **styled(number), width=0.9, size=1.8),
            Series(tr("3 % drop"), level, colour=GREY, dash="dotted", width=0.8),
            Series("NPSH3", marks=found, colour=INK, marker="ring", size=3.6),
        ]
    panels = [Panel(Axis(tr("NPSH"), "m", from_zero=True), axis_for("head_m"), drops, share=1.4)]
    bounded = [test for test in npsh.tests if test.npsh3_m is None and test.at_most_m is not None]
    if npsh.points or bounded:
        promised = [(p.flow_m3h, p.checks.npsh.guaranteed) for p in judged_points(result.acceptance) if p.checks.npsh]
        over_flow = [
            Series(None, pairs(npsh.curve, "npsh3_m"), pairs(npsh.points, "npsh3_m"), INK, marker="ring", size=3.6),
            Series(tr("Guarantee"), marks=promised, colour=RED, marker="square", filled=False),
        ]
        if bounded:
            over_flow.append(Series(tr("At most"), marks=pairs(bounded, "at_most_m"), colour=INK, marker="down"))
        panels.append(Panel(flow_axis(), Axis("NPSH3", "m", from_zero=True), over_flow))
    return Chart(panels, 165)
