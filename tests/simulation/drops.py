"""Synthetic drop tests, computed forwards from a true pump and a true knee, and judged through the product.

Run `python -m simulation.drops COUNT SEED` from tests/ for the figures in docs/accuracy.md.
"""

import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import pumpreport
from simulation.pumps import random_pump

KNEES = ("sharp", "gradual", "early sag", "rise")
KINDS = ("typed", "swept log", "stepped log", "rising flow")
MAIN_SHARES = np.array([0, 0.3, 0.55, 0.7, 0.85, 0.97, 1.03, 1.15, 1.3])


@dataclass(frozen=True)
class Knee:
    """The first stage's loss of head over NPSH/NPSH3. It is 3 % at 1."""

    shape: str
    width: float

    def loss(self, x):
        steep = np.exp(np.minimum((1 - x) / self.width, 20))
        if self.shape == "gradual":
            loss = 0.03 * x ** (-1 / (2 * self.width))
        elif self.shape == "early sag":
            loss = 0.015 * steep + 0.015 * np.exp((1 - x) / 0.35)
        elif self.shape == "rise":
            loss = 0.03 * steep - 0.006 * (np.exp(-(((x - 1.35) / 0.15) ** 2)) - np.exp(-((0.35 / 0.15) ** 2)) * steep)
        else:
            loss = 0.03 * steep
        return 0.9 * np.tanh(loss / 0.9)

    def where(self, loss):
        """NPSH/NPSH3 at which so much is lost."""
        x = np.linspace(3, 0.3, 2701)
        return float(x[np.argmax(self.loss(x) >= loss)])


@dataclass(frozen=True)
class Readings:
    """At the specified speed, in shares of the guaranteed flow and of NPSH3 at that flow."""

    flow: np.ndarray
    npsh: np.ndarray
    down: int  # so many rows are on the way down


def _steps(rng, end):
    """A few long steps, then uneven ones of 3 to 12 % of NPSH3."""
    steps = [rng.uniform(2.3, 3.5)]
    while steps[-1] > end:
        steps.append(steps[-1] - (rng.uniform(0.2, 0.5) if steps[-1] > 1.6 else rng.uniform(0.03, 0.12)))
    return np.array(steps)


def _plan(rng, kind, knee, exponent):
    end = knee.where(rng.uniform(0.06, 0.2))
    if kind == "rising flow":
        flows = [rng.uniform(0.55, 0.65)]
        at_drop, friction = rng.uniform(0.98, 1.02), rng.uniform(0.02, 0.25)

        def available(flow):
            return at_drop**exponent * (1 + friction * (1 - (flow / at_drop) ** 2))

        while available(flows[-1]) / flows[-1] ** exponent > end and flows[-1] < 1.24:
            flows.append(flows[-1] + (rng.uniform(0.05, 0.1) if flows[-1] < 0.85 else rng.uniform(0.015, 0.05)))
        return Readings(np.array(flows), available(np.array(flows)), len(flows))
    npsh = _steps(rng, end)
    if kind == "swept log":
        npsh = np.linspace(npsh[0], end, rng.integers(300, 3000))
    elif kind == "stepped log":
        hold = rng.integers(20, 120)
        npsh = np.convolve(np.repeat(npsh, hold), np.ones(4) / 4, "valid")
    down = len(npsh)
    drift = rng.choice([0, rng.uniform(-0.015, 0.015)]) * np.linspace(0, 1, down)
    flow = 1 + rng.uniform(-0.005, 0.005) + drift
    if kind != "typed":
        npsh = np.append(npsh, np.linspace(npsh[-1], npsh[0], down // 10))
        flow = np.append(flow, np.full(down // 10, flow[-1]))
    return Readings(flow, npsh, down)


def _uncertainty(kind, knee, x, head_noise, npsh_noise):
    """At 95 %, as a share of NPSH3: half the step that straddles it, and what the noise moves it by.

    `head_noise` is a share of one stage's head. A log averages the readings within 5 % of NPSH3, or one hold.
    """
    half_step = (x[x > 1].min() - x[x <= 1].max(initial=0)) / 2
    at_drop = at_level = 1
    if kind.endswith("log"):
        near = np.abs(x - 1) < 0.05
        at_drop = max(near.sum(), 20 if kind == "stepped log" else 1)
        at_level = (x > 0.8 * x.max()).sum()
        if kind == "stepped log":
            holds = x[1:][np.abs(np.diff(x)) < 1e-3]
            half_step = (holds[holds > 1].min() - holds[holds <= 1].max(initial=0)) / 2
    blur = 2 * head_noise * np.sqrt(1 / at_drop + 1 / at_level)
    by_noise = (knee.where(max(0.03 - blur, 1e-4)) - knee.where(0.03 + blur)) / 2
    return float(np.sqrt(half_step**2 + by_noise**2 + 4 * npsh_noise**2 / at_drop))


def _write(path, header, columns):
    np.savetxt(path, np.column_stack(columns), "%.6g", ",", header=header, comments="")


def _one(rng, folder, kind):
    """The knee's shape, NPSH3's error or None, whether the bounds hold it, the margin over U, and the answer."""
    pump, stages = random_pump(rng), int(rng.choice([1, 1, 1, 2, 3, 4, 6, 8]))
    shape = str(rng.choice(KNEES))
    knee = Knee(shape, rng.uniform(0.03, 0.06) if shape == "sharp" else rng.uniform(0.06, 0.12))
    npsh3, exponent = rng.uniform(1.5, 9), rng.uniform(1.5, 2.5)
    plan = _plan(rng, kind, knee, exponent)
    x = plan.npsh / plan.flow**exponent
    loss = knee.loss(x)
    flow = plan.flow * (1 - rng.choice([0, 0.6]) * np.maximum(loss - 0.04, 0))  # it breaks down after the head
    head = pump.head_at(flow * pump.flow) * (1 - loss / stages)

    is_log = kind.endswith("log")
    head_noise = rng.uniform(0.001, 0.015) if is_log else rng.uniform(0, 0.002)
    flow_noise, npsh_noise = head_noise * rng.uniform(0.3, 1), rng.uniform(0, 0.005)
    ratio = rng.choice([1, rng.uniform(0.82, 1.15)])

    def noisy(values, noise):
        return values * (1 + noise * rng.standard_normal(len(values)))

    columns = [
        noisy(flow * pump.flow * ratio, flow_noise),
        noisy(head * ratio**2, head_noise),
        noisy(plan.npsh * npsh3 * ratio**2, npsh_noise),
    ]
    header = "flow [m3/h],head [m],npsh_available [m]"
    if rng.random() < 0.7:
        header, columns = header + ",speed [rpm]", [*columns, np.full(len(flow), pump.speed * ratio)]
    _write(folder / "drops.csv", header, columns)
    flows = MAIN_SHARES * pump.flow
    main = [flows * ratio, noisy(pump.head_at(flows) * ratio**2, 0.001), np.full(len(flows), pump.speed * ratio)]
    _write(folder / "job.csv", "flow [m3/h],head [m],speed [rpm]", main)

    margin = rng.choice([-1, 1]) * rng.uniform(0, 0.4)
    (folder / "job.toml").write_text(
        f'[pump]\nspeed = "{pump.speed} rpm"\nstages = {stages}\n[npsh]\ndata = "drops.csv"\n[guarantee]\n'
        f'grade = "2B"\nflow = "{pump.flow} m3/h"\nhead = "{pump.head_at(pump.flow)} m"\n'
        f'npsh = "{npsh3 * (1 + margin)} m"\n'
    )
    result = pumpreport.evaluate(folder / "job.csv")
    assert result.status == "evaluated", result.findings

    slope = (pump.head_at(0.99 * pump.flow) - pump.head_at(1.01 * pump.flow)) / (0.02 * pump.head)
    noise = stages * np.hypot(head_noise, slope * flow_noise)
    down = x[: plan.down]
    off_flow = abs(plan.flow[np.argmin(np.abs(down - 1))] ** 2 - 1)
    uncertainty = np.hypot(_uncertainty(kind, knee, down, noise, npsh_noise), off_flow)
    test = result.npsh.tests[0]
    truth = npsh3 * (test.flow_m3h / pump.flow) ** exponent
    error = None if test.npsh3_m is None else test.npsh3_m / truth - 1
    bounded = (test.at_least_m or 0) <= truth <= (test.at_most_m or np.inf)
    return shape, error, bounded, margin / uncertainty, result.acceptance.checks.npsh.passed


def simulate(count, seed):
    """The figures of `count` tests. One is clear if its true margin is over twice its uncertainty."""
    errors, clear, wrong, undecided, inside = defaultdict(list), 0, 0, 0, 0
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            kind = KINDS[number % len(KINDS)]
            rng = np.random.default_rng([seed, number])
            shape, error, bounded, margin, passed = _one(rng, Path(folder), kind)
            inside += int(bounded)
            if error is not None:
                for group in ("all", kind, f"{shape} knee"):
                    errors[group].append(100 * error)
            if abs(margin) > 2:
                clear += 1
                wrong += int(passed is not None and passed != (margin > 0))
                undecided += passed is None
    figures = {"tests": count, "with a value": len(errors["all"]), "clear": clear, "wrong": wrong}
    figures |= {"inconclusive": undecided, "inconclusive %": 100 * undecided / max(clear, 1)}
    figures["truth within the bounds %"] = 100 * inside / count
    for group, values in sorted(errors.items()):
        figures |= {f"bias %, {group}": float(np.mean(values)), f"scatter %, {group}": float(np.std(values))}
    return figures


if __name__ == "__main__":
    for name, figure in simulate(int(sys.argv[1]), int(sys.argv[2])).items():
        print(f"{name}: {figure:.4g}")
