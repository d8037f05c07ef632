"""Guarded decisions (ILAC-G8:2019): a value nearer to its limit than its uncertainty neither passes nor fails."""

from collections.abc import Iterator

from pumpreport.analyses.acceptance.doubts import Doubt
from pumpreport.analyses.acceptance.judge import Cross, verdict_of
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import setting_names
from pumpreport.base.quantities import label
from pumpreport.parts.acceptance import Check, JudgedPoint
from pumpreport.sheet.rig import Instruments

_ON_THE_CURVE, _POWER = ("flow", "head"), ("power",)
# The instruments on which each check rests. The others have no uncertainty that a sheet can state.
_INSTRUMENTS = {
    **dict.fromkeys(["flow", "head", "overload_head"], _ON_THE_CURVE),
    **dict.fromkeys(["shutoff_head", "churn_head"], ("head",)),
    **dict.fromkeys(["power", "input_power", "driver_load"], _POWER),
    **dict.fromkeys(["efficiency", "overall_efficiency"], _ON_THE_CURVE + _POWER),
}


def _unstated(name: str, instruments: Instruments) -> list[str]:
    """The scatter of a log alone is no uncertainty to guard with."""
    stated = {key for key, instrument in instruments if instrument and instrument.uncertainty is not None}
    stated |= {"power"} if {"torque", "speed"} <= stated else set()
    return [key for key in _INSTRUMENTS[name] if key not in stated]


def _guarded(name: str, check: Check, instruments: Instruments) -> Check:
    if name not in _INSTRUMENTS or check.passed is None or check.value is None or check.margin_pct is None:
        return check
    if check.uncertainty_pct is not None and not _unstated(name, instruments):
        band = check.uncertainty_pct * abs(check.value) / check.guaranteed
        if not -band <= check.margin_pct < band:
            return check
    return check.model_copy(update={"passed": None, "unguarded": check.passed})


def guarded(judged: JudgedPoint, cross: Cross, instruments: Instruments) -> JudgedPoint:
    """Decides each check with a guard band.

    With margin m and uncertainty U: a check passes if m ≥ U, and fails if m < −U.
    """
    checks = {name: _guarded(name, check, instruments) for name, check in judged.checks if check}
    verdict = verdict_of({name: check.passed for name, check in checks.items()}, cross)
    return judged.model_copy(update={"checks": judged.checks.model_copy(update=checks), "verdict": verdict})


def unguarded_checks(judged: JudgedPoint) -> list[str]:
    """The names of those that are judged by simple acceptance all the same."""
    return [name for name, check in judged.checks if check and name not in _INSTRUMENTS]


def conditions(judged: JudgedPoint, instruments: Instruments) -> Iterator[Doubt]:
    """Why a guarded verdict is open."""
    for name, check in judged.checks if judged.verdict == "inconclusive" else ():
        if check is None or check.unguarded is None:
            continue
        if missing := _unstated(name, instruments):
            keys = [f"instruments.{key}.uncertainty" for key in missing]
            message = tr("A guarded decision needs the instruments' uncertainty: {keys}.", keys=setting_names(keys))
            yield Doubt("not-computable", message, mends=[Mend.of(dict.fromkeys(keys))])
        elif check.uncertainty_pct is None:
            yield Doubt("not-computable", tr("{quantity}: its uncertainty is not known here.", quantity=label(name)))
        else:
            words = {
                "quantity": label(name),
                "margin": amount(abs(check.margin_pct), "pct", 2),
                "uncertainty": amount(check.uncertainty_pct, "pct", 2),
            }
            if check.unguarded:
                message = tr(
                    "{quantity}: a conditional pass, {margin} inside its limit and uncertain by ±{uncertainty}.",
                    **words,
                )
            else:
                message = tr(
                    "{quantity}: a conditional fail, {margin} outside its limit and uncertain by ±{uncertainty}.",
                    **words,
                )
            yield Doubt("margin-within-uncertainty", message)
