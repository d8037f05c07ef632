"""Where on the page a finding can be settled, beside the mends that it brings."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import PureWindowsPath

from pumpreport.base.finding import Finding
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName, parameters
from pumpreport.inbox.job import Job
from pumpreport.result import Result
from pumpreport.web.edits import Tables, value_at

_DROP_TESTS = SettingName("[npsh] data")
_NAMES_A_FILE = (_DROP_TESTS.key, ("report", "logo"), ("report", "font"), ("report", "templates"))
_UNREADABLE_ROW = ("not-a-number", "row-length")


def has_one_worksheet(result: Result) -> bool:
    """Whether the test is one worksheet. Of several, a line's number would name no point."""
    return len({span.worksheet for span in result.lines} - {None}) <= 1


@dataclass(frozen=True)
class Remedies:
    """Finds where a test's findings can be settled.

    `own` is the test's sheet, and `shared` what the bench.toml files say.
    """

    job: Job
    result: Result
    own: Tables
    shared: Tables

    def _is_about_data(self, finding: Finding) -> bool:
        data = self.job.one("data")
        return data is not None and finding.file == data.name

    def can_leave_out(self, finding: Finding) -> bool:
        is_row = finding.severity == "error" and finding.code in _UNREADABLE_ROW and finding.line is not None
        return is_row and self._is_about_data(finding) and has_one_worksheet(self.result)

    def lacks_the_test_speed(self, finding: Finding) -> bool:
        return finding.code == "column-missing" and SettingName("[bench] speed") in parameters(finding.message)

    def field_of(self, finding: Finding) -> tuple[str, ...] | None:
        """The field that names the finding's file, or would name the file that it misses."""
        if _DROP_TESTS in parameters(finding.message) and not self.job.one("npsh"):
            return _DROP_TESTS.key
        if finding.file and not finding.line and not self._is_about_data(finding):
            for key in _NAMES_A_FILE:
                named = value_at(self.job.sheets.tables, key)
                if isinstance(named, str) and PureWindowsPath(named).name in finding.file.split("/"):
                    return key
        return None

    def is_from_bench(self, quantity: str) -> bool:
        """Whether it is bench.toml that says which column holds it."""

        def places(tables: Tables) -> bool:
            return any(value_at(tables, ("columns", quantity, key)) for key in ("name", "position", "ignore"))

        return places(self.shared) and not places(self.own)

    def misses_bench_column(self, finding: Finding) -> bool:
        keys = {setting.key[:2] for mend in finding.mends for setting in mend.settings}
        if finding.code != "column-missing" or len(keys) != 1 or not self._is_about_data(finding):
            return False
        ((table, quantity),) = keys
        is_ignored = value_at(self.job.sheets.tables, (table, quantity, "ignore"))
        return table == "columns" and self.is_from_bench(quantity) and not is_ignored

    @cached_property
    def other_layout(self) -> Mend | None:
        """One mend for a file that lacks several of the bench's columns, if none of them leaves a choice."""
        chosen = []
        for finding in filter(self.misses_bench_column, self.result.findings):
            whole = [mend for mend in finding.mends if all(setting.value is not None for setting in mend.settings)]
            if not whole or sum(mend.settings[0].key[-1] != "ignore" for mend in whole) > 1:
                return None
            chosen.append(whole[0])
        return Mend(settings=tuple(one for mend in chosen for one in mend.settings)) if len(chosen) > 1 else None
