"""The keys of a result."""

from typing import Any, Literal

from pydantic import Field

from pumpreport.analyses.registry import Answers
from pumpreport.base.finding import Finding
from pumpreport.base.frozen import Frozen, Message
from pumpreport.parts.acceptance import Acceptance
from pumpreport.parts.dossier import CheckResult, HydrostaticResult, RunningResult
from pumpreport.parts.duty import Verdict
from pumpreport.parts.lines import Span
from pumpreport.parts.log import LogResult
from pumpreport.parts.npsh import NpshResult
from pumpreport.parts.provenance import (
    ColumnReading,
    Condition,
    Export,
    Identity,
    InputFacts,
    InstrumentFacts,
    LaboratoryFacts,
    NamesInFile,
    PumpFacts,
    RawReadings,
    Style,
)
from pumpreport.parts.reference import ReferenceResult
from pumpreport.parts.runs import RunResult
from pumpreport.parts.signals import Signals


class _Common(Frozen):
    """The keys that every result has."""

    format: int = 1
    id: str
    status: Literal["evaluated", "rejected"]
    verdict: Verdict | None = None
    outcomes: dict[str, Verdict] = Field(default_factory=dict)
    """That of each part: guarantee, reference, hydrostatic, running and checks. `verdict` is the worst of them."""
    findings: tuple[Finding, ...] = ()
    assumptions: tuple[Message, ...] = ()
    test: Identity
    pump: PumpFacts
    names_in_file: NamesInFile = NamesInFile()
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
    reference: ReferenceResult | None = None
    hydrostatic: HydrostaticResult | None = None
    running: RunningResult | None = None
    checks: tuple[CheckResult, ...] = ()


class Result(Answers, _Common):
    """What one test gave: the common keys, and then the answer of each analysis."""

    def rejected_for(self, finding: Finding) -> "Result":
        undone: dict[str, Any] = {"status": "rejected", "verdict": None, "outcomes": {}}
        return self.model_copy(update={**undone, "findings": (finding, *self.findings)})

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def to_json(self, indent: int | None = None) -> str:
        return self.model_dump_json(indent=indent)
