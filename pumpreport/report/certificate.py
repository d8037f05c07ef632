"""How a certificate shares out its one page."""

import math
from dataclasses import dataclass

from pumpreport.parts.issue import Issue
from pumpreport.report.charts.svg import WIDTH, text_width
from pumpreport.report.dossier import part_rows
from pumpreport.report.headlines import answers
from pumpreport.report.words import judged_points
from pumpreport.result import Result

# In points. The page's height is what the masthead, the verdict, the headings and the signatures leave of it.
_PAGES = {"A4": 490, "Letter": 440}
_LINE, _TABLE_HEAD = 12.5, 26
_TALLEST_CHART, _LOWEST_CHART = 200, 95


@dataclass(frozen=True)
class Room:
    """The chart's height, and whether the points are printed. Where all does not fit, the rest takes a second page."""

    chart: float
    has_points: bool


def _lines(text: str, width: float = WIDTH) -> int:
    return math.ceil(1.2 * text_width(text) / width) or 1


def room_on(result: Result, issue: Issue) -> Room:
    """Checks, departures and warnings always stay. The chart shrinks first, and then the points go."""
    named = [*result.pump.model_dump(exclude={"stages", "eyes"}).values(), *result.test.model_dump().values()]
    rows = list(part_rows(result))
    lines = math.ceil(sum(map(bool, named)) / 2) + sum(
        max(_lines(cell, WIDTH / 3.4) for cell in row[:3]) for row in rows
    )
    lines += sum(bool(check) for point in judged_points(result.acceptance) for _, check in point.checks)
    lines += sum(_lines(finding.message) for finding in result.findings if finding.severity == "warning")
    lines += sum(_lines(line) for own in answers(result).values() for line in own)
    tables = len(judged_points(result.acceptance)) + 1.5 * bool(rows)
    lines += len(issue.changes) + 3 * bool(issue.replaces)
    free = _PAGES[result.report.paper] - _LINE * lines - _TABLE_HEAD * tables
    points = _LINE * sum(len(run.points) for run in result.runs) + _TABLE_HEAD * len(result.runs)
    has_points = free - points >= _LOWEST_CHART
    return Room(min(max(free - points * has_points, _LOWEST_CHART), _TALLEST_CHART), has_points)
