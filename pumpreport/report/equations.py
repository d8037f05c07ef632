"""A fitted polynomial as an engineer writes it, and as a spreadsheet reads it."""

from collections.abc import Iterator, Mapping
from typing import Any

from markupsafe import Markup

from pumpreport.base.language import decimals_for, fixed, shown

_PRINTED_DIGITS, _SPREADSHEET_DIGITS = 5, 7
# The symbol of each fitted quantity, and the unit of its key.
FITTED = {"head": ("H", "m"), "power": ("P", "kw"), "efficiency": ("η", "pct"), "input_power": ("P₁", "kw")}


def _terms(fit: Mapping[str, Any], unit: str, digits: int) -> Iterator[tuple[int, float]]:
    """Each power of Q with its coefficient, in the current units. A term too small to show is left out."""
    scale, largest = shown(fit["flow_scale_m3h"], "m3h"), max(map(abs, fit["coefficients"]))
    for power, coefficient in enumerate(fit["coefficients"]):
        if not power or abs(coefficient) > largest * 10**-digits:
            yield power, shown(coefficient, unit) / scale**power


def _number(size: float) -> Markup:
    if not size or 0.01 <= size < 1e5:
        return Markup.escape(fixed(size, decimals_for(size, _PRINTED_DIGITS)))
    mantissa, exponent = f"{size:.{_PRINTED_DIGITS - 1}e}".split("e")
    return Markup("{}×10<sup>{}</sup>").format(mantissa, fixed(int(exponent), 0))


def equation(fit: Mapping[str, Any], symbol: str, unit: str) -> Markup:
    """Such as H = 61.013 − 0.020881 Q − 8.8945×10⁻⁴ Q²."""
    text = Markup("{} = ").format(symbol)
    for power, value in _terms(fit, unit, _PRINTED_DIGITS):
        sign = (" − " if value < 0 else " + ") if power else "−" * (value < 0)
        flow = "" if not power else " Q" if power == 1 else Markup(" Q<sup>{}</sup>").format(power)
        text += sign + _number(abs(value)) + flow
    return text


def spreadsheet_equation(fit: Mapping[str, Any], symbol: str, unit: str) -> str:
    """Such as H = 61.01343 -0.02088145*Q -0.0008894459*Q^2."""
    terms = (
        f"{value:+.{_SPREADSHEET_DIGITS}G}{['', '*Q', f'*Q^{power}'][min(power, 2)]}"
        for power, value in _terms(fit, unit, _SPREADSHEET_DIGITS)
    )
    return f"{symbol} = {' '.join(terms).removeprefix('+')}"
