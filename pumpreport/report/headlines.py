"""The answers in one line each, for the first page and the terminal."""

from collections.abc import Iterator

from pumpreport.base.language import amount, span, tr
from pumpreport.report.reference_tables import outside_the_band
from pumpreport.report.sections import sections
from pumpreport.report.words import compared_label, percent, signed, term, too_deep
from pumpreport.result import Result


def headlines(result: Result) -> list[str]:
    """The answer of each analysis."""
    return [*(line for lines in answers(result).values() for line in lines), *_best_points(result)]


def answers(result: Result) -> dict[str, list[str]]:
    """The same, by the name of the section that opens with them."""
    of_analyses = {name: list(section.headlines(result)) for name, section in sections().items()}
    return {"advice": list(_of_advice(result)), "reference": list(_of_reference(result)), **of_analyses}


def _best_points(result: Result) -> Iterator[str]:
    is_for_another = result.prototype or (result.acceptance and result.acceptance.applies_to != "tested")
    if len(result.runs) == 1 and not is_for_another and (bep := result.runs[0].bep):
        words = {"flow": amount(bep.flow_m3h, "m3h"), "head": amount(bep.head_m, "m")}
        if bep.efficiency_pct:
            yield tr("Best efficiency: {value} at {flow} and {head}.", value=percent(bep.efficiency_pct), **words)
        elif bep.overall_efficiency_pct:
            yield tr(
                "Best overall efficiency: {value} at {flow} and {head}.",
                value=percent(bep.overall_efficiency_pct),
                **words,
            )


def _of_reference(result: Result) -> Iterator[str]:
    if not (reference := result.reference):
        return
    deviations = {name: getattr(reference, f"{name}_deviation_pct") for name in ("head", "power", "efficiency")}
    listed = ", ".join(
        f"{compared_label(name, reference)} {signed(value)}\N{NO-BREAK SPACE}%"
        for name, value in deviations.items()
        if value is not None
    )
    if reference.read_at == "duty":
        yield tr("Against the reference, at the guaranteed flow: {deviations}.", deviations=listed)
    else:
        yield tr("Against the reference, on average: {deviations}.", deviations=listed)
    yield from outside_the_band(reference)


def _of_advice(result: Result) -> Iterator[str]:
    """What to do with a pump that is too high."""
    if not result.acceptance or not (advice := result.acceptance.trim_advice):
        return

    def size(diameter: float | None, ratio: float) -> str:
        return amount(diameter, "mm") if diameter else percent(100 * ratio)

    diameter = size(advice.diameter_mm, advice.ratio)
    if not advice.would_pass:
        yield tr("No trim is advised: trimmed to {diameter}, the pump would still not pass.", diameter=diameter)
    elif advice.first_step_ratio and advice.ratio_range:
        yield tr(
            "Trim the impeller to {first} first, and test again. The final diameter, with which the pump "
            "passes, will be {range} ({law}: {diameter}).",
            first=size(advice.first_step_mm, advice.first_step_ratio),
            range=span(advice.range_mm, "mm")
            if advice.range_mm
            else span([100 * end for end in advice.ratio_range], "pct", 3),
            law=term(advice.law),
            diameter=diameter,
        )
    else:
        yield tr(
            "Trim the impeller to {diameter}. The pump is predicted to pass, with {heads} at the guaranteed flow.",
            diameter=diameter,
            heads=span(advice.head_range_m or (), "m", 3),
        )
    if advice.would_pass and advice.within_allowance is False:
        yield too_deep()
