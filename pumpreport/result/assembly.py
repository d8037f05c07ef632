"""Puts together what the stages gave. A rejected result keeps only how its files were read."""

from pumpreport.analyses.registry import Answers
from pumpreport.analyses.stage import Analysed
from pumpreport.base.findings import Findings
from pumpreport.inbox.job import Job
from pumpreport.ingest.orders.own_row import narrowed
from pumpreport.ingest.stage import DataFile, Files
from pumpreport.ingest.stated import columns_read
from pumpreport.parts.lines import Span
from pumpreport.parts.provenance import Export, LaboratoryFacts, Style
from pumpreport.reduction.stages import Account, Reduced, Validated
from pumpreport.result import restated
from pumpreport.result.model import Result


def assemble(
    job: Job,
    files: Files,
    validated: Validated | None,
    reduced: Reduced | None,
    analysed: Analysed | None,
    style: Style,
    findings: Findings,
) -> Result:
    """A stage that was not reached is None."""
    files, sheet = validated.files if validated else files, files.resolved.sheet
    main = validated.account if validated else Account()
    drops = reduced.drop_account if reduced else Account()
    lines = (*_lines(files.data, main), *_lines(files.drops, drops), *(reduced.further_lines if reduced else ()))
    if findings.rejected or analysed is None:
        main, drops, reduced, analysed = Account(), Account(), None, Analysed(Answers())
    result = Result(
        id="-".join(filter(None, [sheet.test.id, job.part_value])) if sheet.test.id else job.name,
        status="rejected" if findings.rejected else "evaluated",
        verdict=analysed.verdict,
        outcomes=dict(analysed.outcomes),
        findings=findings.listed(),
        assumptions=() if findings.rejected else tuple(findings.assumptions),
        test=restated.identity(sheet, job.sheets.shared_id),
        pump=restated.pump_facts(reduced.case.sheet if reduced else sheet),
        names_in_file=files.names,
        laboratory=LaboratoryFacts(**sheet.laboratory.model_dump()),
        conditions=restated.conditions(sheet),
        instruments=restated.instruments(sheet),
        report=style,
        inputs=restated.inputs(narrowed(job, sheet.pump.model, sheet.pump.serial)),
        export=Export(value=job.part.value, sha256=job.part.export_sha256) if job.part else None,
        columns=tuple(
            one
            for file in (files.data, files.drops, files.reference, files.running)
            if file
            for one in columns_read(file.table, file.name)
        ),
        lines=lines,
        signals=main.signals + drops.signals,
        readings=main.readings,
        log=main.log,
        runs=tuple(run.result for run in reduced.case.all_runs) if reduced else (),
        acceptance=analysed.acceptance,
        npsh=analysed.npsh,
        reference=analysed.reference,
        **vars(analysed.dossier),
        **dict(analysed.answers),
    )
    if its := files.reference_worksheets:
        result = result.model_copy(
            update={key: its.counted_back(getattr(result, key)) for key in ("findings", "lines")}
        )
    return files.worksheets.counted_back(result) if files.worksheets else result


def _lines(file: DataFile | None, account: Account) -> tuple[Span, ...]:
    if file is None:
        return ()
    return account.lines or file.table.fates.spans(file.name, file.table.lines)
