"""The charts and headlines of the cutting analysis."""

from collections.abc import Iterator
from dataclasses import replace
from types import SimpleNamespace

from pumpreport.analyses.trim.result import DutyDiameter, Prediction, TrimResult
from pumpreport.base.language import amount, span, tr
from pumpreport.base.quantities import label
from pumpreport.parts.duty import PredictedDuty
from pumpreport.report.charts.curves import measured_series
from pumpreport.report.charts.spec import (
    GREY,
    INK,
    RED,
    Axis,
    Chart,
    Panel,
    Series,
    axis_for,
    band_of,
    flow_axis,
    pairs,
    range_key,
    styled,
)
from pumpreport.report.words import INDEX_SYMBOLS, percent, term, too_deep
from pumpreport.result import Result

_SHALLOWEST = 0.97
_MOST_IN_WORDS = 3  # of the predicted diameters; the tables hold them all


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
        series.append(Series(name, pairs(one.curve, key), corners, band=band_of(one.curve, range_key(key)), **look))
        # Between two points nothing is known, so their ranges are bars.
        bars = [] if one.curve else [band_of([point], range_key(key)) for point in (one.shutoff, one.bep)]
        series += [Series(line=bar, colour=look["colour"], width=2.5) for bar in bars]
    at_duty = pairs([trim.duty.at_duty], key) if trim.duty else []
    return [*series, Series(tr("Duty point"), marks=at_duty, colour=RED, marker="square", filled=False)]


def trim_family_chart(result: Result) -> Chart | None:
    if not (trim := result.trim):
        return None
    panels = [
        Panel(flow_axis(), axis_for(key), _family(result, trim, key))
        for key in ("head_m", "power_kw", "efficiency_pct")
    ]
    panels = [panel for panel in panels if any(series.marks or series.line for series in panel.series)]
    return Chart([replace(panels[0], share=1.4), *panels[1:]], 185)


def _index_series(trim: TrimResult, name: str, number: int) -> Series:
    # Next to the uncut diameter an index is nearly all measuring error, and its band would dwarf the chart.
    samples = [one for one in trim.law_curve if one.ratio <= max([_SHALLOWEST, *(cut.ratio for cut in trim.cuts)])]
    ranges = [
        SimpleNamespace(ratio=one.ratio, ends=getattr(one.index_ranges, name)) for one in samples if one.index_ranges
    ]
    return Series(
        f"{INDEX_SYMBOLS[name]} {label(name)}",
        [(one.ratio, value) for one in samples if (value := getattr(one.indices, name)) is not None],
        [(one.ratio, value) for one in trim.cuts if (value := getattr(one.indices, name)) is not None],
        band=band_of(ranges, "ends", "ratio"),
        **styled(number),
    )


def trim_indices_chart(result: Result) -> Chart | None:
    if not (trim := result.trim) or not (trim.cuts or trim.law != "classical"):
        return None
    indices = {name: _index_series(trim, name, number) for number, name in enumerate(INDEX_SYMBOLS)}
    groups = (("flow", "head"), ("power", "efficiency"), ("shutoff_head", "shutoff_power"))
    panels = [[indices[name] for name in group if indices[name].marks or not trim.cuts] for group in groups]
    return Chart([Panel(Axis(tr("Diameter ratio λ")), Axis(tr("Cutting index")), one) for one in panels if one], 150)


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


def _of_the_duty(trim: TrimResult, duty: DutyDiameter) -> str:
    words = {
        "head": amount(duty.at_duty.head_m, "m"),
        "flow": amount(duty.at_duty.flow_m3h, "m3h"),
        "first": amount(duty.first_step_mm, "mm"),
        "range": span(duty.range_mm, "mm"),
        "diameter": amount(duty.diameter_mm, "mm"),
    }
    step = tr("For {head} at {flow}, trim the impeller to {first} first, and test again.", **words)
    if trim.law == "measured" and not trim.law_is_named:
        return step + " " + tr("The final diameter will be {range}, most likely {diameter}.", **words)
    return step + " " + tr("The final diameter will be {range} ({law}: {diameter}).", law=term(trim.law), **words)


def for_the_duty(trim: TrimResult) -> list[str]:
    """The cut that reaches the duty, if one was asked for."""
    if trim.duty is None:
        return []
    return [_of_the_duty(trim, trim.duty), *([too_deep()] if trim.duty.within_allowance is False else [])]


def _of_a_diameter(one: Prediction) -> Iterator[str]:
    wanted = one.bep.flow_m3h if one.bep else 0.7 * one.curve[-1].flow_m3h
    place: PredictedDuty | None = min(one.curve, key=lambda duty: abs(duty.flow_m3h - wanted), default=one.bep)
    if place and place.head_range_m:
        words = {"diameter": amount(one.diameter_mm, "mm"), "heads": span(place.head_range_m, "m", 3)}
        if one.curve:
            yield tr(
                "Trimmed to {diameter}, the pump gives {heads} at {flow}.",
                flow=amount(place.flow_m3h, "m3h", 3),
                **words,
            )
        else:
            yield tr("Trimmed to {diameter}, the pump gives {heads} at its best efficiency.", **words)


def headlines(result: Result) -> Iterator[str]:
    """The analysis's answers for the first page and the top of its section."""
    if not (trim := result.trim):
        return
    yield from for_the_duty(trim)
    for one in trim.predictions[:_MOST_IN_WORDS]:
        yield from _of_a_diameter(one)
    errors, law = trim.leave_one_out_error_pct, trim.form if trim.form and trim.law_is_named else trim.law
    if law in errors and law != "classical":
        yield tr(
            "{law}: head is predicted within {error} on average, against {classical} by the classical law.",
            law=term(law),
            error=percent(errors[law]),
            classical=percent(errors["classical"]),
        )


CHARTS = {"trim_family": trim_family_chart, "trim_indices": trim_indices_chart, "trim_check": trim_check_chart}
