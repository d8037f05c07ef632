"""Judges the pressure test of the casing."""

from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import setting_names
from pumpreport.base.unit_factors import KPA_PER_PA, ROUNDING, SECONDS_PER_MINUTE
from pumpreport.hydraulics.arrays import optional
from pumpreport.parts.dossier import HydrostaticResult
from pumpreport.sheet.dossier import Hydrostatic

_BEYOND_BELIEF = 5  # times the required pressure; MPa for bar gives ten


def judge_hydrostatic(test: Hydrostatic, findings: Findings) -> HydrostaticResult:
    """A leak fails at any pressure. A test at too little pressure, or for too short a time, proves nothing."""
    least = test.working_pressure and test.factor * test.working_pressure
    doubts = []
    if missing := [key for key in ("working_pressure", "pressure", "duration", "leaks") if getattr(test, key) is None]:
        keys = [f"hydrostatic.{key}" for key in missing]
        message = tr("The hydrostatic test is not fully recorded. Give {keys}.", keys=setting_names(keys))
        doubts.append(("check-missing", message, [Mend.of(dict.fromkeys(keys))]))
    if least and test.pressure is not None and test.pressure < least * (1 - ROUNDING):
        message = tr(
            "The hydrostatic test was at {value}, and {least} is required. Repeat it at that pressure.",
            value=amount(KPA_PER_PA * test.pressure, "kpa", 5),
            least=amount(KPA_PER_PA * least, "kpa", 5),
        )
        doubts.append(("test-invalid", message, []))
    if least and test.pressure and test.pressure > _BEYOND_BELIEF * least:
        message = tr(
            "The hydrostatic test's pressure is many times what is required. Check the units of both pressures."
        )
        doubts.append(("implausible", message, []))
    if test.duration is not None and test.duration < test.least_duration * (1 - ROUNDING):
        message = tr(
            "The hydrostatic test lasted {value}, and {least} is required. Repeat it for that time.",
            value=amount(test.duration / SECONDS_PER_MINUTE, "min"),
            least=amount(test.least_duration / SECONDS_PER_MINUTE, "min"),
        )
        doubts.append(("test-invalid", message, []))
    for code, message, mends in doubts if not test.leaks else ():
        findings.warning(code, message, mends=mends)
    if "factor" not in test.model_fields_set:
        findings.assume(tr("The hydrostatic test is taken to need one and a half times the working pressure."))
    if "least_duration" not in test.model_fields_set:
        findings.assume(tr("The hydrostatic test is taken to need 30 minutes."))
    return HydrostaticResult(
        working_pressure_kpa=optional(test.working_pressure, KPA_PER_PA),
        least_pressure_kpa=optional(least, KPA_PER_PA),
        least_duration_min=test.least_duration / SECONDS_PER_MINUTE,
        pressure_kpa=optional(test.pressure, KPA_PER_PA),
        duration_min=optional(test.duration, 1 / SECONDS_PER_MINUTE),
        leaks=test.leaks,
        passed=False if test.leaks else None if doubts else True,
    )
