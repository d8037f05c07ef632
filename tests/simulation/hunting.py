"""Synthetic logs of a bench whose valve or drive hunts, or whose valve overshoots. They are counted as in `logs`."""

import numpy as np
from scipy.signal import lfilter, sawtooth

from simulation import logs

KINDS = ("sine", "sawtooth", "wander", "overshoot")
WIDEST_SWING = 0.015  # of head and power


def swings(rng, kind, count, period):
    """Between about -1 and 1, with a period in samples."""
    phase = 2 * np.pi * (np.arange(count) / period + rng.random())
    if kind == "wander":
        keep = np.exp(-4 / period)
        return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(0, 0.5, count))
    return {"sine": np.sin(phase), "sawtooth": sawtooth(phase, 0.9), "overshoot": np.zeros(count)}[kind]


def hunting_log(rng, pump, duty):
    rate, kind = float(rng.choice([0.5, 1, 2, 10], p=[0.2, 0.5, 0.2, 0.1])), str(rng.choice(KINDS))
    traits = logs.bench_traits(rng, rate)
    traits |= {"hunting": kind, "size": rng.uniform(0.003, 0.012), "period": rng.uniform(8, 60)}
    traits |= {"drive": rng.random() < 0.2}
    wait = {"none": 0, "first-order": 4 * logs.LAG, "dead time": logs.LAG}[traits["lag"]]
    times, flows, holds = [], [], []
    for flow in duty * logs.planned_flows(rng):
        time = times[-1] + rng.uniform(3, 20) if times else 0
        if times and kind == "overshoot":
            too_far = max(flow + duty * rng.uniform(0.01, 0.06) * np.sign(flow - flows[-1]), 0)
            times += [time, time + rng.uniform(0, 3)]
            flows += [too_far, too_far]
            time = times[-1] + rng.uniform(2, 12)
        times += [time, time + wait + logs.log_uniform(rng, 15, 300)]
        flows += [flow, flow]
        holds.append((round(time * rate), round(times[-1] * rate), flow))
    time = np.arange(0, times[-1], 1 / rate)
    flow = np.interp(time, times, flows)
    # A hold is one only within the fluctuation limits, and at run-out head and power swing further than the flow.
    steepness = np.max([np.abs(at(1.01 * flow) / at(flow) - 1) / 0.01 for at in (pump.head_at, pump.power_at)], axis=0)
    size = np.minimum(traits["size"], WIDEST_SWING / np.maximum(steepness, 1))
    hunting = size * swings(rng, kind, len(time), traits["period"] * rate)
    # The power swings three times as far as the speed.
    valve, speed = (0 * hunting, hunting / 3) if traits["drive"] else (hunting, 0 * hunting)
    columns = logs.read_off(rng, pump, flow * (1 + valve), 1 + speed, rate, traits)
    return logs.Trial("log", {"time [s]": time, **columns}, holds, traits)


def simulate(count, seed):
    """The figures for `count` random logs."""
    figures = logs.simulate(count, seed, hunting_log)
    return {name: value for name, value in figures.items() if not name.startswith(("hurried", "sweeps", "tables"))}
