"""Chooses the column that gives the flow, asks for what the sheet must say of it, and compares a second one."""

import numpy as np

from pumpreport.base.finding import Severity
from pumpreport.base.findings import quoted
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend, Value
from pumpreport.base.phrase import joined
from pumpreport.base.quantities import METER_COLUMNS, label
from pumpreport.hydraulics.arrays import Floats
from pumpreport.ingest.candidates import Candidates, Score, can_be_read_as
from pumpreport.ingest.column_mends import naming
from pumpreport.reduction.signals.conversion import Conversion
from pumpreport.reduction.signals.elements import ELEMENTS, keys_lacking
from pumpreport.schemas.readings import AGREEMENT, largest


def from_mass_flow(work: Conversion) -> None:
    """Turns a mass flow into a flow by each row's density. Beside a volume flow, it is a cross-check."""
    for source, name in (("flow", "flow"), ("bep_flow", "bep_flow"), ("mass_flow", "flow")):
        if work.kind_of(source) != "mass_flow":
            continue
        flow = work.values[source] / work.density()
        if source != name and name in work.values:
            work.unlisted.add(source)
            _cross_check(work, "flow", work.values["flow"], source, flow, must_agree=False)
        else:
            work.take("mass-flow", "Q = qₘ/ρ", [], [source], work.derived(name, source, flow))


def from_element(work: Conversion) -> None:
    """The flow by the sheet's [meter], if the file has that element's column."""
    meter, has = work.sheet.meter, set(work.values)
    has_flow = bool({"flow", "bep_flow"} & (has | work.unusable))
    if work.unusable & set(METER_COLUMNS):
        work.give_up("flow")
        return
    own = ELEMENTS[meter.kind].columns if meter.kind else ()
    own += ("fill_time",) if meter.kind == "tank" and meter.volume else ()
    name = next((name for name in own if name in has), None)
    if meter.kind is None or name is None:
        _without_element(work, own, has_flow)
        return
    inputs = list(dict.fromkeys([name, "fill_time"])) if meter.kind == "tank" else [name]
    lacking = [f"meter.{key}" for key in keys_lacking(meter, meter.kind)]
    absent = [column for column in inputs if column not in has]
    if lacking or absent:
        named = _naming(work, absent[0]) if absent else {}
        _ask(work, name, [Mend.of(dict.fromkeys(lacking) | named)], has_flow=False)
        return
    flow, formula, constants = ELEMENTS[meter.kind].flow(work, meter, name)
    if "flow" in has:
        _cross_check(work, name, flow, "flow", work.values["flow"], must_agree=True)
    work.take(meter.kind, formula, constants, inputs, work.derived("flow", name, flow))


def _without_element(work: Conversion, own: tuple[str, ...], has_flow: bool) -> None:
    """Reports that the file and the sheet's [meter] have no element in common."""
    present = [name for name in METER_COLUMNS if name in work.values]
    work.unlisted.update(present)
    if own and not has_flow:
        mends = [Mend.of(_naming(work, name)) for name in own[::-1]]
        mends.sort(key=lambda mend: mend.settings[0].value is None)
        message = tr(
            'The flow element needs the column "{quantity}". Name it in the test settings: {mend}.',
            quantity=label(mends[0].settings[0].key[1]),
            mend=mends[0],
        )
        work.findings.error("column-missing", message, work.table.header_line, mends=mends)
        work.give_up("flow")
    elif present:
        kinds = [kind for kind, element in ELEMENTS.items() if present[0] in element.columns]
        mends = [
            Mend.of({"meter.kind": kind} | {f"meter.{key}": None for key in keys_lacking(work.sheet.meter, kind)})
            for kind in kinds
        ]
        _ask(work, present[0], mends or [Mend.of({"meter.kind": "tank", "meter.volume": None})], has_flow)


def _naming(work: Conversion, quantity: str) -> dict[str, Value]:
    """The setting that names the element's column, if only one column can be it.

    Of several, such as a gross mass and a tare, none alone may be right, so the name is left open.
    """
    table = work.table
    places = [column.position for column in Candidates(table).scoring(quantity, Score.UNIT) if column.kind]
    # A column that is read under the plainer name may be the element's, if the pump's head does not need it.
    has_head = {"head", "outlet_pressure"} & set(table.columns)
    plainer = {"fill_time": "time", "meter_pressure": "differential_pressure" if has_head else ""}.get(quantity, "")
    if (read := table.columns.get(plainer)) and can_be_read_as(table.headers[read.position], quantity):
        places.append(read.position)
    return naming(quantity, table.headers, places[0]) if len(places) == 1 else {f"columns.{quantity}.name": None}


def _ask(work: Conversion, name: str, mends: list[Mend], has_flow: bool) -> None:
    header, line, options = work.columns[name].header, work.table.header_line, joined(" / ", mends)
    if has_flow:
        message = tr("This column is not used. If it bears on the result, the test settings need {key}.", key=options)
        work.findings.warning("column-unused", message, line, header, mends)
    else:
        message = tr("To turn this column into a flow, the test settings need {mend}.", mend=options)
        work.findings.error("meter-incomplete", message, line, header, mends)
        work.give_up("flow")


def _cross_check(work: Conversion, used: str, flow: Floats, other: str, stated: Floats, *, must_agree: bool) -> None:
    headers = {"used": quoted(work.columns[used].header), "other": quoted(work.columns[other].header)}
    apart = np.abs(stated - flow) > AGREEMENT * largest(flow)
    if 2 * np.count_nonzero(apart) > np.count_nonzero(np.isfinite(stated + flow)):
        mends = [Mend.of({f"columns.{name}.ignore": True}) for name in (other, used)]
        message = tr(
            '"{other}" gives {factor} times the flow of "{used}". Check both, or leave one out: {mend}.',
            factor=amount(float(np.nansum(stated[apart]) / np.nansum(flow[apart])), digits=3),
            mend=joined(" / ", mends),
            **headers,
        )
        severity: Severity = "error" if must_agree else "warning"
        work.findings.add(severity, "flow-mismatch", message, work.table.header_line, work.columns[other].header, mends)
    else:
        work.warn_of_rows(
            "flow-mismatch",
            other,
            apart,
            lambda value: tr('{value} disagrees with the flow from "{used}", which is used.', value=value, **headers),
        )
    work.findings.assume(tr('The flow comes from "{used}", and is checked against "{other}".', **headers))
