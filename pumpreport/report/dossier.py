"""Each part of an acceptance test in a row: what is required, what was found, and its outcome."""

from collections.abc import Iterator
from typing import NamedTuple

from pumpreport.base.language import amount, tr
from pumpreport.parts.dossier import CheckResult, HydrostaticResult, RunningResult
from pumpreport.parts.duty import Verdict
from pumpreport.parts.reference import ReferenceResult
from pumpreport.report.reference_tables import deviations_of, limits_of
from pumpreport.report.units import as_printed
from pumpreport.report.words import compared_label, signed, term
from pumpreport.result import Result


class PartRow(NamedTuple):
    """One part, or one further check. Its outcome is None where it is only put on record."""

    name: str
    required: str
    found: str
    outcome: Verdict | None


def _listed(*pieces: str | None) -> str:
    return tr("; ").join(filter(None, pieces)) or "–"


def _of_the_reference(reference: ReferenceResult | None) -> tuple[str, str]:
    if reference is None:
        return "–", "–"
    required, found = [], []
    for name, band in reference.bands.items():
        required.append(f"{compared_label(name, reference)} {limits_of(band)}")
        if deviations := deviations_of(name, reference):
            found.append(f"{signed(min(deviations))} … {signed(max(deviations))}\N{NO-BREAK SPACE}%")
    return _listed(*required), _listed(*found)


def _of_the_hydrostatic(test: HydrostaticResult) -> tuple[str, str]:
    least = test.least_pressure_kpa and tr(
        "≥ {least} for a working pressure of {working}",
        least=amount(test.least_pressure_kpa, "kpa", 5),
        working=amount(test.working_pressure_kpa or 0, "kpa", 5),
    )
    found = _listed(
        None if test.pressure_kpa is None else amount(test.pressure_kpa, "kpa", 5),
        None if test.duration_min is None else amount(test.duration_min, "min"),
        None if test.leaks is None else tr("it leaks") if test.leaks else tr("no leak"),
    )
    return _listed(least or None, "≥\N{NO-BREAK SPACE}" + amount(test.least_duration_min, "min"), tr("no leak")), found


def _beside(value: float, limit: float | None, unit: str) -> str:
    """With digits enough that a value over its limit never prints as that limit."""
    texts = (amount(value, unit, digits) for digits in range(3, 9))
    return next((text for text in texts if limit is None or value <= limit or text != amount(limit, unit)), "")


def _of_the_run(run: RunningResult) -> tuple[str, str]:
    rise, highest = run.rise_limit_k, run.temperature_limit_degc
    required = _listed(
        None if rise is None else tr("rise {value}", value="≤\N{NO-BREAK SPACE}" + amount(rise, "k")),
        None if highest is None else "≤\N{NO-BREAK SPACE}" + amount(highest, "degc"),
        tr("must settle"),
        None if run.least_duration_min is None else "≥\N{NO-BREAK SPACE}" + amount(run.least_duration_min, "min"),
    )
    return required, _listed(
        None if run.rise_k is None else tr("rise {value}", value=_beside(run.rise_k, rise, "k")),
        None if run.highest_degc is None else tr("highest {value}", value=_beside(run.highest_degc, highest, "degc")),
        None if run.settled is None else tr("settled") if run.settled else tr("not settled"),
        None if run.duration_min is None else amount(run.duration_min, "min"),
    )


def check_row(check: CheckResult) -> PartRow:
    """A further check, with its figures as they were written."""
    value, least, most = (as_printed(check.stated.get(key, "")) for key in ("value", "least", "most"))
    ends = [text if text[0] in "<>≤≥＜＞" else f"{sign} {text}" for sign, text in (("≥", least), ("≤", most)) if text]
    required = _listed(*ends)
    outcome: Verdict = "inconclusive" if check.passed is None else "pass" if check.passed else "fail"
    found = value or (tr("see the attachment") if check.attachment else "–")
    return PartRow(check.name, required, found, outcome if check.is_judged else None)


def part_rows(result: Result) -> Iterator[PartRow]:
    """Every part but the guarantee, which has a table of its own."""
    figures = {"reference": _of_the_reference(result.reference)}
    figures |= {"hydrostatic": _of_the_hydrostatic(result.hydrostatic)} if result.hydrostatic else {}
    figures |= {"running": _of_the_run(result.running)} if result.running else {}
    for part, (required, found) in figures.items():
        if part in result.outcomes:
            yield PartRow(term(part), required, found, result.outcomes[part])
    yield from map(check_row, result.checks)


def row_in_a_line(row: PartRow) -> str:
    """The row for a terminal or a message."""
    words = {"name": row.name, "found": row.found, "outcome": term(row.outcome) if row.outcome else tr("on record")}
    if row.required == "–":
        return (
            tr("{name}: {found}: {outcome}", **words)
            if row.found != "–"
            else tr(": ").join([row.name, words["outcome"]])
        )
    return tr("{name}: {found}, required {required}: {outcome}", required=row.required, **words)
