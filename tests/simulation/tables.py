"""Typed tables of 5 to 14 points at uneven steps, with scatter, a drifting gauge and a motor that slips."""

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from bench import codes, csv_text, evaluate
from scipy.optimize import brentq

from simulation.pumps import SHAPES, random_pump

# Typed anew from the standards' tables, in per cent: flow, head, power, efficiency.
GRADES = {
    "1U": ((0, 10), (0, 6), 10, 0),
    "1E": ((-5, 5), (-3, 3), 4, 0),
    "1B": ((-5, 5), (-3, 3), 4, -3),
    "2B": ((-8, 8), (-5, 5), 8, -5),
    "2U": ((0, 16), (0, 10), 16, -5),
    "3B": ((-9, 9), (-7, 7), 9, -7),
}
HEADER = "flow [m3/h],head [m],power [kW],speed [rpm]"


def cross_margin(pump, flow, head, grade):
    """The share by which the pump's head could change before the cross gave another answer; negative for a miss."""
    flow_band, head_band, *_ = GRADES[grade]
    along = pump.head_at(flow * (1 + np.linspace(*flow_band, 41) / 100)) / head
    at_flow = pump.head_at(flow) / head
    lowest = min((1 + head_band[0] / 100) / at_flow, 1 / along.max())
    highest = max((1 + head_band[1] / 100) / at_flow, 1 / along.min())
    return min(1 - lowest, highest - 1)


def clarity(pump, flow, head, efficiency, power, grade, uncertainty):
    """The true margin over its uncertainty, which for head at a flow holds that of the flow along the slope."""
    slope = (pump.head_at(1.01 * flow) - pump.head_at(0.99 * flow)) / (0.02 * pump.head_at(flow))
    ratios = [cross_margin(pump, flow, head, grade) / (uncertainty * np.hypot(1, slope))]
    place = brentq(lambda q: pump.head_at(q) - q * head / flow, 0.3 * flow, 1.6 * flow)
    if efficiency:
        margin = pump.efficiency_at(place) / efficiency - 1 - GRADES[grade][3] / 100
        ratios.append(margin / (uncertainty * np.sqrt(3)))
    if power:
        ratios.append((1 + GRADES[grade][2] / 100 - pump.power_at(place) / power) / (uncertainty * np.sqrt(2)))
    return min(ratios)


def flows_of_a_test(rng, pump, duty):
    """As the standard asks: one point within 5 % on each side of the duty, and the rest anywhere."""
    count = rng.choice([5, 6, 7, 8, 9, 11, 14])
    last = pump.flow * rng.uniform(1.25, 1.35)
    steps = np.linspace(0, last, count - 2)
    steps[1:-1] += rng.uniform(-0.3, 0.3, count - 4) * steps[1]
    return np.sort([*steps, duty * rng.uniform(0.955, 0.995), duty * rng.uniform(1.005, 1.045)])


def readings(rng, pump, flows, uncertainty):
    """`uncertainty` is that of each reading at 95 %. The head gauge drifts by up to half of it during the test."""
    ratio = 1 + rng.uniform(-0.02, 0.02) - 0.02 * flows / pump.flow
    true = np.column_stack([flows * ratio, pump.head_at(flows) * ratio**2, pump.power_at(flows) * ratio**3])
    noisy = true * rng.normal(1, uncertainty / 2, true.shape)
    noisy[:, 1] *= 1 + rng.uniform(-1, 1) * uncertainty / 4 * np.linspace(-1, 1, len(flows))
    return np.column_stack([noisy, pump.speed * ratio]).tolist()


def one_test(rng, folder, shape):
    pump, grade = random_pump(rng, shape), rng.choice(list(GRADES))
    uncertainty = rng.choice([0.002, 0.005, 0.01, 0.015])
    flow = pump.flow * rng.uniform(0.8, 1.08)
    head = pump.head_at(flow) * rng.uniform(0.86, 1.1)
    efficiency = pump.efficiency_at(flow) * rng.uniform(0.88, 1.08) if rng.random() < 0.5 else None
    power = pump.power_at(flow) * rng.uniform(0.9, 1.1) if rng.random() < 0.3 else None
    sheet = f'[pump]\nspeed = "2900 rpm"\n[guarantee]\ngrade = "{grade}"\nflow = "{flow} m3/h"\nhead = "{head} m"\n'
    sheet += f'efficiency = "{efficiency} %"\n' if efficiency else ""
    sheet += f'power = "{power} kW"\n' if power else ""
    rows = readings(rng, pump, flows_of_a_test(rng, pump, flow), uncertainty)
    clear = clarity(pump, flow, head, efficiency, power, grade, uncertainty)
    return pump, clear, evaluate(folder, csv_text(HEADER, rows), sheet)


def simulate(count, seed):
    rng, tally = np.random.default_rng(seed), Counter()
    best_flows, best_values = {shape: [] for shape in SHAPES}, {shape: [] for shape in SHAPES}
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            shape = SHAPES[number % len(SHAPES)]
            pump, clear, result = one_test(rng, Path(folder), shape)
            tally["called an outlier"] += "outlier" in codes(result)
            if abs(clear) > 2:
                tally["clear"] += 1
                tally["clear passes"] += clear > 0
                tally["inconclusive"] += result.verdict == "inconclusive"
                tally["wrong"] += result.verdict not in ("inconclusive", "pass" if clear > 0 else "fail")
            if result.runs and (best := result.runs[0].bep):
                best_flows[shape].append(100 * (best.flow_m3h / pump.flow - 1))
                best_values[shape].append(best.efficiency_pct - pump.efficiency)
    return {
        "tests": count,
        **{name: int(tally[name]) for name in ("clear", "clear passes", "wrong", "inconclusive", "called an outlier")},
        **{f"best flow, bias in %: {shape}": float(np.mean(errors)) for shape, errors in best_flows.items()},
        **{f"best efficiency, bias in points: {shape}": float(np.mean(e)) for shape, e in best_values.items()},
        "best flow, RMS error in %": float(np.sqrt(np.mean(np.concatenate([*best_flows.values()]) ** 2))),
        "best efficiency, RMS error in points": float(np.sqrt(np.mean(np.concatenate([*best_values.values()]) ** 2))),
    }
