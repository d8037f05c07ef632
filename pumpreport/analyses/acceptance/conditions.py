"""Doubts on the conditions of a test: one that was not read, and a liquid that is not the guarantee's."""

from collections.abc import Iterator

from pumpreport.analyses.acceptance.doubts import Doubt
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import joined
from pumpreport.hydraulics.viscosity import CENTISTOKES, SAME_VISCOSITY, parameter_b
from pumpreport.parts.duty import Verdict
from pumpreport.reduction.case import Case, Run
from pumpreport.reduction.run_result import LOW_SPEED
from pumpreport.sheet.guarantee import Guarantee
from pumpreport.sheet.viscosity import kinematic_viscosity


def unread_conditions(case: Case, part: str, verdict: Verdict, findings: Findings) -> Iterator[Doubt]:
    """A doubt for each unread condition under which the verdict on this part of the test would be another."""
    for condition, readings in case.verdicts_if_read if verdict != "inconclusive" else ():
        if any(outcomes.get(part, verdict) != verdict for outcomes in readings):
            finding = condition.finding
            message = finding.message + " " + tr("That could change the verdict, so it stays open until then.")
            findings.reword(finding, message)
            named = joined("", [f'"{quoted(finding.column)}"', tr(": "), message]) if finding.column else message
            yield Doubt(finding.code, named, True, is_reported=True)


def other_liquid(case: Case, guarantee: Guarantee, run: Run | None) -> Iterator[Doubt]:
    """A doubt where viscosity matters to this pump, and the test's is not that of the guarantee."""
    if run is None or guarantee.applies_to == "service":
        return
    density = float(run.measured["density"].mean())
    tested, agreed = (
        max(kinematic_viscosity(text, density), CENTISTOKES) if text else CENTISTOKES
        for text in (case.sheet.liquid.viscosity, guarantee.viscosity)
    )
    thickest, head = max(tested, agreed), guarantee.head / case.sheet.pump.stages
    # Up to B = 1, HI 9.6.7 finds no effect on flow and head.
    matters = (case.test_viscosity or guarantee.viscosity) and parameter_b(
        thickest, guarantee.flow, head, run.speed or LOW_SPEED
    ) > 1
    if matters and abs(tested / agreed - 1) > SAME_VISCOSITY:
        mend = Mend.of({"liquid.viscosity" if guarantee.viscosity else "guarantee.viscosity": None})
        message = tr(
            "The viscosity was {tested} in the test, and the guarantee is taken to hold at {agreed}. Test on the "
            "guarantee's liquid; or, if it was the same, give {mend}.",
            tested=amount(tested / CENTISTOKES, "cst", 3),
            agreed=amount(agreed / CENTISTOKES, "cst", 3),
            mend=mend,
        )
        yield Doubt("not-water", message, True, mends=[mend])
