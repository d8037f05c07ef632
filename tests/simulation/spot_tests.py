"""Tests of one point within 12 % of the duty, half of them with a shut-off too, read without error."""

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from bench import csv_text, evaluate

from simulation.pumps import random_pump
from simulation.tables import GRADES, clarity


def simulate(count, seed):
    rng, tally = np.random.default_rng(seed), Counter(tests=count, decided=0, wrong=0)
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(count):
            pump, grade = random_pump(rng), rng.choice(list(GRADES))
            flow = pump.flow * rng.uniform(0.8, 1.05)
            head, efficiency = (
                pump.head_at(flow) * rng.uniform(0.86, 1.1),
                pump.efficiency_at(flow) * rng.uniform(0.88, 1.08),
            )
            flows = np.array([0, flow * (1 + rng.choice([0.02, 0.12]) * rng.uniform(-1, 1))])[rng.integers(2) :]
            rows = np.column_stack([flows, pump.head_at(flows), pump.power_at(flows)]).tolist()
            sheet = f'[pump]\nspeed = "2900 rpm"\n[guarantee]\ngrade = "{grade}"\nflow = "{flow} m3/h"\n'
            sheet += f'head = "{head} m"\nefficiency = "{efficiency} %"\n'
            verdict = evaluate(Path(folder), csv_text("flow [m3/h],head [m],power [kW]", rows), sheet).verdict
            truth = "pass" if clarity(pump, flow, head, efficiency, None, grade, 0.01) > 0 else "fail"
            tally["decided"] += verdict in ("pass", "fail")
            tally["wrong"] += verdict not in (truth, "inconclusive")
    return dict(tally)
