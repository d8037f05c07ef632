"""Judges each further check."""

import math
import re

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.unit_factors import ROUNDING
from pumpreport.parts.dossier import CheckResult
from pumpreport.sheet.any_unit import Figure, read_figure
from pumpreport.sheet.dossier import FurtherCheck


def _within(value: Figure, least: float | None, most: float | None) -> bool | None:
    """A reading beyond an instrument's range decides only if all that it may be does."""
    lowest = -math.inf if least is None else least - ROUNDING * abs(least)
    highest = math.inf if most is None else most + ROUNDING * abs(most)
    low = -math.inf if value.bound == "<" else value.number
    high = math.inf if value.bound == ">" else value.number
    return True if lowest <= low and high <= highest else False if high < lowest or low > highest else None


def judge_check(check: FurtherCheck, findings: Findings) -> CheckResult:
    """Limits go before a stated pass. A check with neither is only put on record, provided that it has something."""
    (value, least, most), name = check.figures(), quoted(check.name, 200)
    has_limits, passed = bool(check.least or check.most), check.passed
    is_missing = passed is not False and not (check.value if has_limits else check.value or check.attachment or passed)
    if is_missing:
        passed = None
        without_value = tr('The check "{name}" has limits, so it needs the value that was measured.', name=name)
        findings.warning(
            "check-missing",
            without_value if check.passed else tr('The check "{name}" is required, and has no result.', name=name),
        )
    elif has_limits and value and passed is not False:
        passed = _within(value, least, most)
        strict = [
            limit
            for limit, text in ((least, check.least), (most, check.most))
            if re.match(r"\s*[<>＜＞](?!=)", text or "")
        ]
        passed = False if not value.bound and value.number in strict else passed
        if passed is None:
            message = tr(
                'The check "{name}" cannot be decided by "{value}". Measure it.', name=name, value=quoted(check.value)
            )
            findings.warning("not-computable", message)
        elif check.passed and not passed:
            message = tr('The check "{name}" is marked as passed, but its value is outside its limits.', name=name)
            findings.warning("ambiguous", message)
    first = value or read_figure(check.least or check.most or "")
    return CheckResult(
        name=check.name,
        value=value.number if value else None,
        unit=first.unit or None if first else None,
        least=least,
        most=most,
        stated={key: text for key in ("value", "least", "most") if (text := getattr(check, key))},
        passed=passed,
        is_judged=is_missing or has_limits or passed is not None,
        instrument=check.instrument,
        attachment=check.attachment,
    )
