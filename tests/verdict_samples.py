"""What the tests of acceptance share."""

from bench import REDUCED, evaluate, guarantee

SPEED = '[pump]\nspeed = "2900 rpm"\nimpeller_diameter = "210 mm"\n'


def judged(folder, *terms, data=REDUCED, **more):
    return evaluate(folder, data, SPEED + guarantee(*terms, **more))
