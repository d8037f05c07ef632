"""What the headers of an order list mean."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pumpreport.ingest import vocabulary
from pumpreport.ingest.headers import loose, read_header
from pumpreport.ingest.similar_headers import likeness_of, name_of

# The quantities of a data file that an order states too, by the name of their column here.
_AS_IN_A_TEST = {
    name: name for name in ("flow", "head", "efficiency", "power", "npsh", "shutoff_head", "density", "speed")
}
_AS_IN_A_TEST |= {name: name for name in ("impeller_diameter", "stages", "model", "serial")}
NUMBERS = frozenset([*_AS_IN_A_TEST, "overall_efficiency", "input_power", "motor_rating"]) - {"model", "serial"}
_GUARANTEED = ("flow", "head", "efficiency", "power", "npsh")
_LIMIT_SIGNS = {"efficiency": "≥|≧|>=|不低于|不小于", **dict.fromkeys(("power", "npsh"), "≤|≦|<=|不大于|不超过")}
_ANY_SIGN = re.compile(rf"(?:{'|'.join(dict.fromkeys(_LIMIT_SIGNS.values()))})\s*")


class OrderHeader(NamedTuple):
    """A header, the column that it stands for if any, and its unit as written."""

    text: str
    column: str | None
    unit: str | None
    is_sure: bool = True  # False for a word that may mean something else, such as 编号 or a plain "Power"
    resembles: str | None = None  # the guarantee that a column which is not read may hold
    is_limit: bool = False  # it has a sign, as `Efficiency ≥`


def read_order_header(parts: Sequence[str], mapping: Mapping[str, str]) -> OrderHeader:
    """From its lines, the top one first."""
    whole = " ".join(parts)
    if not (sign := _ANY_SIGN.search(whole)):
        return _from_lines(parts, mapping)
    header = _from_lines(parts, mapping)
    if header.column not in mapping:
        header = _from_lines([_ANY_SIGN.sub("", part) for part in parts], mapping)._replace(text=whole)
    if header.column in _LIMIT_SIGNS and re.match(_LIMIT_SIGNS[header.column], sign[0]):
        return header._replace(is_limit=True)
    is_unclear = header.column in _GUARANTEED and header.column not in mapping
    return OrderHeader(whole, None, None, resembles=header.column) if is_unclear else header


def _from_lines(parts: Sequence[str], mapping: Mapping[str, str]) -> OrderHeader:
    """A group's title counts only if it tells what kind of figure this is."""
    whole = " ".join(parts)
    tails = [_read(" ".join(parts[start:]), mapping) for start in range(len(parts))] or [_read("", mapping)]
    if tails[0].column in mapping or vocabulary.order_column(_name(whole)):
        return tails[0]
    is_no_promise, is_bound = (vocabulary.has_order_word(kind, _name(whole)) for kind in ("no_promise", "bound"))
    for header in (*tails, *(_read(part, mapping) for part in parts)):
        is_figure = header.column in NUMBERS and header.column not in mapping
        if header.column and not (is_figure and (is_no_promise or is_bound or header not in tails)):
            return header
    likeness = likeness_of(read_header(whole))
    like = {*likeness.named, *(["efficiency"] if likeness.is_efficiency else [])}
    # Even a measured flow or head is pointed out, or a pump would be issued without its guarantee.
    resembles = next((name for name in _GUARANTEED[: 2 if is_no_promise else None] if name in like), None)
    return OrderHeader(whole, None, None, resembles=resembles)


def _name(text: str) -> str:
    return re.sub(r"[][(){}]", " ", name_of(read_header(text)))


def _read(text: str, mapping: Mapping[str, str]) -> OrderHeader:
    """The sheet's map goes first, then the words of orders, and then those of data files."""
    header, name = read_header(text), _name(text)
    if mapped := next(
        (column for column, name in mapping.items() if name == text or loose(name) in header.names), None
    ):
        return OrderHeader(text, mapped, header.unit_text)
    column, bare = vocabulary.order_column(name), vocabulary.without_promise(name)
    column = column or vocabulary.order_column(bare)
    if column == "serial_or_row":
        return OrderHeader(text, None if "serial" in mapping else "serial", None, False)
    as_a_test = read_header(f"{bare} [{header.unit_text}]" if header.unit_text else bare)
    as_a_test = as_a_test if as_a_test.quantity else header
    is_sure = bool(column) or as_a_test.quantity != "power" or as_a_test.named or bare != vocabulary.spaced(name)
    column = column or _AS_IN_A_TEST.get(as_a_test.quantity or "")
    return OrderHeader(text, None if column in mapping else column, header.unit_text or as_a_test.unit_text, is_sure)


def without_its_sign(header: OrderHeader, text: str) -> str:
    """The cell without a sign that makes its figure a limit, as in an efficiency of `≥ 78`."""
    sign = _LIMIT_SIGNS.get(header.column or "")
    return re.sub(rf"^\s*(?:{sign})\s*(?=\d)", "", text) if sign else text
