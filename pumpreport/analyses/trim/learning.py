"""The cutting laws that remain possible after a pump's tested diameters are seen.

Each loss ln(X₀/X) is an index times the depth ln(D₀/D), plus slow waves for an index that changes with the depth,
plus what the base impeller's own test was off by. Each hypothesis of `prior` makes that a linear regression with
Gaussian weights, and counts by how well it explains the readings (Rasmussen and Williams 2006, 2.1 and 5.4).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from pumpreport.analyses.trim import prior
from pumpreport.analyses.trim.comparison import Comparison, Uncut
from pumpreport.analyses.trim.prior import TERMS
from pumpreport.analyses.trim.settings import LawName
from pumpreport.base.findings import Findings
from pumpreport.hydraulics.arrays import Floats, Values

# Of the waves, per unit of depth, and their sizes: an index drifts over some 15 % of the diameter.
_WAVES = np.array([4.0, 10.0, 22.0])
_WAVE_SIZES = np.array([0.75, 0.6, 0.45])
_FIRST_CUT = 0.03  # the depth over which a cut impeller becomes another than the one that was tested
# For an oddity of 1: how far a single reading lies off, and how far the best flow is misread.
_ROUGHNESS, _SLIDE = 0.1, 3.0
# The flow index moves each point along the base curve, so the regression is linearised anew until flows stay put.
_MOST_PASSES, _SETTLED = 20, 3e-4
_DRAWS = 1000
_STEP = 1e-6  # of a numerical derivative
_NEXT_TO_NOTHING = 1e-16  # keeps a covariance positive
_COLUMNS = 2 * len(_WAVES) + 2
_OWN = len(TERMS) + 1  # the ways in which one impeller differs: its shape, and its size


def _basis(depth: Values) -> Floats:
    """The parts of a loss at each depth, along the last axis."""
    depth = np.asarray(depth, dtype=float)[..., None]
    waves = [np.sin(_WAVES * depth), np.cos(_WAVES * depth) - 1]
    parts = [depth, *(wave * _WAVE_SIZES / _WAVES for wave in waves), 1 - np.exp(-np.abs(depth) / _FIRST_CUT)]
    return np.concatenate(parts, axis=-1)


def losses_of(weights: Floats, ratio: Values) -> dict[str, Values]:
    """ln(X₀/X) for each of TERMS. Of many laws' weights, each gives a row, and each ratio a column."""
    losses = _basis(-np.log(ratio)) @ weights
    return {name: losses[..., place] for place, name in enumerate(TERMS)}


@dataclass(frozen=True)
class LearntLaw:
    """The law with these weights. It needs no edge to be held at: its range widens beyond the tested diameters."""

    weights: Floats
    name: LawName = "measured"

    def indices(self, ratio: Values) -> dict[str, Values]:
        ratio = np.minimum(ratio, 1 - _STEP)
        indices = {name: loss / -np.log(ratio) for name, loss in losses_of(self.weights, ratio).items()}
        return indices | {"efficiency": indices["flow"] + indices["head"] - indices["power"]}

    def warn_if_outside(self, ratio: float, findings: Findings) -> None:
        pass


class _Hypothesis(NamedTuple):
    """The weights under one hypothesis: `mean` plus `root` times independent standard normal numbers."""

    log_odds: float
    mean: Floats
    root: Floats
    own: Floats  # the same root for the losses of one impeller, beyond its family's


@cache
def _normal_draws() -> Floats:
    # Always the same, so that a result can be replayed; NumPy keeps this generator's numbers across versions.
    half = np.random.RandomState(0).standard_normal((_DRAWS // 2, 1, _COLUMNS * len(TERMS) + _OWN))
    return np.concatenate([half, -half], axis=1).reshape(_DRAWS, -1)


@dataclass(frozen=True)
class PossibleLaws:
    """The hypotheses. A law's weights have a row for each part of a loss, and a column for each of TERMS."""

    hypotheses: Sequence[_Hypothesis]

    @cached_property
    def _shares(self) -> Floats:
        log_odds = np.array([one.log_odds for one in self.hypotheses])
        odds = np.exp(log_odds - log_odds.max())
        return np.asarray(odds / odds.sum())

    @cached_property
    def central(self) -> Floats:
        """The mean weights."""
        return np.asarray(self._shares @ [one.mean for one in self.hypotheses]).reshape(_COLUMNS, -1)

    @cached_property
    def draws(self) -> Floats:
        """The weights of equally likely laws, each with the oddity of an impeller that is yet to be cut."""
        chosen = np.searchsorted(np.cumsum(self._shares), (np.arange(_DRAWS) + 0.5) / _DRAWS)
        drawn = []
        for place in np.unique(chosen):
            one, normal = self.hypotheses[place], _normal_draws()[chosen == place]
            weights = (one.mean + normal[:, _OWN:] @ one.root.T).reshape(len(normal), _COLUMNS, -1)
            weights[:, -1] += normal[:, :_OWN] @ one.own.T
            drawn.append(weights)
        return np.concatenate(drawn)

    @cached_property
    def draws_of_the_design(self) -> Floats:
        """The same without what sets one impeller, or its test, apart from the others."""
        return np.concatenate([self.draws[:, :-1], 0 * self.draws[:, -1:]], axis=1)

    def for_another(self, uncut: Uncut, depth: float) -> "PossibleLaws":
        """The same laws for another impeller of the family, which stands at this depth and has a test of its own."""
        from scipy.linalg import block_diag

        onward, hypotheses = np.kron(_from_depth(depth), np.eye(len(TERMS))), []
        for one in self.hypotheses:
            root = np.linalg.qr((onward @ one.root[: -len(TERMS)]).T).R.T
            mean = np.pad(onward @ one.mean[: -len(TERMS)], (0, len(TERMS)))
            hypotheses.append(one._replace(mean=mean, root=block_diag(root, _base_error(uncut.errors(), one.own))))
        return PossibleLaws(hypotheses)


def _from_depth(depth: float) -> Floats:
    """The matrix that makes a law's weights count from this depth on: each wave only changes its phase."""
    cos, sin = np.diag(np.cos(_WAVES * depth)), np.diag(np.sin(_WAVES * depth))
    matrix = np.eye(_COLUMNS - 1)
    matrix[1:, 1:] = np.block([[cos, -sin], [sin, cos]])
    return matrix


def _base_error(of_its_curves: Floats, own: Floats) -> Floats:
    """The root of what the base impeller's test may be off by."""
    return np.asarray(np.linalg.cholesky(np.diag(of_its_curves**2 + _NEXT_TO_NOTHING) + own @ own.T), dtype=float)


class _Line(NamedTuple):
    """One impeller's readings as a linear function of its losses."""

    depth: float
    slopes: Floats
    targets: Floats
    covariance: Floats
    oddities: Floats  # for an oddity of 1, a column for each way in which the readings err together


def _linearised(one: Comparison, weights: Floats, of_family: bool) -> _Line:
    from scipy.linalg import block_diag

    at = _basis(one.depth) @ weights
    named = dict(zip(TERMS, at, strict=True))

    def expected(losses: Floats) -> Floats:
        return np.concatenate([part.expected(dict(zip(TERMS, losses, strict=True))) for part in one.readings])

    here = expected(at)
    slopes = np.array([expected(at + step) - here for step in _STEP * np.eye(len(TERMS))]).T / _STEP
    targets = np.concatenate([part.values for part in one.readings]) - here + slopes @ at
    oddities = [block_diag(*(part.ripples(named) for part in one.readings)), _ROUGHNESS * np.eye(len(here))]
    if of_family:
        slide = np.concatenate([part.slide for part in one.readings])
        oddities.append(_SLIDE * slide)
    covariance = block_diag(*(part.covariance(named) for part in one.readings))
    return _Line(one.depth, slopes, targets, covariance, np.column_stack(oddities))


def _whitened(lines: Sequence[_Line], oddity: float, own: Floats) -> tuple[Floats, Floats, float]:
    """The regression with errors of one standard deviation each, and the logarithm of the scale that this took out."""
    rows, scale = [np.zeros((0, _COLUMNS * len(TERMS) + 1))], 0.0
    for line in lines:
        shared = np.column_stack([oddity * line.oddities, line.slopes @ own])
        root = np.linalg.cholesky(line.covariance + shared @ shared.T)
        rows.append(np.linalg.solve(root, np.column_stack([np.kron(_basis(line.depth), line.slopes), line.targets])))
        scale += float(np.log(np.diag(root)).sum())
    whole = np.concatenate(rows)
    return whole[:, :-1], whole[:, -1], scale


@cache
def _before_any_cut(kind: prior.Kind, drift: float) -> tuple[Floats, Floats]:
    """The mean and the root of the weights, with nothing yet for the base impeller's own test."""
    size = len(TERMS)
    mean = np.pad(kind.mean.effects().sum(axis=1), (0, (_COLUMNS - 1) * size))
    root = np.kron(np.eye(_COLUMNS), drift * prior.UNUSUAL.scatter.effects())
    root[:size, :size] = kind.scatter.effects()
    return mean, np.asarray(root, dtype=float)


class _Alternatives(NamedTuple):
    """What is weighed, each with its odds."""

    kinds: Sequence[prior.Kind] = prior.KINDS
    drifts: Mapping[float, float] = prior.DRIFTS
    off_sizes: Mapping[float, float] = prior.OFF_SIZES


# These leave the readings the most room, which is enough to find where to linearise.
_ROOMIEST = _Alternatives([prior.UNUSUAL], {max(prior.DRIFTS): 1}, {max(prior.OFF_SIZES): 1})


def _hypotheses(
    uncut: Uncut, comparisons: Sequence[Comparison], weights: Floats, among: _Alternatives, of_family: bool
) -> Iterator[_Hypothesis]:
    from scipy.linalg.lapack import dtrtri  # the inverse of a triangle

    if not of_family:
        among = _Alternatives([prior.ANY_SHAPE], {0: 1}, {0: 1})
    lines = [_linearised(one, weights, of_family) for one in comparisons]
    of_its_curves = uncut.errors()
    shape, size = prior.ONE_IMPELLER.effects(), prior.USUAL.mean.effects().sum(axis=1)
    for (oddity, odds), (off_size, size_odds) in product(prior.ODDITIES.items(), among.off_sizes.items()):
        own = of_family * np.column_stack([oddity * shape, off_size * size])
        design, targets, scale = _whitened(lines, oddity, own)
        base_error = _base_error(of_its_curves, own)
        for kind, (drift, drift_odds) in product(among.kinds, among.drifts.items()):
            mean, root = map(np.copy, _before_any_cut(kind, drift))
            root[-len(TERMS) :, -len(TERMS) :] = base_error
            seen, missed = design @ root, targets - design @ mean
            precision = np.linalg.cholesky(np.eye(len(mean)) + seen.T @ seen)
            narrowing = dtrtri(precision, lower=1)[0].T
            shift = narrowing @ (narrowing.T @ (seen.T @ missed))
            misfit = np.sum((missed - seen @ shift) ** 2) + shift @ shift
            evidence = -misfit / 2 - np.log(np.diag(precision)).sum() - scale
            log_odds = float(np.log(odds * size_odds * kind.odds * drift_odds) + evidence)
            yield _Hypothesis(log_odds, mean + root @ shift, root @ narrowing, own)


def learn(uncut: Uncut, comparisons: Sequence[Comparison], of_family: bool = True) -> PossibleLaws:
    """The laws of the pump's family; or else the constant indices of the very impeller that was compared."""
    weights = _before_any_cut(prior.USUAL, 0)[0].reshape(_COLUMNS, -1)
    tested = _basis([one.depth for one in comparisons])
    for _ in range(_MOST_PASSES if comparisons else 0):
        last, weights = (
            weights,
            PossibleLaws(list(_hypotheses(uncut, comparisons, weights, _ROOMIEST, of_family))).central,
        )
        if np.abs(tested @ (weights - last)[:, 0]).max() < _SETTLED:
            break
    return PossibleLaws(list(_hypotheses(uncut, comparisons, weights, _Alternatives(), of_family)))


def central_range(values: Values) -> tuple[Values, Values]:
    """The ends between which 95 % of the rows lie."""
    low, high = np.quantile(values, [0.025, 0.975], axis=0).tolist()
    return low, high
