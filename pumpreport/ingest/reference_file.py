"""Reads the file of a test's reference curves."""

from dataclasses import dataclass

from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.names import as_compared
from pumpreport.base.phrase import SettingName
from pumpreport.inbox.job import Job
from pumpreport.inbox.references import reference_name, reference_of
from pumpreport.ingest.captions import are_of_several_curves, read_caption
from pumpreport.ingest.columns import mapped_names
from pumpreport.ingest.document import holds_readings
from pumpreport.ingest.excel.workbook import is_workbook, worksheet_texts
from pumpreport.ingest.excel.worksheets import Worksheets, read_worksheets
from pumpreport.ingest.table import Table, read_table
from pumpreport.sheet.columns import Column
from pumpreport.sheet.layers import same_name
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.reading import File
from pumpreport.sheet.reference import Reference


@dataclass(frozen=True)
class ReferenceFile:
    """A table of finished curves, or else the readings of an earlier test on the same bench."""

    name: str
    table: Table
    columns: dict[str, Column]
    is_of_the_bench: bool


def read_reference(
    job: Job, sheet: Sheet, settings: Reference, findings: Findings
) -> tuple[ReferenceFile | None, Worksheets | None]:
    """Reads the reference by its own headers. A file that gives no flow and head that way is read as the test's is.

    Also gives its worksheets, if it has one for each diameter.
    """
    name, file = reference_name(job, sheet.pump.model), reference_of(job, sheet.pump.model)
    if name is None:
        # A bench may set the band once, and only some of its models have curves.
        message = tr(
            "No file of reference curves is named. Give it as {setting}.", setting=SettingName("[reference] data")
        )
        severity = findings.warning if settings.decides else findings.note
        severity("no-reference", message, mends=[Mend.of({"reference.data": None})])
        return None, None
    findings = findings.about_further_file(name, "reference")
    if file is None:
        message = tr(
            "This file of reference curves is missing, or cannot be read. Check it, and its name under {setting}.",
            setting=SettingName("[reference] data"),
        )
        findings.error("file-missing", message)
        return None, None
    options, columns, needed = settings.reading(File()), settings.columns or {}, {"drive_frequency"}
    needed = needed if sheet.motor.rated_frequency else set()
    if names := _worksheets_of_diameters(file.content, options, columns):
        own = sheet.model_copy(update={"file": options, "columns": columns, "exclude": []})
        joined, worksheets = read_worksheets(name, file.content, own, names, findings, needed)
        if joined is None:
            return None, worksheets
        _check_its_model(joined, sheet.pump.model, findings)
        return ReferenceFile(name, joined, columns, is_of_the_bench=False), worksheets
    plain = _sound_table(file.content, options, columns)
    is_of_the_bench = not (plain and {"flow", "head"} <= set(plain.values))
    as_the_test = settings.reading(sheet.file), sheet.columns
    if is_of_the_bench and settings.columns is None and _sound_table(file.content, *as_the_test):
        options, columns = as_the_test
    try:
        table = read_table(file.content, options, columns, findings, needed=needed)
    except Refusal as refusal:
        findings.refuse(_for_a_reference(refusal))
        return None, None
    if (data := job.one("data")) and data.sha256 == file.sha256 and options == sheet.file:
        findings.warning(
            "identity-mismatch", tr("The reference is this test's own file, so the comparison shows nothing.")
        )
    _check_its_model(table, sheet.pump.model, findings)
    return ReferenceFile(name, table, columns, is_of_the_bench), None


def _worksheets_of_diameters(content: bytes, options: File, columns: dict[str, Column]) -> list[str]:
    """The worksheets with readings, if their names differ only in a diameter. Others may be of several models."""
    if options.worksheet or not is_workbook(content):
        return []
    try:
        names = list(worksheet_texts(content, None, lambda text: holds_readings(text, options, mapped_names(columns))))
    except Refusal:
        return []
    captions = [one for name in names if (one := read_caption(name, "length"))]
    are_alike = len(captions) == len(names) and len({one.rest.casefold() for one in captions}) == 1
    return names if are_alike and are_of_several_curves([one.amount for one in captions]) else []


def _for_a_reference(refusal: Refusal) -> Refusal:
    """Several worksheets may be several tests, or the runs of one. A reference is one table."""
    single = [
        mend for mend in refusal.mends if mend.settings[0].key[0] != "test" and isinstance(mend.settings[0].value, str)
    ]
    if refusal.code != "ambiguous" or not single or single[0].settings[0].key != ("file", "worksheet"):
        return refusal
    message = tr(
        "The reference has several worksheets of curves. Choose one, {mend}; or name each worksheet by its impeller "
        'diameter, such as "250 mm".',
        mend=single[0],
    )
    return Refusal(refusal.code, message, mends=single)


def _check_its_model(table: Table, model: str | None, findings: Findings) -> None:
    named = [*table.labels.get("model", ()), *(fact.value for fact in table.facts if fact.key == "model")]
    models = list({as_compared(one): one for one in named if one}.values())
    if len(models) > 1:
        message = tr(
            "The reference holds several models ({values}). Give each model a file or a worksheet of its own.",
            values=quoted(", ".join(models[:5])),
        )
        findings.error("several-tests", message, table.header_line)
    elif models and model and not same_name(models[0], model):
        message = tr(
            'The reference is of the model "{other}", and the pump of "{model}". Check that it is the right file.',
            other=quoted(models[0]),
            model=quoted(model),
        )
        findings.warning("identity-mismatch", message)


def _sound_table(content: bytes, options: File, columns: dict[str, Column]) -> Table | None:
    findings = Findings()
    try:
        table = read_table(content, options, columns, findings)
    except Refusal:
        return None
    return None if findings.rejected else table
