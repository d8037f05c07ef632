"""Finds the holds of a log: the stretches in which the pump stays at one level and goes nowhere."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.steady.channel import Channel
from pumpreport.hydraulics.steady.pieces import Piece, fitted, straight_pieces

FEWEST_READINGS = 3
FLOW = 0  # the first channel
METER_LAG = 5.0  # seconds that a flow meter may lag behind the other instruments
SAME_FLOW = 0.02  # test points lie 3 % of the flow apart or more
_DRIFT, _DRIFT_SECONDS = 0.015, 60.0  # half of those 3 % is drift, if it takes a minute or longer
_SIGNIFICANT = 4.0  # standard errors
_SWING = 3.0  # standard deviations: about as far as a sine swings from crest to trough
_BRIEF_SECONDS = 2 * METER_LAG  # noise, a lagging meter or a turning valve can feign a rest of this length
_DOUBT_IF_BRIEF = 25.0  # squared standard errors by which a brief rest must fit better than a movement
_OVERSHOOT = 0.1  # of the largest flow

Span = tuple[int, int]


@dataclass(frozen=True)
class Course:
    """What a log did, counted in readings."""

    values: Floats  # one row a channel
    pieces: list[Piece]
    holds: list[Piece]
    unresolved: list[Piece]  # long stays that end about where they began, but gave no hold


@dataclass(frozen=True)
class _Stay:
    """Successive pieces at about one level, and the two stays from which they were joined."""

    start: int
    stop: int
    level: Floats
    parts: tuple["_Stay", ...] = ()

    def __len__(self) -> int:
        return self.stop - self.start

    def joined(self, later: "_Stay") -> "_Stay":
        level = (self.level * len(self) + later.level * len(later)) / (len(self) + len(later))
        return _Stay(self.start, later.stop, level, (self, later))


def trace(channels: Sequence[Channel], spans: Sequence[Span], interval: float, fewest: int) -> Course:
    """The course of a log whose readings are `interval` seconds apart. No hold reaches from one span to another.

    Cutting off a hold's approach leaves it `fewest` readings at least.
    """
    search = _Search(channels, interval, fewest)
    course = Course(search.values, [], [], [])
    for span in spans:
        if span[1] - span[0] < FEWEST_READINGS:
            continue
        pieces, holds = straight_pieces(search.values, search.noise, *span), []
        for stay in search.stays(pieces):
            holds += (own := list(search.holds_in(stay, span)))
            if not own and (level := search.long_level(stay)):
                course.unresolved.append(level)
        course.pieces.extend(pieces)
        course.holds.extend(search.rejoined(search.without_turns(holds)))
    return course


class _Search:
    """The readings of one log, and the steps from its pieces to its holds."""

    def __init__(self, channels: Sequence[Channel], interval: float, fewest: int) -> None:
        self.channels, self.interval, self.fewest = channels, interval, fewest
        self.values = np.array([channel.values for channel in channels])
        self.noise = np.array([channel.noise() for channel in channels])
        self._limits = np.array([channel.limit for channel in channels])
        self._floors = np.array([channel.scale(0.0) for channel in channels])

    def _allowed(self, level: Floats, of_flow: float) -> Floats:
        """A share of the flow. The other channels follow the flow, steeply at run-out, so they get their band."""
        return np.asarray(np.append(of_flow, self._limits[FLOW + 1 :]) * np.maximum(np.abs(level), self._floors))

    def _fitted(self, start: int, stop: int) -> Piece:
        return fitted(self.values, self.noise, start, stop)

    def _is_brief(self, piece: Piece) -> bool:
        return len(piece) * self.interval < _BRIEF_SECONDS

    def stays(self, pieces: Sequence[Piece]) -> list[_Stay]:
        """Joins neighbours at one level, those first that add the least scatter (Ward's method)."""

        def price(one: _Stay, other: _Stay) -> float:
            step = np.abs(one.level - other.level) / self._allowed(one.level, SAME_FLOW)
            return np.inf if step.max() > 1 else float(step @ step) / (1 / len(one) + 1 / len(other))

        stays = [_Stay(piece.start, piece.stop, piece.level) for piece in pieces]
        prices = [price(*pair) for pair in pairwise(stays)]
        while (least := min(prices, default=np.inf)) < np.inf:
            place = prices.index(least)
            stays[place : place + 2] = [stays[place].joined(stays[place + 1])]
            first = max(place - 1, 0)
            prices[first : place + 2] = [price(*pair) for pair in pairwise(stays[first : place + 2])]
        return stays

    def holds_in(self, stay: _Stay, span: Span) -> Iterator[Piece]:
        """The stay's settled part if it goes nowhere, or else the holds in the two stays that it was joined from."""
        waiting = [stay]
        while waiting:
            own = waiting.pop()
            if len(own) < FEWEST_READINGS:
                continue
            if self._goes_nowhere(window := self._settled(own), len(own), span):
                yield window
            else:
                waiting += reversed(own.parts)

    def _settled(self, stay: _Stay) -> Piece:
        """The stay from where each channel first reaches its level to where it last does.

        That leaves out the tail of a lagging meter and the gentle ends of a valve movement.
        """
        part = self.values[:, stay.start : stay.stop]
        away = (part - np.median(part, axis=1, keepdims=True)) / self.noise[:, stay.start : stay.stop]
        lead, trail = (int((way * np.sign(way[:, :1]) <= 1).argmax(axis=1).max()) for way in (away, away[:, ::-1]))
        spare = max(len(stay) - max(self.fewest, len(stay) // 3), 0)
        if lead + trail > spare:
            lead = round(spare * lead / (lead + trail))
            trail = spare - lead
        return self._fitted(stay.start + lead, stay.stop - trail)

    def _goes_nowhere(self, window: Piece, reach: int, span: Span) -> bool:
        """Whether its trend is only noise, hunting or drift, and is nearer to rest than to the pace around it."""
        scatter = (self.values[:, window.start : window.stop] - window.line()).std(axis=1, ddof=2)
        drift = self._allowed(window.level, _DRIFT) * min(len(window) * self.interval / _DRIFT_SECONDS, 1)
        if (np.abs(window.change) > np.maximum(drift, _SIGNIFICANT * window.change_error + _SWING * scatter)).any():
            return False
        around = (max(window.start - reach, span[0]), window.start), (window.stop, min(window.stop + reach, span[1]))
        if not (sides := [self._fitted(start, stop) for start, stop in around if stop > start]):
            return True
        way = sum(np.abs(side.level - window.level) for side in sides)
        time = sum((len(side) + len(window)) / 2 for side in sides)
        onward = np.sign(sum((side.level - window.level) * np.sign(side.start - window.start) for side in sides))
        own, even = window.change * onward / window.change_error, way * len(window) / time / window.change_error
        return bool((own - even) @ (own - even) - own @ own > _DOUBT_IF_BRIEF * self._is_brief(window))

    def without_turns(self, holds: list[Piece]) -> list[Piece]:
        """Drops each brief rest near a longer hold, unless it lies on the way from one neighbour to the other.

        It is a valve that overshoots, or a lagging meter that still shows the last hold's flow.
        """
        overshoot = _OVERSHOOT * np.abs(self.values[FLOW]).max()

        def is_turn(hold: Piece, beside: list[Piece]) -> bool:
            steps = [(other.level - hold.level)[FLOW] for other in beside]
            same = self._allowed(hold.level, SAME_FLOW)[FLOW]
            on_the_way = min(steps, default=0) < -same and max(steps) > same
            near = overshoot if len(beside) == 2 else same
            is_near = any(
                len(other) > len(hold) and abs(step) < near for other, step in zip(beside, steps, strict=True)
            )
            return self._is_brief(hold) and is_near and not on_the_way

        return [
            hold
            for place, hold in enumerate(holds)
            if not is_turn(hold, holds[max(place - 1, 0) : place] + holds[place + 1 : place + 2])
        ]

    def rejoined(self, holds: list[Piece]) -> list[Piece]:
        """Makes one hold of neighbours at one level, which a disturbance shorter than they are had parted."""
        joined: list[Piece] = []
        for hold in holds:
            if (
                joined
                and hold.start - joined[-1].stop <= len(hold) + len(joined[-1])
                and (np.abs(hold.level - joined[-1].level) <= self._allowed(hold.level, SAME_FLOW)).all()
            ):
                hold = replace(self._fitted(joined.pop().start, hold.stop), level=hold.level)
            joined.append(hold)
        return joined

    def long_level(self, stay: _Stay) -> Piece | None:
        """The stay as one piece, if it lasts and ends about where it began."""
        whole = self._fitted(stay.start, stay.stop)
        lasts = len(whole) * self.interval >= 2 * _BRIEF_SECONDS
        return whole if lasts and (np.abs(whole.change) <= self._allowed(whole.level, _DRIFT)).all() else None
