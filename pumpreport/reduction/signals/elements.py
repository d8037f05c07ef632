"""Computes the flow that each kind of element gives, and checks that the element is within its range."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import SECONDS_PER_MINUTE
from pumpreport.hydraulics import meters, water
from pumpreport.hydraulics.arrays import Floats, Mask
from pumpreport.reduction.signals.conversion import Conversion, constant
from pumpreport.sheet.meter import Meter

_ZERO_DRIFT = 0.01  # of the largest differential pressure: so far under zero, a gauge means no flow
_FULL_WIDTH = 0.999  # of the channel
_CONTRACTED = 0.2001


class Metered(NamedTuple):
    """A flow, and how it was found."""

    flow: Floats
    formula: str
    constants: list[str]


class Element(NamedTuple):
    """A kind of flow element. It reads one of its `columns`."""

    columns: tuple[str, ...]
    flow: Callable[[Conversion, Meter, str], Metered]


def keys_lacking(meter: Meter, kind: str) -> list[str]:
    """The keys of [meter] without which this kind gives no flow."""
    bores = ["pipe_diameter", "throat_diameter"]
    always = {"v-notch": ["angle"], "weir": ["width"], "pulses": ["k_factor"], "tank": []}.get(kind, bores)
    for_coefficient = {
        "orifice": ["taps"], "nozzle": ["design"], "venturi": ["design"], "weir": ["channel_width", "crest_height"],
    }.get(kind, [])  # fmt: skip
    # No coefficient is published here for such a notch.
    if kind == "v-notch" and meter.angle and not 20 <= round(meter.angle, 6) <= 100:
        for_coefficient = ["coefficient"]
    if kind == "weir" and _CONTRACTED < (meter.width or 0) / (meter.channel_width or np.inf) < _FULL_WIDTH:
        for_coefficient = ["coefficient"]
    return [key for key in always + ([] if meter.coefficient else for_coefficient) if getattr(meter, key) is None]


def _check_size(work: Conversion, symbol: str, value: float, span: tuple[float, float], unit: str = "") -> None:
    if not span[0] <= round(value, 9) <= span[1]:
        message = tr(
            "The flow element has {size}, outside the range of its formula ({span}). Give a calibrated {key}.",
            size=constant(symbol, value, unit),
            span=_span(symbol, span, unit),
            key=SettingName("[meter] coefficient"),
        )
        work.findings.warning("outside-range", message)


def _span(symbol: str, span: tuple[float, float], unit: str) -> str:
    ends = [
        constant(symbol, end, unit).replace("=", sign) for end, sign in zip(span, "≥≤", strict=True) if end < np.inf
    ]
    return ", ".join(ends)


def _check_rows(work: Conversion, name: str, outside: Mask, span: str) -> None:
    work.warn_of_rows(
        "outside-range",
        name,
        outside,
        lambda value: tr(
            "At {value} the flow element is outside the range of its formula ({span}), so the flow is less certain.",
            value=value,
            span=span,
        ),
    )


def _check_heads(work: Conversion, name: str, span: tuple[float, float]) -> None:
    head = work.values[name]
    _check_rows(work, name, (head > 0) & ((head < span[0]) | (head > span[1])), _span("h", span, "mm"))


def _throat(work: Conversion, meter: Meter, name: str) -> Metered:
    assert meter.pipe_diameter and meter.throat_diameter
    pipe, throat, difference = meter.pipe_diameter, meter.throat_diameter, work.values[name]
    drift = _ZERO_DRIFT * np.fmax.reduce(difference, initial=0)
    difference = np.where((difference < 0) & (difference >= -drift), 0, difference)
    ideal = meters.throat_flow(difference, work.density(), pipe, throat)
    formula = "Q = C·(πd²/4)·√(2Δp/ρ)/√(1 − β⁴)"
    constants = [constant("D", pipe, "mm"), constant("d", throat, "mm"), constant("β", throat / pipe)]
    if meter.coefficient:
        return Metered(meter.coefficient * ideal, formula, [*constants, constant("C", meter.coefficient)])
    design = str(meter.taps if meter.kind == "orifice" else meter.design)
    if work.sheet.liquid.density or "density" in work.values:
        work.findings.assume(tr("The flow element's coefficient is that for the viscosity of water."))
    ideal_reynolds = meters.reynolds(ideal, pipe, work.of_water(water.kinematic_viscosity))
    coefficient = meters.discharge_coefficient(design, pipe, throat, ideal_reynolds)
    valid = meters.validity(design, pipe, throat)
    _check_size(work, "D", pipe, valid.pipe, "mm")
    _check_size(work, "β", throat / pipe, valid.beta)
    slow = (ideal > 0) & (coefficient * ideal_reynolds < valid.reynolds)
    _check_rows(work, name, slow, _span("Re", (valid.reynolds, np.inf), ""))
    flowing = coefficient[ideal > 0]
    ends = dict.fromkeys(amount(float(end)) for end in ((flowing.min(), flowing.max()) if len(flowing) else ()))
    return Metered(coefficient * ideal, formula, [*constants, f"C = {' … '.join(ends)} (ISO 5167, {design})"])


def _notch(work: Conversion, meter: Meter, name: str) -> Metered:
    assert meter.angle
    published, k = meters.notch_constants(meter.angle)
    coefficient = meter.coefficient or published
    _check_heads(work, name, (0.06, np.inf))
    return Metered(
        meters.notch_flow(work.values[name], meter.angle, coefficient, k, work.sheet.bench.gravity),
        "Q = (8/15)·C·√(2g)·tan(θ/2)·(h + k)^2.5",
        [constant("θ", meter.angle, "°"), constant("C", coefficient), constant("k", k, "mm")],
    )


def _weir(work: Conversion, meter: Meter, name: str) -> Metered:
    assert meter.width
    head, width, gravity = work.values[name], meter.width, work.sheet.bench.gravity
    constants = [constant("b", width, "mm")]
    if meter.coefficient:
        flow = meters.weir_flow(head, width, meter.coefficient, gravity)
        return Metered(flow, "Q = (2/3)·C·√(2g)·b·h^1.5", [*constants, constant("C", meter.coefficient)])
    assert meter.crest_height and meter.channel_width
    crest, is_full = meter.crest_height, width >= _FULL_WIDTH * meter.channel_width
    constants += [constant("B", meter.channel_width, "mm"), constant("p", crest, "mm")]
    _check_size(work, "b", width, (0.3 if is_full else 0.15, np.inf), "mm")
    _check_size(work, "p", crest, (0.3 if is_full else 0.1, np.inf), "mm")
    _check_heads(work, name, (0.03, min(0.75, crest) if is_full else 2 * crest))
    if is_full:
        formula = "Q = (2/3)·(0.602 + 0.0832·h/p)·√(2g)·b·(h + 1.25 mm)^1.5"
        return Metered(meters.full_width_weir_flow(head, width, crest, gravity), formula, constants)
    formula = "Q = 0.554·(1 − 0.0035·h/p)·(b + 2.5 mm)·√g·(h + 0.1 mm)^1.5"
    return Metered(meters.contracted_weir_flow(head, width, crest, gravity), formula, constants)


def _tank(work: Conversion, meter: Meter, name: str) -> Metered:
    seconds = work.values["fill_time"]
    if name == "tank_mass":
        volume, formula = meters.weighed_volume(work.values[name], work.density()), "Q = k·Δm/(ρ·t)"
        constants = [constant("k", meters.BUOYANCY)]
    elif name == "tank_volume":
        volume, formula, constants = work.values[name], "Q = ΔV/t", []
    else:
        assert meter.volume
        volume, formula, constants = meter.volume, "Q = ΔV/t", [constant("ΔV", meter.volume, "L")]
    work.warn_of_rows(
        "outside-range",
        "fill_time",
        (seconds <= 0) & (volume != 0),
        lambda value: tr("No tank fills in {value}. The value is not used.", value=value),
    )
    # With the valve shut nothing is collected, and nobody starts the watch.
    return Metered(np.where(volume == 0, 0.0, volume / np.where(seconds > 0, seconds, np.nan)), formula, constants)


def _pulses(work: Conversion, meter: Meter, name: str) -> Metered:
    assert meter.k_factor
    frequency = work.values[name] / (SECONDS_PER_MINUTE if work.kind_of(name) == "speed" else 1)
    return Metered(frequency / meter.k_factor, "Q = f/K", [constant("K", meter.k_factor, "1/L")])


ELEMENTS = {
    "orifice": Element(("meter_pressure",), _throat),
    "nozzle": Element(("meter_pressure",), _throat),
    "venturi": Element(("meter_pressure",), _throat),
    "v-notch": Element(("weir_head",), _notch),
    "weir": Element(("weir_head",), _weir),
    "tank": Element(("tank_mass", "tank_volume"), _tank),
    "pulses": Element(("meter_frequency",), _pulses),
}
