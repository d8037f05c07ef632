"""The comparison with the reference, and its part in the verdict."""

from pumpreport.analyses.acceptance.conditions import unread_conditions
from pumpreport.analyses.acceptance.judge import as_verdict
from pumpreport.analyses.reference.carrying import carried_to
from pumpreport.analyses.reference.comparison import compare
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.duty import Verdict
from pumpreport.parts.reference import ReferenceResult
from pumpreport.reduction.case import Case, NoAnswer


def beside_its_reference(
    case: Case, findings: Findings
) -> tuple[ReferenceResult | None, Performance | None, dict[str, Verdict]]:
    """The comparison, the reference at the test's speed and diameter, and its outcome if the band decides."""
    settings, guarantee, compared, shape = case.sheet.reference, case.sheet.guarantee, None, None
    if settings is None:
        return None, None, {}
    try:
        if case.reference:
            run = case.spot_test or case.main_run(guarantee.run if guarantee else None, "[guarantee] run")
            if run.is_mixed:
                raise NoAnswer(
                    tr("The points are of several curves, so there is no verdict until they are told apart.")
                )
            carried = carried_to(run, case, case.reference, findings)
            compared, shape = compare(case, run, carried, settings, findings), carried.curves
        elif settings.decides and not case.all_runs:
            raise NoAnswer(tr("It needs a measured curve."))
    except NoAnswer as why:
        why.report("reference", findings)
    if not settings.decides:
        return compared, shape, {}
    verdict = as_verdict(compared.passed if compared else None)
    is_open = bool(list(unread_conditions(case, "reference", verdict, findings)))
    return compared, shape, {"reference": "inconclusive" if is_open else verdict}
