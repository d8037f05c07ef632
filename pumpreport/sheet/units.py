"""Reads a unit as the trade spells it. Values become SI, except speed (rpm) and temperature (°C)."""

import json
import re
import unicodedata
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pumpreport.base.cache import kept

if TYPE_CHECKING:
    import pint

Reference = Literal["gauge", "absolute", "vacuum"]

_DEFINITIONS = Path(__file__).with_name("units.txt")
_KINDS = {
    "flow": "m**3/s",
    "length": "m",
    "pressure": "pa",
    "power": "w",
    "torque": "nm",
    "speed": "rpm",
    "temperature": "degc",
    "ratio": "fraction",
    "time": "s",
    "current": "a",
    "voltage": "v",
    "velocity": "m/s",
    "acceleration": "m/s**2",
    "density": "kg/m**3",
    "volume": "m**3",
    "area": "m**2",
    "viscosity": "m**2/s",
    "mass": "kg",
    "mass_flow": "kg/s",
    "frequency": "hz",
    "angle": "deg",
    "per_volume": "1/m**3",
}
# These also stand by mistake or as a remark, as in `Speed (Hz)` and `Pressure (g)`, and rule no quantity out.
LOOSE_KINDS = ("mass", "mass_flow", "frequency", "angle", "per_volume")

_REFERENCES: dict[Reference, str] = {
    "absolute": r"a|abs|absolute?|absolut[ao]|绝压|绝对|绝",
    "gauge": r"g|ga|gauge|gage|rel|u|man|表压|表",
    "vacuum": r"v|vac|vacuum|真空",
}

# Applied in order, to the lower-case spelling.
_RESPELLINGS = [
    (r"^(-|1|0-1)$", "fraction"),
    (r"%", " percent "),
    (r"^([km]) (pa|w)\b", r"\1\2"),
    (r"(°|\bdeg(ree)?s?|\bgrad)[ _.]*(c(elsius)?|f(ahrenheit)?|k)\b", r"deg\3"),
    (r"^deg(c|f)[a-z]+$", r"deg\1"),
    (r"^degk$", "k"),
    (r"\bm\.?c\.?([ael])\.?$", r"mc\1"),
    (r"\b(m|mm|cm|ft|in)[ _]*(?:of )?(?:h2o|h20|water|w\.?c\.?|ws)\b", r"\1h2o"),
    (r"\b(mm|cm|in)[ _.]*(?:of )?hg\b", r"\1hg"),
    (r'^" ?hg\b', "inhg"),
    (r"^r\.p\.m\.?$", "rpm"),
    (r"^oz[ .*_-]in$", "ozf inch"),
    (r"\b(us|imp|uk)[ _.]+(?=g)", r"\1"),
    (r"\bcu[ .]+(m|ft)\b", r"\g<1>3"),
    (r"^kgf?[/_ ]cm\^?2$", "kgfcm2"),
    (r"^kg[ .*_-]m$", "kgfm"),
    (r"^mn[ .*_-]m$", "mnm"),
    (r"^(?:lbs?[ .*_-](ft|in)|(ft|in)[ .*_-]lbs?)$", r"lb\1\2"),
    (r"^l/m$", "lpm"),
    (r"^t/min$", "rpm"),
    (r"^t[/_](h|hr)$", "tph"),
    (r"^(pulses?|imp|impulse)/s$", "hz"),
    (r"^°$", "deg"),
    (r"^1[/_]", "rev/"),
    (r"^(l|m3|r|rev)(s|h|min)-1$", r"\1/\2"),
    (r"[ _]per[ _]|每", "/"),
    (r"\bin(?![a-z])", "inch"),
]
_FACTOR = re.compile(r"(.+?)(?:\^?(-?[1-3]))?")


@dataclass(frozen=True)
class Unit:
    """A unit of one kind of quantity, and the straight line that takes its values to the base unit."""

    kind: str
    factor: float
    offset: float = 0.0
    reference: Reference | None = None

    def to_base(self, value: Any) -> Any:
        return value * self.factor + self.offset

    def from_base(self, value: Any) -> Any:
        return (value - self.offset) / self.factor


def plain(text: str) -> str:
    """The text without accents, full-width forms, superscripts and look-alike signs."""
    signs = str.maketrans("º˚−–⋅·•∙×【】〔〕", "°°--*****[][]")
    parts = unicodedata.normalize("NFKD", text.translate(signs)).translate(signs)
    return " ".join("".join(c for c in parts if unicodedata.category(c) not in ("Mn", "Cf")).split())


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint

    return pint.UnitRegistry(str(_DEFINITIONS))


@cache
def _kinds_by_dimension() -> dict[object, str]:
    return {_registry().get_dimensionality(base): kind for kind, base in _KINDS.items()}


@cache
def _edition() -> str:
    """All that pint's answers depend on."""
    return metadata.version("pint") + _DEFINITIONS.read_text("utf-8") + Path(__file__).read_text("utf-8")


def _remembered(question: str, ask_pint: Callable[[], object]) -> Any:
    """pint's answer, from the cache if it was ever asked on this computer, since pint is slow to load."""
    return json.loads(kept(f"unit {question} {_edition()}", lambda: json.dumps(ask_pint()).encode()))


@cache
def _names() -> frozenset[str]:
    return frozenset(_remembered("names", lambda: list(_registry())))


@lru_cache(maxsize=4096)
def read_unit(spelling: str) -> Unit | None:
    """The unit that `spelling` names, or None."""
    if not 0 < len(spelling) <= 40:
        return None
    # The only two spellings whose case matters.
    text = re.sub(r"\bML(?=/d)", "megalitre", plain(spelling))
    text = {"MW": "megawatt", "mW": "milliwatt"}.get(text.strip("[]() "), text)
    text = " ".join(re.sub(r"[][(){},$]", " ", text.lower().replace("**", "^")).split())
    if unit := _without_reference(text):
        return unit
    for reference, words in _REFERENCES.items():
        match = re.fullmatch(rf"(.+?)[ _-]*(?:{words})\.?", text)
        if match and (unit := _without_reference(match[1])) and unit.kind == "pressure":
            return replace(unit, reference=reference)
    return None


def _without_reference(text: str) -> Unit | None:
    for pattern, spelling in _RESPELLINGS:
        text = re.sub(pattern, spelling, text)
    # In `flow_m3_h` the underscore divides; in `torque_N_m` it multiplies.
    return _convert(text) or (_convert("/".join(text.rsplit("_", 1))) if "_" in text else None)


def _convert(text: str) -> Unit | None:
    # The expression is put together from known names, so pint never evaluates a user's text.
    powers = []
    for position, part in enumerate(text.split("/")):
        words = [word for word in re.split(r"[ .*_]+|-(?!\d)", re.sub(r"\^ ", "^", part)) if word]
        if not words:
            return None
        for word in words:
            match = _FACTOR.fullmatch(word)
            name, power = (word, 1) if word in _names() or not match else (match[1], int(match[2] or 1))
            if name not in _names():
                return None
            powers.append((name, -power if position else power))
    names = {name for name, _ in powers}
    if len(powers) > 3 or len(names) < len(powers):
        return None
    fields = _remembered(str(powers), lambda: astuple(unit) if (unit := _product(powers)) else None)
    return Unit(*fields) if fields else None


def _product(powers: list[tuple[str, int]]) -> Unit | None:
    registry = _registry()
    expression = "*".join(name if power == 1 else f"{name}**{power}" for name, power in powers)
    kind = _kinds_by_dimension().get(registry.get_dimensionality(registry.parse_units(expression)))
    if kind is None or (kind in ("temperature", "ratio") and (len(powers) > 1 or powers[0][1] != 1)):
        return None
    if kind == "ratio" and registry.get_name(powers[0][0]) not in ("percent", "fraction"):
        return None
    zero, one = (registry.Quantity(x, expression).m_as(_KINDS[kind]) for x in (0.0, 1.0))
    return Unit(kind, float(one - zero), float(zero))
