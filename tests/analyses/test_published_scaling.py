"""Published tables. Each tolerance comes from the printed digits, and each erratum is spelt out."""

import math

import numpy as np
from pytest import approx

from pumpreport.analyses.prototype import Factors, Losses, Scale, iec_step_up, jis_ratio, loss_ratios
from pumpreport.analyses.prototype.component import best_hydraulic_efficiency
from pumpreport.hydraulics.pump import specific_speed


def test_scaling_table_1():
    printed = {
        "pfleiderer": 0.794,
        "medici": 0.562,
        "fromm": 0.485,
        "moody_1925": 0.562,
        "moody_1942": 0.631,
        "ackeret": 0.815,
        "hutton": 0.742,
        "canaan": 0.781,
    }
    ratios = loss_ratios(Scale(diameter=10, speed=0.1))
    assert {name: ratios[name] for name in printed} == approx(printed, abs=0.0005)


def test_scaling_of_tj04_zl_23():
    scale, best = Scale(2.9 / 0.3, 150 / 1450, roughness=2), 0.8602
    losses = Losses(0.2909, 0.0162, 0.0084, 2.1414, 48.1912)
    # Erratum: equations 20 and 21 print the inverse of the friction ratio.
    factors = Factors(0.9, 0.9, 0.3 + 0.7 * (2 / scale.diameter) ** (2 / 9))
    reynolds = math.pi * 1450 / 60 * 0.3**2 / 1e-6
    steps = [
        best * (losses.ratio(0.2909, 4.349, factors) - 1),
        best * (jis_ratio(1, specific_speed(1450, 0.2909, 4.349), scale) - 1),
        (1 - best) * (1 - loss_ratios(scale)["ackeret"]),
        iec_step_up(best, reynolds, reynolds * scale.reynolds),
    ]
    assert 100 * np.array(steps) == approx([1.58, 1.55, 2.55, 2.56], abs=0.005)
    # Errata: equation 28 lacks its "1 −", and equation 29's 1.086 is 0.086.
    assert 1 / best_hydraulic_efficiency(0.3) - 1 == approx(0.086, abs=0.0005)
