"""The data files that the page makes: a blank form, typed readings, and several diameters' tests as one."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from pumpreport.base.language import speaking, tr
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.inbox.job import Job
from pumpreport.ingest.excel.workbook import is_workbook, worksheet_names
from pumpreport.ingest.numbers import looks_like_number
from pumpreport.report.spreadsheet import blank_form
from pumpreport.result import Result
from pumpreport.sheet.fields import read_as
from pumpreport.web.folders import Refused
from pumpreport.web.kinds import KINDS, Kind

_JOINED = {"flow_m3h": "flow [m3/h]", "head_m": "head [m]", "power_kw": "power [kW]", "speed_rpm": "speed [rpm]"}


def headers_of(kind: Kind) -> list[str]:
    """The headers of a job's readings, in the current language."""
    units = ((name, QUANTITIES[name].example_unit) for name in kind.columns)
    return [f"{label(name)} [{unit}]" if unit else label(name) for name, unit in units]


def form_of(kind: Kind) -> bytes:
    """A workbook to fill in at the bench."""
    facts = [tr("Model"), tr("Serial number"), tr("Test date")]
    return blank_form(tr(kind.title), [f"{name}:" for name in facts], headers_of(kind))


def kind_of_form(content: bytes) -> str | None:
    """The job whose blank form this is, by its worksheet's name in either language."""
    names = worksheet_names(content) if is_workbook(content) else []
    for language in ("en", "zh"):
        with speaking(language):
            if found := next((name for name, kind in KINDS.items() if [tr(kind.title)] == names), None):
                return found
    return None


def _as_csv(rows: Iterable[Sequence[object]]) -> bytes:
    def as_text(cell: object) -> object:
        """A spreadsheet would run a text that begins like a formula."""
        is_formula = isinstance(cell, str) and re.match(r"\s*[=+@-].", cell) and not looks_like_number(cell)
        return f"'{cell}" if is_formula else cell

    stream = io.StringIO()
    csv.writer(stream).writerows([as_text(cell) for cell in row] for row in rows)
    return stream.getvalue().encode("utf-8-sig")


def typed_file(rows: Sequence[Sequence[str]]) -> bytes:
    """The rows as they were typed, without the empty ones and the columns that have only a header."""
    filled = [[" ".join(cell.split()) for cell in row] for row in rows if "".join(row).strip()]
    used = sorted({place for row in filled[1:] for place, cell in enumerate(row) if cell})
    if not used:
        raise Refused(tr("Type or paste the readings first."))
    return _as_csv([row[place] if place < len(row) else "" for place in used] for row in filled)


def joined_file(tests: Sequence[tuple[Job, Result, str]]) -> bytes:
    """The measured points of several tests. Each has the diameter that is typed, or else its own."""
    points, sources = [], []
    for job, result, typed in tests:
        data = job.one("data")
        if result.status == "rejected" or not result.runs or data is None:
            raise Refused(tr("{name} gives no curve yet. Open it, and correct its errors first.", name=job.name))
        sources.append([f"# {data.name} SHA-256 {data.sha256}"])
        for run in result.runs:
            diameter = _typed_diameter(typed, job.name) if len(result.runs) == 1 else run.impeller_diameter_mm
            own = {"impeller_diameter [mm]": diameter}
            points += [
                own | {header: getattr(point, key) for key, header in _JOINED.items()}
                for point in run.measured
                if not point.excluded
            ]
    headers = [header for header in points[0] if any(point[header] is not None for point in points)]
    cells = [["" if point[one] is None else f"{point[one]:.7g}" for one in headers] for point in points]
    models = {result.pump.model for _, result, _ in tests}
    named = [[f"Model: {model}"] for model in models if model and len(models) == 1]
    return _as_csv([*sources, *named, headers, *cells])


def _typed_diameter(text: str, name: str) -> float:
    try:
        return 1000 * read_as("diameter", text)
    except ValueError:
        raise Refused(tr("Give the impeller diameter of {name}, as a number.", name=name)) from None
