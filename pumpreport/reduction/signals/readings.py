"""Converts what a rig records to readings, in turn: signal to unit, calibration, flow element, torque arm."""

from collections.abc import Sequence

import numpy as np

from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.meters import arm_torque
from pumpreport.ingest.table import Table
from pumpreport.parts.provenance import RawColumn
from pumpreport.parts.signals import Signals, Step
from pumpreport.reduction.method import motor_gives_power
from pumpreport.reduction.point_rows import Group
from pumpreport.reduction.points import means_of
from pumpreport.reduction.signals.conversion import Conversion, Converted, Taken, Trace, constant
from pumpreport.reduction.signals.metering import from_element, from_mass_flow
from pumpreport.reduction.signals.transmitters import calibrate, scale
from pumpreport.schemas.readings import AGREEMENT, largest
from pumpreport.sheet.fields import read_amount
from pumpreport.sheet.model import Sheet

_MOST_SHOWN = 60  # rows of a file whose rows are not gathered into points


def as_readings(table: Table, sheet: Sheet, findings: Findings, *, is_main: bool = True) -> Table:
    """The table with flow, torque and so on in place of their signals. `sheet.columns` is this file's own map."""
    if not len(table.lines):
        return table
    work = Conversion(table, sheet, findings)
    for name, entry in sheet.columns.items():
        if entry.signal and entry.range and name in work.values:
            scale(work, name, entry.signal, entry.range)
    # A certificate in flow or torque is that of the whole element, so it comes after it.
    pairs = sheet.instruments.flow.calibration if sheet.instruments.flow else None
    by_mass = pairs and read_amount(pairs[0].reading).unit.kind == "mass_flow"
    late = ["torque"] if by_mass else ["flow", "torque"]
    calibrate(work, [name for name, _ in sheet.instruments if name not in late], is_main=is_main)
    from_mass_flow(work)
    from_element(work)
    if "arm_mass" in work.values and is_main:
        _from_arm(work)
    calibrate(work, late, is_main=is_main)
    if "motor_efficiency" in work.values and is_main:
        _note_motor_efficiency(work)
    return work.finished()


def _from_arm(work: Conversion) -> None:
    bench, header, line = work.sheet.bench, work.columns["arm_mass"].header, work.table.header_line
    if bench.torque_arm is None:
        mend = Mend.of({"bench.torque_arm": None})
        message = tr("To turn this column into a torque, the test settings need {mend}.", mend=mend)
        spare = {"torque", "power"} & set(work.values)
        work.findings.add("warning" if spare else "error", "meter-incomplete", message, line, header, [mend])
        work.unlisted.add("arm_mass")
        return
    if bench.arm_tare is None:
        work.findings.assume(tr("No tare is given: the torque arm is taken as balanced when empty."))
    torque = arm_torque(work.values["arm_mass"], bench.arm_tare or 0, bench.torque_arm, bench.gravity)
    if "torque" in work.values:
        work.findings.assume(tr("The torque comes from the arm, and is checked against the torque column."))
        work.warn_of_rows(
            "torque-mismatch",
            "torque",
            np.abs(work.values["torque"] - torque) > AGREEMENT * largest(torque),
            lambda value: tr("{value} disagrees with the torque from the arm, which is used.", value=value),
        )
    constants = [constant("L", bench.torque_arm, "m"), constant("m₀", bench.arm_tare or 0, "kg")]
    constants.append(constant("g", bench.gravity, "m/s²"))
    work.take("torque-arm", "T = (m − m₀)·g·L", constants, ["arm_mass"], work.derived("torque", "arm_mass", torque))


def _note_motor_efficiency(work: Conversion) -> None:
    # The archive knows a test by its `readings`, and tests on file had this column without its being read.
    work.unlisted.add("motor_efficiency")
    if "torque" in work.values or not motor_gives_power(set(work.values), work.sheet):
        return
    if work.sheet.motor.efficiency:
        work.findings.assume(tr("The file's motor efficiency is used, and not that of the test settings."))
    efficiency = work.trace("motor_efficiency")
    inputs, output = [], efficiency
    if "motor_power" in work.values:
        inputs = [work.trace("motor_power"), efficiency]
        output = work.derived("power", "motor_power", work.values["motor_power"] * efficiency.values)
    work.steps.append(Taken("motor-efficiency", "P = P₁·ηₘ", [], inputs, output))


def signals_of(table: Table, file: str, groups: Sequence[Group] = ()) -> list[Signals]:
    """The steps of a converted table, with their values at each point; without `groups`, in its rows."""
    if not isinstance(table, Converted) or not table.steps:
        return []
    count = len(table.lines)
    spaced = np.linspace(0, count - 1, min(count, _MOST_SHOWN)).round().astype(int)
    rows = np.array([group.first for group in groups]) if groups else spaced

    def shown(trace: Trace) -> RawColumn:
        column, values = trace
        assert column.unit
        picked = column.unit.from_base(means_of(values, groups) if groups else values[rows])
        return RawColumn(quantity=column.quantity, unit=column.unit_text or "", values=tuple(map(optional, picked)))

    steps = tuple(
        Step(
            kind=step.kind,
            formula=step.formula,
            constants=tuple(step.constants),
            inputs=tuple(map(shown, step.inputs)),
            output=shown(step.output),
        )
        for step in table.steps
    )
    sampled = not groups and len(rows) < count
    return [Signals(file=file, lines=tuple(table.lines[rows].tolist()), sampled=sampled, steps=steps)]
