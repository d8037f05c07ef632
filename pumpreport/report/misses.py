"""What a pump missed, in one line each, for lists and for those who are told of a failure."""

from collections.abc import Iterator

from pumpreport.report.dossier import part_rows, row_in_a_line
from pumpreport.report.reference_tables import outside_the_band
from pumpreport.report.words import check_line, checks_as_stated, judged_points
from pumpreport.result import Result


def missed(result: Result) -> Iterator[str]:
    """Each limit that made a part of the test fail."""
    for point in judged_points(result.acceptance):
        checks = checks_as_stated(point) if point.verdict == "fail" else ()
        yield from (check_line(name, check) for name, check in checks if check.passed is False)
    if result.reference and result.outcomes.get("reference") == "fail":
        yield from outside_the_band(result.reference)
    others = result.model_copy(
        update={"outcomes": {key: one for key, one in result.outcomes.items() if key != "reference"}}
    )
    yield from (row_in_a_line(row) for row in part_rows(others) if row.outcome == "fail")
