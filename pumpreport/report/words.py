"""Names and one-line summaries that the report and the terminal share."""

from collections.abc import Iterator

from pumpreport.base.language import amount, decimals_for, display_unit, fixed, later, shown, tr
from pumpreport.base.quantities import label
from pumpreport.parts.acceptance import Acceptance, Check, JudgedPoint
from pumpreport.parts.provenance import ColumnReading
from pumpreport.parts.reference import ReferenceResult
from pumpreport.parts.runs import RunResult
from pumpreport.report.units import as_printed
from pumpreport.result import Result

_TERMS = {
    "pass": later("Pass"),
    "fail": later("Fail"),
    "inconclusive": later("Inconclusive"),
    "error": later("Error"),
    "warning": later("Warning"),
    "note": later("Note"),
    "gauge": later("gauge"),
    "absolute": later("absolute"),
    "vacuum": later("vacuum"),
    "data": later("Readings"),
    "sheet": later("Test settings"),
    "npsh": later("Drop tests"),
    "reference": later("Reference curves"),
    "guarantee": later("Guarantee"),
    "hydrostatic": later("Hydrostatic test"),
    "running": later("Mechanical run"),
    "attachment": later("Attachment"),
    "order": later("Row of the order list"),
    "logo": later("Logo"),
    "font": later("Font"),
    "template": later("Template"),
    "small-pump": later("small-pump tolerances"),
    "classical": later("Classical law"),
    "double-channel": later("Published double-channel law"),
    "measured": later("Measured law"),
    "steep": later("Steep law"),
    "constant": later("Measured law, constant indices"),
    "linear": later("Measured law, linear indices"),
    "quadratic": later("Measured law, quadratic indices"),
    "operating": later("As it runs (P1)"),
    "trim": later("Trim to P0"),
    "least-flow": later("Trim to the least flow"),
    "best_trim": later("Best trim"),
    "allowed_trim": later("Best allowed trim"),
    "speed_control": later("Speed control"),
    "best_speed": later("Best speed"),
    "throttling": later("Throttling"),
    "component": later("Component method"),
    "given": later("given"),
    "fitted": later("fitted"),
    "shortcut": later("short cut"),
    "bench.speed": later("Test speed"),
    "bench.inlet_diameter": later("Inlet bore"),
    "bench.outlet_diameter": later("Outlet bore"),
    "bench.inlet_gauge_height": later("Inlet gauge height"),
    "bench.outlet_gauge_height": later("Outlet gauge height"),
    "bench.inlet_tap_distance": later("Inlet tap to flange"),
    "bench.outlet_tap_distance": later("Flange to outlet tap"),
    "bench.pipe_roughness": later("Pipe roughness"),
    "bench.water_level": later("Water level"),
    "bench.barometric_pressure": later("Barometric pressure"),
    "bench.gravity": later("Gravity"),
    "liquid.temperature": later("Temperature"),
    "liquid.density": later("Density"),
    "liquid.vapour_pressure": later("Vapour pressure"),
    "motor.efficiency": later("Motor efficiency"),
    "motor.rated_power": later("Motor rating"),
    "motor.voltage": later("Voltage"),
    "motor.power_factor": later("Power factor"),
    "motor.rated_frequency": later("Rated frequency"),
    "motor.efficiency_uncertainty": later("Uncertainty of the motor's efficiency"),
    "motor.phases": later("Phases"),
}
_PROPER_NAMES = {
    "pfleiderer": "Pfleiderer", "medici": "Medici", "fromm": "Fromm", "moody_1925": "Moody 1925",
    "moody_1942": "Moody 1942", "ackeret": "Ackeret", "hutton": "Hutton", "canaan": "Canaan",
    "iec_60193": "IEC 60193", "jis_b8327": "JIS B 8327", "nijhuis": "Nijhuis",
}  # fmt: skip
INDEX_SYMBOLS = {
    "flow": "n1",
    "head": "n2",
    "power": "n3",
    "efficiency": "n4",
    "shutoff_head": "n20",
    "shutoff_power": "n30",
}


def term(key: str) -> str:
    """The printed name of one of the result's keywords, in the current language."""
    return tr(_TERMS[key]) if key in _TERMS else _PROPER_NAMES[key]


def yes_or_no(answer: bool | None) -> str | None:
    """The answer as a word; None stays None."""
    return None if answer is None else tr("yes") if answer else tr("no")


def judged_points(acceptance: Acceptance | None) -> list[JudgedPoint]:
    """The main guarantee point, then the further ones. Empty without a guarantee."""
    return [acceptance, *acceptance.further_points] if acceptance else []


def run_name(run: RunResult, result: Result) -> str:
    """What tells this run from the others."""
    parts = []
    if run.impeller_diameter_mm and len({other.impeller_diameter_mm for other in result.runs}) > 1:
        parts.append(amount(run.impeller_diameter_mm, "mm"))
    if run.speed_rpm and len({other.speed_rpm for other in result.runs}) > 1:
        parts.append(amount(run.speed_rpm, "rpm"))
    if run.name:
        parts.append(run.name if len(run.name) > 4 else tr("Run {name}", name=run.name))
    return ", ".join(parts) or tr("Measured")


def reading_of(column: ColumnReading) -> str:
    """How a column was read: its quantity, unit and pressure reference, or that it was not used."""
    if column.quantity is None:
        return tr("not used")
    parts = [
        label(column.quantity),
        column.unit and as_printed(column.unit),
        term(column.reference) if column.reference else None,
    ]
    return ", ".join(filter(None, parts)) + (" " + tr("(by the test settings)") if column.mapped_by_sheet else "")


def compared_label(name: str, reference: ReferenceResult) -> str:
    """What is compared with the reference as "head", "power" or "efficiency"."""
    return label(
        {"power": "input_power", "efficiency": "overall_efficiency"}.get(name, name) if reference.with_motor else name
    )


def checks_as_stated(point: JudgedPoint) -> Iterator[tuple[str, Check]]:
    """A point's checks, with the heads as pressures where the contract states one."""
    for name, check in point.checks:
        if check and point.pressure_kpa and check.unit == "m" and name != "npsh":
            figures = check.model_dump(
                include={"guaranteed", "value", "lower", "upper", "at_least", "at_most"}, exclude_none=True
            )
            per_metre = point.pressure_kpa / point.head_m
            yield (
                name,
                check.model_copy(update={key: per_metre * head for key, head in figures.items()} | {"unit": "kpa"}),
            )
        elif check:
            yield name, check


def check_figures(check: Check) -> dict[str, str]:
    """The check's numbers, with decimals enough that a value outside its band never prints as the limit."""
    numbers = {
        key: shown(value, check.unit)
        for key in ("guaranteed", "value", "lower", "upper")
        if (value := getattr(check, key)) is not None
    }
    decimals = decimals_for(numbers["guaranteed"])

    def printed() -> dict[str, str]:
        return {key: fixed(value, decimals) for key, value in numbers.items()}

    while (
        check.passed is False and decimals < 9 and printed().get("value", "") in map(printed().get, ("lower", "upper"))
    ):
        decimals += 1
    figures = printed()
    lower, upper = figures.get("lower"), figures.get("upper")
    permitted = f"{lower} – {upper}" if lower and upper else f"≥ {lower}" if lower else f"≤ {upper}"
    return {"value": _bounds(check), **figures, "permitted": permitted, "unit": display_unit(check.unit).symbol}


def _bounds(check: Check) -> str:
    """What is known of a value that the readings only bracket."""
    if check.at_most is None:
        return "–"
    highest = fixed(shown(check.at_most, check.unit), 2)
    return f"≤ {highest}" if check.at_least is None else f"{fixed(shown(check.at_least, check.unit), 2)}–{highest}"


def signed(percent: float | None, outside: bool = False) -> str:
    """A margin that is `outside` its band never prints as zero."""
    if percent is None:
        return "–"
    return f"{percent:+z.{max(2, decimals_for(percent, 1)) if outside else 2}f}".replace("-", "−")


def outcome(check: Check) -> str:
    """The word for a check: within, outside or undecided."""
    return outcome_in_words(check.passed)


def outcome_in_words(passed: bool | None) -> str:
    """The same for any value that has limits."""
    return tr("undecided") if passed is None else tr("within") if passed else tr("outside")


def check_line(quantity: str, check: Check) -> str:
    """One check on one line: its value, what is permitted, and the outcome."""
    figures = check_figures(check)
    return tr(
        "{quantity}: {value} {unit}, permitted {permitted}: {outcome}",
        quantity=label(quantity),
        value=figures["value"],
        unit=figures["unit"],
        permitted=figures["permitted"],
        outcome=outcome(check),
    )


def percent(value: float, decimals: int = 1) -> str:
    """A value that is already in per cent, with a sign that does not wrap away from it."""
    return f"{fixed(value, decimals)}\N{NO-BREAK SPACE}%"


def too_deep() -> str:
    """The warning that goes with an impeller cut beyond the allowed one."""
    return tr("That trim is deeper than is allowed at this specific speed.")
