"""A figure in any unit, such as dB(A) or MΩ, and how it compares with a limit in another."""

import re
from typing import NamedTuple

from pumpreport.base.findings import quoted
from pumpreport.base.names import as_compared
from pumpreport.base.unit_factors import ROUNDING
from pumpreport.sheet.fields import open_comma
from pumpreport.sheet.units import Unit, plain, read_unit

_FIGURE = re.compile(r"([<>≤≥]=?)? ?([+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][+-]?\d+)?) ?([^\d<>≤≥±~.,/:-].*|1/.+)?")
_PREFIXES = {"T": 1e12, "G": 1e9, "M": 1e6, "k": 1e3, "K": 1e3, "": 1.0, "m": 1e-3, "μ": 1e-6, "u": 1e-6, "n": 1e-9}
# The case of a prefix matters here, which it does not in a header: MΩ is a thousand million mΩ.
_PREFIXED = re.compile(rf"({'|'.join(_PREFIXES)})(Ω|[VAWNFH]|Hz|m|s)")
_RESPELLINGS = [
    (r"(?i:meg ?-?ohms?|mega ?-?ohms?)|兆欧姆?", "MΩ"), (r"(?i:giga? ?-?ohms?)|吉欧姆?", "GΩ"),
    (r"(?i:kil[o]? ?-?ohms?)|千欧姆?", "kΩ"), (r"(?i:milli ?-?ohms?)|毫欧姆?", "mΩ"),
    (r"(?i: \(?rms\)?$)", ""), (r" ?(?i:ohms?)|欧姆?", "Ω"), (r"分贝", "dB"), (r"(?i:^db ?\(?([a-z]?)\)?$)", r"db\1"),
]  # fmt: skip


class Figure(NamedTuple):
    """A number and its unit. `bound` is "<" or ">" for a reading beyond an instrument's range."""

    number: float
    unit: str
    bound: str = ""


def read_figure(text: str) -> Figure | None:
    """None for words. Raises ValueError where a comma leaves the number open."""
    spelt = re.sub(r"(?<=\d) (?=\d{3}(?!\d))", "", plain(text))
    spelt = re.sub(r"^G ?([\d.,]+)$", r"\1 G", spelt)  # a grade of balancing
    if not (match := _FIGURE.fullmatch(spelt)) or abs(number := float(match[2].replace(",", "."))) > 1e30:
        return None
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", match[2]):
        raise open_comma(quoted(text))
    return Figure(number, match[3] or "", {"≤": "<", "≥": ">"}.get(sign := (match[1] or "")[:1], sign))


def _unit(spelling: str) -> Unit:
    """A unit that nothing knows is a kind of its own."""
    for pattern, respelt in _RESPELLINGS:
        spelling = re.sub(pattern, respelt, spelling)
    if spelling.lower() in ("mil", "mils"):
        return Unit("length", 25.4e-6)
    if match := _PREFIXED.fullmatch(spelling):
        base = read_unit(match[2]) if match[2] in "VAWms" or match[2] == "Hz" else None
        if spelling not in ("Nm", "F"):
            return Unit(base.kind if base else match[2], _PREFIXES[match[1]])
    return read_unit(spelling) or Unit(as_compared(spelling), 1.0)


def in_unit(figure: Figure, unit: str, may_be_a_difference: bool = False) -> float | None:
    """The figure's number in another unit. None if the two cannot be compared."""
    own, other = _unit(figure.unit), _unit(unit)
    if own.kind != other.kind or (own.reference == "absolute") != (other.reference == "absolute"):
        return None
    # 40 K is a rise, and so may be 72 °F. Nothing says how that converts.
    in_kelvin = any(abs(one.offset + 273.15) < ROUNDING for one in (own, other))
    if own != other and own.kind == "temperature" and (in_kelvin or may_be_a_difference):
        return None
    return float(other.from_base(own.to_base(figure.number)))
