"""Finds the quantities that the words of an unrecognised header point to."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache, lru_cache
from itertools import permutations
from typing import NamedTuple

from pumpreport.base.quantities import GAUGES, LIMITED, QUANTITIES
from pumpreport.ingest import vocabulary
from pumpreport.ingest.headers import Header
from pumpreport.sheet.units import plain, read_unit

# Beside a quantity's name, these make it another quantity: "Hydraulic power", "Bypass flow", "Air temperature".
_OTHER_THINGS = """hydraulic, output, useful, reactive, apparent, overall, wire, motor, winding, velocity, static,
  elevation, loss, losses, friction, system, bypass, leak, leakage, seal, cooling, oil, air,
  ambient, room, set, setpoint, target, valve, orifice, venturi, nozzle, vapour, vapor,
  hydraulische, gesamt, luft, umgebung, soll, ventil, blende, hidraulica, hydraulique, util, utile,
  global, aire, ambiente, ambiante, valvula, vanne, moteur,
  aggregat, grupo, groupe, conjunto, stage, stufe, etapa, etage, 单级, 每级,
  水力, 有效, 输出, 无功, 机组, 电机, 绕组, 损失, 旁路, 泄漏, 冷却, 油, 环境, 室, 设定, 阀,
  孔板, 文丘里"""
_DIFFERENCE = re.compile(r"(d|δ|delta|diff)p(?![a-su-z])|pd[it]\d")  # dP1, ΔP2, DPT01, PDT01
_DRIVE = re.compile(r"vfd|vsd|drive|motor|inverter|变频器?|(?<![a-z])hz(?![a-z])|%", re.IGNORECASE)
_GAUGE_TAG = re.compile(r"p[igt]t?\d+")  # PT01, PI-101
_EFFICIENCY = re.compile(r"η|\beta|eff|效|wirkung|rend", re.IGNORECASE)
_RECORD = re.compile(r"\b(?:id|no|nr|number|year|batch|lot|record|jahr)\b|号|年|批|sampl|abtast|采样", re.IGNORECASE)
_NO_READING = re.compile(r"limit|alarm|trip|rise|grenz|限|允许|报警|温升", re.IGNORECASE)
_OF_THE_SET = {"total", "unit", "combined", "总"}  # beside an efficiency, it may be that of pump and motor
_SHORTEST_MISSPELT = 4  # letters; a shorter word is one slip away from too many others
_MOST_WORDS = 6
_LONGEST_PHRASE = 4


class Likeness(NamedTuple):
    """The quantities that a header's words point to, of those that its unit allows."""

    named: frozenset[str] = frozenset()
    hinted: frozenset[str] = frozenset()  # by a symbol or a loose word
    whole: bool = False  # no word is left over but tags and fillers
    is_other: bool = False  # a word says that it is a rating, or of something else than the pump
    is_difference: bool = False
    is_efficiency: bool = False  # of whatever machine
    is_record: bool = False  # a number of the paperwork or the logger, such as an order or a sampling rate
    meaning: str | None = None  # the quantity that it names outright, though its unit may be a signal's
    gauges: frozenset[str] = frozenset()  # the gauges that it may be, if its side or its tag says that it is one


@lru_cache(maxsize=1024)
def likeness_of(header: Header) -> Likeness:
    """The likeness, by the most words that make a known phrase in any order, with at most one slip of the pen."""
    name = name_of(header)
    joined, side = "".join(vocabulary.words_of(name)), vocabulary.side_in(name)
    gauges = frozenset([side]) if side else GAUGES if _GAUGE_TAG.fullmatch(joined) else frozenset()
    return _by_words(header, name)._replace(
        is_difference=bool(_DIFFERENCE.match(joined)),
        is_efficiency=bool(_EFFICIENCY.search(header.text)),
        is_record=bool(_RECORD.search(header.text) or vocabulary.fact_named(header.text) not in (None, "speed")),
        meaning=next((meaning.quantity for meaning in vocabulary.meanings(name) if meaning.named), None),
        gauges=gauges,
    )


def may_be_a_gauge(header: Header) -> bool:
    """Whether a header that is read as the head speaks of a gauge or of one side of the pump."""
    return bool(likeness_of(header).gauges or {"gauge", "gage"} & set(vocabulary.words_of(header.text)))


def with_its_place(header: Header, limited: Collection[str]) -> Header:
    """Recognises a further bearing's or direction's column, where a limit on that quantity needs them all."""
    quantity = vocabulary.read_at_a_place(name_of(header)) if limited and header.unit and not header.quantity else None
    if quantity and quantity in limited and _allows(header, quantity):
        return replace(header, quantity=quantity, named=True)
    return header


def as_drive_setting(header: Header, reads_frequency: bool) -> Header:
    """Recognises a speed in per cent, and a drive's frequency where the sheet has a use for it."""
    if header.unit and header.quantity:
        return header
    simple = plain(header.text[:200])
    is_speed = any(one.quantity == "speed" and one.named for one in vocabulary.meanings(_DRIVE.sub(" ", simple)))
    if is_speed and "%" in simple:
        return replace(header, quantity="speed_share", named=True, unit=read_unit("%"), unit_text="%")
    if reads_frequency and "hz" in vocabulary.words_of(simple) and (is_speed or vocabulary.is_drive_frequency(simple)):
        return replace(header, quantity="drive_frequency", named=True, unit=read_unit("Hz"), unit_text="Hz")
    return header


def is_no_reading(header: Header) -> bool:
    """Whether the header speaks of a limit, an alarm or a rise."""
    return bool(_NO_READING.search(header.text[:200]) or "Δ" in header.text)


def name_of(header: Header) -> str:
    """The header without its unit."""
    name = plain(header.text[:200])
    return " ".join(name.rsplit(header.unit_text, 1)) if header.unit_text else name


def _by_words(header: Header, name: str) -> Likeness:
    words = [word for word in vocabulary.words_of(name) if not vocabulary.is_filler(word)][:_MOST_WORDS]
    for count in range(min(len(words), _LONGEST_PHRASE), 0, -1):
        for look_up in (_spelt, _misspelt):
            for phrase in permutations(words, count):
                meant = {q: named for q, named in look_up("".join(phrase)).items() if _allows(header, q)}
                if meant:
                    rest = [word for word in words if word not in phrase]
                    is_overall = "efficiency" in meant and not _OF_THE_SET.isdisjoint(rest)
                    # A limit holds wherever its quantity is read, even on the motor.
                    is_other = _is_other(rest) if meant.keys().isdisjoint(LIMITED) else _NO_READING.search(name)
                    return Likeness(
                        named=frozenset(quantity for quantity, named in meant.items() if named),
                        hinted=frozenset(quantity for quantity, named in meant.items() if not named),
                        whole=all(re.search(r"\d|^[a-z]$", word) for word in rest),
                        is_other=bool(is_other) or vocabulary.is_rating(name) or is_overall,
                    )
    return Likeness(is_other=_is_other(words))


def _allows(header: Header, quantity: str) -> bool:
    kinds = QUANTITIES[quantity].kinds if quantity in QUANTITIES else ()
    return header.unit.kind in kinds if header.unit else bool(kinds)


def _is_other(words: list[str]) -> bool:
    text = "".join(words)
    others = vocabulary.listed(_OTHER_THINGS)
    # Chinese has no spaces, and German joins its words; a short word within another is chance.
    joined = (other for other in others if not other.isascii() or len(other) >= _SHORTEST_MISSPELT)
    return vocabulary.is_rating(text) or any(word in others for word in words) or any(o in text for o in joined)


def _spelt(key: str) -> dict[str, bool]:
    return vocabulary.phrases().get(key, {})


def _misspelt(key: str) -> dict[str, bool]:
    """The quantities named but for one letter added, lost, changed or swapped with its neighbour, after the first."""
    if len(key) < _SHORTEST_MISSPELT or not (key.isascii() and key.isalpha()):
        return {}
    index = _names_by_remnant(key[0])
    return {quantity: True for remnant in _remnants(key) for quantity in index.get(remnant, ())}


def _remnants(key: str) -> set[str]:
    return {key, *(key[:place] + key[place + 1 :] for place in range(1, len(key)))}


@cache
def _names_by_remnant(initial: str) -> dict[str, set[str]]:
    index: dict[str, set[str]] = {}
    for key, meant in vocabulary.phrases().items():
        if key.startswith(initial) and len(key) >= _SHORTEST_MISSPELT:
            for remnant in _remnants(key):
                index.setdefault(remnant, set()).update(quantity for quantity, named in meant.items() if named)
    return index
