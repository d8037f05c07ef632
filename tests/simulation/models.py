"""Synthetic model tests whose true step-up is known. Run this file for the figures in docs/prototype.md."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import pumpreport

SHEET = """[pump]\nspeed = "1450 rpm"\nimpeller_diameter = "300 mm"
[prototype]\ndiameter = "3 m"\nspeed = "145 rpm"\n"""
# The standard deviation of efficiency in points, the span of flow, the number of points, and Kd and Ka.
KINDS = {
    "ordinary": (0.3, (0.6, 1.25), 13, (1.0, 1.0)),
    "ordinary, narrow": (0.3, (0.75, 1.2), 11, (0.9, 0.9)),
    "rough": (0.8, (0.75, 1.2), 9, (1.0, 1.0)),
    "ordinary, tight gaps": (0.3, (0.6, 1.25), 13, (1.0, 0.4)),
    "rough, tight gaps": (0.8, (0.75, 1.2), 9, (1.0, 0.4)),
}


def scaled_test(folder, rng, noise, span, count, factors, more=""):
    """The result, and the error of its step-up in points. No loss has quite the form that the method assumes."""
    mechanical, leakage, friction, shock = rng.uniform((0.01, 0.01, 0.04, 0.5), (0.05, 0.06, 0.12, 1.1))
    friction_exponent, shock_exponent, steepness = rng.uniform((1.8, 1.9, 0.6), (2.0, 2.1, 1.0))

    def head(x):
        return 1 + steepness * (1 - x**1.6) / 1.6

    def efficiency(x, bearing=1.0, gaps=1.0, walls=1.0):
        inner = head(x) + friction * walls * x**friction_exponent + shock * np.abs(x - 1) ** shock_exponent
        return 100 * x * head(x) / (mechanical * bearing * head(x) + inner * (x + leakage * gaps * np.sqrt(head(x))))

    x = np.linspace(*span, count)
    rows = zip(0.3 * x, 4.4 * head(x), efficiency(x) + rng.normal(0, noise, count), strict=True)
    lines = ["flow [m3/s],head [m],efficiency [%]", *(",".join(f"{cell:.6f}" for cell in row) for row in rows)]
    (folder / "job.csv").write_text("\n".join(lines))
    (folder / "job.toml").write_text(f"{SHEET}bearing_factor = {factors[0]}\nleakage_factor = {factors[1]}\n{more}")
    result = pumpreport.evaluate(folder / "job.csv")
    if result.prototype is None:  # noise can hide the best point
        return result, None
    best = result.prototype.model_bep.flow_m3h / 3600 / 0.3
    true_step = efficiency(best, *factors, 0.3 + 0.7 * 0.1 ** (2 / 9)) - efficiency(best)
    return result, result.prototype.methods["component"].step_up_pct - true_step


def summary(folder, kind, tests, seed=1):
    """Per test: whether each warning fired, the true error, and the stated standard error."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(tests):
        result, error = scaled_test(folder, rng, *KINDS[kind])
        if error is None:
            continue
        codes = {finding.code for finding in result.findings}
        stated = result.prototype.constants.step_up_error_pct
        rows.append(("poorly-determined" in codes, "poor-fit" in codes, abs(error), stated))
    return np.array(rows).T


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as place:
        for name in KINDS:
            warned, misfit, errors, stated = summary(Path(place), name, int(sys.argv[1]))
            print(f"{name}: poor-fit {misfit.mean():.0%}, within two stated errors {np.mean(errors < 2 * stated):.0%}")
            for title, chosen in (("poorly-determined", errors[warned == 1]), ("quiet", errors[warned == 0])):
                if len(chosen):
                    rms = np.sqrt(np.mean(chosen**2))
                    print(f"  {title}: {len(chosen)} tests, rms error {rms:.2f}, over 1 point {np.sum(chosen > 1)}")
