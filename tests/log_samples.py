"""What the tests of logs share."""

import numpy as np
from bench import PUMP, RAW_HEADER, RIG, SHARES, csv_text, evaluate
from pytest import approx

FLOWS = [100 * share for share in SHARES]


def logged(rate=2.0, hold=25, ramp=5, noise=0.003, ripple=0.0, seed=0):
    """Standstill, a run-up, then each point held between valve movements."""
    rng = np.random.default_rng(seed)
    rows = [[0, 0, 0, 0, 0, 20.0] for _ in range(int(15 * rate))]
    rows += [PUMP.raw_row(0, slip) for slip in np.linspace(0.95, 0, int(4 * rate) + 2)[:-1]]
    for before, flow in zip([0, *FLOWS], FLOWS, strict=False):
        path = [*np.linspace(before, flow, int(ramp * rate) + 2)[1:-1], *[flow] * int(hold * rate)]
        rows += [PUMP.raw_row(q) for q in path]
    table = np.array(rows)
    table[:, :4] *= rng.normal(1, noise, (len(table), 4)) + ripple * np.sin(np.arange(len(table)) / rate * 1.3)[:, None]
    table[:, 4] *= rng.normal(1, noise / 8, len(table))
    return [[place / rate, *row] for place, row in enumerate(table.tolist())]


def read(folder, rows, header="time [s]", sheet=""):
    return evaluate(folder, csv_text(f"{header},{RAW_HEADER}", rows), RIG + sheet)


def assert_nine_points(result, within=0.004):
    (run,) = result.runs
    assert [p.flow_m3h for p in run.points] == approx(FLOWS, rel=within, abs=0.05)
    assert [p.head_m for p in run.points] == approx([PUMP.head_at(q) for q in FLOWS], rel=within)


def repeated(offsets):
    return [
        [str(point), q, h * (1 + offset), p]
        for point, (q, h, p) in enumerate(PUMP.reduced_rows(), 1)
        for offset in offsets
    ]
