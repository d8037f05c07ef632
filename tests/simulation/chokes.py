"""Pumps whose flow stalls at run-out, while the head goes on falling as the valve opens."""

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from bench import csv_text, evaluate

from simulation.pumps import random_pump


def choked_flow(free_flow, limit, sharpness):
    """The flow that the pump would give at that head, rounded off towards its limit."""
    return free_flow / (1 + (free_flow / limit) ** sharpness) ** (1 / sharpness)


def one_test(rng, folder):
    """The guarantee is a measured point before the knee. Gives the result, that point's truth, and its uncertainty."""
    pump = random_pump(rng, rng.choice(["plain", "flat", "steep"]))
    limit, sharpness = pump.flow * rng.uniform(1.08, 1.3), rng.choice([15, 30, 80])
    before = np.linspace(0, pump.flow * rng.uniform(0.85, 1), rng.integers(4, 8))
    before[1:-1] += rng.uniform(-0.3, 0.3, len(before) - 2) * before[1]
    along = np.linspace(0, 5 * pump.flow, 2000)
    heads = np.linspace(pump.head_at(limit), pump.head * rng.uniform(0.25, 0.6), rng.integers(2, 6))
    free = np.concatenate([before, np.interp(-heads, -pump.head_at(along), along)])
    true = np.column_stack([choked_flow(free, limit, sharpness), pump.head_at(free)])
    uncertainty = rng.choice([0.002, 0.005, 0.01, 0.02])
    flow, head = true[len(before) - rng.integers(1, 3)]
    sheet = f'[pump]\nspeed = "2900 rpm"\n[guarantee]\nstandard = "API 610"\nflow = "{flow} m3/h"\nhead = "{head} m"\n'
    rows = true * rng.normal(1, uncertainty / 2, true.shape)
    return evaluate(folder, csv_text("flow [m3/h],head [m]", rows.tolist()), sheet), head, uncertainty


def simulate(count, seed):
    rng, tally, errors, humps = np.random.default_rng(seed), Counter(), [], []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(count):
            result, head, uncertainty = one_test(rng, Path(folder))
            if uncertainty <= 0.01:  # the margin of 3 % is then over twice the uncertainty
                tally["clear"] += 1
                tally["wrong"] += result.verdict == "fail"
                tally["inconclusive"] += result.verdict == "inconclusive"
            tally["warned of the curve"] += any(one.code in ("outlier", "poor-fit") for one in result.findings)
            errors.append(100 * (result.acceptance.checks.head.value / head - 1))
            curve = np.array([duty.head_m for duty in result.runs[0].curve])
            humps.append(100 * np.max(curve / np.minimum.accumulate(curve) - 1))
    return {
        "tests": count,
        **{name: int(tally[name]) for name in ("clear", "wrong", "inconclusive", "warned of the curve")},
        "head at the guarantee, bias in %": float(np.mean(errors)),
        "head at the guarantee, RMS error in %": float(np.sqrt(np.mean(np.square(errors)))),
        "head at the guarantee, largest error in %": float(np.max(np.abs(errors))),
        "curves with a hump of over 3 %": int(np.sum(np.array(humps) > 3)),
        "largest hump in %": float(np.max(humps)),
    }
