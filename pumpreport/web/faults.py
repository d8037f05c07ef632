"""The errors of a sheet, by the field that each is about."""

from collections.abc import Iterable
from typing import NamedTuple

from pumpreport.base.finding import Finding
from pumpreport.base.phrase import Heading, Phrase, parameters
from pumpreport.sheet.resolve import KEY_MISSING


class Fault(NamedTuple):
    """One error. Its key has no numbers of entries."""

    key: tuple[str, ...]
    finding: Finding
    is_missing: bool


def faults_in(findings: Iterable[Finding]) -> list[Fault]:
    """Those errors that name a setting."""
    faults = []
    for finding in findings:
        heading = next(parameters(finding.message), None)
        if finding.code == "sheet-invalid" and isinstance(heading, Heading) and isinstance(finding.message, Phrase):
            templates = (getattr(part, "template", None) for part in finding.message.values.values())
            faults.append(Fault(heading.key, finding, KEY_MISSING in templates))
    return faults
