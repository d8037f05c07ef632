import importlib
import inspect
import subprocess
import sys

import yaml
from model_samples import MODEL, data_sheet_of, write_test
from tools import ROOT, ask


def test_the_work_pool_file_names_the_flows():
    for deployment in yaml.safe_load((ROOT / "prefect.yaml").read_text())["deployments"]:
        module, name = deployment["entrypoint"].rsplit(".", 1)
        inspect.signature(getattr(importlib.import_module(module), name).fn).bind(**deployment["parameters"])


def test_a_models_curves_are_renewed_by_a_flow(tmp_path, on_prefect):
    write_test(tmp_path / "in", "P1", 250)
    expected = data_sheet_of(tmp_path).as_file(".csv")
    call = "import sys; from pumpreport.flows.models import model_curves; model_curves(*sys.argv[1:3], sys.argv[3:])"
    subprocess.run([sys.executable, "-P", "-c", call, tmp_path / "out", MODEL, tmp_path / "curves.csv"], check=True)
    assert (tmp_path / "curves.csv").read_bytes() == expected
    (run,) = [run for run in ask(f"{on_prefect}/flow_runs/filter") if run["name"] == MODEL]
    (summary,) = ask(f"{on_prefect}/artifacts/filter", {"flow_runs": {"id": {"any_": [run["id"]]}}})
    assert "1 tests used, 0 left out" in summary["data"]
