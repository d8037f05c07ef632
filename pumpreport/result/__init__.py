"""The frozen result: the only thing that crosses from computing to presenting."""

from typing import Any, Literal

from pumpreport.result.acceptance import Acceptance
from pumpreport.result.base import Finding, Frozen, Verdict
from pumpreport.result.lines import Span
from pumpreport.result.log import LogResult
from pumpreport.result.npsh import NpshResult
from pumpreport.result.prototype import PrototypeResult
from pumpreport.result.provenance import (
    ColumnReading,
    Condition,
    Export,
    Identity,
    InputFacts,
    InstrumentFacts,
    LaboratoryFacts,
    PumpFacts,
    RawReadings,
    Style,
)
from pumpreport.result.runs import RunResult
from pumpreport.result.signals import Signals
from pumpreport.result.station import StationResult
from pumpreport.result.trim import TrimResult
from pumpreport.result.vortex import VortexResult

__all__ = ["Finding", "Result"]


class Result(Frozen):
    format: int = 1
    id: str
    status: Literal["evaluated", "rejected"]
    verdict: Verdict | None = None
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[str, ...] = ()
    test: Identity
    pump: PumpFacts
    laboratory: LaboratoryFacts
    conditions: tuple[Condition, ...] = ()
    instruments: tuple[InstrumentFacts, ...] = ()
    report: Style
    inputs: tuple[InputFacts, ...] = ()
    export: Export | None = None
    columns: tuple[ColumnReading, ...] = ()
    lines: tuple[Span, ...] = ()
    """They cover each line of each data file once."""
    readings: RawReadings | None = None
    signals: tuple[Signals, ...] = ()
    """For each file that holds signals, the way from them to the readings."""
    log: LogResult | None = None
    runs: tuple[RunResult, ...] = ()
    acceptance: Acceptance | None = None
    npsh: NpshResult | None = None
    trim: TrimResult | None = None
    station: StationResult | None = None
    vortex: VortexResult | None = None
    prototype: PrototypeResult | None = None

    def rejected_for(self, finding: Finding) -> "Result":
        return self.model_copy(update={"status": "rejected", "verdict": None, "findings": (finding, *self.findings)})

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def to_json(self, indent: int | None = None) -> str:
        return self.model_dump_json(indent=indent)
