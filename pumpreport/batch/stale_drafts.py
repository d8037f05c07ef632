"""Whether a draft still stands for what is in the inbox."""

from pathlib import Path

from pumpreport.archive.ledger import Entry
from pumpreport.batch.inbox_lookup import Disk, evaluated
from pumpreport.batch.questions import Questions
from pumpreport.batch.writer import Writer
from pumpreport.inbox.discovery import load, locate_file
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import split
from pumpreport.register import rules
from pumpreport.register.book import Test
from pumpreport.register.decisions import ANOTHER_TEST
from pumpreport.register.matching import file_says_otherwise
from pumpreport.register.unchanged import recognise
from pumpreport.sheet.layers import is_defaults


def change_since(writer: Writer, draft: Entry, test: Test, drafted: Job) -> str | None:
    """What has happened to a draft's files. It does not matter if they have left, or now hold another test."""
    book = writer.book
    if question := next((one for one in Questions(writer.layout) if one.test_key == test.key), None):
        return f"its files have changed since. Answer the question {question.id} first, with `pumpreport decide`."
    sources, part = Disk(book, writer.layout).where(test)
    if (source := next((Path(one) for one in sources if Path(one).is_file()), None)) is None:
        return None
    # The inbox is at least the folder of the highest bench.toml that the draft had.
    levels = max((file.name.count("../") for file in drafted.all_of("sheet") if is_defaults(file.name)), default=0)
    location = locate_file(source, source.parents[min(levels, len(source.parents) - 1)])
    disk = Disk(book, writer.layout, [location])
    for job in (job for job in split(load(location)) if (job.part_value or "") == part or job.faults):
        known = recognise(book, job, disk)
        if known and not known.entry.is_rejection:
            continue
        summary = evaluated(job)
        if summary["reasons"] and not file_says_otherwise(draft.summary, summary):
            return f"its files have changed since, and the test was rejected or will be: {summary['reasons'][0]}"
        decision = ANOTHER_TEST if summary["reasons"] else rules.decide(book, job, summary, None, disk)
        if decision.test is test and decision.action in ("revise", "hold"):
            return "its files have changed since. Run the inbox again, and check the new draft."
    return None
