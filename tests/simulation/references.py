"""How well a model's pooled curves describe its pumps, and what a further pump gets from them."""

import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from bench import evaluate, guarantee
from model_samples import data_sheet_of, file_text

from simulation.cuts import Tally
from simulation.families import FULL, random_impeller, rows_of

# How many pumps were tested of each of three diameters.
KINDS = {"one pump": 1, "four pumps": 4}
SHEET = '[pump]\nspeed = "2900 rpm"\n[reference]\ndata = "curves.csv"\n'
_ODD = 0.9


def made(rng, design, ratio, castings):
    """A pump of the model. Its casting, and so its level, and its losses differ a little from the design's."""
    losses = {name: getattr(design, name) * rng.normal(1, 5 * castings) for name in ("friction", "volute", "blades")}
    return replace(design.cut(ratio, rng.normal(1, castings)), **losses)


def tested(rng, pump, noise, serial):
    return file_text(serial, [f"{row},2900" for row in rows_of(rng, pump, noise)])


def one_model(folder, rng, count, tally, errors, events):
    design, noise, castings = random_impeller(rng), rng.uniform(0.002, 0.008), rng.uniform(0.002, 0.01)
    ratios = [1, round(rng.uniform(0.89, 0.93), 3), round(rng.uniform(0.8, 0.84), 3)]
    pumps = [made(rng, design, ratio, castings) for ratio in ratios for _ in range(count)]
    pumps += [design.cut(ratios[1], _ODD)] * (count > 2)
    (folder / "in").mkdir()
    for serial, pump in enumerate(pumps):
        (folder / f"in/{serial}.csv").write_text(tested(rng, pump, noise, serial))
    new = made(rng, design, round(rng.uniform(0.93, 0.99), 3), castings)
    wanted = new.cut(new.ratio * rng.uniform(0.87, 0.97), new.casting)
    flow = float(wanted.best_flow() * rng.uniform(0.7, 1.05))
    head = float(wanted.head_at(flow))
    output = data_sheet_of(folder, flow=f"{flow} m3/h", head=f"{head} m")
    sheet = output.sheet
    tally.add("data sheet, diameter for a duty", sheet.evaluated.trim.duty.range_mm, FULL * wanted.ratio, FULL)
    whole, cut = design.figures(), design.cut(ratios[2]).figures()
    for name in ("flow", "head", "power", "shutoff_head"):
        index = np.log(cut[name] / whole[name]) / np.log(ratios[2])
        tally.add("data sheet, indices", getattr(sheet.indices[-1].index_ranges, name), index)
    events["models"] += 1
    # The duty may well ask for a deeper cut than is allowed.
    events["models with a warning"] += any("deeper trim" not in one for one in sheet.warnings)
    events["sound pumps left out"] += sum(bool(one.left_out) and int(one.serial) < 3 * count for one in sheet.tests)
    events["odd pumps kept"] += sum(not one.left_out and int(one.serial) == 3 * count for one in sheet.tests)
    if (place := sheet.curves[1].curve[14]).head_range_m:
        read = made(rng, design, ratios[1], castings).head_at(place.flow_m3h * rng.normal(1, noise / 2))
        tally.add("band of production", place.head_range_m, read * rng.normal(1, noise / 2))

    output.write(folder / "curves.csv")
    result = evaluate(folder, tested(rng, new, noise, "new"), SHEET + guarantee(flow, head, "1B"))
    events["references with a warning"] += any(one.file == "curves.csv" for one in result.findings)
    if (advice := result.acceptance.trim_advice) and advice.curve:
        tally.add(
            "advice, diameter for the duty",
            (advice.range_mm),
            FULL * new.ratio_for(flow, advice_head(advice, flow), new.casting),
            FULL,
        )
        errors["advice, diameter"].append(100 * abs(advice.hitting_mm / FULL - wanted.ratio))
    if result.reference:
        true = new.head_at(flow) / design.cut(new.ratio).head_at(flow) - 1
        errors["deviation at an untested diameter"].append(abs(result.reference.head_deviation_pct - 100 * true))
    for distance in (0.06, 0.2):
        duty = float(new.best_flow() * rng.uniform(0.75, 1))
        at = duty * (1 + distance * rng.choice([-1, 1]))
        rows = [f"{FULL * new.ratio:.6g},{at},{new.head_at(at)},{new.power_at(at)},2900"]
        check = evaluate(folder, file_text("spot", rows), SHEET + guarantee(duty, 50.0)).acceptance.checks.head
        if check.at_least:
            tally.add(f"one point {distance:.0%} away, head", (check.at_least, check.at_most), new.head_at(duty))
    # One point at the guaranteed flow, of a pump that is too high.
    duty = float(new.best_flow() * rng.uniform(0.75, 1))
    wanted = new.cut(new.ratio * rng.uniform(0.93, 0.975), new.casting)
    read = [value * rng.normal(1, noise) for value in (duty, new.head_at(duty), new.power_at(duty))]
    rows = [",".join(f"{value:.6g}" for value in (FULL * new.ratio, *read, 2900))]
    result = evaluate(folder, file_text("spot", rows), SHEET + guarantee(duty, float(wanted.head_at(duty)), "1B"))
    events["one point, no advice"] += result.verdict == "fail" and not result.acceptance.trim_advice
    if (advice := result.acceptance.trim_advice) and advice.curve:
        true = FULL * new.ratio_for(duty, advice_head(advice, duty), new.casting)
        tally.add("one point, advice", advice.range_mm, true, FULL)


def advice_head(advice, flow):
    """The head that the advice aims at."""
    return np.interp(flow, *zip(*((one.flow_m3h, one.head_m) for one in advice.curve), strict=True))


def simulate(count, seed, kinds=KINDS):
    figures = {}
    for kind in kinds:
        rng, tally, events = np.random.default_rng(seed), Tally(), Counter()
        errors = {"advice, diameter": [], "deviation at an untested diameter": []}
        for _ in range(count):
            with tempfile.TemporaryDirectory() as folder:
                one_model(Path(folder), rng, KINDS[kind], tally, errors, events)
        found = dict(tally.figures()) | dict(events)
        for name, values in errors.items():
            found |= {
                f"{name}: median error": float(np.median(values)),
                f"{name}: 95 % within": float(np.quantile(values, 0.95)),
            }
        figures |= {f"{kind}, {name}": value for name, value in found.items()}
    return figures
