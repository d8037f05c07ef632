"""Reads the lines around a table in their context: a value under `Nameplate` is no condition of the test."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from pumpreport.ingest.facts import CONDITIONS, Fact, facts_in
from pumpreport.ingest.headers import read_header
from pumpreport.ingest.numbers import looks_like_number
from pumpreport.ingest.records import Row
from pumpreport.ingest.vocabulary import is_rating
from pumpreport.sheet.units import plain

_OF_THE_TEST = re.compile(r"test|measur|actual|pruf|gemessen|ensayo|prueba|essai|试验|实测|测试", re.IGNORECASE)
_OF_SOMETHING_ELSE = re.compile(
    r"name ?plate|guarant|garant|duty|service|process|contract|specification|motor|lub[er]|bearing|seal|typenschild"
    r"|auslegung|placa|plaque|铭牌|保证|合同|电机|润滑|轴承",
    re.IGNORECASE,
)
_ROUGHLY = r"(?:\([^)]*\)|ca\.?|approx\.?|about|约|[\W_])*"
# Statements in running text, each with the key under which it would be plain. The value is the group.
_MENTIONS = (
    ("speed", "rpm", rf"(?:\brpm|speed|drehzahl|转速){_ROUGHLY}(?:\d{{3,5}} ?/ ?)?(\d{{3,5}})(?!\d| ?%)"),
    ("speed", "%", r"(\d{2,3}) ?% ?(?:speed|drehzahl|转速)"),
    ("speed", "%", r"(?:speed|vfd|vsd|drive|inverter|变频)[^\d,;]{0,15}(\d{2,3}(?:\.\d)?) ?%"),
    ("drive_frequency", "Hz", r"(?:vfd|vsd|drive|inverter|变频)[^\d,;]{0,15}(\d{2,3}(?:\.\d)?) ?hz"),
    ("density", "SG", rf"(?:\bs\.?g\b|specific gravity|比重|相对密度){_ROUGHLY}([01][.,]\d+)"),
    ("density", "kg/m3", r"(?<![\d.,])(\d{3,4}) ?kg/m3"),
)
_LONGEST_LINE = 400  # characters


def facts_among(rows: Sequence[Row], delimiter: str) -> list[Fact]:
    """The facts of these lines. A condition is `is_named` only where nothing around it casts doubt on it."""
    facts: list[Fact] = []
    for heading, block in _blocks(rows, delimiter):
        own = [fact for pair in zip_longest(block, block[1:]) for fact in _stated(*pair, delimiter)]
        is_other = not _OF_THE_TEST.search(heading) and (is_rating(heading) or _OF_SOMETHING_ELSE.search(heading))
        is_a_duty = not _OF_THE_TEST.search(heading) and {"flow", "head"} <= {fact.key for fact in own}
        for fact in own:
            if fact.key not in CONDITIONS or _OF_THE_TEST.search(plain(fact.name)) or not (is_other or is_a_duty):
                facts.append(fact)
            # Where such a block ends is not certain, and a speed that goes unread changes every point.
            elif not is_other or fact.key in ("speed", "drive_frequency"):
                facts.append(fact._replace(is_named=False, in_passing=True))
    return facts


def _blocks(rows: Sequence[Row], delimiter: str) -> Iterator[tuple[str, list[Row]]]:
    """The lines under each heading, which is a line of words alone. A gap ends a block."""
    heading = ""
    block: list[Row] = []
    for row in (row for row in rows if any(row.cells)):
        text = " ".join(filter(None, row.cells))[:_LONGEST_LINE]
        is_heading = sum(map(bool, row.cells)) == 1 and not re.search(r"\d|[:：=].", text)
        if is_heading or (block and row.line > block[-1].last_line + 1):
            yield heading, block
            heading, block = plain(text) if is_heading else "", []
        block += [] if is_heading and not list(facts_in(row, delimiter)) else [row]
    yield heading, block


def _stated(row: Row, below: Row | None, delimiter: str) -> list[Fact]:
    """A line's facts, and the conditions that it mentions in some other way."""
    facts, text = list(facts_in(row, delimiter)), plain(row.text[:_LONGEST_LINE])
    # `Speed, 2950, 2655` may be the rated and the tested one.
    seconds = [
        fact._replace(value=fact.unit, unit="")
        for fact in facts
        if fact.key in CONDITIONS and looks_like_number(fact.unit)
    ]
    if seconds:
        keys = {fact.key for fact in seconds}
        return [
            fact._replace(is_named=False, in_passing=True) if fact.key in keys else fact for fact in facts + seconds
        ]
    known = {fact.key for fact in facts if re.fullmatch(r"\D{0,8}\d[\d.,' ±]*(?:1/min|[^/\d].*)?", fact.value)}
    if not is_rating(text) or _OF_THE_TEST.search(text):
        for key, unit, pattern in _MENTIONS:
            if key not in known and (found := re.search(pattern, text, re.IGNORECASE)):
                facts = [fact for fact in facts if fact.key != key]
                facts.append(Fact(key, f"{found[1]} {unit}", row.line, in_passing=True))
    # A small table of its own, with the names over their values.
    for name, value in zip(row.cells[:40], below.cells if below else (), strict=False):
        header = read_header(name)
        if header.quantity in CONDITIONS - known and header.named and looks_like_number(value):
            facts.append(Fact(header.quantity, value, row.line, True, name))
    return facts
