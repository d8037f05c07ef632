"""Finds the holds of a log.

The log is cut into the fewest straight pieces that its own noise permits. A hold is a piece that goes nowhere:
no channel has a trend beyond its noise and a slow drift, and the flow is not on its way between the neighbours.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Mask
from pumpreport.hydraulics.gauge import RESOLUTION, Channel, despiked, noise_of
from pumpreport.hydraulics.pieces import Piece, fitted, straight_pieces
from pumpreport.hydraulics.uncertainty import serial_factor

FEWEST_READINGS = 3
METER_LAG = 5.0  # seconds that a flow meter may lag behind the other instruments
FLOW = 0  # the first channel
_SIGNIFICANT = 3.5  # standard errors
# Test points lie 3 % of the flow apart or more. Half of that is drift, if it takes a minute or longer.
_DRIFT = 0.015
_DRIFT_SECONDS = 60.0
_SAME_FLOW = 0.01
_OTHER_FLOW = 0.02
_SETTLED = 0.006  # a lagging meter that moves less in half a hold is at most about as far from its end
_DOUBT = 3.0  # squared standard errors by which rest must fit better than movement
_NOISE_READINGS = 8  # fewer say nothing about how the noise hangs together


@dataclass(frozen=True)
class Course:
    """What a log did, in readings: all its straight pieces, and the holds among them."""

    pieces: list[Piece]
    holds: list[Piece]
    values: Floats  # one row a channel, without spikes

    def settled(self, hold: Piece, fewest: int, interval: float) -> tuple[int, int]:
        """The hold from where each channel first reaches its level to where it last does.

        That leaves out the tail of a lagging meter and the gentle ends of a valve movement.
        """
        part = self.values[:, hold.start : hold.stop]
        near = max(round(_DRIFT_SECONDS / interval), _NOISE_READINGS)
        spare = max(len(hold) - max(fewest, len(hold) // 3), 0)
        lead = min(_approach(part[:, :near]), spare)
        trail = min(_approach(part[:, lead:][:, ::-1][:, :near]), spare - lead)
        return hold.start + lead, hold.stop - trail


def _approach(part: Floats) -> int:
    level = np.median(part[:, part.shape[1] // 3 :], axis=1, keepdims=True)
    distance = (part - level) * np.sign(part[:, :1] - level)
    return int((distance <= RESOLUTION * np.abs(level)).argmax(axis=1).max())


def _pace(holds: Sequence[Piece], place: int) -> float:
    """A piece's trend over that of an even movement from the hold before it to the hold after it."""
    if not 0 < place < len(holds) - 1:
        return 0.0
    before, piece, after = holds[place - 1 : place + 2]
    if (piece.level - before.level)[FLOW] * (after.level - piece.level)[FLOW] <= 0:
        return 0.0
    way = (after.level - after.change / 2) - (before.level + before.change / 2)
    even = way * len(piece) / (after.start - before.stop) / piece.change_error
    # Where the noise could hide such a movement, the piece has not shown that it rests.
    return float(((piece.change / piece.change_error) @ even + _DOUBT) / (even @ even + _DOUBT))


def spans_of(usable: Mask, breaks: Mask) -> list[tuple[int, int]]:
    """The start and stop of each unbroken span of usable readings. `breaks` marks those that follow a break."""
    linked = usable[1:] & usable[:-1] & ~breaks[1:]
    starts, lasts = usable & ~np.append(False, linked), usable & ~np.append(linked, False)
    return list(zip(np.flatnonzero(starts).tolist(), (np.flatnonzero(lasts) + 1).tolist(), strict=True))


def trace(channels: Sequence[Channel], spans: Sequence[tuple[int, int]], interval: float) -> Course:
    """The course of a log whose readings are `interval` seconds apart. No hold reaches from one span to another."""
    spans = [(start, stop) for start, stop in spans if stop - start >= FEWEST_READINGS]
    if not spans:
        return Course([], [], np.array([channel.values for channel in channels]))
    noise = np.array([noise_of(channel) for channel in channels])
    values = np.array([despiked(channel.values, own) for channel, own in zip(channels, noise, strict=True)])
    search = _Search(channels, values, noise, interval)
    course = search.through(spans)
    # Noise that hangs together mimics trends. How far it does shows only once the holds are roughly known.
    for _ in range(2):
        factors = search.excess_noise(course.holds if len(course.holds) >= FEWEST_READINGS else course.pieces)
        if factors.max() < 1.15:  # within what so rough a measure scatters by
            break
        search = replace(search, noise=search.noise * factors[:, None])
        course = search.through(spans)
    return course


@dataclass(frozen=True)
class _Search:
    channels: Sequence[Channel]
    values: Floats
    noise: Floats
    interval: float

    def through(self, spans: Sequence[tuple[int, int]]) -> Course:
        pieces, holds = [], []
        for start, stop in spans:
            own = straight_pieces(self.values, self.noise, start, stop)
            level = [part for piece in own if (part := self._level_part(piece))]
            pieces += own
            holds += self._without_passages(self._joined(self._without_passages(self._without_echoes(level))))
        return Course(pieces, holds, self.values)

    def excess_noise(self, pieces: Sequence[Piece]) -> Floats:
        """For each channel, how much more its means scatter than `noise` says; at least 1."""
        pieces = [piece for piece in pieces if len(piece) >= _NOISE_READINGS]
        if not pieces:
            return np.ones(len(self.channels))
        factors = []
        for piece in pieces:
            part = slice(piece.start, piece.stop)
            rest = (self.values[:, part] - piece.line()) / self.noise[:, part]
            factors.append([own.std(ddof=2) * serial_factor(own, fitted_terms=2) for own in rest])
        weights = [len(piece) for piece in pieces]
        return np.maximum(np.quantile(factors, 0.5, axis=0, weights=weights, method="inverted_cdf"), 1)

    def _allowed(self, piece: Piece, of_flow: float, of_band: float) -> Floats:
        """A share of the flow. The other channels follow the flow, steeply at run-out, so they get their band."""
        allowed = np.array([of_band * c.band(level) for c, level in zip(self.channels, piece.level, strict=True)])
        allowed[FLOW] = of_flow * self.channels[FLOW].scale(piece.level[FLOW])
        return allowed

    def _rests(self, piece: Piece) -> Mask:
        """For each channel, whether its trend is within its noise or a slow drift."""
        drift = self._allowed(piece, _DRIFT, 1) * min(len(piece) * self.interval / _DRIFT_SECONDS, 1)
        return np.asarray(np.abs(piece.change) <= np.maximum(drift, _SIGNIFICANT * piece.change_error))

    def _level_part(self, piece: Piece) -> Piece | None:
        """The piece if it is level; its second half if the pump rests and the flow meter has settled by then."""
        rests = self._rests(piece)
        if len(piece) < FEWEST_READINGS or not rests[FLOW + 1 :].all():
            return None
        if rests[FLOW]:
            return piece
        half = fitted(self.values, self.noise, piece.start + len(piece) // 2, piece.stop)
        scale = self.channels[FLOW].scale(half.level[FLOW])
        settled = abs(half.change[FLOW]) <= max(_SETTLED * scale, half.change_error[FLOW] * 2)
        near = abs(piece.change[FLOW]) <= 2 * _DRIFT * scale
        return half if settled and near and len(half) >= FEWEST_READINGS else None

    def _without_echoes(self, level: list[Piece]) -> list[Piece]:
        """For as long as a flow meter lags, it shows the last hold's flow beside the next one's head."""

        def is_echo(before: Piece, piece: Piece) -> bool:
            step, chance = np.abs(piece.level - before.level), _SIGNIFICANT * np.hypot(before.error, piece.error)
            brief = (piece.stop - before.stop) * self.interval <= 2 * METER_LAG and len(piece) < len(before)
            same_flow = step[FLOW] <= self._allowed(before, _OTHER_FLOW, 1)[FLOW]
            return bool(brief and same_flow and (step > chance)[FLOW + 1 :].any())

        return level[:1] + [piece for before, piece in pairwise(level) if not is_echo(before, piece)]

    def _without_passages(self, holds: list[Piece]) -> list[Piece]:
        """Drops each piece whose trend is nearer to the pace between its neighbours than to rest, the worst first."""
        holds = list(holds)
        paces = [_pace(holds, place) for place in range(len(holds))]
        while paces and max(paces) > 0.5:
            worst = int(np.argmax(paces))
            del holds[worst], paces[worst]
            paces[worst - 1 : worst + 1] = _pace(holds, worst - 1), _pace(holds, worst)
        return holds

    def _joined(self, holds: list[Piece]) -> list[Piece]:
        """Makes one hold of neighbours at one level, which a disturbance or a slow wander had parted."""
        joined: list[Piece] = []
        for hold in holds:
            while joined and self._is_same(joined[-1], hold):
                before = joined.pop()
                level = (before.level * len(before) + hold.level * len(hold)) / (len(before) + len(hold))
                hold = replace(fitted(self.values, self.noise, before.start, hold.stop), level=level)
            joined.append(hold)
        return joined

    def _is_same(self, before: Piece, after: Piece) -> bool:
        shorter, longer = sorted((len(before), len(after)))
        if after.start - before.stop > shorter + longer:
            return False
        step = np.abs(after.level - before.level)
        chance = _SIGNIFICANT * np.hypot(before.error, after.error)
        # A scrap beside a long hold is its approach, unless it is clearly another point.
        of_flow = _OTHER_FLOW if 3 * shorter < longer or step[FLOW] < chance[FLOW] else _SAME_FLOW
        allowed = self._allowed(before, of_flow, 1)
        return bool((step <= allowed).all())
