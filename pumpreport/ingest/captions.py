"""Finds the impeller diameter or the speed that a caption, a header or a worksheet's name gives for one curve."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pumpreport.ingest.headers import Header, read_header
from pumpreport.sheet.fields import Amount, read_amount

_SIGN = r"(?:[ØøΦφϕФ⌀∅]|(?<![a-z])D[2₂]? ?=|(?<![a-z])D(?=\d{3}(?!\d)))"
# As on a drawing, Ø250 is in millimetres. Under 50 it may as well be in inches, so it needs its unit.
_AMOUNT = re.compile(
    rf"(?:{_SIGN} ?)?(?<![\d.,])(?P<whole>\d+(?:[.,]\d+)? ?(?:mm|in|inch|\"|rpm|r/min|1/min|毫米))(?![a-z\d])"
    rf"|{_SIGN} ?(?P<bare>(?:[5-9]\d|\d{{3,4}})(?:\.\d)?)(?![a-z\d.,])",
    re.IGNORECASE,
)
_LEFT_OVER = re.compile(r"\(\s*\)|\[\s*\]|（\s*）|@|\bat\b|\bbei\b")


class Caption(NamedTuple):
    """The amount in a text, and the text without it."""

    amount: Amount
    rest: str


def read_caption(text: str, kind: str | None = None) -> Caption | None:
    """None unless the text holds exactly one diameter or speed, or one of this `kind` of unit."""
    found = []
    for match in _AMOUNT.finditer(text[:200]):
        try:
            amount = read_amount(match["whole"].replace('"', "in") if match["whole"] else f"{match['bare']} mm")
        except ValueError:
            return None
        rest = _LEFT_OVER.sub(" ", f"{text[: match.start()]} {text[match.end() :]}")
        found += [Caption(amount, " ".join(rest.split()))] if kind in (None, amount.unit.kind) else []
    return found[0] if len(found) == 1 else None


def are_of_several_curves(amounts: Sequence[Amount]) -> bool:
    """Whether these are two or more different diameters, or different speeds."""
    return len({one.value for one in amounts}) == len(amounts) > 1 and len({one.unit.kind for one in amounts}) == 1


def is_row_of_diameters(cells: Sequence[str]) -> bool:
    """Whether a row only names the curves under each header, as `260 mm | 240 mm`, and has nothing under the flow."""
    if not cells or cells[0]:
        return False
    captions = [read_caption(cell, "length") for cell in cells if cell]
    return all(one and not one.rest for one in captions) and len({one.amount.value for one in captions if one}) > 1


def captions_in_headers(headers: Sequence[Header]) -> tuple[list[Header], dict[int, Amount]]:
    """Reads headers such as `Head Ø250 [m]` and `Head Ø230 [m]` as those of several curves.

    Gives the headers with their meanings, and the amount of each such column by its position.
    """
    meant, amounts = list(headers), {}
    for position, header in enumerate(headers):
        caption = None if header.quantity and header.unit else read_caption(header.text)
        if caption and (plain := read_header(caption.rest)).quantity and plain.unit:
            meant[position], amounts[position] = replace(plain, text=header.text, names=header.names), caption.amount
    of_heads = [amounts.get(position) for position, header in enumerate(meant) if header.quantity == "head"]
    are_curves = all(of_heads) and are_of_several_curves([one for one in of_heads if one])
    return (meant, amounts) if are_curves else (list(headers), {})
