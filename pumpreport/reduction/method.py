"""Decides how head and power follow from the columns at hand, and says what is missing or assumed."""

from dataclasses import dataclass
from typing import Literal

from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName, setting_names
from pumpreport.base.quantities import DRIVE_COLUMNS
from pumpreport.ingest.column_mends import ignoring, naming
from pumpreport.ingest.similar_headers import may_be_a_gauge
from pumpreport.ingest.table import Table
from pumpreport.reduction.checks.missing_column import missing_column
from pumpreport.reduction.checks.unread_values import check_unread
from pumpreport.sheet.model import Sheet

_STANDARD_ATMOSPHERE_KPA = 101.325
HeadSource = Literal["gauges", "submersible", "differential_pressure", "head"]
PowerSource = Literal["torque", "motor", "power", "efficiency", "none"]


@dataclass(frozen=True)
class Method:
    """Where head, shaft power and motor input come from in one data file."""

    head: HeadSource
    power: PowerSource
    motor_input: Literal["motor_power", "current", "none"]


def choose_method(table: Table, sheet: Sheet, findings: Findings, *, with_power: bool = True) -> Method | None:
    """The method for a table; None if its readings cannot be reduced, and the findings say why."""
    has = set(table.values)
    head = _head_source(has, sheet)
    complete = "flow" in has and head is not None and not table.unusable
    faults = [] if "flow" in has | table.unusable else [missing_column("flow", table, _on_meters(table))]
    if _head_source(has | table.unusable, sheet) is None:
        faults.append(_missing_head(has | table.unusable, table))
    for fault in faults:
        findings.refuse(fault)
    if faults and table.sample and not len(table.lines):
        raise faults[-1]  # the rows were passed over for want of these columns, which is no second fault
    if head is None:
        return None
    method = _with_power(head, table, sheet, findings) if with_power else Method(head, "none", "none")
    if method and complete:
        _state_assumptions(method, table, sheet, findings)
    return method if complete else None


def report_missing(quantity: str, table: Table, findings: Findings, advice: str = "") -> None:
    """Rejects the job for want of this column."""
    findings.refuse(missing_column(quantity, table, advice))


def _on_meters(table: Table) -> str:
    if any(header.unit and header.unit.kind in ("flow", "mass_flow") for header in table.headers):
        return ""
    return tr(
        "If it comes from an orifice, a weir, a tank or pulses, describe that under {setting}.",
        setting=SettingName("[meter]"),
    )


def _head_source(has: set[str], sheet: Sheet) -> HeadSource | None:
    if {"inlet_pressure", "outlet_pressure"} <= has:
        return "gauges"
    if "differential_pressure" in has:
        return "differential_pressure"
    if "outlet_pressure" in has and (sheet.bench.water_level is not None or has & {"water_level", "water_depth"}):
        return "submersible"
    return "head" if "head" in has else None


def _missing_head(has: set[str], table: Table) -> Refusal:
    if "outlet_pressure" in has:
        return missing_column(
            "inlet_pressure",
            table,
            tr("For a submersible pump, give {setting} instead.", setting=SettingName("[bench] water_level")),
        )
    if "inlet_pressure" in has:
        return missing_column("outlet_pressure", table)
    return missing_column("head", table, tr("Inlet and outlet pressure, or their difference, will do too."))


def motor_gives_power(has: set[str], sheet: Sheet) -> bool:
    """Whether the shaft power comes from the motor's input.

    A stated shaft power yields to a measured input, but not to a current and a nameplate power factor.
    """
    by_current = "current" in has and all(
        key in has or getattr(sheet.motor, key) for key in ("voltage", "power_factor")
    )
    known = bool(sheet.motor.efficiency) or "motor_efficiency" in has
    return known and ("motor_power" in has or (by_current and "power" not in has))


def _with_power(head: HeadSource, table: Table, sheet: Sheet, findings: Findings) -> Method | None:
    has, motor = set(table.values), sheet.motor
    lacking = [key for key in ("voltage", "power_factor") if key not in has and getattr(motor, key) is None]
    motor_input: Literal["motor_power", "current", "none"] = (
        "motor_power" if "motor_power" in has else "current" if "current" in has and not lacking else "none"
    )
    if "torque" in has:
        if "speed" not in has | table.unusable and sheet.bench.speed is None:
            report_missing(
                "speed",
                table,
                findings,
                tr("Torque needs the test speed; {setting} will do too.", setting=SettingName("[bench] speed")),
            )
            return None
        return Method(head, "torque", motor_input)
    if motor_gives_power(has, sheet):
        return Method(head, "motor", motor_input)
    if "power" in has:
        return Method(head, "power", motor_input)
    if "current" in has and motor_input == "none":
        message = tr(
            "Power cannot be computed from the current without {keys}.",
            keys=setting_names(f"[motor] {key}" for key in lacking),
        )
        mend = Mend.of({f"motor.{key}": None for key in lacking})
        findings.warning("column-missing", message, table.header_line, table.header_of("current"), [mend])
    return Method(head, "efficiency" if "efficiency" in has and motor_input == "none" else "none", motor_input)


def _state_assumptions(method: Method, table: Table, sheet: Sheet, findings: Findings) -> None:
    has = set(table.values)
    if sheet.liquid.density is None and not has & {"temperature", "density"} and sheet.liquid.temperature is None:
        findings.assume(
            tr("No temperature is given: the liquid is taken as clean water at {value}.", value=amount(20, "degc"))
        )
    if has.isdisjoint(("speed", *DRIVE_COLUMNS)) and sheet.bench.speed is None and sheet.pump.speed:
        findings.assume(tr("No test speed is given: the readings are taken to be at the specified speed."))
    if method.head != "head":
        _state_head_assumptions(method, table, sheet, findings)
    elif "inlet_pressure" in has and may_be_a_gauge(table.headers[table.columns["head"].position]):
        mends = [_namings(table, "head", "outlet_pressure")[1], ignoring("inlet_pressure")]
        message = tr(
            "This column is read as the pump's whole head, so the inlet gauge does not count. If it is the outlet "
            "gauge, say {mend}; if not, {other}.",
            mend=mends[0],
            other=mends[1],
        )
        findings.warning("ambiguous", message, table.header_line, table.header_of("head"), mends)
    if method.motor_input == "current" and sheet.motor.phases is None:
        findings.assume(tr("The motor is taken to have three phases."))
    if method.power == "none" and method.motor_input != "none":
        findings.assume(tr("No motor efficiency is given, so the efficiency is the overall one, of pump and motor."))
    if method.power == "power" and not table.columns["power"].named:
        statement = tr(
            'The column "{header}" is read as shaft power. If it is the motor\'s input, name it as {setting}.',
            setting=SettingName("[columns] motor_power"),
            header=quoted(table.header_of("power")),
        )
        if (has & {"current", "voltage"} or sheet.motor.efficiency) and "motor_power" not in has:
            mends = _namings(table, "power", "motor_power")
            findings.warning("ambiguous", statement, table.header_line, table.header_of("power"), mends)
        else:
            findings.assume(statement)
    check_unread(table, sheet, findings)


def _namings(table: Table, read_as: str, other: str) -> list[Mend]:
    """Confirms a column as what it is read as, or makes it the other quantity, in the same unit."""
    column = table.columns[read_as]
    renamed = naming(other, table.headers, column.position)
    if table.headers[column.position].unit != column.unit:
        renamed[f"columns.{other}.unit"] = column.unit_text
    return [Mend.of(naming(read_as, table.headers, column.position)), Mend.of(renamed)]


def _state_head_assumptions(method: Method, table: Table, sheet: Sheet, findings: Findings) -> None:
    bench = sheet.bench
    gauges = [table.columns[name] for name in ("inlet_pressure", "outlet_pressure") if name in table.values]
    if method.head == "submersible":
        if bench.outlet_diameter is None:
            findings.assume(tr("No outlet bore is given: the velocity head is left out."))
        entry = sheet.columns.get("water_level")
        if "water_level" in table.values and not (entry and (entry.name or entry.position)):
            message = tr(
                "The water level is read as a height above the reference plane. If it is a depth below it, name the "
                "column as {setting}.",
                setting=SettingName("[columns] water_depth"),
            )
            mends = _namings(table, "water_level", "water_depth")
            findings.warning("ambiguous", message, table.header_line, table.header_of("water_level"), mends)
    elif bench.inlet_diameter is None or bench.outlet_diameter is None:
        findings.assume(tr("The two bores are not both given: they are taken as equal, so velocity heads cancel."))
    if method.head == "differential_pressure":
        findings.assume(tr("The differential gauge's lines are taken as full of liquid, so heights cancel."))
        return
    if bench.inlet_gauge_height is None and method.head == "gauges":
        findings.assume(tr("No height is given for the inlet gauge: it is taken to be on the reference plane."))
    if bench.outlet_gauge_height is None:
        findings.assume(tr("No height is given for the outlet gauge: it is taken to be on the reference plane."))
    if any(gauge.reference is None for gauge in gauges):
        findings.assume(tr("Pressures not marked absolute or vacuum are gauge pressures."))
    if any(gauge.unit and gauge.unit.kind == "length" for gauge in gauges):
        findings.assume(tr("A pressure in plain metres or feet is a column of the test liquid."))
    if sum(gauge.reference == "absolute" for gauge in gauges) == 1:
        assume_air_pressure(table, sheet, findings)


def assume_air_pressure(table: Table, sheet: Sheet, findings: Findings) -> None:
    """States the assumption of a standard atmosphere, if neither sheet nor file gives the air pressure."""
    if sheet.bench.barometric_pressure is None and "barometric_pressure" not in table.values:
        findings.assume(
            tr(
                "No barometric pressure is given: it is taken as {value}.",
                value=amount(_STANDARD_ATMOSPHERE_KPA, "kpa", 6),
            )
        )
