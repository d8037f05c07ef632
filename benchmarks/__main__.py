"""`python -m benchmarks [--long] [NAME...]`"""

import argparse
import compileall
import os
import platform
import tempfile
from pathlib import Path

from benchmarks import batches, models, page, single, years

SHORT = (single.check, single.preview, single.report, page.page, page.issuing, batches.first)
LONG = (page.work_list, batches.batch, batches.scale, batches.archive, years.years, models.model, single.log)
BY_NAME = {benchmark.__name__: benchmark for benchmark in SHORT + LONG}

parser = argparse.ArgumentParser(prog="make bench ARGS=", description="Measures each line beside its baseline.")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"only these: {', '.join(BY_NAME)}")
parser.add_argument("--long", action="store_true", help="also the lines that take many minutes")
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(BY_NAME):
    parser.error(f"no such benchmark: {', '.join(unknown)}")

# As an install does, and as the baselines' libraries are; a checkout may be told to write no compiled files.
for package in ("pumpreport", "flows", "schemas"):
    compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
print("| Work | Measured | Baseline | Ratio | Target |\n|---|---|---|---|---|")
for benchmark in [BY_NAME[name] for name in arguments.names] or SHORT + (LONG if arguments.long else ()):
    with tempfile.TemporaryDirectory() as folder:
        for line in benchmark(Path(folder)):
            print(line.printed(), flush=True)
