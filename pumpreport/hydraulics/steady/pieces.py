"""Cuts a log into the fewest straight pieces that its noise permits (optimal partitioning, pruned as in PELT)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Indices

# What a further piece, and a slope, must save in squared standard deviations: more than noise does by chance.
_PRICE_OF_PIECE = 12.0
_PRICE_OF_SLOPE = 9.0
_FIRST_CUTS = 200  # a longer log is cut on a grid first, which is then refined around the cuts
_REFINEMENT = 5


@dataclass(frozen=True)
class Piece:
    """The straight line through the readings from `start` up to `stop`. Each array has one value a channel."""

    start: int
    stop: int
    level: Floats
    change: Floats  # from end to end
    error: Floats  # the standard error of `level`

    def __len__(self) -> int:
        return self.stop - self.start

    @property
    def change_error(self) -> Floats:
        """The standard error of `change`."""
        return np.asarray(self.error * np.sqrt(12))

    def overlaps(self, other: "Piece") -> bool:
        """Whether they have a reading in common."""
        return self.start < other.stop and other.start < self.stop

    def line(self) -> Floats:
        """The line's value at each reading, one row a channel."""
        along = (np.arange(len(self)) + 0.5) / len(self) - 0.5
        return np.asarray(self.level[:, None] + self.change[:, None] * along)


def fitted(values: Floats, noise: Floats, start: int, stop: int) -> Piece:
    """One piece. `values` and `noise` have one row a channel."""
    part, count = values[:, start:stop], stop - start
    along = np.arange(count) - (count - 1) / 2
    change = count * (part @ along) / max(along @ along, 1e-9)
    return Piece(start, stop, part.mean(axis=1), change, noise[:, start:stop].mean(axis=1) / np.sqrt(count))


def straight_pieces(values: Floats, noise: Floats, start: int, stop: int) -> list[Piece]:
    """The pieces that cover the readings from `start` up to `stop`."""
    count = stop - start
    part = values[:, start:stop] - np.median(values[:, start:stop], axis=1, keepdims=True)
    weight, time = noise[:, start:stop] ** -2.0, np.arange(count) - count / 2
    terms = np.array([weight, weight * time, weight * time**2, weight * part, weight * part * time, weight * part**2])
    sums = np.concatenate([np.zeros((*terms.shape[:2], 1)), terms.cumsum(axis=2)], axis=2)
    step = count // _FIRST_CUTS + 1
    cuts = _best_cuts(sums, np.append(np.arange(0, count, step), count))
    while step > 1:
        finer = -(-step // _REFINEMENT)
        reach = -(-step // finer) + 1
        near = cuts[:, None] + finer * np.arange(-reach, reach + 1)
        cuts, step = _best_cuts(sums, np.unique(near.clip(0, count))), finer
    return [fitted(values, noise, start + first, start + last) for first, last in pairwise(cuts.tolist())]


def _best_cuts(sums: Floats, places: Indices) -> Indices:
    sums = sums[:, :, places]
    best, before = np.zeros(len(places)), np.zeros(len(places), dtype=np.intp)
    earliest = 0
    for end in range(1, len(places)):
        weight, time, time2, value, product, value2 = sums[:, :, end, None] - sums[:, :, earliest:end]
        mean = value / weight
        about_level = (value2 - value * mean).sum(axis=0)
        spread = np.maximum(time2 - time * time / weight, 1e-3 * weight)
        saved_by_slope = ((product - time * mean) ** 2 / spread).sum(axis=0)
        cost = best[earliest:end] + about_level - np.maximum(saved_by_slope - _PRICE_OF_SLOPE, 0)
        chosen = int(cost.argmin())
        best[end], before[end] = cost[chosen] + _PRICE_OF_PIECE, earliest + chosen
        # A start that is this far behind can never catch up.
        earliest += int((cost <= best[end] + _PRICE_OF_SLOPE).argmax())
    chain = [len(places) - 1]
    while chain[-1]:
        chain.append(int(before[chain[-1]]))
    return places[chain[::-1]]
