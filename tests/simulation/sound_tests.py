"""Sound tests of every precision, which should draw no warning; and the same with one reading mistyped."""

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from bench import csv_text, evaluate

from simulation.pumps import random_pump
from simulation.tables import flows_of_a_test

SCATTERS = (0.0, 0.0005, 0.002, 0.005, 0.01)  # one standard deviation of each reading
HEADER = "flow [m3/h],head [m],power [kW]"


def recirculation(rng, pump, flows):
    """The power that half of the pumps draw besides, at low flow: up to a fifth of that at the best point."""
    size, onset, share = rng.uniform(0.03, 0.2) * (rng.random() < 0.5), rng.uniform(0.3, 0.6), flows / pump.flow
    course = np.maximum(1 - share / onset, 0) ** rng.uniform(1.5, 2.5)
    return pump.power_at(pump.flow) * size * course


def one_table(rng, scatter):
    """Three in ten are read to three digits, and some are taken in no order."""
    pump = random_pump(rng)
    duty = pump.flow * rng.uniform(0.85, 1.05)
    flows = flows_of_a_test(rng, pump, duty)
    rows = np.column_stack([flows, pump.head_at(flows), pump.power_at(flows) + recirculation(rng, pump, flows)])
    rows *= rng.normal(1, scatter, rows.shape)
    steps = 10 ** (np.floor(np.log10(rows.max(axis=0))) - (2 if rng.random() < 0.3 else 4))
    rows = np.round(rows / steps) * steps
    place = np.arange(len(rows))
    orders = [place, place[::-1], np.r_[place[::2], place[1::2][::-1]], rng.permutation(place)]
    sheet = f'[pump]\nspeed = "2900 rpm"\n[guarantee]\ngrade = "2B"\nflow = "{duty} m3/h"\n'
    sheet += f'head = "{pump.head_at(duty)} m"\n'
    return rows[orders[rng.choice(4, p=[0.5, 0.2, 0.15, 0.15])]], sheet


def warnings_of(result):
    return {one.code for one in result.findings if one.severity != "note" and one.code != "departure"}


def simulate(count, seed):
    """So many tests at each level of scatter. The slip is one of 8 to 20 % in a head or a power between the ends."""
    rng, figures, codes = np.random.default_rng(seed), {}, Counter()
    with tempfile.TemporaryDirectory() as folder:
        for scatter in SCATTERS:
            quiet = slips = found = 0
            for number in range(count):
                rows, sheet = one_table(rng, scatter)
                warned = warnings_of(evaluate(Path(folder), csv_text(HEADER, rows.tolist()), sheet))
                quiet += not warned
                codes.update(warned)
                if len(rows) >= 8 and number % 2:
                    row = rng.choice(np.argsort(rows[:, 0])[1:-1])
                    rows[row, rng.integers(1, 3)] *= 1 + rng.choice([-1, 1]) * rng.uniform(0.08, 0.2)
                    result = evaluate(Path(folder), csv_text(HEADER, rows.tolist()), sheet)
                    slips += 1
                    found += any(one.code == "outlier" and one.line == row + 2 for one in result.findings)
            figures[f"scatter {100 * scatter:g} %: no warning, in %"] = 100 * quiet / count
            figures[f"scatter {100 * scatter:g} %: slips found, in %"] = 100 * found / max(slips, 1)
    return figures | {f"warned: {code}": number for code, number in codes.items()}
