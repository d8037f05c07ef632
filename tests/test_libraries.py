"""What we declare of our libraries, and leave to them. `.ci/run` installs the lowest versions and runs the examples."""

import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement
from packaging.version import Version
from tools import ROOT

DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
DECLARED = {one.name: one.specifier for one in map(Requirement, DEPENDENCIES)}


@pytest.mark.parametrize(("name", "broken"), [("pandera", "0.29.0"), ("prefect", "3.8.0"), ("pint", "0.24.3")])
def test_a_version_that_does_not_work_is_not_allowed(name, broken):
    assert (broken in DECLARED[name], version(name) in DECLARED[name]) == (False, True)


def test_the_flows_use_no_private_name_of_a_library():
    private = re.compile(r"(?<!self)(?<!os)\._\w+|prefect/_\w+")
    assert [name for path in (ROOT / "flows").glob("*.py") for name in private.findall(path.read_text())] == []


def test_prefect_is_held_to_the_minor_version_that_is_tested():
    ours = Version(version("prefect"))
    assert f"{ours.major}.{ours.minor + 1}.0" not in DECLARED["prefect"]


_KEEP_AS_ON_MACOS = """
import sys
system, sys.platform = sys.platform, "darwin"
import platformdirs
sys.platform = system
from pumpreport.base.cache import kept
kept("something", bytes)
"""


def test_the_cache_lies_where_the_system_wants_it(tmp_path):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    subprocess.run([sys.executable, "-c", _KEEP_AS_ON_MACOS], env=environment | {"HOME": str(tmp_path)}, check=True)
    assert [path.parent for path in tmp_path.rglob("*") if path.is_file()] == [tmp_path / "Library/Caches/pumpreport"]


_SCIPY_IN_A_COMMAND = """
from pumpreport.base.startup import trim_startup
trim_startup()
import pumpreport.pipeline
from scipy.signal import savgol_filter
from scipy.stats import zscore
print(round(savgol_filter([0, 0, 35, 0, 0], 5, 2)[2]), zscore([1, 3])[1])
"""


def test_scipy_works_in_a_process_that_was_trimmed_for_its_start():
    done = subprocess.run([sys.executable, "-c", _SCIPY_IN_A_COMMAND], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["17", "1.0"]  # Savitzky and Golay's middle weight of five is 17/35
