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
BRIEF_SECONDS = 2 * METER_LAG  # noise, a lagging meter or a turning valve can feign a rest of this length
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
        return len(piece) * self.interval < BRIEF_SECONDS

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
            if self._goes_nowhere(window := self._settled(own, span), len(own), span):
                yield window
            else:
                waiting += reversed(own.parts)

    def _settled(self, stay: _Stay, span: Span) -> Piece:
        """From where each channel first reaches the stay's level to where it last does, within its noise.

        That leaves out the tail of a lagging meter, and takes in what the line of a slow movement took from the hold.
        """
        start, stop = max(stay.start - len(stay), span[0]), min(stay.stop + len(stay), span[1])
        level = np.median(self.values[:, stay.start : stay.stop], axis=1, keepdims=True)
        away = (self.values[:, start:stop] - level) / self.noise[:, start:stop]
        lead = _edge(away[:, : stay.stop - start], stay.start - start)
        trail = _edge(away[:, stay.start - start :][:, ::-1], stop - stay.stop)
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
        joined = holds[:1]
        for hold in holds[1:]:
            last = joined[-1]
            is_same = (np.abs(hold.level - last.level) <= self._allowed(hold.level, SAME_FLOW)).all()
            if is_same and hold.start - last.stop <= len(hold) + len(last):
                joined[-1] = replace(self._fitted(last.start, max(hold.stop, last.stop)), level=hold.level)
            elif hold.stop > last.stop:
                joined.append(replace(hold, start=max(hold.start, last.stop)))  # no reading is in two holds
        return joined

    def long_level(self, stay: _Stay) -> Piece | None:
        """The stay as one piece, if it lasts and ends about where it began."""
        whole = self._fitted(stay.start, stay.stop)
        lasts = len(whole) * self.interval >= 2 * BRIEF_SECONDS
        return whole if lasts and (np.abs(whole.change) <= self._allowed(whole.level, _DRIFT)).all() else None


def _edge(away: Floats, border: int) -> int:
    """How many readings after `border` the level begins; negative if before. `away` is in standard deviations."""
    inside, outside = away[:, border:], away[:, :border][:, ::-1]
    approach = int((inside * np.sign(inside[:, :1]) <= 1).argmax(axis=1).max())
    return approach or -int(np.append((np.abs(outside) <= _SIGNIFICANT / 2).all(axis=0), False).argmin())
