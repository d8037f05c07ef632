"""Warns of the characters that a report can only print as their codes."""

from pumpreport.base import typefaces
from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName
from pumpreport.inbox.job import Job
from pumpreport.result.model import Result

_MOST_NAMED = 8


def with_unprintable_named(job: Job, result: Result, findings: Findings) -> Result | None:
    """The result with a warning of characters that no font has.

    None if the laboratory's font cannot be used; the findings then say why.
    """
    if result.status == "rejected":
        return result
    font = job.one("font")
    try:
        own = typefaces.own_characters(font.content) if font else frozenset()
    except Refusal as refusal:
        findings.about(font.name if font else None).refuse(refusal)
        return None
    lacking = typefaces.stand_ins(result.to_json(), result.report.language, own).values()
    if not (codes := [code for code in lacking if code.startswith("[U+")]):
        return result
    message = tr(
        "No font has some characters of this test, which print as {codes}. Name a .ttf file that has them as "
        "{setting}.",
        setting=SettingName("[report] font"),
        codes=" ".join(codes[:_MOST_NAMED]) + (" …" if len(codes) > _MOST_NAMED else ""),
    )
    own_findings = Findings(findings.file)
    own_findings.warning("character-missing", message)
    return result.model_copy(update={"findings": (*own_findings.listed(), *result.findings)})
