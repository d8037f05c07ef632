"""Splits a column's header into its name and unit, and finds the quantity that the two mean."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from pumpreport.base.quantities import QUANTITIES
from pumpreport.ingest import vocabulary
from pumpreport.sheet.units import LOOSE_KINDS, Reference, Unit, plain, read_unit

_BRACKETED = re.compile(r"[([{]((?:[^][(){}]|\([^()]*\))+)[])}]")
_UNIT_MAY_START = re.compile(r"(?<=[ _/,:;-])(?=[^ _/,:;-])|(?=[([{%°])|(?<=[\u4e00-\u9fff])(?=[a-zA-Z])")
# As in `Q×10³` and `Head x 10`. The header's unit is then not that of the numbers.
_FACTOR = re.compile(r"(?:[×*·]|(?<![a-zA-Z])(?:x|X ))\s*10+(?![\d.,])|/1000+(?!\d)|(?<!\d)10(?:\^-?\d|⁻?[¹²³⁴⁵⁶])")


@dataclass(frozen=True)
class Header:
    """What a header's text says: the names that it answers to, its unit, and the quantity that it means."""

    text: str
    names: frozenset[str]  # what a sheet may call it
    unit_text: str | None = None
    unit: Unit | None = None
    quantity: str | None = None
    named: bool = False
    reference: Reference | None = None

    @property
    def factor(self) -> str | None:
        """A power of ten that stands beside the name or the unit."""
        return found[0] if (found := _FACTOR.search(self.text[:200])) else None


def loose(name: str) -> str:
    """A name without its case, spaces and outer punctuation, so that spellings of it compare equal."""
    return plain(name).casefold().replace(" ", "").strip("_/,:;-")


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Every way to part a header into a name and what may be a unit, the likeliest first."""
    brackets = list(_BRACKETED.finditer(text))
    for match in reversed(brackets):
        yield f"{text[: match.start()]} {text[match.end() :]}".strip(), match[1].strip()
    for match in _UNIT_MAY_START.finditer(text):
        # Cutting inside a bracket would lose a factor, as in `(x1000 m3/h)`.
        if match.start() and not any(b.start() < match.start() < b.end() for b in brackets):
            yield text[: match.start()].strip(), text[match.start() :]


@lru_cache(maxsize=8192)
def read_header(text: str) -> Header:
    """Splits a header into name and unit, and looks up the quantity."""
    simple = plain(text[:200]).lstrip("#/% ") or plain(text[:200])
    splits = list(_splits(simple))[-24:] if len(simple) <= 120 else []
    with_unit = [(name, spelling, unit) for name, spelling in splits if (unit := read_unit(spelling))]
    bracketed = splits[:1] if _BRACKETED.search(simple) else []
    names = frozenset(map(loose, [simple, *(split[0] for split in with_unit), *(name for name, _ in bracketed)]))

    for name, spelling, unit in with_unit:
        for quantity, named in vocabulary.meanings(name):
            if unit.kind in QUANTITIES[quantity].kinds:
                reference = unit.reference or vocabulary.reference_in(name)
                if reference == "gauge" and vocabulary.reference_in(name) == "vacuum":
                    reference = "vacuum"
                return Header(text, names, spelling, unit, quantity, named, reference)
    bare = bracketed[0][0] if bracketed and bracketed[0][1] in ("-", "1") else simple
    if vocabulary.is_relative_density(bare) and [one.quantity for one in vocabulary.meanings(bare)] == ["density"]:
        return Header(text, names, "SG", read_unit("SG"), "density", True)
    if (unit_name := vocabulary.unit_in_name(simple)) and len(meant := vocabulary.meanings(simple)) == 1:
        return Header(text, names, unit_name, read_unit(unit_name), *meant[0])

    # A known name whose unit is absent or unknown. A bare symbol is too weak for that: `n` may count the rows.
    for name, unknown_unit in [(simple, None), *bracketed]:
        found = [m for m in vocabulary.meanings(name) if m.named or len(name) > 3 or not name.isascii()]
        other_kind = (other := read_unit(unknown_unit or "")) is not None and other.kind not in LOOSE_KINDS
        if len(found) == 1 and not (other_kind and QUANTITIES[found[0].quantity].kinds):
            return Header(text, names, unknown_unit, None, *found[0], vocabulary.reference_in(name))
    if with_unit and (bracketed or with_unit[0][1] != "1"):  # in `Speed 1` it counts, and is no unit
        name, spelling, unit = with_unit[0]
        return Header(text, names, spelling, unit, reference=unit.reference or vocabulary.reference_in(name))
    return Header(text, names, bracketed[0][1] if bracketed else None, reference=vocabulary.reference_in(simple))
