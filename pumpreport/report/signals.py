"""The way from signal to reading, as the report's tables."""

from typing import NamedTuple

from pumpreport.base.language import later, tr
from pumpreport.base.quantities import label
from pumpreport.parts.provenance import RawColumn, RawReadings
from pumpreport.parts.signals import Signals, StepKind
from pumpreport.report.tables import Column, Grid, grid, raw_grids
from pumpreport.report.units import as_printed

_STEPS: dict[StepKind, str] = {
    "signal": later("Signal"),
    "calibration": later("Calibration"),
    "mass-flow": later("Mass flow"),
    "orifice": later("Orifice"),
    "nozzle": later("Nozzle"),
    "venturi": later("Venturi tube"),
    "v-notch": later("V-notch"),
    "weir": later("Rectangular weir"),
    "tank": later("Tank and stopwatch"),
    "pulses": later("Pulses"),
    "torque-arm": later("Torque arm"),
    "motor-efficiency": later("Motor efficiency"),
}


class SignalTables(NamedTuple):
    """The tables that show how one file's signals became readings."""

    file: str
    sampled: bool
    grids: list[Grid]


def signal_tables(signals: Signals) -> SignalTables:
    """The steps, and then each column of the file beside what the steps make of it."""
    rows = []
    shown: list[tuple[RawColumn, str]] = []
    for number, step in enumerate(signals.steps, 1):
        shown += [(column, label(column.quantity)) for column in step.inputs if column not in dict(shown)]
        shown.append((step.output, f"{label(step.output.quantity)} ({number})"))
        rows.append(
            {
                "step": f"({number}) {tr(_STEPS[step.kind])}",
                "gives": label(step.output.quantity),
                "formula": step.formula or tr("Linear between the certificate's pairs"),
                "constants": as_printed("; ".join(step.constants)) or None,
            }
        )
    headings = {
        "step": tr("Conversion"),
        "gives": tr("Quantity"),
        "formula": tr("Formula"),
        "constants": tr("Constants"),
    }
    steps = grid(rows, [Column(title, key) for key, title in headings.items()])
    columns = tuple(column for column, _ in shown)
    values = RawReadings(lines=signals.lines, excluded=(False,) * len(signals.lines), columns=columns)
    return SignalTables(signals.file, signals.sampled, [steps, *raw_grids(values, tr("Line"), [t for _, t in shown])])
