"""The course of a log: the fewest straight pieces that its own noise permits, and the holds among them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Mask
from pumpreport.hydraulics.steady.gauge import RESOLUTION, Channel, despiked, noise_of
from pumpreport.hydraulics.steady.holds import DRIFT_SECONDS, FEWEST_READINGS, FLOW, METER_LAG, HoldRule, speeds_up
from pumpreport.hydraulics.steady.hunting import Hunt, hunt_in, level_stay, outlast_noise, stays_among, with_hunts
from pumpreport.hydraulics.steady.pieces import Piece, straight_pieces
from pumpreport.hydraulics.uncertainty import serial_factor

_NOISE_READINGS = 8  # fewer say nothing about how the noise hangs together
_MOST_ROUNDS = 4
_RULED_OUT = 3.0  # standard deviations
_UNSETTLED = 0.008  # under the 1 % to which a point is to have its flow
_SAME_NOISE = 1.15  # so rough a measure of noise scatters by this factor


@dataclass(frozen=True)
class Course:
    """What a log did, in readings: all its straight pieces, and the holds among them."""

    pieces: list[Piece]
    holds: list[Piece]
    values: Floats  # one row a channel, without spikes
    noise: Floats  # of each of those values
    unresolved: Sequence[Piece] = ()  # long stretches that stay near one level, and in which no hold was found
    hunting: Floats | float = 0.0  # as in HoldRule

    def settled(self, hold: Piece, fewest: int, interval: float) -> tuple[int, int]:
        """The hold from where each channel first reaches its level to where it last does.

        That leaves out the tail of a lagging meter and the gentle ends of a valve movement.
        """
        part = self.values[:, hold.start : hold.stop]
        near = max(round(DRIFT_SECONDS / interval), _NOISE_READINGS)
        spare = max(len(hold) - max(fewest, len(hold) // 3), 0)
        # The level is taken at the calmer end.
        backwards = speeds_up(self.values, self.noise, hold)
        part = part[:, ::-1] if backwards else part
        close = np.maximum(RESOLUTION, np.reshape(self.hunting, (-1, 1)) / 4)
        lead = min(_approach(part[:, :near], close), spare)
        trail = min(_approach(part[:, lead:][:, ::-1][:, :near], close), spare - lead)
        return (hold.start + trail, hold.stop - lead) if backwards else (hold.start + lead, hold.stop - trail)

    def is_settling(self, first: int, stop: int, interval: float, scale: float) -> bool:
        """Whether a window's flow may be a damped meter's tail that ends far from its mean, on the flow's `scale`.

        A brief window cannot show that by itself, but it can together with the readings that lead up to it.
        """
        start = max(first - max(round(METER_LAG / interval), 2), 0)
        if (stop - first) * interval > 1.5 * METER_LAG or first - start < 2:
            return False
        flow, noise = self.values[FLOW, start:stop], self.noise[FLOW, first:stop].mean()
        tail = np.column_stack([np.ones(len(flow)), np.exp(-np.arange(len(flow)) * interval / METER_LAG)])
        end_and_way = np.linalg.lstsq(tail, flow, rcond=None)[0]
        window = flow[first - start :]
        could_be = np.sum(((flow - tail @ end_and_way) / noise) ** 2) < len(flow) + _RULED_OUT * np.sqrt(2 * len(flow))
        return bool(could_be and abs(end_and_way[0] - window.mean()) > _UNSETTLED * scale)


def _approach(part: Floats, close: Floats) -> int:
    level = np.median(part[:, part.shape[1] // 3 :], axis=1, keepdims=True)
    distance = (part - level) * np.sign(part[:, :1] - level)
    return int((distance <= close * np.abs(level)).argmax(axis=1).max())


def spans_of(usable: Mask, breaks: Mask) -> list[tuple[int, int]]:
    """The start and stop of each unbroken span of usable readings. `breaks` marks those that follow a break."""
    linked = usable[1:] & usable[:-1] & ~breaks[1:]
    starts, lasts = usable & ~np.append(False, linked), usable & ~np.append(linked, False)
    return list(zip(np.flatnonzero(starts).tolist(), (np.flatnonzero(lasts) + 1).tolist(), strict=True))


def trace(channels: Sequence[Channel], spans: Sequence[tuple[int, int]], interval: float) -> Course:
    """The course of a log whose readings are `interval` seconds apart. No hold reaches from one span to another."""
    spans = [(start, stop) for start, stop in spans if stop - start >= FEWEST_READINGS]
    if not spans:
        readings = np.array([channel.values for channel in channels])
        return Course([], [], readings, np.zeros_like(readings))
    noise = np.array([noise_of(channel) for channel in channels])
    values = np.array([despiked(channel.values, own) for channel, own in zip(channels, noise, strict=True)])
    rule = HoldRule(channels, values, noise, interval)
    course = _cut(rule, spans)
    hunts = _hunts(_stays(course, rule, spans), rule)
    hunts = hunts if outlast_noise(hunts, interval) else []
    # Noise that hangs together mimics trends. How far it does shows only once the holds are roughly known.
    # Hunting is no such noise: taken for it, it would blur the valve's movements too.
    for _ in range(1 if hunts else _MOST_ROUNDS):
        mostly_held = not hunts and 3 * sum(map(len, course.holds)) > sum(map(len, course.pieces))
        factors = _excess_noise(values, rule.noise, course.holds if mostly_held else course.pieces)
        if factors.max() < _SAME_NOISE:
            break
        rule = replace(rule, noise=rule.noise * factors[:, None])
        course = _cut(rule, spans)
    return _with_hunting(course, rule, spans, hunts)


def _within(pieces: Sequence[Piece], span: tuple[int, int]) -> list[Piece]:
    return [piece for piece in pieces if span[0] <= piece.start < span[1]]


def _stays(course: Course, rule: HoldRule, spans: Sequence[tuple[int, int]]) -> list[Sequence[Piece]]:
    return [stay for span in spans for stay in stays_among(rule, _within(course.pieces, span), course.holds)]


def _hunts(stays: Sequence[Sequence[Piece]], rule: HoldRule) -> list[Hunt]:
    return [hunt for stay in stays if (hunt := hunt_in(rule, stay))]


def _with_hunting(course: Course, rule: HoldRule, spans: Sequence[tuple[int, int]], hunts: Sequence[Hunt]) -> Course:
    """Makes one hold of each hunt. A bench that hunts does so too in holds that are too short to show it."""
    stays, holds = _stays(course, rule, spans), course.holds
    if hunts := hunts or _hunts(stays, rule):
        rule = replace(rule, hunting=np.median([hunt.swing for hunt in hunts], axis=0))
        pieces = with_hunts(rule, course.pieces, hunts)
        holds = [hold for span in spans for hold in rule.holds_among(_within(pieces, span))]
    empty = [stay for stay in stays if not any(piece.overlaps(hold) for piece in stay for hold in holds)]
    unresolved = [level for stay in empty if (level := level_stay(rule, stay))]
    return replace(course, holds=holds, unresolved=unresolved, hunting=rule.hunting)


def _cut(rule: HoldRule, spans: Sequence[tuple[int, int]]) -> Course:
    pieces, holds = [], []
    for start, stop in spans:
        own = straight_pieces(rule.values, rule.noise, start, stop)
        pieces += own
        holds += rule.holds_among(own)
    return Course(pieces, holds, rule.values, rule.noise)


def _excess_noise(values: Floats, noise: Floats, pieces: Sequence[Piece]) -> Floats:
    """For each channel, how much more its means scatter than `noise` says; at least 1."""
    pieces = [piece for piece in pieces if len(piece) >= _NOISE_READINGS]
    if not pieces:
        return np.ones(len(values))
    factors = []
    for piece in pieces:
        part = slice(piece.start, piece.stop)
        rest = (values[:, part] - piece.line()) / noise[:, part]
        factors.append([own.std(ddof=2) * serial_factor(own, fitted_terms=2) for own in rest])
    weights = [len(piece) for piece in pieces]
    return np.asarray(np.maximum(np.quantile(factors, 0.5, axis=0, weights=weights, method="inverted_cdf"), 1))
