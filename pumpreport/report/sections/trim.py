"""The charts and headlines of the cutting analysis."""

from collections.abc import Iterator
from dataclasses import replace

from pumpreport.analyses.trim.result import TrimResult
from pumpreport.base.language import amount, tr
from pumpreport.base.quantities import label
from pumpreport.report.charts.curves import measured_series
from pumpreport.report.charts.spec import GREY, INK, RED, Axis, Chart, Panel, Series, axis_for, flow_axis, pairs, styled
from pumpreport.report.words import INDEX_SYMBOLS, percent, term, too_deep
from pumpreport.result import Result


def _family(result: Result, trim: TrimResult, key: str) -> list[Series]:
    """Measured diameters as markers on their fit, predicted ones as bare lines."""
    tested = [trim.base, *trim.cuts]
    series = measured_series(result, key) or [
        Series(amount(one.diameter_mm, "mm"), marks=pairs([one.shutoff, one.bep], key), **styled(number))
        for number, one in enumerate(tested)
    ]
    for number, one in enumerate([*trim.predictions, *([trim.duty] if trim.duty else [])]):
        name = tr("{diameter}, predicted", diameter=amount(one.diameter_mm, "mm"))
        corners = [] if one.curve else pairs([one.shutoff, one.bep], key)
        look = styled(number + 1)
        look["colour"] = INK if one is trim.duty else GREY
        look["filled"] = False
        series.append(Series(name, pairs(one.curve, key), corners, **look))
    at_duty = pairs([trim.duty.at_duty], key) if trim.duty else []
    return [*series, Series(tr("Duty"), marks=at_duty, colour=RED, marker="square", filled=False)]


def trim_family_chart(result: Result) -> Chart | None:
    if not (trim := result.trim):
        return None
    panels = [
        Panel(flow_axis(), axis_for(key), _family(result, trim, key))
        for key in ("head_m", "power_kw", "efficiency_pct")
    ]
    panels = [panel for panel in panels if any(series.marks or series.line for series in panel.series)]
    return Chart([replace(panels[0], share=1.4), *panels[1:]], 185)


def trim_indices_chart(result: Result) -> Chart | None:
    if not (trim := result.trim) or not (trim.cuts or trim.law != "classical"):
        return None
    indices = [
        Series(
            f"{symbol} {label(name)}",
            [(one.ratio, value) for one in trim.law_curve if (value := getattr(one.indices, name)) is not None],
            [(one.ratio, value) for one in trim.cuts if (value := getattr(one.indices, name)) is not None],
            **styled(number),
        )
        for number, (name, symbol) in enumerate(INDEX_SYMBOLS.items())
    ]
    return Chart([Panel(Axis(tr("Diameter ratio λ")), Axis(tr("Cutting index")), indices)], 150)


def trim_check_chart(result: Result) -> Chart | None:
    if not (trim := result.trim) or not trim.cuts:
        return None
    if result.runs:
        series = [replace(one, line=()) for one in measured_series(result, "head_m")]
        series += [
            Series(term(trim.law), pairs(one.predicted_curve, "head_m"), colour=INK, width=0.9) for one in trim.cuts
        ]
        return Chart([Panel(flow_axis(), axis_for("head_m"), series)], 160)
    panels = []
    for key in ("flow_m3h", "head_m", "power_kw"):
        measured = [
            (one.diameter_mm, value) for one in (trim.base, *trim.cuts) if (value := getattr(one.bep, key, None))
        ]
        predicted = [(one.diameter_mm, value) for one in trim.cuts if (value := getattr(one.predicted_bep, key, None))]
        series = [
            Series(tr("Measured"), marks=measured),
            Series(term(trim.law), sorted([*measured[:1], *predicted]), colour=INK, width=0.9),
        ]
        panels += [Panel(Axis(tr("Impeller diameter"), "mm"), axis_for(key), series)] if measured else []
    return Chart(panels, 135)


def headlines(result: Result) -> Iterator[str]:
    """Its answers for the first page."""
    if not (trim := result.trim):
        return
    errors = trim.leave_one_out_error_pct
    if (error := errors.get(trim.form or trim.law)) is not None and trim.law != "classical":
        yield tr(
            "{law}: head is predicted within {error} on average, against {classical} by the classical law.",
            law=term(trim.form or trim.law),
            error=percent(error),
            classical=percent(errors["classical"]),
        )
    if trim.duty:
        duty = trim.duty.at_duty
        yield tr(
            "{head} at {flow} needs an impeller of {diameter}.",
            head=amount(duty.head_m, "m"),
            flow=amount(duty.flow_m3h, "m3h"),
            diameter=amount(trim.duty.diameter_mm, "mm"),
        )
        if trim.duty.within_allowance is False:
            yield too_deep()


CHARTS = {"trim_family": trim_family_chart, "trim_indices": trim_indices_chart, "trim_check": trim_check_chart}
