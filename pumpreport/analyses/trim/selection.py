"""Which impellers were tested, which cutting law applies, and the predictor that they give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pumpreport.analyses.trim import laws
from pumpreport.analyses.trim.comparison import Uncut, compare, impeller_of, uncut_of
from pumpreport.analyses.trim.family import Family, family_of
from pumpreport.analyses.trim.laws import CLASSICAL, SMALLEST_CUT, Law
from pumpreport.analyses.trim.learning import LearntLaw, learn
from pumpreport.analyses.trim.measured import MeasuredCut, best_form, fit_law, leave_one_out_errors, measure_cut
from pumpreport.analyses.trim.predictor import Predictor
from pumpreport.analyses.trim.settings import LawName, Trim
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.hydraulics.pump import specific_speed
from pumpreport.reduction.case import Case, Impeller, NoAnswer, Run
from pumpreport.schemas.analyses import TrimCurve
from pumpreport.sheet.rig import Pump

_SAME_SPEED = 1e-4  # relative; a smaller difference is rounding


@dataclass(frozen=True)
class Series:
    """The largest tested impeller, its measured cuts, and the error of each form of law on them."""

    base: Impeller  # the largest
    cuts: list[MeasuredCut]
    errors: dict[str, float]


def tested_series(case: Case, findings: Findings) -> Series:
    """The tested impellers, with the largest as the base. Raises NoAnswer if there is none."""
    for run in case.runs:
        run.require(TrimCurve)
    impellers = list(case.series) or [impeller_of(run) for run in case.runs]
    if not impellers:
        raise NoAnswer(tr("It needs a measured curve."))
    base = max(impellers, key=lambda impeller: impeller.diameter)
    smaller = [impeller for impeller in impellers if impeller.diameter < base.diameter * (1 - SMALLEST_CUT)]
    if any(
        base.speed and impeller.speed and abs(impeller.speed / base.speed - 1) > _SAME_SPEED for impeller in smaller
    ):
        raise NoAnswer(
            tr(
                "The diameters were tested at different speeds. Give {setting}, so that they can be compared.",
                setting=SettingName("[pump] speed"),
            )
        )
    if len(impellers) > len(smaller) + 1:
        findings.assume(tr("Of several runs with the largest diameter, the first is the base of the cutting indices."))
    cuts = [measure_cut(base, impeller) for impeller in smaller]
    return Series(base, cuts, leave_one_out_errors(base, cuts))


def specific_speed_of(impeller: Impeller, pump: Pump) -> float | None:
    """The specific speed at the best efficiency point; None without that point or a speed."""
    if not impeller.speed or "flow" not in impeller.figures:
        return None
    return specific_speed(impeller.speed, impeller.figures["flow"], impeller.figures["head"], pump.stages, pump.eyes)


def allowed_cut_of(impeller: Impeller, pump: Pump, findings: Findings) -> float | None:
    """The share of the diameter that may be cut; None, with a note, without a specific speed."""
    shape = specific_speed_of(impeller, pump)
    if shape is None:
        findings.note(
            "no-answer", tr("The allowed trim needs the specific speed, and so a speed and a best efficiency point.")
        )
        return None
    if not min(laws.ALLOWED_CUTS) <= shape <= max(laws.ALLOWED_CUTS):
        message = tr(
            "The allowed trim is tabulated for specific speeds from 60 to 500; for {value} the nearest end is used.",
            value=amount(shape, digits=3),
        )
        findings.note("outside-calibration", message)
    return laws.allowed_cut(shape)


def choose_law(name: LawName, series: Series, pump: Pump, findings: Findings) -> Law:
    """The cutting law of that name for this pump. Raises NoAnswer if the data do not support it."""
    if name == "classical":
        return CLASSICAL
    if name == "measured":
        if not series.cuts:
            raise NoAnswer(tr("The measured law needs tests of two diameters or more, and there is one."))
        return fit_law(series.cuts, best_form(series.errors))
    shape = specific_speed_of(series.base, pump)
    if shape is None:
        raise NoAnswer(
            tr("The double-channel law needs the specific speed, and so a speed and a best efficiency point.")
        )
    lowest, highest = laws.CALIBRATED_SPECIFIC_SPEEDS
    if not lowest <= round(shape) <= highest:
        message = tr(
            "The specific speed is {value}; the double-channel law is calibrated from 77 to 122.",
            value=amount(shape, digits=3),
        )
        findings.warning("outside-calibration", message)
    return laws.double_channel_law(shape)


def named_law(case: Case, name: LawName | None = None) -> LawName | None:
    """The law that an analysis's own table names, or else that of [trim]."""
    trim = case.sheet.table(Trim)
    return name or (trim.law if trim else None)


def family_for(case: Case, base: Impeller, tested: Sequence[Impeller]) -> Family | None:
    """The reference's impellers, which give the law unless the test has several diameters of its own."""
    if not base.diameter or _others(base, tested):
        return None
    family = family_of(case.reference)
    is_within_reach = (
        family and laws.SMALLEST_RATIO <= base.diameter / family.impellers[0].diameter <= 1 / laws.SMALLEST_RATIO
    )
    return family if is_within_reach else None


def _others(base: Impeller, tested: Sequence[Impeller]) -> list[Impeller]:
    sized = (one for one in tested if one.diameter and base.diameter)
    return [one for one in sized if abs(one.diameter / base.diameter - 1) > SMALLEST_CUT]


def predictor_of(
    case: Case, uncut: Uncut, tested: Sequence[Impeller], named: Law | None, findings: Findings
) -> Predictor:
    """The range comes from the other known diameters, larger ones too; so does the figure, unless a law is named."""
    base = uncut.impeller
    others, family = _others(base, tested), family_for(case, base, tested)
    allowed = _further_cut(base, [*others, *(family.impellers if family else ())], case.sheet.pump, findings)
    possible = family.laws_for(uncut) if family else learn(uncut, [compare(uncut, one) for one in others])
    if family:
        findings.assume(tr("What a trim does is learnt from the diameters of the reference."))
    elif not others:
        findings.assume(tr("One diameter was tested, so the range of a trim is that of volute pumps in general."))
    if named:
        return Predictor(uncut, named, possible, allowed)
    if others:
        findings.assume(tr("No cutting law is named: the one measured on these diameters is used."))
    if others or family:
        return Predictor(uncut, LearntLaw(possible.central), possible, allowed)
    findings.assume(tr("No cutting law is named: the classical one is used."))
    return Predictor(uncut, CLASSICAL, possible, allowed)


def _further_cut(base: Impeller, known: Sequence[Impeller], pump: Pump, findings: Findings) -> float | None:
    """The share of its diameter that may still go. The allowed cut counts from the largest known diameter."""
    full = max([base, *known], key=lambda one: one.diameter)
    if full is base:
        return allowed_cut_of(base, pump, findings)
    # A catalogue's head curves have no best point, so the pump's own specific speed stands in.
    allowed = allowed_cut_of(full if specific_speed_of(full, pump) else base, pump, findings)
    return allowed and max(1 - (1 - allowed) * full.diameter / base.diameter, 0)


def predictor_for_run(case: Case, run: Run, findings: Findings, name: LawName | None = None) -> Predictor:
    """The predictor for cutting this run's impeller further."""
    return predictor_for(case, uncut_of(impeller_of(run)), findings, name)


def predictor_for(case: Case, uncut: Uncut, findings: Findings, name: LawName | None = None) -> Predictor:
    """The same for an impeller whose curves need not be a run's."""
    base, name, law = uncut.impeller, named_law(case, name), None
    tested = [impeller_of(one) for one in case.runs]
    if name == "measured" and family_for(case, base, tested):
        law = None
    elif name == "measured" and len(case.runs) > 1:
        series = tested_series(case, findings)
        law = replace(choose_law(name, series, case.sheet.pump, findings), start=base.diameter / series.base.diameter)
    elif name:
        law = choose_law(name, Series(base, [], {}), case.sheet.pump, findings)
    return predictor_of(case, uncut, tested, law, findings)
