"""Scales a transmitter's signal to what it measures, and corrects a reading by its certificate."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.base.unit_factors import ROUNDING
from pumpreport.hydraulics.arrays import Mask
from pumpreport.reduction.signals.conversion import Conversion, Trace
from pumpreport.sheet.fields import read_amount
from pumpreport.sheet.rig import CalibrationPair

# On 4 to 20 mA these make 3.6 and 21 mA, beyond which a loop is broken.
_UNDER_LIVE_ZERO = 0.9
_OVERSHOOT = 0.05
# The columns that an instrument may have given, the likeliest first.
_COLUMNS_OF = {
    "flow": ("flow", "mass_flow", "bep_flow"),
    "head": ("differential_pressure", "head", "bep_head"),
    "power": ("motor_power", "power", "bep_power"),
}


def scale(work: Conversion, name: str, signal: list[str], measured: list[str]) -> None:
    """Maps a column linearly from `signal` to `measured`."""
    (low, high), (start, end) = map(read_amount, signal), map(read_amount, measured)
    column, values = work.trace(name)
    if start.unit.kind not in QUANTITIES[name].kinds:
        mend = Mend.of({f"columns.{name}.range": None})
        message = tr(
            "{quantity} is not measured in {unit}. Correct {mend}.", quantity=label(name), unit=end.spelling, mend=mend
        )
    elif work.kind_of(name) != low.unit.kind:
        mend = Mend.of({f"columns.{name}.unit": high.spelling})
        message = tr(
            "The column is in {unit}, but the test settings give it a signal. Remove signal and range, or state "
            "{mend}.",
            unit=column.unit_text,
            mend=mend,
        )
    else:
        lowest = _UNDER_LIVE_ZERO * low.value if low.value > 0 else low.value - _OVERSHOOT * (high.value - low.value)
        slack = ROUNDING * (high.value - low.value)
        broken = (values < lowest - slack) | (values > high.value + _OVERSHOOT * abs(high.value) + slack)
        if _check_loop(work, name, broken, (values > high.value + slack) & ~broken, " … ".join(signal)):
            scaled = start.value + (values - low.value) * ((end.value - start.value) / (high.value - low.value))
            scaled[broken] = np.nan
            made = work.derived(name, name, scaled, end.spelling)
            made = Trace(replace(made.column, reference=column.reference or end.unit.reference), scaled)
            constants = [f"{a} → {b}" for a, b in zip(signal, measured, strict=True)]
            work.take("signal", "y = y₁ + (x − x₁)·(y₂ − y₁)/(x₂ − x₁)", constants, [name], made)
        return
    work.findings.error("sheet-invalid", message, work.table.header_line, column.header, [mend])
    work.give_up(name)


def _check_loop(work: Conversion, name: str, broken: Mask, over: Mask, span: str) -> bool:
    """Whether any of the signal is of use."""
    if broken.any() and (broken | np.isnan(work.values[name])).all():
        message = tr("No value lies within the signal's {span}. Check the loop, and the column's unit.", span=span)
        work.findings.error("broken-loop", message, work.table.header_line, work.columns[name].header)
        work.give_up(name)
        return False
    work.warn_of_rows(
        "broken-loop",
        name,
        broken,
        lambda value: tr(
            "{value} is far outside the signal's {span}: the loop is broken or overdriven. The value is not used.",
            value=value,
            span=span,
        ),
    )
    work.warn_of_rows(
        "outside-range",
        name,
        over,
        lambda value: tr(
            "{value} is over the signal's {span}, so the transmitter may be saturated.", value=value, span=span
        ),
    )
    return True


def calibrate(work: Conversion, instruments: Iterable[str], *, is_main: bool) -> None:
    """Applies these instruments' certificates. A drop file need not hold every instrument's column."""
    for instrument in instruments:
        pairs = getattr(getattr(work.sheet.instruments, instrument), "calibration", None)
        names = _COLUMNS_OF.get(instrument, (instrument,))
        if not pairs or work.unusable & set(names):
            continue
        key, kind = SettingName(f"[instruments.{instrument}] calibration"), read_amount(pairs[0].reading).unit.kind
        present = [name for name in names if name in work.values]
        fitting = [name for name in present if work.kind_of(name) == kind]
        if instrument == "head" and "outlet_pressure" in work.values and "differential_pressure" not in fitting:
            message = tr(
                "{key} cannot correct two gauges. Give each its own, under {first} and {second}.",
                key=key,
                first=SettingName("[instruments.inlet_pressure]"),
                second=SettingName("[instruments.outlet_pressure]"),
            )
            work.findings.error("sheet-invalid", message, work.table.header_line)
        elif fitting:
            _correct(work, fitting[0], pairs)
        elif present:
            column = work.columns[present[0]]
            message = tr("{key} must be in the column's kind of unit, such as {unit}.", key=key, unit=column.unit_text)
            work.findings.error("sheet-invalid", message, work.table.header_line, column.header)
        elif is_main:
            work.findings.warning("column-missing", tr("{key} is not used: the file has no such column.", key=key))


def _correct(work: Conversion, name: str, pairs: list[CalibrationPair]) -> None:
    ordered = sorted(pairs, key=lambda pair: read_amount(pair.reading).value)
    readings, truths = np.array([(read_amount(p.reading).value, read_amount(p.true).value) for p in ordered]).T
    column, values = work.trace(name)
    slack = ROUNDING * (readings[-1] - readings[0])
    outside = (values < readings[0] - slack) | (values > readings[-1] + slack)
    work.warn_of_rows(
        "outside-calibration",
        name,
        outside & (values != 0) if name == "flow" else outside,  # a shut valve needs no certificate
        lambda value: tr(
            "{value} lies outside the calibration table ({span}), which is never extended. It is used uncorrected.",
            value=value,
            span=f"{ordered[0].reading} … {ordered[-1].reading}",
        ),
    )
    corrected = np.where(outside, values, np.interp(values, readings, truths))
    work.take("calibration", "", [f"{p.reading} → {p.true}" for p in ordered], [name], Trace(column, corrected))
