"""Many small linear fits at once, with no unknown negative.

Each answer has some unknowns at zero and the rest free. With five unknowns at most, every choice can be tried.
"""

from itertools import product

import numpy as np

from pumpreport.hydraulics.arrays import Floats

_RIDGE = 1e-14  # keeps a matrix invertible where two unknowns do exactly the same


class LinearFits:
    """matrix·x ≈ target with x ≥ 0. The axes of `matrix` are the fit, the point and the unknown.

    >>> LinearFits(np.eye(2)[None], np.array([[3.0, -1.0]])).best().round(6) + 0
    array([[3., 0.]])
    """

    def __init__(self, matrix: Floats, target: Floats) -> None:
        count = matrix.shape[-1]
        self._free = np.array(list(product((0.0, 1.0), repeat=count)))
        normal = (matrix.swapaxes(1, 2) @ matrix)[:, None] + _RIDGE * np.eye(count)
        self._normal = np.where(self._free[:, :, None] * self._free[:, None, :], normal, np.eye(count))
        self._solutions = self._solved(np.einsum("fpi,fp->fi", matrix, target))
        self._errors = np.sum((self._solutions @ matrix.swapaxes(1, 2) - target[:, None]) ** 2, axis=-1)

    def best(self) -> Floats:
        """The x of each fit with the least squared error."""
        return _least(self._solutions, self._errors)

    def farthest(self, direction: Floats, limit: float) -> Floats:
        """The x of each fit with the greatest direction·x, of those whose squared error is within `limit`."""
        way = self._solved(direction)
        length = np.einsum("fci,fi->fc", way, direction)
        room = np.maximum(limit - self._errors, 0)
        ends = self._solutions + way * np.sqrt(room / np.where(length > 0, length, np.inf))[..., None]
        return _least(ends, np.where(room > 0, -np.einsum("fci,fi->fc", ends, direction), np.inf))

    def _solved(self, right: Floats) -> Floats:
        """The normal equations of each fit, for each choice of free unknowns. An inverse would lose too many digits."""
        return np.asarray(np.linalg.solve(self._normal, (right[:, None] * self._free)[..., None])[..., 0])


def _least(choices: Floats, costs: Floats) -> Floats:
    cheapest = np.where((choices >= 0).all(axis=-1), costs, np.inf).argmin(axis=1)
    return np.asarray(choices[np.arange(len(choices)), cheapest])
