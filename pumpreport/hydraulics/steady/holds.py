"""Which of a log's straight pieces are holds.

A hold is a piece that goes nowhere: no channel has a trend beyond its noise, a slow drift and the bench's hunting,
and the flow is not on its way between the neighbours.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Mask
from pumpreport.hydraulics.steady.gauge import Channel
from pumpreport.hydraulics.steady.pieces import Piece, fitted

FEWEST_READINGS = 3
METER_LAG = 5.0  # seconds that a flow meter may lag behind the other instruments
FLOW = 0  # the first channel
SIGNIFICANT = 4.0  # standard errors
# Test points lie 3 % of the flow apart or more. Half of that is drift, if it takes a minute or longer.
DRIFT = 0.015
DRIFT_SECONDS = 60.0
_SAME_FLOW = 0.01
OTHER_FLOW = 0.02
_SETTLING_SECONDS = 4 * METER_LAG
_SETTLED = 0.009  # a lagging meter that moves less in half a hold is at most about as far from its end
# Noise makes brief pieces look level, and a meter's lag fills them: under this many seconds or readings.
_BRIEF_SECONDS = 1.5 * METER_LAG
_BRIEF_READINGS = 5
# Squared standard errors by which rest must fit better than movement.
_DOUBT = 3.0
_DOUBT_IF_BRIEF = 25.0
_OVERSHOOT = 0.1  # of the flow, or twice that of the valve's way
_HALF_CYCLE = 1.25  # a line from crest to trough overstates their distance by this factor
_TAIL = 0.05  # of the flow: the most that is left of a lagging meter's way when its trend no longer shows


def speeds_up(values: Floats, noise: Floats, piece: Piece) -> bool:
    """Whether the flow moves more in the second half of a piece than in the first, which no meter's tail does."""
    middle = piece.start + len(piece) // 2
    if len(piece) < 2 * FEWEST_READINGS:
        return False
    early, late = fitted(values, noise, piece.start, middle), fitted(values, noise, middle, piece.stop)
    return bool((late.change - early.change)[FLOW] * np.sign(piece.change[FLOW]) > late.change_error[FLOW])


@dataclass(frozen=True)
class HoldRule:
    """Tells holds from movements. `values` and `noise` have one row a channel, `interval` seconds apart."""

    channels: Sequence[Channel]
    values: Floats
    noise: Floats
    interval: float
    hunting: Floats | float = 0.0  # how far each channel swings in the holds that hunt, as a share of its reading

    def holds_among(self, pieces: Sequence[Piece]) -> list[Piece]:
        """Of the pieces of one unbroken span."""
        parts = [self._level_part(piece) for piece in pieces]
        moves = [None, *(None if part else piece for piece, part in zip(pieces, parts, strict=True)), None]
        level = [self._to_corners(part, moves[place], moves[place + 2]) for place, part in enumerate(parts) if part]
        joined = self._joined(self._without_passages(self._without_echoes(level)))
        return self._without_turns(self._without_passages(self._without_echoes(joined)))

    def _to_corners(self, piece: Piece, before: Piece | None, after: Piece | None) -> Piece:
        """A slow movement's line takes some readings of the hold beside it. The hold ends where the two lines meet."""

        def taken(move: Piece | None, is_after: bool) -> int:
            if move is None or (move.start != piece.stop if is_after else move.stop != piece.start):
                return 0
            beyond = (move.line()[FLOW] - piece.level[FLOW]) * np.sign(move.change[FLOW]) * (-1 if is_after else 1)
            near = np.abs(beyond) < SIGNIFICANT * self.noise[FLOW, move.start : move.stop]
            return min(int(np.sum(near & (beyond > 0))), len(move) // 3)

        wider = fitted(self.values, self.noise, piece.start - taken(before, False), piece.stop + taken(after, True))
        return wider if self._rests(wider).all() else piece

    def scales(self, levels: Floats) -> Floats:
        """What each channel's shares are taken of."""
        return np.array([channel.scale(level) for channel, level in zip(self.channels, levels, strict=True)])

    def allowed(self, levels: Floats, of_flow: float, of_band: float) -> Floats:
        """A share of the flow. The other channels follow the flow, steeply at run-out, so they get their band."""
        allowed = np.array([of_band * c.band(level) for c, level in zip(self.channels, levels, strict=True)])
        allowed[FLOW] = of_flow * self.channels[FLOW].scale(levels[FLOW])
        return allowed

    def drift(self, piece: Piece) -> Floats:
        """How far each channel may drift in a hold of this length."""
        return self.allowed(piece.level, DRIFT, 1) * min(len(piece) * self.interval / DRIFT_SECONDS, 1)

    def _rests(self, piece: Piece) -> Mask:
        """For each channel, whether its trend is within its noise, and a slow drift or one swing of the hunting."""
        chance = SIGNIFICANT * piece.change_error + _HALF_CYCLE * self.swing(piece)
        return np.asarray(np.abs(piece.change) <= np.maximum(self.drift(piece), chance))

    def swing(self, piece: Piece) -> Floats | float:
        """How far the hunting may carry each channel. A brief piece of a movement goes no further, so it gets none."""
        if isinstance(self.hunting, float) or self._is_brief(piece):
            return 0.0
        of_flow = self.hunting[FLOW]
        return np.maximum(self.hunting * self.scales(piece.level), self.allowed(piece.level, of_flow, of_flow / DRIFT))

    def _level_part(self, piece: Piece) -> Piece | None:
        """The piece if level; else its calmer half, if that is: a meter's tail ends, and a slow move begins, gently."""
        rests = self._rests(piece)
        if len(piece) >= 2 * FEWEST_READINGS and rests[FLOW] and not rests.all():
            # The valve may have been moving in its first or last reading.
            piece = fitted(self.values, self.noise, piece.start + 1, piece.stop - 1)
            rests = self._rests(piece)
        if len(piece) < FEWEST_READINGS or not rests[FLOW + 1 :].all():
            return None
        if rests[FLOW]:
            return piece
        middle = piece.start + len(piece) // 2
        if speeds_up(self.values, self.noise, piece):
            half = fitted(self.values, self.noise, piece.start, middle)
        else:
            half = fitted(self.values, self.noise, middle, piece.stop)
        scale = self.channels[FLOW].scale(half.level[FLOW])
        settled = abs(half.change[FLOW]) <= max(_SETTLED * scale, half.change_error[FLOW] * 2)
        near = abs(piece.change[FLOW]) <= _TAIL * scale
        return half if settled and near and len(half) >= FEWEST_READINGS else None

    def _is_brief(self, piece: Piece) -> bool:
        return len(piece) < _BRIEF_READINGS or len(piece) * self.interval < _BRIEF_SECONDS

    def _without_echoes(self, level: list[Piece]) -> list[Piece]:
        """For as long as a flow meter lags, it shows the last hold's flow, or its way, beside the next one's head."""
        echoes = set()
        for before, after in pairwise(level):
            step = np.abs(after.level - before.level)
            pump_moved = (step > SIGNIFICANT * np.hypot(before.error, after.error))[FLOW + 1 :].any()
            flow_step = step[FLOW] / self.channels[FLOW].scale(after.level[FLOW])
            if after.start - before.stop > max(METER_LAG / self.interval, len(before) / 2):
                continue
            soon_over = len(after) < len(before) and len(after) * self.interval < _SETTLING_SECONDS
            if pump_moved and flow_step <= OTHER_FLOW and soon_over:
                echoes.add(after.start)
            on_its_way = before.change[FLOW] * np.sign((after.level - before.level)[FLOW]) > before.change_error[FLOW]
            unsettled = self._is_brief(before) or (on_its_way and flow_step > _SAME_FLOW)
            if not pump_moved and flow_step <= _TAIL and unsettled and len(before) < len(after):
                echoes.add(before.start)
        return [piece for piece in level if piece.start not in echoes]

    def _without_turns(self, holds: list[Piece]) -> list[Piece]:
        """The flow rests for a moment where it turns back to a hold: at a crest of the hunting, or an overshoot."""
        turns = set()
        for piece, other in (sorted(pair, key=len) for pair in pairwise(holds)):
            swing = (self.hunting * self.scales(other.level))[FLOW]
            if self._is_brief(piece) and abs(piece.level - other.level)[FLOW] < 1.5 * swing:
                turns.add(piece.start)
        for before, piece, after in zip(holds, holds[1:], holds[2:], strict=False):
            beyond = (piece.level - after.level)[FLOW] * np.sign((after.level - before.level)[FLOW])
            way = abs(after.level - before.level)[FLOW]
            near = 0 < beyond <= _OVERSHOOT * max(self.scales(after.level)[FLOW], 2 * way)
            soon = (after.start - piece.stop) * self.interval <= _SETTLING_SECONDS
            if near and soon and self._is_brief(piece) and len(piece) < len(after):
                turns.add(piece.start)
        return [piece for piece in holds if piece.start not in turns]

    def _without_passages(self, holds: list[Piece]) -> list[Piece]:
        """Drops each piece whose trend is nearer to the pace between its neighbours than to rest, the worst first."""
        holds = list(holds)
        paces = [self._pace(holds, place) for place in range(len(holds))]
        while paces and max(paces) > 0.5:
            worst = int(np.argmax(paces))
            del holds[worst], paces[worst]
            paces[worst - 1 : worst + 1] = self._pace(holds, worst - 1), self._pace(holds, worst)
        return holds

    def _pace(self, holds: Sequence[Piece], place: int) -> float:
        """A piece's trend over that of an even movement from the hold before it to the hold after it."""
        if not 0 < place < len(holds) - 1:
            return 0.0
        before, piece, after = holds[place - 1 : place + 2]
        if (piece.level - before.level)[FLOW] * (after.level - piece.level)[FLOW] <= 0:
            return 0.0
        way = (after.level - after.change / 2) - (before.level + before.change / 2)
        # For a moment, hunting can cancel a slow movement.
        swing = self.hunting * self.scales(piece.level) if self._is_brief(piece) else 0.0
        error = np.hypot(piece.change_error, swing / 2)
        even = way * len(piece) / (after.start - before.stop) / error
        doubt = _DOUBT_IF_BRIEF if self._is_brief(piece) else _DOUBT
        # Where the noise could hide such a movement, the piece has not shown that it rests.
        return float(((piece.change / error) @ even + doubt) / (even @ even + doubt))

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
        away = np.abs(self.values[FLOW, before.stop : after.start] - before.level[FLOW])
        if np.sum(away > self.allowed(before.level, OTHER_FLOW, 1)[FLOW]) > shorter + longer:
            return False
        step = np.abs(after.level - before.level)
        # However long the holds, a step of the display's last digit, which is twice its noise, may be drift.
        chance = SIGNIFICANT * np.hypot(before.error, after.error) + 2 * self.noise[:, after.start]
        chance += self.swing(after)
        # A scrap beside a long hold is its approach, unless it is clearly another point.
        is_scrap = 3 * shorter < longer or shorter * self.interval < _SETTLING_SECONDS
        of_flow = OTHER_FLOW if is_scrap or step[FLOW] < chance[FLOW] else _SAME_FLOW
        allowed = self.allowed(before.level, of_flow, 1)
        allowed[FLOW + 1 :] = np.maximum(allowed, self.swing(after))[FLOW + 1 :]
        return bool((step <= allowed).all())
