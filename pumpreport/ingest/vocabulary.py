"""Looks names up in vocabulary.toml."""

import re
import tomllib
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from pumpreport.sheet.units import Reference, plain

_LONGEST_NAME = 60  # characters; anything longer is a sentence
_ANY = "*"  # a filler fits every quantity


class Meaning(NamedTuple):
    """The quantity that a header stands for, and whether the header names it outright."""

    quantity: str
    named: bool  # False where only a symbol or a loose word hints at it


@cache
def source() -> dict[str, Any]:
    """The vocabulary's tables as written."""
    return tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text("utf-8"))


def listed(text: str) -> list[str]:
    """The phrases of a comma-separated entry."""
    return [phrase.strip() for phrase in text.split(",") if phrase.strip()]


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """A text's words, in lower case and without accents. Each Chinese character is one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(text).replace("∆", "Δ"))
    return tuple(re.findall(r"[\u4e00-\u9fff]|[^\W_\u4e00-\u9fff]+", spaced.casefold()))


def _key(text: str) -> str:
    return "".join(words_of(text))


@cache
def _keys(text: str) -> frozenset[str]:
    keys: set[str] = set()
    for phrase in listed(text):
        parts = re.split(r"\{(\w+)\}", phrase)
        choices = [_keys(source()["words"][part]) if index % 2 else [_key(part)] for index, part in enumerate(parts)]
        keys.update(map("".join, product(*choices)))
    return frozenset(keys)


@cache
def phrases() -> dict[str, dict[str, bool]]:
    """For each phrase, the quantities it may mean and whether it names them."""
    known: dict[str, dict[str, bool]] = {}
    for quantity, entry in source()["columns"].items():
        for kind in ("hints", "names"):
            for key in _keys(entry.get(kind, "")):
                known.setdefault(key, {})[quantity] = kind == "names"
    for key in _keys(source()["fillers"]) | _keys("{absolute}, {gauge}"):
        known.setdefault(key, {})[_ANY] = False
    return known


def _spellings(name: str) -> list[tuple[str, ...]]:
    """A name as written; without connectors; and without `abs` and the like, which may stand in mid-phrase."""
    words = words_of(name)
    # In "pression d'aspiration" the d connects; in "d P1" it makes a difference of the pressure.
    lead = words[:1] if words[:1] == ("d",) else ()
    bare = lead + tuple(word for word in words if word not in _keys(source()["connectors"]))
    return [words, bare, tuple(word for word in bare if word not in _keys("{absolute}, {gauge}"))]


@lru_cache(maxsize=4096)
def meanings(name: str) -> tuple[Meaning, ...]:
    """The quantities that a header's name, without its unit, may stand for."""
    if len(name) > 100:
        return ()
    spellings = _spellings(name)
    whole = next(filter(None, (phrases().get("".join(words)) for words in spellings)), None)
    found = whole or next(filter(None, map(_pieced_together, spellings)), {})
    return tuple(Meaning(quantity, named) for quantity, named in found.items() if quantity != _ANY)


def read_at_a_place(name: str) -> str | None:
    """What is read at several places of one pump, as in `Vibration NDE` or `前轴承温度`."""
    bare = tuple(_places().sub(" ", " ".join(_spellings(name[:100])[1])).split())
    if _pieced_together(bare).get("bearing_temperature"):
        return "bearing_temperature"
    no_bearing = tuple(_bearings().sub(" ", " ".join(bare)).split())
    return "vibration" if "vibration" in _pieced_together(no_bearing) else None


def place_in_a_run(name: str) -> str | None:
    """Where a mechanical run's temperature is read: "water", "ambient", "bearing" or "other". None if unsaid."""
    pieces = _pieces_of(name[:100])
    places = [place for place, words in source()["running"].items() if pieces & _keys(words)]
    rest = "".join(_places().sub(" ", " ".join(words_of(name[:100]))).split())
    if (
        not places
        and rest != _key(name[:100])
        and rest in {"", "t", *_keys("{temperature}")}
        and not re.search(r"\d", name)
    ):
        return "bearing"  # `NDE temp`
    if places[:1] == ["bearing"] and "other" in places and not pieces & _keys("{bearing}, brg, oil, 油"):
        return "other"  # in `température de sortie`, "de" is no drive end
    return next(iter(places), None)


def speaks_of_time(name: str) -> bool:
    """Whether the name has a word for time, as `Running time (h:mm)` has."""
    return not _pieces_of(name[:100]).isdisjoint(_keys(source()["columns"]["time"]["names"]))


def speaks_of_temperature(name: str) -> bool:
    """Whether the name has a word for temperature."""
    return not _pieces_of(name[:100]).isdisjoint(_keys("{temperature}"))


def order_column(name: str) -> str | None:
    """The column of an order list that a name stands for, in one language or in two at once."""
    scripts = [re.sub(other, " ", name[:100]) for other in (r"[\u4e00-\u9fff]", r"[^\u4e00-\u9fff]")]
    columns = source()["orders"]["columns"].items()
    return next(
        (column for text in (name[:100], *scripts) for column, names in columns if _key(text) in _keys(names)), None
    )


def spaced(name: str) -> str:
    """A name's words, with a space between each two."""
    return " ".join(words_of(name[:100]))


def without_promise(name: str) -> str:
    """Those words without "guaranteed" and the like."""
    return " ".join(_order_words("promise").sub(" ", spaced(name)).split())


def has_order_word(kind: str, name: str) -> bool:
    """Whether the name has a word of this list of the orders'."""
    return bool(_order_words(kind).search(spaced(name)))


def is_order_word(kind: str, cell: str) -> bool:
    """Whether the cell holds nothing but such a word."""
    return cell.casefold() in listed(source()["orders"][kind])


@cache
def _order_words(kind: str) -> re.Pattern[str]:
    return _any_of(source()["orders"][kind])


def _any_of(text: str, *more: str) -> re.Pattern[str]:
    spelt = sorted((" ".join(words_of(phrase)) for phrase in listed(text)), key=len, reverse=True)
    return re.compile(rf"(?<!\S)(?:{'|'.join([*spelt, *more])})(?!\S)")


@cache
def _places() -> re.Pattern[str]:
    return _any_of(source()["places"], r"\d+[hva]?")


@cache
def _bearings() -> re.Pattern[str]:
    return _any_of(source()["words"]["bearing"])


def _pieced_together(words: tuple[str, ...]) -> dict[str, bool]:
    """The quantities that every piece can mean, as in `流量 Flow Q`."""
    reached: list[dict[str, bool]] = [{_ANY: False}] + [{} for _ in words]
    for stop in range(1, len(words) + 1):
        for start in range(stop):
            piece = phrases().get("".join(words[start:stop]), {})
            for (so_far, named), (quantity, names) in product(reached[start].items(), piece.items()):
                if _ANY in (so_far, quantity) or so_far == quantity:
                    both = quantity if so_far == _ANY else so_far
                    reached[stop][both] = reached[stop].get(both, False) or named or names
    return reached[-1]


def _pieces_of(name: str) -> set[str]:
    words = words_of(name)
    return {"".join(words[start : start + length]) for start in range(len(words)) for length in (1, 2, 3)}


def reference_in(name: str) -> Reference | None:
    """Whether a pressure's name calls it absolute, vacuum or gauge."""
    pieces = _pieces_of(name)
    references: tuple[Reference, ...] = ("absolute", "vacuum", "gauge")
    return next((reference for reference in references if pieces & _keys(f"{{{reference}}}")), None)


def side_in(name: str) -> str | None:
    """The gauge on the side of the pump that a name speaks of, if it speaks of one side."""
    sides = [side for side in ("inlet", "outlet") if _pieces_of(name) & _keys(f"{{{side}}}")]
    return f"{sides[0]}_pressure" if len(sides) == 1 else None


def is_filler(word: str) -> bool:
    """Whether a name means the same without this word."""
    return word in _keys(source()["connectors"]) or (word.isascii() and set(phrases().get(word, ())) == {_ANY})


def is_summary(cell: str) -> bool:
    """Whether the cell labels a row that sums up others, such as a mean."""
    return len(cell) < 40 and _key(cell) in _keys(source()["summaries"])


def is_extreme(cell: str) -> bool:
    """Whether the cell labels a row of largest or smallest values."""
    return len(cell) < 40 and _key(cell) in _keys(source()["extremes"])


def is_rating(name: str) -> bool:
    """Whether the name is that of a rated value, and not of a reading."""
    return any(word in _key(name) for word in _keys(source()["ratings"]))


def is_relative_density(name: str) -> bool:
    """Whether the name is that of a specific gravity, which has no unit."""
    return not _pieces_of(name).isdisjoint(_keys("{relative}")) or _key(name) in _keys("{relative}")


def is_drive_frequency(name: str) -> bool:
    """Whether the name, with or without Hz, is that of the frequency at which the motor ran."""
    return _key(name) in _keys(source()["facts"]["drive_frequency"]) or _key(name).removesuffix("hz") in _keys(
        "vfd, vsd"
    )


def unit_in_name(name: str) -> str | None:
    """The first word of the name that is a unit, if any is."""
    return next((word for word in words_of(name) if word in _keys(source()["unit_names"])), None)


def fact_named(name: str) -> str | None:
    """What the key of a `key: value` line states: a fact of the test, or a quantity."""
    if len(name) > _LONGEST_NAME:
        return None
    for fact, names in source()["facts"].items():
        if _key(name) in _keys(names):
            return str(fact)
    found = [meaning.quantity for meaning in meanings(name) if meaning.named or len(_key(name)) > 3]
    return found[0] if len(found) == 1 else None
