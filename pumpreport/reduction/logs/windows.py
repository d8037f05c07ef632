"""The windows of a log that become points: the holds that were found, the sheet's, and the parts of a sweep."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName, TwoWordings
from pumpreport.base.quantities import label
from pumpreport.hydraulics.steady.holds import FEWEST_READINGS
from pumpreport.ingest.table import Table
from pumpreport.reduction.logs.recording import Recording, Stretch
from pumpreport.sheet.reading import LogWindow


@dataclass(frozen=True)
class Chosen:
    """A window, and who chose it."""

    stretch: Stretch
    origin: Literal["found", "sheet", "sweep"] = "found"
    reason: str | None = None
    sweep_rate: float = 0.0


def overlap(one: Stretch, other: Stretch) -> bool:
    """Whether they have a row in common."""
    return one.start < other.stop and other.start < one.stop


def held_stretches(recording: Recording) -> tuple[list[Stretch], list[Stretch]]:
    """The holds that last long enough, and the level stretches that give none."""
    held, short = [], []
    for hold in recording.course.holds:
        stretch = recording.stretch(hold.start * recording.size, hold.stop * recording.size)
        if stretch.samples < FEWEST_READINGS:
            continue
        if len(hold) >= recording.fewest:
            held.append(stretch)
        elif len(hold) > FEWEST_READINGS:  # three readings may be level by chance
            short.append(stretch)
    for level in recording.course.unresolved:
        if len(level) > FEWEST_READINGS:
            stretch = recording.stretch(level.start * recording.size, level.stop * recording.size)
            short.append(replace(stretch, wandering=True))
    return held, sorted(short, key=lambda stretch: stretch.start)


def sheet_stretch(window: LogWindow, table: Table, recording: Recording) -> Stretch:
    """The rows that the sheet names. Raises Refusal if the log has none there."""
    seconds = recording.clock.seconds
    if window.first_line and window.last_line:
        which = Mend.of({"log.windows.first_line": window.first_line})
        inside = (table.lines >= window.first_line) & (table.lines <= window.last_line)
    elif seconds is None:
        raise Refusal(
            "sheet-invalid",
            tr(
                "The log has no readable time. Give each period's {setting} and {other_setting}.",
                setting=SettingName("first_line"),
                other_setting=SettingName("last_line"),
            ),
        )
    else:
        which = Mend.of({"log.windows.start": f"{window.start:g} s"})
        slack = (recording.clock.interval or 0) / 100  # the seconds are sums of rounded steps
        inside = (seconds >= (window.start or 0) - slack) & (seconds <= (window.end or 0) + slack)
    rows = np.flatnonzero(inside)
    stretch = recording.stretch(int(rows[0]), int(rows[-1]) + 1) if len(rows) else None
    if stretch is None or not (stretch.samples or window.remove):
        message = tr(
            "{setting} with {which} holds no complete sample. The log runs from line {first} to {last}.",
            setting=SettingName("[[log.windows]]"),
            which=which.without_table(),
            first=int(table.lines[0]),
            last=int(table.lines[-1]),
        )
        raise Refusal("sheet-invalid", message)
    return stretch


def lines_of(stretch: Stretch, table: Table) -> tuple[int, int]:
    """A stretch's first and last line in the file."""
    return int(table.lines[stretch.start]), int(table.lines[stretch.stop - 1])


def report_unused(stretch: Stretch, table: Table, recording: Recording, duration: float, findings: Findings) -> None:
    """Warns of a level stretch that gives no point, and says why."""
    first, last = lines_of(stretch, table)
    as_window = TwoWordings(
        f"[[log.windows]] first_line = {first}, last_line = {last}",
        Mend.of({"log.windows.first_line": first, "log.windows.last_line": last}),
    )
    if name := stretch.fluctuating:
        message = tr(
            "Lines {first} to {last} are level, but are not used: {quantity} fluctuates by more than ±{limit}. "
            "Repeat the point, or use it as it is: {mend}.",
            mend=as_window,
            first=first,
            last=last,
            quantity=label(name),
            limit=amount(100 * recording.gauges[name].limit, "pct"),
        )
    elif stretch.wandering:
        message = tr(
            "Lines {first} to {last} stay near one level, but are not used: they may be a slow movement. "
            "Repeat the point, or use it as it is: {mend}.",
            mend=as_window,
            first=first,
            last=last,
        )
    else:
        message = tr(
            "Lines {first} to {last} are level, but are not used: they last less than {setting}, {duration}. Hold "
            "the point longer, or use it as it is: {mend}.",
            setting=SettingName("[log] min_duration"),
            mend=as_window,
            first=first,
            last=last,
            duration=amount(duration, "s"),
        )
    findings.warning("hold-unused", message, first)


def report_set(window: LogWindow, stretch: Stretch, table: Table, recording: Recording, findings: Findings) -> None:
    """Says what the sheet did, and warns if its window is not steady."""
    first, last = lines_of(stretch, table)
    if window.remove:
        message = tr(
            "The test settings take no point from lines {first} to {last}: {reason}",
            first=first,
            last=last,
            reason=window.reason,
        )
        findings.note("window-removed", message, first)
        return
    findings.note(
        "window-set", tr("The test settings make lines {first} to {last} one point.", first=first, last=last), first
    )
    if name := stretch.fluctuating:
        message = tr(
            "In the period that the test settings give, {quantity} fluctuates by more than ±{limit}. Check that "
            "the pump ran steadily.",
            quantity=label(name),
            limit=amount(100 * recording.gauges[name].limit, "pct"),
        )
        findings.warning("window-unsteady", message, first)
