"""The jobs that people come to do, each with its few fields and the columns of its blank form."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pumpreport.base.language import later
from pumpreport.sheet.schema import Key

KindName = Literal["acceptance", "cavitation", "trim", "station", "vortex", "prototype", "energy"]


@dataclass(frozen=True)
class Kind:
    """One job. Fields are dotted keys, and one that ends in "?" may stay empty."""

    title: str
    question: str
    at_the_bench: str
    groups: Mapping[str, str]  # each heading with its fields
    columns: tuple[str, ...] = ("flow", "head", "power")
    analysis: str | None = None  # the table that asks for it

    def fields(self, heading: str) -> list[tuple[Key, bool]]:
        """Each key, and whether it is needed."""
        return [(tuple(one.rstrip("?").split(".")), not one.endswith("?")) for one in self.groups[heading].split()]


_PUMP = later("Pump")
_SIZED = "pump.model? pump.serial? pump.speed pump.impeller_diameter"
KINDS: dict[str, Kind] = {
    "acceptance": Kind(
        later("Acceptance test"),
        later("Does the pump meet its guarantee?"),
        later("Take at least five points, with one just below the guaranteed flow and one just above it."),
        {
            _PUMP: "pump.model pump.serial pump.speed test.date",
            later("Guarantee"): "guarantee.flow guarantee.head guarantee.efficiency? guarantee.grade",
        },
    ),
    "cavitation": Kind(
        later("Cavitation"),
        later("How much NPSH does the pump need?"),
        later(
            "Hold the flow, and lower the suction head in steps until the head has fallen by more than 3 %. "
            "Give each flow a run number of its own."
        ),
        {
            _PUMP: "pump.model? pump.serial? pump.speed pump.stages?",
            later("Guarantee"): "guarantee.flow? guarantee.head? guarantee.npsh?",
            later("Drop tests that stand in a second file"): "npsh.data?",
        },
        ("run", "flow", "head", "npsh_available"),
    ),
    "trim": Kind(
        later("Impeller trim"),
        later("Which diameter gives the duty point?"),
        later("Take a whole curve at each diameter that you have. One is enough, and three give the narrowest range."),
        {
            _PUMP: "pump.model? pump.speed pump.impeller_diameter",
            later("Duty point to reach"): "trim.duty.flow trim.duty.head",
            later("Further curves to predict"): "trim.diameters?",
        },
        ("impeller_diameter", "flow", "head", "power"),
        "trim",
    ),
    "station": Kind(
        later("Pump station"),
        later("Where does the pump run in its system, and what would save energy?"),
        later("Take the pump's curve with its power. Note the static head, and the pipes' loss at one flow."),
        {
            _PUMP: _SIZED,
            later("System"): "station.static_head station.motor_efficiency station.minimum_flow?",
            later("The pipes' loss at one flow"): "station.loss.flow station.loss.head",
            later("Running cost"): "station.hours? station.tariff? station.currency?",
        },
        analysis="station",
    ),
    "vortex": Kind(
        later("Vortex pump"),
        later("What are its curves at other speeds, and which size gives a duty point?"),
        later("Take the curve from shut-off to the largest flow. Measure the impeller and its channel."),
        {
            _PUMP: _SIZED,
            later("Impeller and channel"): "vortex.impeller_width vortex.channel_height vortex.speeds?",
            later("Duty point to size a pump for"): "vortex.design.flow? vortex.design.head?",
        },
        analysis="vortex",
    ),
    "prototype": Kind(
        later("Model to prototype"),
        later("What will the full-size pump do?"),
        later("Take the model's curve with its power, on both sides of the best efficiency."),
        {
            later("Model pump"): "pump.model? pump.speed pump.impeller_diameter liquid.temperature?",
            later("Prototype"): "prototype.diameter prototype.speed prototype.method?",
        },
        analysis="prototype",
    ),
    "energy": Kind(
        later("Energy grade"),
        later("Does its efficiency meet the legal minimum in China or the EU?"),
        later("Take the curve with its power, from 75 % to 110 % of the flow of best efficiency at least."),
        {_PUMP: "pump.model? pump.serial? pump.speed pump.stages?", later("Kind of pump"): "energy.china? energy.eu?"},
        analysis="energy",
    ),
}


def kind_of(tables: Mapping[str, Any]) -> str:
    """The job that a test's settings ask for."""
    asked = (name for name, kind in KINDS.items() if kind.analysis in tables)
    return next(asked, "cavitation" if "npsh" in tables and "guarantee" not in tables else "acceptance")
