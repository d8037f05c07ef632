"""python -m simulation [COUNT [SEED [NAME...]]] prints each simulator's figures."""

import importlib
import sys

count, seed = (int(text) for text in (sys.argv[1:3] + ["3000", "1"][len(sys.argv[1:3]) :]))
for name in sys.argv[3:] or ["tables", "logs", "drops"]:
    print(f"{name}, seed {seed}")
    for figure, value in importlib.import_module(f"simulation.{name}").simulate(count, seed).items():
        print(f"  {figure}: {value:.2f}" if isinstance(value, float) else f"  {figure}: {value}")
