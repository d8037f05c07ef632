"""Synthetic model tests whose true step-up is known, for the figures in docs/prototype.md."""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

import pumpreport

SHEET = """[pump]\nspeed = "1450 rpm"\nimpeller_diameter = "300 mm"
[prototype]\ndiameter = "3 m"\nspeed = "145 rpm"\n"""
FRICTION_RATIO = 0.1 ** (2 / 9)


class Kind(NamedTuple):
    """Each pair but `factors` gives the bounds of a random choice."""

    noise: tuple[float, float] = (0.1, 0.3)  # the standard deviation of efficiency, in points
    points: tuple[int, int] = (11, 16)
    span: tuple[float, float] = (0.6, 1.25)  # of the design flow
    factors: tuple[float, float] = (1.0, 1.0)  # Kd and Ka
    slight: bool = False  # hardly any mechanical or leakage loss, so the truth lies near the bounds of the fit
    any_division: bool = False  # of 8 to 20 % of loss among friction, leakage and bearings, all equally likely
    passages: bool = False
    states_flow: bool = False
    unlike: bool = False  # the losses follow other exponents than the method's


KINDS = {
    "any division": Kind(any_division=True),
    "ordinary": Kind(),
    "precise": Kind(noise=(0.01, 0.05)),
    "narrow": Kind(span=(0.75, 1.2), factors=(0.9, 0.9)),
    "rough": Kind(noise=(0.5, 0.8), points=(8, 11), span=(0.7, 1.25)),
    "few points": Kind(points=(6, 7)),
    "tight gaps": Kind(factors=(1.0, 0.4)),
    "slight losses": Kind(slight=True),
    "passages": Kind(passages=True),
    "flow given": Kind(states_flow=True),
    "unlike": Kind(unlike=True),
    "unlike, precise": Kind(noise=(0.01, 0.05), unlike=True),
    "unlike, tight gaps": Kind(factors=(1.0, 0.4), unlike=True),
}


def scaled_test(folder, rng, kind, more=""):
    """The result, and the true step-up in points at the best flow that it found."""
    mechanical, leakage, friction, shock = rng.uniform((0.01, 0.01, 0.04, 0.5), (0.05, 0.06, 0.12, 1.1))
    mechanical, leakage = (loss / 10 if kind.slight else loss for loss in (mechanical, leakage))
    if kind.any_division:
        mechanical, leakage, friction = rng.uniform(0.08, 0.2) * rng.dirichlet([1, 1, 1])
    steepness, shock_free = rng.uniform((0.6, 0.9), (2.0, 1.15))
    friction_exponent, shock_exponent = rng.uniform((1.8, 1.9), (2.0, 2.1)) if kind.unlike else (2, 2)
    passage = rng.uniform(0.03, 0.1) * kind.passages

    def head(x):
        return 1 + steepness * (1 - x**1.6) / 1.6

    def efficiency(x, bearing=1.0, gaps=1.0, walls=1.0):
        rubbing = friction * (0.3 + 0.7 * walls) * x**friction_exponent
        inner = head(x) + rubbing + shock * np.abs(x - shock_free) ** shock_exponent
        delivered = x * (head(x) - passage * (0.75 + 0.25 * walls) * x**2)
        return 100 * delivered / (mechanical * bearing * head(x) + inner * (x + leakage * gaps * np.sqrt(head(x))))

    count = rng.integers(*kind.points, endpoint=True)
    x = np.linspace(*kind.span, count)
    x += rng.uniform(-0.3, 0.3, count) * (x[1] - x[0])
    read = efficiency(x) + rng.normal(0, rng.uniform(*kind.noise), count)
    rows = zip(0.3 * x, 4.4 * (head(x) - passage * x**2), read, strict=True)
    lines = ["flow [m3/s],head [m],efficiency [%]", *(",".join(f"{cell:.6f}" for cell in row) for row in rows)]
    (folder / "job.csv").write_text("\n".join(lines))
    keys = f"bearing_factor = {kind.factors[0]}\nleakage_factor = {kind.factors[1]}\n"
    keys += "passages = true\n" * kind.passages + f'optimum_flow = "{0.3 * shock_free} m3/s"\n' * kind.states_flow
    (folder / "job.toml").write_text(SHEET + keys + more)
    result = pumpreport.evaluate(folder / "job.csv")
    if result.prototype is None:  # noise can hide the best point
        return result, None
    best = result.prototype.model_bep.flow_m3h / 3600 / 0.3
    return result, efficiency(best, *kind.factors, FRICTION_RATIO) - efficiency(best)


def simulate(count, seed, kinds=tuple(KINDS)):
    """The figures of `count` tests, shared among the kinds. Widths and errors are in points of efficiency."""
    trials = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            name = kinds[number % len(kinds)]
            result, truth = scaled_test(Path(folder), np.random.default_rng([seed, number]), KINDS[name])
            if truth is not None:
                low, high = result.prototype.step_up_range_pct
                error = result.prototype.methods["component"].step_up_pct - truth
                warned = any(finding.code in ("poorly-determined", "poor-fit") for finding in result.findings)
                trials[name].append((low <= truth <= high, high - low, error, warned))
    figures = {"tests": count}
    for name, rows in trials.items():
        held, widths, errors, warned = np.array(rows).T
        figures |= {
            f"{name}: with an answer": len(rows),
            f"{name}: truth within the range %": float(100 * held.mean()),
            f"{name}: median width": float(np.median(widths)),
            f"{name}: rms error": float(np.sqrt(np.mean(errors**2))),
            f"{name}: warned %": float(100 * warned.mean()),
        }
    return figures


if __name__ == "__main__":
    for name, figure in simulate(int(sys.argv[1]), int(sys.argv[2])).items():
        print(f"{name}: {figure:.4g}")
