"""The language and the units in which findings and reports speak."""

import gettext
import io
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from pumpreport.base.contract_units import CHOICES, DisplayUnit
from pumpreport.base.phrase import Phrase, SheetTerm

LOCALES = Path(__file__).parent / "locale"

_language: ContextVar[str] = ContextVar("language", default="en")
_units: ContextVar[str] = ContextVar("units", default="metric")
_chosen: ContextVar[Mapping[str, DisplayUnit] | None] = ContextVar("chosen", default=None)  # by suffix


def _pair(quantity: str, metric: str, us: str) -> tuple[DisplayUnit, DisplayUnit]:
    return CHOICES[quantity].units[metric], CHOICES[quantity].units[us]


# Keyed by the unit suffix of the result's keys: (metric, US).
_DISPLAY_UNITS: dict[str, tuple[DisplayUnit, DisplayUnit]] = {
    "m3h": _pair("flow", "m3/h", "gpm"),
    "m": _pair("head", "m", "ft"),
    "mm": _pair("diameter", "mm", "in"),
    "mm2": (DisplayUnit("mm²"), DisplayUnit("in²", 1 / 25.4**2)),
    "cm3": (DisplayUnit("cm³"), DisplayUnit("in³", 1 / 2.54**3)),
    "kw": _pair("power", "kW", "hp"),
    "kpa": _pair("pressure", "kPa", "psi"),
    "nm": (DisplayUnit("N·m"), DisplayUnit("lbf·ft", 1 / 1.355817948)),
    "ms": (DisplayUnit("m/s"), DisplayUnit("ft/s", 1 / 0.3048)),
    "ms2": (DisplayUnit("m/s²"), DisplayUnit("ft/s²", 1 / 0.3048)),
    "mms": (DisplayUnit("mm/s"), DisplayUnit("in/s", 1 / 25.4)),
    "kgm3": (DisplayUnit("kg/m³"), DisplayUnit("lb/ft³", 1 / 16.01846337)),
    "hz": (DisplayUnit("Hz"), DisplayUnit("Hz")),
    "cst": (DisplayUnit("cSt"), DisplayUnit("cSt")),
    "kwhm3": (DisplayUnit("kWh/m³"), DisplayUnit("kWh/kgal", 3.785411784)),
    "degc": _pair("temperature", "degC", "degF"),
    "rpm": (DisplayUnit("r/min"), DisplayUnit("rpm")),
    "pct": (DisplayUnit("%"), DisplayUnit("%")),
    "s": (DisplayUnit("s"), DisplayUnit("s")),
    "min": (DisplayUnit("min"), DisplayUnit("min")),
    "v": (DisplayUnit("V"), DisplayUnit("V")),
    "kwh": (DisplayUnit("kWh"), DisplayUnit("kWh")),
    "h": (DisplayUnit("h"), DisplayUnit("h")),
    "m3": (DisplayUnit("m³"), DisplayUnit("kgal", 1 / 3.785411784)),
    "": (DisplayUnit(""), DisplayUnit("")),
}


@contextmanager
def speaking(language: str, units: str = "metric", chosen: Mapping[str, str] | None = None) -> Iterator[None]:
    """Sets the language and the units of all text that is made inside the block. `chosen` is like {"flow": "L/s"}."""
    own = {CHOICES[quantity].suffix: CHOICES[quantity].units[name] for quantity, name in (chosen or {}).items()}
    language_token, units_token, chosen_token = _language.set(language), _units.set(units), _chosen.set(own)
    try:
        yield
    finally:
        _language.reset(language_token)
        _units.reset(units_token)
        _chosen.reset(chosen_token)


def spoken_language() -> str:
    """The language that is set at this place."""
    return _language.get()


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    if language == "en":
        return gettext.NullTranslations()
    # Compiled on first use, so that the .po file is the only copy.
    import polib

    compiled = polib.pofile((LOCALES / f"{language}.po").read_text("utf-8")).to_binary()
    return gettext.GNUTranslations(io.BytesIO(compiled))


def tr(text: str, /, **values: object) -> str:
    """Translates `text` and fills in its {placeholders}. The result is a `Phrase`, which remembers both."""
    translated = _catalogue(_language.get()).gettext(text)
    # Only what any process can unpickle.
    plain = {name: one if isinstance(one, str | int | float | SheetTerm) else str(one) for name, one in values.items()}
    return Phrase.of(translated.format(**values) if values else translated, str(text), plain)


def reworded(message: object, change: Callable[[object], object]) -> object:
    """Words a message anew in the current language, with `change` applied to each of its parameters."""
    if not isinstance(message, Phrase):
        return change(message)
    return tr(message.template, **{name: reworded(value, change) for name, value in message.values.items()})


def later(text: str) -> str:
    """Marks a text for the catalogue where it is defined; `tr` translates it where it is used."""
    return text


def display_unit(unit: str) -> DisplayUnit:
    """How a unit of the result, such as "m3h", is printed in the current units."""
    if unit == "k":  # a difference of temperatures
        degree = display_unit("degc")
        return DisplayUnit("K") if degree.factor == 1 else degree._replace(offset=0)
    return (_chosen.get() or {}).get(unit) or _DISPLAY_UNITS[unit][_units.get() == "us"]


def shown(value: float, unit: str) -> float:
    """A value of the result, in the report's units."""
    target = display_unit(unit)
    return value * target.factor + target.offset


def decimals_for(value: float, digits: int = 4) -> int:
    """The decimals that show `value` to so many significant digits."""
    if not value or not math.isfinite(value):
        return 0
    return min(12, max(0, digits - 1 - math.floor(math.log10(abs(value)))))


def fixed(value: float, decimals: int) -> str:
    """The value to so many decimals, with a true minus sign and no negative zero."""
    return f"{value:z.{decimals}f}".replace("-", "−")


def amount(value: float, unit: str = "", digits: int = 4) -> str:
    """A value with its unit for running text; `unit` is a suffix of the result's keys, such as "m3h"."""
    number = shown(value, unit)
    text = fixed(number, decimals_for(number, digits)) if abs(number) < 1e12 else f"{number:.3g}"
    if "." in text and "e" not in text:
        text = text.rstrip("0").rstrip(".")
    return f"{text}\N{NO-BREAK SPACE}{display_unit(unit).symbol}" if unit else text


def span(ends: Sequence[float], unit: str = "", digits: int = 4) -> str:
    """A range for running text, such as "208.4 to 221.0 mm". Both ends have the same decimals."""
    numbers = [shown(end, unit) for end in ends]
    low, high = (fixed(number, decimals_for(max(map(abs, numbers)), digits)) for number in numbers)
    text = low if low == high else tr("{low} to {high}", low=low, high=high)
    return f"{text}\N{NO-BREAK SPACE}{display_unit(unit).symbol}" if unit else text


def unit_of(key: str) -> str:
    """The unit that a key of the result carries: "m3h" for `bep.flow_m3h`, "pct" for `uncertainty_pct.flow`."""
    suffixes = (part.rpartition("_")[2] for part in key.split(".") if "_" in part)
    return next((suffix for suffix in suffixes if suffix in _DISPLAY_UNITS or suffix == "k"), "")
