"""Synthetic logs, sweeps and typed tables with known holds, read through `pumpreport.evaluate`."""

import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import pumpreport
from simulation.pumps import random_pump

LAG = 5.0
METER_UNCERTAINTY = 0.5  # per cent, of each instrument, as the sheet states it
# Flow, head and efficiency, in per cent.
TOLERANCES = {"1B": (5, 3, 3), "2B": (8, 5, 5)}
MOST_ROWS = 40_000


@dataclass
class Trial:
    """One file, its true holds as (first row, last row, flow), and how it came about."""

    kind: str
    columns: dict
    holds: list = field(default_factory=list)
    traits: dict = field(default_factory=dict)


def log_uniform(rng, lowest, highest):
    return float(np.exp(rng.uniform(np.log(lowest), np.log(highest))))


def planned_flows(rng):
    """As shares of the guaranteed flow, with two points 3 to 6 % apart around it."""
    gap, below = rng.uniform(0.03, 0.06), rng.uniform(0.3, 0.7)
    others = np.array([0.3, 0.55, 0.75, 0.88, 1.13, 1.28]) + rng.uniform(-0.025, 0.025, 6)
    shares = np.sort([0, 1 - below * gap, 1 + (1 - below) * gap, *others])
    return shares if rng.random() < 0.7 else shares[::-1]


def smoothed(values, seconds, rate):
    keep = np.exp(-1 / (seconds * rate))
    return values[0] + lfilter([1 - keep], [1, -keep], values - values[0])


def read_off(rng, pump, flow, speed_share, rate, traits):
    """What the instruments give for this true course."""
    count, time = len(flow), np.arange(len(flow)) / rate
    true = {
        "flow [m3/h]": flow * speed_share,
        "head [m]": pump.head_at(flow) * speed_share**2,
        "power [kW]": pump.power_at(flow) * speed_share**3,
        "speed [rpm]": pump.speed * speed_share,
    }
    if traits["lag"] == "first-order":
        true["flow [m3/h]"] = smoothed(true["flow [m3/h]"], LAG, rate)
    elif traits["lag"] == "dead time":
        true["flow [m3/h]"] = np.interp(time - LAG, time, true["flow [m3/h]"])
    columns = {}
    for name, values in true.items():
        noise = rng.normal(size=count)
        if traits["memory"]:
            keep = np.exp(-1 / (traits["memory"] * rate))
            noise = lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise)
        top, calm = values.max(), 0.15 if name.startswith("speed") else 1
        values = values + calm * traits["noise"] * noise * np.maximum(values, 0.1 * top * speed_share)
        if traits["pulsation"] and not name.startswith("speed"):
            values = values * (1 + traits["pulsation"] * np.sin(2 * np.pi * (traits["hertz"] * time + rng.random())))
        if traits["coarse"]:
            digit = calm * traits["coarse"] * top
            values = np.round(values / digit) * digit
        if traits["spikes"]:
            hit = np.flatnonzero(rng.random(count) < 0.002)
            values[hit] *= rng.choice([0, 0.7, 1.4, 9, np.nan], len(hit))
        columns[name] = values
    return columns


def bench_traits(rng, rate):
    return {
        "rate": rate,
        "noise": 0 if rng.random() < 0.08 else rng.uniform(0.0005, 0.005),
        "memory": rng.uniform(0.3, 2) if rng.random() < 0.3 else 0,
        "lag": str(rng.choice(["none", "first-order", "dead time"], p=[0.6, 0.2, 0.2])),
        "pulsation": rng.uniform(0.01, 0.05) if rate >= 10 and rng.random() < 0.6 else 0,
        "hertz": rng.uniform(2, 4.5),
        "coarse": rng.uniform(0.001, 0.005) if rng.random() < 0.2 else 0,
        "spikes": rng.random() < 0.3,
    }


def held_log(rng, pump, duty):
    """In a hurried log the valve moves on before a lagging meter has settled; otherwise the operator waits."""
    rate = float(rng.choice([0.1, 0.2, 0.5, 1, 2, 5, 10, 20], p=[0.06, 0.08, 0.1, 0.32, 0.16, 0.08, 0.15, 0.05]))
    traits = bench_traits(rng, rate)
    hurried = traits["lag"] != "none" and rng.random() < 0.2
    wait = 0 if hurried else {"none": 0, "first-order": 4 * LAG, "dead time": LAG}[traits["lag"]]
    shortest = max(10, 5 / rate)
    flows = duty * planned_flows(rng)
    seconds = [log_uniform(rng, shortest, 6 * shortest) + wait for _ in flows]
    if rng.random() < 0.25:
        seconds[rng.integers(len(flows))] = min(log_uniform(rng, 300, 3600), MOST_ROWS / rate)
    traits |= {"slow": rng.random() < 0.35, "eased": rng.random() < 0.4, "timed": rng.random() < 0.9 or rate > 2}
    parts, holds = [], []
    run_up = np.concatenate([np.zeros(int(20 * rate)), np.linspace(0, 1, int(8 * rate) + 2)[1:-1]])
    run_up = run_up if rng.random() < 0.4 else run_up[:0]
    parts.append(np.full(len(run_up), flows[0]))
    for place, (flow, duration) in enumerate(zip(flows, seconds, strict=True)):
        if place:
            move = min(duration, 6 * shortest) * rng.uniform(0.5, 1) if traits["slow"] else rng.uniform(0, 8)
            along = np.linspace(0, 1, int(move * rate) + 2)[1:-1]
            along = (1 - np.cos(np.pi * along)) / 2 if traits["eased"] else along
            parts.append(parts[-1][-1] + (flow - parts[-1][-1]) * along)
        count, start = round(duration * rate), sum(map(len, parts))
        drift = rng.uniform(-0.01, 0.01) if duration >= 300 else 0
        parts.append(flow * (1 + drift * np.linspace(-0.5, 0.5, count)))
        holds.append((start, start + count - 1, flow))
    flow = np.concatenate(parts)
    columns = read_off(rng, pump, flow, np.append(run_up, np.ones(len(flow) - len(run_up))), rate, traits)
    if traits["timed"]:
        columns = {"time [s]": np.arange(len(flow)) / rate, **columns}
    return Trial("hurried" if hurried else "log", columns, holds, traits)


def swept_log(rng, pump, duty):
    rate = float(rng.choice([0.5, 1, 2, 10], p=[0.2, 0.5, 0.2, 0.1]))
    traits = bench_traits(rng, rate)
    flow = np.linspace(0, 1.3 * duty, int(rng.uniform(300, 1200) * rate))
    for _ in range(rng.integers(3)):
        place = rng.integers(len(flow))
        flow = np.insert(flow, place, np.full(int(rng.uniform(20, 90) * rate), flow[place]))
    flow = flow if rng.random() < 0.5 else flow[::-1]
    columns = read_off(rng, pump, flow, np.ones(len(flow)), rate, traits)
    return Trial("sweep", {"time [s]": np.arange(len(flow)) / rate, **columns}, [], traits)


def typed_table(rng, pump, duty):
    traits = bench_traits(rng, 1) | {"lag": "none", "memory": 0, "spikes": False}
    flows = duty * planned_flows(rng)
    flow = np.repeat(flows, rng.integers(3, 11, len(flows)))
    columns = read_off(rng, pump, flow, np.ones(len(flow)), 1, traits)
    if rng.random() < 0.5:
        pause = rng.choice([10, 30, 60]) + 120 * (np.diff(flow, prepend=flow[0]) != 0)
        clock = [f"{9 + t // 3600}:{t // 60 % 60:02}:{t % 60:02}" for t in np.cumsum(pause)]
        columns = {"time": clock, **columns}
    return Trial("table", columns, [], traits)


def true_margin(pump, flow, head, grade):
    """Of the either-bar cross, in per cent of head: by how much the curve could shift before the verdict turns."""
    of_flow, of_head, _ = (tolerance / 100 for tolerance in TOLERANCES[grade])
    along_bar = pump.head_at(flow * np.linspace(1 - of_flow, 1 + of_flow, 41)) / head - 1
    middle = pump.head_at(flow) / head - 1
    return 100 * min(max(along_bar.max(), middle + of_head), -min(along_bar.min(), middle - of_head))


def write_csv(path, columns):
    cells = [[c if isinstance(c, str) else "" if c != c else f"{c:.7g}" for c in list(v)] for v in columns.values()]
    path.write_text("\n".join([",".join(columns), *map(",".join, zip(*cells, strict=True)), ""]))


def ordinary_file(rng, pump, duty):
    return rng.choice([held_log, swept_log, typed_table], p=[0.8, 0.1, 0.1])(rng, pump, duty)


def one_trial(folder, seed, number, make=ordinary_file):
    """The trial, its result, and what is counted of it."""
    rng = np.random.default_rng([seed, number])
    pump = random_pump(rng)
    duty, grade = pump.flow * rng.uniform(0.9, 1.03), str(rng.choice(list(TOLERANCES)))
    head = float(pump.head_at(duty)) * rng.uniform(0.88, 1.12)
    trial = make(rng, pump, duty)
    write_csv(folder / "job.csv", trial.columns)
    sheet = f'pump.speed = "{pump.speed} rpm"\n'
    sheet += "".join(f'instruments.{name}.uncertainty = "{METER_UNCERTAINTY} %"\n' for name in ("flow", "head"))
    sheet += f'[guarantee]\ngrade = "{grade}"\nflow = "{duty:.6f} m3/h"\nhead = "{head:.6f} m"\n'
    (folder / "job.toml").write_text(sheet)
    result = pumpreport.evaluate(folder / "job.csv")

    counts = Counter({f"{trial.kind}s": 1, "refused": result.status == "rejected"})
    points = result.runs[0].measured if result.runs else ()
    if trial.kind == "table":
        rows = len(trial.columns["head [m]"])
        counts["tables losing a row"] = result.log is not None or sum(p.readings for p in points) != rows
    elif trial.kind == "sweep":
        counts["sweeps read as such"] = bool(result.log and result.log.sweep)
    else:
        counts.update(count_holds(trial, result, points, pump))
    slope = abs(pump.head_at(1.01 * duty) - pump.head_at(0.99 * duty)) / 0.02 / head
    uncertainty = np.hypot(METER_UNCERTAINTY, 200 * trial.traits["noise"] / np.sqrt(3)) * np.hypot(1, slope)
    margin = true_margin(pump, duty, head, grade)
    if abs(margin) > 2 * uncertainty:
        counts["clear cases"] = 1
        counts["inconclusive"] = result.verdict not in ("pass", "fail")
        counts["wrong verdicts"] = result.verdict == ("fail" if margin > 0 else "pass")
        counts["wrong verdicts of sweeps"] = counts["wrong verdicts"] and trial.kind == "sweep"
    return trial, result, counts


def count_holds(trial, result, points, pump):
    """A window finds a hold if it overlaps it and its flow is right to 1 %.

    One that lies within a hold and is further off misses it, and a second at its flow splits it. Any other is invented.
    """
    prefix = "hurried " if trial.kind == "hurried" else ""
    counts, found = Counter({f"{prefix}holds": len(trial.holds)}), set()
    if result.log is None:
        # A slow logger's few rows may pass for a typed table, in which every row is kept.
        means = [point.flow_m3h for point in points if point.readings >= 3]
        found = [
            flow for *_, flow in trial.holds if any(abs(q - flow) <= 0.01 * max(flow, pump.flow / 2) for q in means)
        ]
        return counts + Counter({f"{prefix}holds found": len(found), "logs read as tables": bool(points)})
    seen = set()
    for window, point in zip(result.log.windows, points, strict=False):
        if window.origin == "sweep":
            continue
        at_its_flow = [
            (first, flow)
            for first, last, flow in trial.holds
            if window.first_line - 2 <= last + LAG * trial.traits["rate"] and window.last_line - 2 >= first
            if abs(point.flow_m3h - flow) <= 0.01 * max(flow, pump.flow / 2)
        ]
        matches = [(first, flow) for first, flow in at_its_flow if first not in found | seen]
        if matches:
            first, flow = matches[0]
            found.add(first)
            if flow > pump.flow / 2 and not prefix:
                counts["errors"] += 1
                counts["squared errors"] += (100 * (point.flow_m3h / flow - 1)) ** 2
        elif any(first in found for first, _ in at_its_flow):
            counts[f"{prefix}holds split"] += 1
        elif any(
            first <= window.first_line - 2 and window.last_line - 2 <= last and first not in seen
            for first, last, _ in trial.holds
        ):
            counts[f"{prefix}windows off by over 1 %"] += 1
        else:
            counts[f"{prefix}windows invented"] += 1
        seen |= {
            first for first, last, _ in trial.holds if first <= (window.first_line + window.last_line) / 2 - 2 <= last
        }
    counts[f"{prefix}holds found"] = len(found)
    warned = sum(finding.code == "hold-unused" for finding in result.findings)
    lost = len(trial.holds) - len(found | seen)
    counts[f"{prefix}holds lost without a warning"] = max(lost - warned, 0)
    counts[f"{prefix}warnings beyond the lost holds"] = max(warned - lost, 0)
    return counts


def simulate(count, seed, make=ordinary_file):
    """The figures of docs/accuracy.md for `count` random files."""
    total = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            total.update(one_trial(Path(folder), seed, number, make)[2])
    counted = (
        "logs", "logs read as tables", "holds", "windows invented", "hurried holds", "hurried windows invented",
        "sweeps", "sweeps read as such", "tables", "tables losing a row", "refused", "clear cases", "wrong verdicts",
        "wrong verdicts of sweeps", "holds split", "hurried holds split",
        "windows off by over 1 %", "hurried windows off by over 1 %",
        "holds lost without a warning", "warnings beyond the lost holds",
    )  # fmt: skip
    return {name: int(total[name]) for name in counted} | {
        "holds found, %": 100 * total["holds found"] / max(total["holds"], 1),
        "hurried holds found, %": 100 * total["hurried holds found"] / max(total["hurried holds"], 1),
        "flow error, % rms": float(np.sqrt(total["squared errors"] / max(total["errors"], 1))),
        "inconclusive, %": 100 * total["inconclusive"] / max(total["clear cases"], 1),
    }
