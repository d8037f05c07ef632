"""The whole computation: read, validate, reduce, analyse."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from pumpreport.analyses.registry import WholeSheet
from pumpreport.analyses.stage import analyse
from pumpreport.base.errors import MACHINE_ERRORS
from pumpreport.base.findings import Findings, Refusal, machine_trouble, own_failure
from pumpreport.base.language import speaking, tr
from pumpreport.base.mend import Mend
from pumpreport.inbox.job import Input, Job
from pumpreport.ingest.orders.own_row import narrowed
from pumpreport.ingest.stage import Files, read
from pumpreport.parts.duty import Verdict
from pumpreport.reduction.stages import reduce, validate
from pumpreport.result import Result
from pumpreport.result.assembly import assemble
from pumpreport.result.printable import with_unprintable_named
from pumpreport.result.style import style_of
from pumpreport.sheet.layers import language_of
from pumpreport.sheet.resolve import Resolved

_MOST_TRIED = 10  # unread conditions, each of which costs an evaluation or two

Given = TypeVar("Given")
Made = TypeVar("Made")


def evaluate_job(job: Job) -> Result:
    """Evaluates one job. Never raises on any input: a fault gives a rejected result."""
    return evaluate_with_sheet(job)[0]


def evaluate_with_sheet(
    job: Job, language: str | None = None, is_smoothed: bool = False
) -> tuple[Result, dict[str, Any]]:
    """The result, and the sheet as it stands after merging its layers. `is_smoothed`: the data is a model's curves."""
    stated, units = language_of(job.sheets.tables)
    language = language or stated
    main = job.one("data") or next(reversed(job.all_of("sheet")), None)
    findings = Findings(main.name if main else None)
    with speaking(language, units), np.errstate(all="ignore"):
        read_files = _stage(_read, job, findings)
    files = read_files or Files(Resolved(WholeSheet(), {}, frozenset()))
    style = style_of(files, language, units)
    with style.spoken(), np.errstate(all="ignore"):
        validated = _stage(validate, read_files, findings)
        reduced = _stage(reduce, validated, findings)
        if reduced and is_smoothed:
            reduced = replace(reduced, case=reduced.case.as_smoothed())
        if reduced and reduced.case.sheet.judges_the_curves and not findings.rejected:
            tried = [(one, _verdicts_under(one.readings, job)) for one in list(findings.open_conditions)[:_MOST_TRIED]]
            reduced = replace(reduced, case=replace(reduced.case, verdicts_if_read=tried))
        analysed = _stage(analyse, reduced, findings)
        result = assemble(job, files, validated, reduced, analysed, style, findings)
        checked = _stage(partial(with_unprintable_named, job), result, findings)
        return checked or assemble(job, files, validated, reduced, analysed, style, findings), files.resolved.tables


def as_recorded(job: Job, result: Result) -> Job:
    """The job as its report embeds it, with its own reference and its own row of the order list alone."""
    return narrowed(job, result.pump.model, result.pump.serial)


def _verdicts_under(readings: Sequence[Mend], job: Job) -> list[Mapping[str, Verdict]]:
    """The outcomes that the job would get with each of these settings. A reading that is rejected cannot be meant."""
    verdicts = []
    for reading in readings:
        findings, other = Findings(), replace(job, inputs=(*job.inputs, Input("sheet", "as read", reading.as_sheet())))
        reduced = _stage(reduce, _stage(validate, _stage(_read, other, findings), findings), findings)
        if analysed := _stage(analyse, reduced, findings):
            verdicts.append(analysed.outcomes)
    return verdicts


def _read(job: Job, findings: Findings) -> Files:
    return read(job, WholeSheet, findings)


def _stage(step: Callable[[Given, Findings], Made | None], given: Given | None, findings: Findings) -> Made | None:
    """None if this stage or an earlier one could not go on; the findings say why."""
    if given is None:
        return None
    try:
        return step(given, findings)
    except Refusal as refusal:
        findings.refuse(refusal)
    except MemoryError:
        findings.error("machine-fault", tr("There is not enough memory for this file. Export less at a time."))
    except MACHINE_ERRORS as error:
        findings.error("machine-fault", machine_trouble(error))
    except Exception as error:  # a fault of ours must not stop the other jobs
        findings.error("internal-error", own_failure(error))
    return None
