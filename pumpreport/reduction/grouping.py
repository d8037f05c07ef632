"""Which rows make up which point: one row each, repeated readings, or the steady windows of a log."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpreport.base import limits
from pumpreport.base.finding import Severity
from pumpreport.base.findings import MOST_OF_ONE_KIND, Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.hydraulics.arrays import Floats, Indices, Mask
from pumpreport.hydraulics.steady.channel import Channel
from pumpreport.hydraulics.steady.spikes import SPIKE
from pumpreport.ingest.table import Table
from pumpreport.reduction.curves_apart import APART
from pumpreport.reduction.logs.reading import read_log
from pumpreport.reduction.logs.recording import channels_of, clock_of
from pumpreport.reduction.missing_readings import empty_column, listed, report_left_out
from pumpreport.reduction.point_rows import Grouping, RowFates
from pumpreport.reduction.repeated_readings import LOGGED_ROWS, by_flow, by_label
from pumpreport.reduction.run_labels import filled_down, labels_of_curves, run_mends
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.reading import Exclusion

__all__ = ["filled_down", "group_rows"]

_BESIDE_WINDOW = 5  # readings: a line so near to a window of a log still names it
_NEAR_ZERO = 0.02  # of the largest reading: what a meter at rest may show


def group_rows(
    table: Table, signals: Mapping[str, Floats], fluctuation: Mapping[str, float], sheet: Sheet, findings: Findings
) -> Grouping:
    """The points of a table or a log, and the fate of each row."""
    run_of_row, names = _runs(table, signals, sheet, findings)
    complete = np.isfinite(signals["flow"]) & np.isfinite(signals["head"])
    if "speed" in signals:
        complete &= np.isfinite(signals["speed"])
    points = table.labels.get("point")
    channels, clock = channels_of(signals, fluctuation), clock_of(table)
    shared = log = None
    if points is not None and not sheet.log.windows:
        shared = _shared_labels(table, points, run_of_row, channels["flow"], findings)
    if shared is not None and _recur_on_other_curves(shared, run_of_row, signals["head"]):
        shared = None
    if shared is None and (found := read_log(table, channels, clock, run_of_row, complete, sheet, findings)):
        groups, log, fates = found
    else:
        still = _standing_still(table, signals, findings)
        _report_gaps(table, signals, findings)
        usable = complete & ~still
        fates = RowFates(len(usable), "point")
        if shared is not None:
            groups, fates = by_label(table, shared, run_of_row, usable, channels, clock, findings)
        elif usable.sum() > limits.POINTS:
            raise limits.too_large(tr("The number of points (is this a log without a time column?)"), limits.POINTS)
        else:
            groups = by_flow(table, run_of_row, usable, channels, sheet, findings)
        fates.mark(~complete, "incomplete")
        fates.mark(still, "standstill")
    if len(groups) > limits.POINTS:
        raise limits.too_large(tr("The number of points"), limits.POINTS)
    grouping = Grouping(groups, names, log, reading_seconds=clock.reading_seconds)
    excluded = _exclusions(grouping, table, sheet, findings)
    for index in excluded:
        group = groups[index]
        fates.mark(slice(group.first, group.last + 1) if log else group.rows, "excluded")
    return replace(grouping, excluded=excluded, fates=fates.spans())


def _shared_labels(
    table: Table, points: NDArray[Any], run_of_row: Indices, flow: Channel, findings: Findings
) -> NDArray[Any] | None:
    """Each row's point, if rows share points. None where the labels count the rows, or only remark on them."""
    labels = filled_down(points)
    written = labels != ""
    flows = pd.Series(flow.values[written]).groupby([labels[written], run_of_row[written]], sort=False)
    if flows.size().max() < 2:
        return None
    # In a long hold, the way to the point may carry its label too.
    spread = (flows.quantile(0.9) - flows.quantile(0.1)).where(
        flows.size() < LOGGED_ROWS, flows.quantile(0.7) - flows.quantile(0.3)
    )
    permitted = 2 * flow.band(flows.median().to_numpy()) * (SPIKE if labels is points else 1)
    if not (spread.to_numpy() > permitted).any():
        return labels
    if labels is points:
        message = tr(
            "Rows with one label have quite different flows, so none are averaged. "
            'If these are several curves, add a "run" column.'
        )
        findings.warning("ambiguous", message, table.header_line, table.header_of("point"), run_mends(table))
    return None


def _recur_on_other_curves(labels: NDArray[Any], run_of_row: Indices, head: Floats) -> bool:
    """Whether most labels come again at another head, as where each of two curves counts its points from 1."""
    visit = np.cumsum(np.append(True, labels[1:] != labels[:-1]))
    heads = pd.Series(head).groupby([run_of_row, labels, visit], sort=False).median()
    visits = heads.groupby(level=[0, 1], sort=False)
    return bool((visits.max() - visits.min()).median() > APART * heads.max())


def _runs(
    table: Table, signals: Mapping[str, Floats], sheet: Sheet, findings: Findings
) -> tuple[Indices, list[str | None]]:
    """Each value of `run` and of `impeller_diameter` is a curve of its own."""
    count = len(table.lines)
    names = table.labels.get("run")
    if names is not None and len(pd.unique(names)) == count:
        names = None  # it only counts the rows
    is_declined = "run" in sheet.columns and sheet.columns["run"].ignore
    if names is None and not is_declined and "impeller_diameter" not in table.values:
        names = labels_of_curves(table, signals, findings)
    keys = np.zeros(count, dtype=np.int32)
    if names is not None:
        names = filled_down(names)
        keys += pd.factorize(names)[0].astype(np.int32)
    if (diameters := table.values.get("impeller_diameter")) is not None:
        if np.isnan(diameters).any():
            findings.assume(tr("A row without an impeller diameter belongs to the diameter above it."))
            diameters[:] = pd.Series(diameters).ffill().to_numpy()
        keys = keys + (keys.max() + 1) * pd.factorize(diameters.round(9), use_na_sentinel=False)[0]
    if not keys.any():
        return np.broadcast_to(np.intp(0), count), [None if names is None else names[0] or None]
    run_of_row = pd.factorize(keys)[0]
    if run_of_row.max() >= limits.RUNS:
        raise limits.too_large(
            tr("The number of runs (does the file need {setting}?)", setting=SettingName("[test] split_by")),
            limits.RUNS,
        )
    firsts = np.unique(run_of_row, return_index=True)[1]
    return run_of_row, [None if names is None else names[row] or None for row in firsts]


def _standing_still(table: Table, signals: Mapping[str, Floats], findings: Findings) -> Mask:
    near_zero = {
        name: np.abs(values) <= _NEAR_ZERO * np.fmax.reduce(np.abs(values)) for name, values in signals.items()
    }
    still = near_zero["flow"] & (signals["speed"] == 0 if "speed" in signals else signals["head"] == 0)
    for line in table.lines[still][:MOST_OF_ONE_KIND].tolist():
        findings.warning("row-skipped", tr("The pump stands still in this row; it is no test point."), line)
    return np.asarray(still)


def _report_gaps(table: Table, signals: Mapping[str, Floats], findings: Findings) -> None:
    vital = np.isnan(signals["flow"] + signals["head"] + signals.get("speed", 0))
    lacks_power = np.isnan(signals.get("power", table.values.get("efficiency", signals["flow"])))
    if "power" not in signals:
        lacks_power &= signals["flow"] > 0
    sound = ~np.isin(table.lines, list(table.bad_lines))
    report_left_out(table, vital, findings)
    if len(rows := np.flatnonzero(lacks_power & ~vital & sound)):
        message = tr(
            "A reading is missing, so there is no power or efficiency at line {lines}.", lines=listed(table.lines[rows])
        )
        # A data sheet gives the efficiency at a few flows only, and often no power at shut-off. Nothing is amiss then.
        severity: Severity = "warning" if "power" in signals and signals["flow"][rows].any() else "note"
        findings.add(severity, "value-missing", message, int(table.lines[rows[0]]), empty_column(table, rows[0]))


def _named_by(exclusion: Exclusion, grouping: Grouping, table: Table) -> list[int]:
    groups = dict(enumerate(grouping.groups))
    if not exclusion.line:
        return [index for index, group in groups.items() if group.label == exclusion.point]
    if not grouping.log:
        return [index for index, group in groups.items() if exclusion.line in table.lines[group.rows]]
    row = int(np.searchsorted(table.lines, exclusion.line))
    if row == len(table.lines) or not groups:
        return []
    distance, nearest = min((max(group.first - row, row - group.last), index) for index, group in groups.items())
    return [nearest] if distance <= _BESIDE_WINDOW * grouping.log.averaged_samples else []


def _exclusions(grouping: Grouping, table: Table, sheet: Sheet, findings: Findings) -> dict[int, str]:
    """The sheet's reason for each point that it excludes, by the point's index."""
    excluded = {}
    for exclusion in sheet.exclude:
        if exclusion.line in table.dropped:
            message = tr("The test settings exclude this point: {reason}", reason=exclusion.reason)
            findings.note("point-excluded", message, exclusion.line)
            continue
        matches = [
            index
            for index in _named_by(exclusion, grouping, table)
            if exclusion.run in (None, grouping.run_names[grouping.groups[index].run])
        ]
        if len(matches) != 1:
            which = Mend.of(
                {"exclude.line": exclusion.line} if exclusion.line else {"exclude.point": quoted(exclusion.point)}
            )
            raise Refusal(
                "sheet-invalid",
                tr(
                    "{setting} with {which} matches {count} points, not one. Correct it, or name the point's line.",
                    setting=SettingName("[[exclude]]"),
                    which=which.without_table(),
                    count=len(matches),
                ),
            )
        excluded[matches[0]] = exclusion.reason
        line = int(table.lines[grouping.groups[matches[0]].first])
        findings.note(
            "point-excluded", tr("The test settings exclude this point: {reason}", reason=exclusion.reason), line
        )
    return excluded
