"""Synthetic tests of vortex pumps, computed forwards from a loss model and analysed through the product.

Run `python -m simulation COUNT SEED vortices` from tests/ for the figures in docs/vortex.md.
"""

import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import pumpreport

SPEED = 2900


@dataclass(frozen=True)
class Pump:
    """Momentum exchange and viscous drag raise the head; the stripper leaks, the ports lose, and the seal rubs.

    Speeds are ratios to SPEED, and all else is in shares of its size there.
    """

    viscous: float  # drag's share of the head: 0 gives an exponent near 2, and 1 gives one near 1
    hollow: float
    leak: float
    ports: float
    churn: float
    seal: float

    def curves(self, ratio, flow):
        """Head and power at these delivered flows."""
        channel = np.linspace(0, 1, 1500) * ratio
        lag = 1 - channel / ratio
        exchange = ratio**2 * (0.5 * lag + 0.5 * lag**self.hollow)
        drag = ratio * np.sinh(self.hollow * lag / 1.5) / np.sinh(self.hollow / 1.5)
        rise = (1 - self.viscous) * exchange + self.viscous * drag
        resistance = (1 - self.viscous) * ratio + self.viscous
        delivered = channel - self.leak * ((1 - self.viscous) * np.sqrt(exchange) + self.viscous * drag)
        head = rise - self.ports * resistance * delivered * np.abs(delivered) / ratio
        power = ratio * (rise + self.churn * resistance * ratio + self.seal)
        return np.interp(flow, delivered, head), np.interp(flow, delivered, power)


def _pump(rng):
    viscous = rng.choice([0, rng.uniform(0, 1), rng.uniform(0, 1), 1], p=[0.35, 0.3, 0.25, 0.1])
    return Pump(viscous, *rng.uniform([1.2, 0.02, 0, 0.3, 0], [2.6, 0.15, 0.04, 0.8, 0.06]))


def _rounded(values, size, coarse):
    """To three digits of the largest reading, or to four."""
    return np.round(values, (2 if coarse else 3) - int(np.floor(np.log10(size))))


def _test(rng, pump, ratios, sizes):
    """The rows of the data file, and each run's span of q/n."""
    noise, drift = rng.uniform(0.001, 0.01), rng.uniform(0, 0.003)
    slip, coarse, partial = rng.choice([0, rng.uniform(0.01, 0.05)]), rng.random() < 0.4, rng.random() < 0.4
    rows, spans = [], []
    for number, ratio in enumerate(ratios):
        count = rng.integers(6, 13)
        low, high = rng.uniform([0, 0.5], [0.35, 0.8]) if partial else (0, rng.uniform(0.7, 0.8))
        places = np.linspace(low, high, count)
        places[1:-1] += rng.uniform(-0.35, 0.35, count - 2) * (high - low) / (count - 1)
        speeds = ratio * (1 + slip * (places - 0.4))
        flows = places * speeds
        heads, powers = np.array([pump.curves(*point) for point in zip(speeds, flows, strict=True)]).T
        columns = [
            _rounded(size * true * (1 + rng.normal(0, drift) + rng.normal(0, noise, count)), size, coarse)
            for size, true in zip(sizes, (flows, heads + rng.normal(0, drift / 3), powers), strict=True)
        ]
        rows += np.column_stack([np.full(count, number + 1), np.round(SPEED * speeds), *columns]).tolist()
        spans.append((low, high))
    return rows, np.array(spans)


def _exponents(pump, ratios, spans):
    """The true ones of head and power: between the speeds, of the mean over the q/n that two runs or more share."""
    places = np.linspace(0, 0.8, 401)
    places = places[((places >= spans[:, :1]) & (places <= spans[:, 1:])).sum(axis=0) > 1]
    means = [np.mean(pump.curves(ratio, places * ratio), axis=1) for ratio in ratios]
    return np.polyfit(np.log(ratios), np.log(means), 1)[0]


def _one(rng, folder):
    """For each stated range: its name, its group, whether it holds the truth, and its width."""
    pump, runs = _pump(rng), rng.choice([1, 2, 2, 3, 4])
    apart = np.exp(rng.uniform(np.log(0.03), np.log(0.5)))
    ratios = (1 + apart) ** -np.linspace(0, 1, runs)
    flow, head = rng.uniform(1.5, 9), rng.uniform(25, 95)
    sizes = flow, head, flow * head / 367 * rng.uniform(1.3, 2)
    rows, spans = _test(rng, pump, ratios, sizes)
    wanted = round(SPEED * np.exp(rng.uniform(np.log(ratios.min() / 1.5), np.log(1.5))))
    header = "run,speed [rpm],flow [m3/h],head [m],power [kW]"
    np.savetxt(folder / "job.csv", rows, "%.6g", ",", header=header, comments="")
    (folder / "job.toml").write_text(f'[vortex]\nspeeds = ["{wanted} rpm"]\n')
    result = pumpreport.evaluate(folder / "job.csv")
    assert result.status == "evaluated", result.findings
    vortex = result.vortex

    group = "one speed" if runs == 1 else "speeds under 10 % apart" if apart < 0.1 else "speeds over 10 % apart"
    if runs > 1:
        stated = vortex.head_exponent_range, vortex.power_exponent_range
        for name, (low, high), truth in zip(("head", "power"), stated, _exponents(pump, ratios, spans), strict=True):
            yield f"{name} exponent", group, low <= truth <= high, high - low
    curve = vortex.predictions[0].curve
    duty = curve[rng.integers(len(curve))]
    truths = np.multiply(pump.curves(wanted / SPEED, duty.flow_m3h / flow), sizes[1:])
    for name, ends, truth in zip(("head", "power"), (duty.head_range_m, duty.power_range_kw), truths, strict=True):
        if ends:
            yield f"predicted {name}", group, ends[0] <= truth <= ends[1], 100 * (ends[1] - ends[0]) / truth
    worst = vortex.predictions[0].worst_case
    most = sizes[2] * pump.curves(wanted / SPEED, worst.flow_m3h / flow)[1]
    yield "motor within 2 % or safe", group, worst.power_kw >= 0.98 * most, 100 * (worst.power_kw / most - 1)


def simulate(count, seed):
    """How often each range holds the truth, and its median width: of a prediction, in per cent of the truth."""
    trials = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            for name, group, held, width in _one(np.random.default_rng([seed, number]), Path(folder)):
                trials[name].append((held, width))
                trials[f"{name}, {group}"].append((held, width))
    figures = {"tests": count}
    for name, outcomes in sorted(trials.items()):
        held, widths = np.array(outcomes).T
        figures |= {f"held %, {name}": 100 * float(held.mean()), f"width, {name}": float(np.median(widths))}
    return figures
