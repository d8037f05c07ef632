"""Finds slips that leave every value possible: a gauge's reference, a meter taken for a gauge, a power's unit."""

from collections.abc import Mapping

import numpy as np

from pumpreport.base.findings import MOST_OF_ONE_KIND, Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.hydraulics.water import STANDARD_ATMOSPHERE
from pumpreport.ingest.column_mends import either, ignoring, stating_unit
from pumpreport.ingest.table import Table
from pumpreport.sheet.units import Reference

_SAMPLED_ROWS = 1000  # enough to show what is typical of a long log
_CLEAR_RISE = 2000  # Pa over the whole test; less may be a tank's level
# A rig may head the shaft power "motor power" too, and two instruments on one power differ by a few per cent.
_OVER_THE_INPUT = 1.05
# A meter's difference goes with the square of the flow. No pump's head is so small at low flow.
_METERS_SHARE = 0.4


def inlet_rises(reduced: Mapping[str, Floats]) -> bool:
    """Whether the inlet pressure rises with the flow, which friction forbids."""
    by_flow = reduced["inlet_absolute"][np.argsort(reduced["flow"])]
    return bool(np.all(np.diff(by_flow) >= 0) and by_flow[-1] - by_flow[0] > _CLEAR_RISE)


def _references(*references: Reference) -> list[Mend]:
    return [Mend.of({"columns.inlet_pressure.reference": reference}) for reference in references]


def check_gauges(
    table: Table, reduced: Mapping[str, Floats], sheet_density: float | None, lines: Indices, findings: Findings
) -> None:
    """Queries what the inlet gauge is measured against, until the sheet states that very thing."""
    inlet = table.columns.get("inlet_pressure")
    if inlet and not inlet.reference_is_stated and "inlet_absolute" in reduced and len(lines) >= 3:
        readings = table.values["inlet_pressure"][:: len(table.lines) // _SAMPLED_ROWS + 1]
        rises, at_lowest_flow = inlet_rises(reduced), reduced["inlet_absolute"][np.argmin(reduced["flow"])]
        if inlet.reference == "vacuum" and np.mean(readings < 0) > 0.5 and (rises or not (readings > 0).any()):
            # Read as a vacuum, such readings would have the pressure rise with the flow.
            mends = _references("gauge") if rises else _references("gauge", "vacuum")
            message = tr(
                "The header says vacuum, but the readings are negative. Say which is meant: {mend}.", mend=either(mends)
            )
            findings.error("ambiguous", message, table.header_line, inlet.header, mends)
        elif inlet.reference is None and rises and not (readings < 0).any():
            mends = _references("vacuum", "gauge")
            message = tr(
                "The inlet pressure rises with the flow. If the gauge shows vacuum as a positive number, say "
                "{mend}; if not, {other}.",
                mend=mends[0],
                other=mends[1],
            )
            findings.warning("ambiguous", message, table.header_line, inlet.header, mends)
        elif inlet.reference is None and abs(at_lowest_flow / (2 * STANDARD_ATMOSPHERE) - 1) < 0.07:
            outlet = table.columns.get("outlet_pressure")
            mends = _references("absolute", "gauge")
            if outlet and outlet.reference is None:
                both = {f"columns.{side}_pressure.reference": "absolute" for side in ("inlet", "outlet")}
                mends.insert(1, Mend.of({**both}))
            message = tr(
                "The inlet gauge reads about one atmosphere at the lowest flow. Say what it is measured against: "
                "{mend}.",
                mend=either(mends),
            )
            findings.warning("ambiguous", message, table.header_line, inlet.header, mends)
    frozen = np.flatnonzero(reduced["temperature"] < -1e-9)
    if len(frozen) and sheet_density is None and "density" not in table.values:
        message = tr(
            "Water is ice below 0 °C. Check the temperature, or give {setting} for another liquid.",
            setting=SettingName("[liquid] density"),
        )
        mends = [Mend.of({"liquid.density": None})]
        findings.error("implausible", message, int(lines[frozen[0]]), table.header_of("temperature"), mends)


def report_meter_as_gauge(table: Table, reduced: Mapping[str, Floats], findings: Findings) -> bool:
    """Reports a head that comes from a flow meter's pressure difference. True if it does."""
    if "differential_pressure" not in table.values or {"inlet_pressure", "outlet_pressure"} <= set(table.values):
        return False
    head = reduced["head"][np.argsort(reduced["flow"])]
    if len(head) < 3 or not (head[0] < _METERS_SHARE * head[-1] and np.mean(np.diff(head) >= 0) > 0.5):
        return False
    mend = ignoring("differential_pressure")
    message = tr(
        "This pressure difference grows with the flow, as a flow meter's does, so it is not the pump's. "
        "Leave it out of the head: {mend}.",
        mend=mend,
    )
    findings.error("implausible", message, table.header_line, table.header_of("differential_pressure"), [mend])
    return True


def report_power_over_input(table: Table, reduced: Mapping[str, Floats], lines: Indices, findings: Findings) -> bool:
    """Reports a shaft power over the motor's input. True if that is so in most rows."""
    if "power" not in reduced or "input_power" not in reduced:
        return False
    known = (reduced["power"] > 0) & (reduced["input_power"] > 0)
    ratios = reduced["power"][known] / reduced["input_power"][known]
    over = ratios > _OVER_THE_INPUT
    shaft = "torque" if "torque" in table.values else "power"
    motor = "motor_power" if "motor_power" in table.values else "current"
    if 2 * over.sum() <= len(over):
        for ratio, line in list(zip(ratios[over], lines[known][over].tolist(), strict=True))[:MOST_OF_ONE_KIND]:
            message = tr(
                "The shaft power is {factor} times the motor's input, which no motor can do. Check this row.",
                factor=amount(ratio, digits=3),
            )
            findings.warning("implausible", message, line, table.header_of(shaft))
        return False
    mends = [stating_unit(shaft), stating_unit(motor)]
    if motor == "current":
        mends.append(Mend.of(dict.fromkeys(("motor.voltage", "motor.power_factor", "motor.phases"))))
    message = tr(
        "The shaft power is {factor} times the motor's input in most rows, which no motor can do. Check that the "
        "columns are not swapped, and correct what is wrong: {mends}.",
        factor=amount(float(np.median(ratios)), digits=3),
        mends=either(mends),
    )
    # An input from the current rests on the nameplate, so it cannot convict a measured shaft power.
    report = findings.warning if motor == "current" else findings.error
    report("implausible", message, table.header_line, table.header_of(shaft), mends)
    return motor != "current"
