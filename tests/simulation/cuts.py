"""How often the ranges of a cut and of a station hold the truth, and how wide they are."""

import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from bench import evaluate
from scipy.optimize import brentq

from simulation.families import FULL, SHEET, file_of, random_impeller

# The cuts that were tested, and the range of the one that is wanted, as shares of the diameter.
KINDS = {
    "one diameter": ((), (0.03, 0.18)),
    "one shallow cut": ((0.04,), (0.08, 0.18)),
    "cuts on both sides": ((0.06, 0.13, 0.2), (0.03, 0.18)),
}


class Tally(defaultdict):
    """For each figure: whether its range held the truth, and its width."""

    def __init__(self):
        super().__init__(list)

    def add(self, name, ends, truth, whole=None):
        self[name].append((ends[0] <= truth <= ends[1], 100 * (ends[1] - ends[0]) / (whole or truth)))

    def figures(self):
        for name, rows in self.items():
            held, widths = np.array(rows).T
            yield f"{name}: held %", 100 * held.mean()
            yield f"{name}: median width", float(np.median(widths))
            yield f"{name}: widest", float(widths.max())


def family(rng, cuts):
    """The full impeller, those that were tested, their file, and the casting of the one that is yet to be cut."""
    pump, noise, castings = random_impeller(rng), rng.uniform(0.002, 0.008), rng.uniform(0, 0.008)
    smaller = [pump.cut(round(1 - cut * rng.uniform(0.9, 1.1), 3), rng.normal(1, castings)) for cut in cuts]
    return pump, smaller, file_of(rng, [pump, *smaller], noise), rng.normal(1, castings)


def cut_for_a_duty(folder, rng, kind, tally, errors):
    cuts, depths = KINDS[kind]
    pump, smaller, data, casting = family(rng, cuts)
    wanted = pump.cut(1 - rng.uniform(*depths), casting)
    flow, diameter = wanted.best_flow() * rng.uniform(0.6, 1.1), FULL * wanted.ratio
    duty = f'duty = {{ flow = "{flow} m3/h", head = "{wanted.head_at(flow)} m" }}'
    trim = evaluate(folder, data, f'{SHEET}[trim]\n{duty}\ndiameters = ["{diameter} mm"]').trim
    if trim is None or trim.duty is None:
        errors[f"{kind}: no answer"].append(1)
        return
    tally.add(f"{kind}, diameter", trim.duty.range_mm, diameter, FULL)
    tally.add(f"{kind}, power at the duty", trim.duty.at_duty.power_range_kw, wanted.power_at(flow))
    point = trim.predictions[0].curve[rng.integers(36)]
    tally.add(f"{kind}, head", point.head_range_m, wanted.head_at(point.flow_m3h))
    errors[f"{kind}: first step too deep %"].append(100 * (trim.duty.first_step_mm < diameter))
    errors[f"{kind}: mean error of the diameter %"].append(100 * abs(trim.duty.diameter_mm - diameter) / FULL)
    for measured in trim.cuts:
        true = min(smaller, key=lambda one: abs(one.ratio - measured.ratio))
        before, after = pump.figures(), true.figures()
        for name, ends in measured.index_ranges:
            tally.add(f"index of {name}", ends, np.log(after[name] / before[name]) / np.log(true.ratio), 100)


def station(folder, rng, kind, tally, errors):
    pump, _, data, casting = family(rng, KINDS[kind][0])
    present = pump.best_flow() * rng.uniform(0.9, 1.15)
    static = pump.head_at(present) * rng.uniform(0.6, 0.92)
    loss, converter, is_stated = pump.head_at(present) - static, rng.uniform(0.95, 1), rng.random() < 0.5
    sheet = f'{SHEET}[station]\nstatic_head = "{static} m"\nloss = {{ flow = "{present} m3/h", head = "{loss} m" }}\n'
    sheet += 'motor_efficiency = "100 %"\n' + is_stated * f'converter_efficiency = "{100 * converter} %"'
    result = evaluate(folder, data, sheet).station

    def energy(name, flow):
        head = static + loss * (flow / present) ** 2
        if "trim" in name:
            return pump.cut(pump.ratio_for(flow, head, casting), casting).power_at(flow) / flow
        if "speed" in name:
            speed = brentq(lambda speed: replace(pump, speed=speed).head_at(flow) - head, 0.5, 1.1)
            return replace(pump, speed=speed).power_at(flow) / flow / converter
        return pump.power_at(flow) / flow

    ranked = {name: getattr(result, name) for name in result.ranking} if result else {}
    true = {name: energy(name, present if name == "operating" else one.flow_m3h) for name, one in ranked.items()}
    for name, option in ranked.items():
        title = f"{kind}, station's cut" if "trim" in name else "speed control" if "speed" in name else name
        tally.add(f"{title}, energy", option.energy_range_kwhm3, true[name])
        if name != "operating":
            tally.add(f"{title}, saving", option.saving_range_pct, 100 * (1 - true[name] / true["operating"]), 100)
    if ranked:
        errors["energy of the first option over the best %"].append(
            100 * (true[result.ranking[0]] / min(true.values()) - 1)
        )
        errors["a cut ranks first %"].append(100 * ("trim" in result.ranking[0]))


def simulate(count, seed, trials=(cut_for_a_duty, station)):
    """`count` trials of each kind. Widths are in per cent of the figure or the full diameter, but for an index's."""
    rng, tally, errors = np.random.default_rng(seed), Tally(), defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for trial in trials:
            for kind in KINDS:
                for _ in range(count):
                    trial(Path(folder), rng, kind, tally, errors)
    means = {name: len(values) if "no answer" in name else float(np.mean(values)) for name, values in errors.items()}
    return dict(tally.figures()) | means
