"""What the reader should know of how far the runs carry a prediction."""

from collections.abc import Sequence

from pumpreport.analyses.vortex.speeds import SpeedLaw
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, span, tr
from pumpreport.reduction.case import Run

_NEAR_A_TESTED_SPEED = 1.03  # a motor's slip
_AS_FAR_AS_TRIED = 1.5  # the ranges are simulated up to this ratio from a tested speed
_NEITHER_LAW = 0.5  # so far beyond its limits, an exponent does not even round to one of them


def remark_on_speeds(speeds: Sequence[float], law: SpeedLaw, findings: Findings) -> None:
    """One finding for all speeds outside the tested ones. It is a note while their ranges can be trusted."""
    tested = [line.speed for line in law.lines]
    beyond = {speed: max(min(tested) / speed, speed / max(tested)) for speed in speeds}
    if law.head.exponent.fitted is None:
        # With no exponent to link the runs, a speed between them is as untested as one beyond.
        beyond = {speed: min(max(one / speed, speed / one) for one in tested) for speed in speeds}
    if not (outside := [speed for speed in sorted(beyond) if beyond[speed] > _NEAR_A_TESTED_SPEED]):
        return
    listed = ", ".join(amount(speed, "rpm") for speed in outside)
    if law.head.exponent.fitted is None:
        message = tr(
            "The test does not show how head follows speed, so the ranges at {speed} span friction drive and the "
            "affinity laws. To narrow them, test a second speed, 20 % or more away, over the whole curve.",
            speed=listed,
        )
    else:
        message = tr("The curve at {speed} is an estimate, as that is outside the tested speeds.", speed=listed)
    report = findings.warning if max(beyond.values()) > _AS_FAR_AS_TRIED else findings.note
    report("outside-measured-range", message)


def remark_on_exponent(law: SpeedLaw, findings: Findings) -> None:
    """Warns of an exponent that no pump has."""
    exponent = law.head.exponent
    if not exponent.limits[0] - _NEITHER_LAW <= exponent.value <= exponent.limits[1] + _NEITHER_LAW:
        message = tr(
            "Between the runs, head follows speed with an exponent of {range}, where pumps have 1 to 2. "
            "Check each run's speed and gauges before you use a prediction.",
            range=span(exponent.range, digits=3),
        )
        findings.warning("poor-fit", message)


def remark_on_shutoff(runs: Sequence[Run], findings: Findings) -> None:
    """Warns where no run reached shut-off. One that did serves the others."""
    if all(run.result.shutoff is None for run in runs):
        message = tr(
            "Shut-off was not measured. Its head and power are extended from the other points, and may be over 10 % "
            "off. The motor's load will be higher there than at any point."
        )
        findings.warning("outside-measured-range", message)
