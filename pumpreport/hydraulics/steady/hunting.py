"""Pieces that turn back and forth about one level go nowhere together: a valve or a drive that hunts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.steady.holds import DRIFT, FLOW, METER_LAG, OTHER_FLOW, SIGNIFICANT, HoldRule
from pumpreport.hydraulics.steady.pieces import Piece, fitted

_FEWEST_SWINGS = 4  # to one side or the other; a sweep that turns round makes three
_REACH = 1.6  # standard deviations: further than a sine or a sawtooth swings for long, and less than a ramp's halves
_SHORTEST_POINT = 2 * METER_LAG
_MOSTLY = 0.8
_NEXT_POINT = 0.023  # of the flow: less than hunting leaves of the 3 % between two points
_NOISE_SECONDS = 2.0  # for which an instrument's noise may hang together
_LAG_SECONDS = (4.0, 30.0)


@dataclass(frozen=True)
class Hunt:
    """A hold that hunts, and how far each channel swings from crest to trough, as a share of its reading."""

    hold: Piece
    swing: Floats
    rest: Floats  # the readings less their trend, over their noise


def stays_among(rule: HoldRule, pieces: Sequence[Piece], holds: Sequence[Piece]) -> list[Sequence[Piece]]:
    """Parts the pieces of a span wherever the level before is another test point than the level after."""
    stays, waiting = [], [pieces]
    while waiting:
        own = waiting.pop()
        if cut := len(own) > 1 and (
            _step_in(rule, own) or _other_point_in(rule, own, holds) or _long_visit_in(rule, own)
        ):
            waiting += [own[cut:], own[:cut]]
        else:
            stays.append(own)
    return stays


def _step_in(rule: HoldRule, pieces: Sequence[Piece]) -> int:
    """The place of the clearest change of level; zero if there is none."""
    counts, levels = np.array([[len(piece)] for piece in pieces]), np.array([piece.level for piece in pieces])
    changes, total = np.array([piece.change for piece in pieces]), counts.sum()
    level = (counts * levels).sum(axis=0) / total
    spread = np.sqrt((counts * ((levels - level) ** 2 + changes**2 / 12)).sum(axis=0) / total)
    same = rule.allowed(level, OTHER_FLOW, 1)
    before = counts.cumsum(axis=0)[:-1]
    balance = before * (total - before) / total
    steps = np.abs((counts * (levels - level)).cumsum(axis=0)[:-1]) / balance
    if (steps <= np.clip(_REACH * spread, same, 2 * same)).all():
        return 0
    return int((balance * (steps / same) ** 2).sum(axis=1).argmax()) + 1


def _other_point_in(rule: HoldRule, pieces: Sequence[Piece], holds: Sequence[Piece]) -> int:
    """The place of a visit to another point and back, which unlike a swing rests there; zero if there is none."""
    start, stop = pieces[0].start, pieces[-1].stop
    middles = np.array([piece.start + len(piece) / 2 for piece in pieces])
    rests = [h for h in holds if start <= h.start + len(h) / 2 < stop and len(h) * rule.interval >= _SHORTEST_POINT]
    if not rests:
        return 0
    if sum(map(len, rests)) > _MOSTLY * (stop - start):
        level = max(rests, key=len).level
    else:
        level = rule.values[:, start:stop].mean(axis=1)
    for hold in rests:
        if (np.abs(hold.level - level) > rule.allowed(level, OTHER_FLOW, 1)).any():
            return int(np.searchsorted(middles, hold.start) or np.searchsorted(middles, hold.stop)) % len(pieces)
    return 0


def _long_visit_in(rule: HoldRule, pieces: Sequence[Piece]) -> int:
    """The place of a visit to another point that hunts there, and so never rests; zero if there is none."""
    start = pieces[0].start
    flow = rule.values[FLOW, start : pieces[-1].stop]
    edges = np.array([0, *np.flatnonzero(np.diff(flow > flow.mean())) + 1, len(flow)])
    for side in np.flatnonzero(np.diff(edges) * rule.interval >= 2 * _SHORTEST_POINT):
        first, last = edges[side : side + 2]
        level, length = np.median(flow[first:last]), last - first
        for edge, beside in ((first, flow[max(first - length, 0) : first]), (last, flow[last : last + length])):
            if len(beside) and abs(np.median(beside) - level) > _NEXT_POINT * rule.channels[FLOW].scale(level):
                return int(np.argmin([abs(piece.start - start - edge) for piece in pieces[1:]])) + 1
    return 0


def hunt_in(rule: HoldRule, stay: Sequence[Piece]) -> Hunt | None:
    """The stay from where it first crosses its level to where it last does, if it swings about it and goes nowhere."""
    if len(stay) < 2:
        return None
    start, stop = stay[0].start, stay[-1].stop
    part = rule.values[:, start:stop]
    away = (part - np.median(part, axis=1, keepdims=True)) / rule.noise[:, start:stop]
    swings, first, last = max(map(_swings, away))
    if swings < _FEWEST_SWINGS:
        return None
    hold = fitted(rule.values, rule.noise, start + first, start + last)
    rest = part[:, first:last] - hold.line()
    swing = 2 * np.sqrt(2) * rest.std(axis=1)
    if (np.abs(hold.change) > np.maximum(1.5 * swing, rule.drift(hold))).any():
        return None
    rest /= rule.noise[:, hold.start : hold.stop]
    return Hunt(replace(hold, change=np.zeros_like(hold.change)), swing / rule.scales(hold.level), rest)


def outlast_noise(hunts: Sequence[Hunt], interval: float) -> bool:
    """Whether the swings hang together for longer than an instrument's noise does, which can look like hunting."""
    if not hunts:
        return False
    rest = np.hstack([hunt.rest for hunt in hunts])
    lags = np.unique(np.ceil(np.linspace(*_LAG_SECONDS, 14) / interval).astype(int))
    alike = np.array([np.einsum("ij,ij->i", rest[:, lag:], rest[:, :-lag]) for lag in lags])
    chance = np.sqrt(max(_NOISE_SECONDS / interval, 1) / rest.shape[1])  # Bartlett's standard error
    of_noise = np.exp(-lags[:, None] * interval / _NOISE_SECONDS) + SIGNIFICANT * chance
    return bool((np.abs(alike) > of_noise * (rest**2).sum(axis=1)).any())


def _swings(away: Floats) -> tuple[int, int, int]:
    """How often a channel swings to the other side by more than its noise, and its first and last crossing."""
    starts = np.append(0, np.flatnonzero(np.diff(away > 0)) + 1)
    lobes = np.add.reduceat(away, starts) / np.sqrt(np.diff(starts, append=len(away)))
    sides = lobes[np.abs(lobes) > SIGNIFICANT] > 0
    return int(np.count_nonzero(np.diff(sides))) + 1, int(starts[:2][-1]), int(starts[-1])


def with_hunts(rule: HoldRule, pieces: Sequence[Piece], hunts: Sequence[Hunt]) -> list[Piece]:
    """The pieces, with each hunt in place of what it covers."""
    holds = [hunt.hold for hunt in hunts]
    others = []
    for start, stop in zip([0, *(h.stop for h in holds)], [*(h.start for h in holds), pieces[-1].stop], strict=True):
        ends = [(max(piece.start, start), min(piece.stop, stop)) for piece in pieces]
        others += [fitted(rule.values, rule.noise, first, last) for first, last in ends if first < last]
    return sorted(others + holds, key=lambda piece: piece.start)


def level_stay(rule: HoldRule, stay: Sequence[Piece]) -> Piece | None:
    """The stay as one piece, if it lasts and ends about where it began."""
    if (stay[-1].stop - stay[0].start) * rule.interval < 2 * _SHORTEST_POINT:
        return None
    whole = fitted(rule.values, rule.noise, stay[0].start, stay[-1].stop)
    return whole if (np.abs(whole.change) <= rule.allowed(whole.level, DRIFT, 1) + rule.swing(whole)).all() else None
