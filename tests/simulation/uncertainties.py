"""Whether a stated 95 % uncertainty holds the truth, and how often a guarded decision passes a pump under its limit.

Each instrument is off by an amount drawn from its stated uncertainty, and each valve setting scatters besides.
"""

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from bench import csv_text, evaluate
from scipy.optimize import brentq

from simulation.pumps import random_pump
from simulation.tables import flows_of_a_test

SCATTERS = (0.001, 0.003, 0.006, 0.012)  # one standard deviation of each reading
_SHARED = 0.85  # of the variance, among readings that are repeated at one setting


def table(rng, pump, flows, scatter, stated):
    """Three tests in ten read each setting two to five times."""
    true = np.column_stack([flows, pump.head_at(flows), pump.power_at(flows)])
    repeats = rng.integers(2, 6) if rng.random() < 0.3 else 1
    errors = np.repeat(rng.normal(0, np.sqrt(_SHARED), true.shape), repeats, axis=0)
    errors += rng.normal(0, np.sqrt(1 - _SHARED), errors.shape)
    return np.repeat(true, repeats, axis=0) * (1 + scatter * errors) * rng.normal(1, stated / 1.96)


def one_test(rng, folder, scatter):
    """The pump's head and efficiency lie a hair under their limits. Gives the result and the true figures."""
    pump, stated = random_pump(rng), rng.choice([0.002, 0.005, 0.01], 3)
    flow = pump.flow * rng.uniform(0.8, 1.08)
    head = pump.head_at(flow) / 0.9699
    place = brentq(lambda q: pump.head_at(q) - q * head / flow, 0.3 * flow, 1.6 * flow)
    truth = {"head": pump.head_at(flow), "efficiency": pump.efficiency_at(place), "power": pump.power_at(place)}
    sheet = (
        f'[pump]\nspeed = "2900 rpm"\n[guarantee]\ngrade = "1B"\ndecision = "guarded"\nflow = "{flow} m3/h"\n'
        f'head = "{head} m"\nefficiency = "{truth["efficiency"] / 0.9699} %"\npower = "{truth["power"]} kW"\n'
    )
    for name, share in zip(("flow", "head", "power"), stated, strict=True):
        sheet += f'[instruments.{name}]\nuncertainty = "{100 * share} %"\n'
    rows = table(rng, pump, flows_of_a_test(rng, pump, flow), scatter, stated)
    return evaluate(folder, csv_text("flow [m3/h],head [m],power [kW]", rows.tolist()), sheet), truth


def simulate(count, seed):
    """So many tests at each level of scatter."""
    rng, figures = np.random.default_rng(seed), {}
    with tempfile.TemporaryDirectory() as folder:
        for scatter in SCATTERS:
            held, passed = Counter(), Counter()
            for _ in range(count):
                result, truth = one_test(rng, Path(folder), scatter)
                for name, value in truth.items():
                    check = getattr(result.acceptance.checks, name)
                    held[name] += abs(check.value - value) <= check.value * check.uncertainty_pct / 100
                    passed[name] += check.passed is True
            level = f"scatter {100 * scatter:g} %"
            figures |= {f"{level}: {name} held, in %": 100 * held[name] / count for name in held}
            figures[f"{level}: passed under the limit, in %"] = 50 * (passed["head"] + passed["efficiency"]) / count
    return figures
