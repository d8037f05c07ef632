"""Drafts a commented sheet for a data file: what was recognised, and what the user must fill in."""

import json
from collections.abc import Iterator
from itertools import groupby
from pathlib import PurePath

from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.mend import Mend, Setting
from pumpreport.inbox.discovery import DATA_SUFFIXES
from pumpreport.ingest.stated import columns_read, stated_in_file
from pumpreport.ingest.table import Table, read_table
from pumpreport.reduction.checks.unread_values import check_unread
from pumpreport.reduction.method import choose_method
from pumpreport.reduction.signals.readings import as_readings
from pumpreport.report.words import reading_of
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.reading import File

_GAUGES = """
[bench]  # Without these the head lacks the velocity heads and the gauges' heights.
# inlet_diameter = "100 mm"
# outlet_diameter = "80 mm"
# inlet_gauge_height = "0 m"
# outlet_gauge_height = "0.5 m"
"""
_MOTOR = """
[motor]  # Without an efficiency the report gives that of pump and motor together.
# efficiency = "90 %"
"""
_CURRENT = '# voltage = "400 V"\n# power_factor = 0.87\n# phases = 3\n'
_GUARANTEE = """
# Without a guarantee the report has curves and no verdict.
# [guarantee]
# standard = "ISO 9906"  # or "GB/T 3216", "HI 14.6", "API 610"
# grade = "2B"
# flow = "100 m3/h"
# head = "50 m"
# efficiency = "75 %"

[report]
# language = "zh"
# units = "us"
"""


def _string(text: str) -> str:
    return json.dumps(quoted(text, 200), ensure_ascii=False)


def draft_sheet(name: str, content: bytes, sheet_name: str) -> str:
    """The text of a sheet for the file. Every value is commented out, so that no example is taken for a fact."""
    findings, table = Findings(name), None
    try:
        table = read_table(content, File(), {}, findings)
        if "bep_flow" not in table.values:
            choose_method(as_readings(table, Sheet(), findings), Sheet(), findings)
    except Refusal as refusal:
        findings.refuse(refusal)
    stated = stated_in_file(table, findings) if table else {}
    has = set(table.values) if table else set()
    lines = [f"# The test settings for {quoted(name, 200)}. To use a line, remove its # and put in your own value."]
    if PurePath(name).suffix.lower() not in DATA_SUFFIXES or PurePath(name).stem != PurePath(sheet_name).stem:
        lines.append(f"data = {_string(name)}")
    if faults := [finding for finding in findings.listed() if finding.severity != "note"]:
        lines += ["#", "# TO DO:", *(f"# - {quoted(fault.described(), 600)}" for fault in faults[:20])]
    if table:
        lines += ["", *_columns(table, name, findings)]
    examples = {
        "test": {"id": "T-001", "date": "2026-03-31", "customer": "", "split_by": "Serial"},
        "pump": {"model": "", "serial": ""},
    }
    for heading, keys in examples.items():
        lines += ["", f"[{heading}]"]
        for key, example in keys.items():
            found = stated.get(heading, {}).get(key)
            lines.append(f"# {key} = {_string(found)}  # read from the file" if found else f'# {key} = "{example}"')
    lines += ['# speed = "2900 rpm"  # the specified speed', '# impeller_diameter = "200 mm"']
    text = "\n".join(lines) + "\n" + (_GAUGES if "head" not in has or "outlet_pressure" in has else "\n[bench]\n")
    text += "" if "speed" in has else '# speed = "2900 rpm"  # the test speed, since the file has no such column\n'
    text += "" if "temperature" in has else '\n[liquid]\n# temperature = "20 degC"\n'
    text += _MOTOR + (_CURRENT if "current" in has else "") if has & {"current", "motor_power"} else ""
    return text + _GUARANTEE


def _columns(table: Table, name: str, findings: Findings) -> Iterator[str]:
    yield "# How the columns were read:"
    for column in columns_read(table, name):
        yield f"#   {column.position}. {quoted(column.header)} -> {reading_of(column)}"
    yield "[columns]"
    unused = Findings()
    check_unread(table, Sheet(), unused)  # an evaluation asks this only once nothing is missing
    proposed = {column.header for column in table.columns.values()}
    for finding in (*findings.listed(), *unused.listed()):
        mends = [mend for mend in finding.mends if all(_names_a_column(setting) for setting in mend.settings)]
        names = {str(s.value) for mend in mends for s in mend.settings if s.key[-1] == "name" and s.value}
        if not mends or (finding.code == "column-unused" and (finding.column in proposed or names & proposed)):
            continue
        proposed |= names | {finding.column or ""}
        for number, mend in enumerate(mends):
            if len(mends) > 1:
                yield "# Or:" if number else "# Either:"
            for _, own in groupby(mend.settings, lambda setting: setting.key[1]):
                yield "# " + quoted(str(Mend(settings=tuple(own))).removeprefix("[columns] "), 600)
    for header in table.headers[:100]:
        if header.text and header.text not in proposed:
            unit = "" if header.unit else ', unit = "…"'
            yield f"# QUANTITY = {{ name = {_string(header.text)}{unit} }}"


def _names_a_column(setting: Setting) -> bool:
    return setting.key[0] == "columns" and setting.key[-1] != "ignore"
