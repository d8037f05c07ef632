"""An analysis is its package, its template and one line in the registry."""

import json
import os
import shutil
import subprocess
import sys

from bench import REDUCED, write_job
from tools import ROOT, command, pages_of

PACKAGE = """
from pumpreport.analyses.analysis import Analysis
from pumpreport.base.frozen import Frozen
from pumpreport.sheet.fields import Table

class Settings(Table):
    pumps: int

class SparesResult(Frozen):
    seals: int

SPARES = Analysis(Settings, lambda case, settings, findings: SparesResult(seals=2 * settings.pumps))
"""
IMPORT = "from pumpreport.analyses.spares import SPARES, SparesResult\n"
LAST = "    prototype: Annotated[PrototypeResult | None, PROTOTYPE] = None\n"
LINE = "    spares: Annotated[SparesResult | None, SPARES] = None\n"
EVALUATE = """
import sys, pumpreport
for path in sys.argv[1:]:
    print(pumpreport.evaluate(path).model_dump_json())
"""


def add_analysis(package):
    (package / "analyses/spares").mkdir()
    (package / "analyses/spares/__init__.py").write_text(PACKAGE)
    (package / "templates/sections/spares.html").write_text("<p>Keep {{ result.spares.seals }} seals in store.</p>")
    registry = package / "analyses/registry.py"
    text = registry.read_text().replace("class Answers", IMPORT + "class Answers")
    registry.write_text(text.replace(LAST, LAST + LINE))


def test_a_new_analysis_gets_its_table_its_result_key_and_its_section(tmp_path):
    package = shutil.copytree(ROOT / "pumpreport", tmp_path / "copy/pumpreport")
    for folder in ("templates", "schemas", "data"):  # inside the package, as in a wheel
        shutil.copytree(ROOT / folder, package / folder)
    add_analysis(package)
    options = {"env": {**os.environ, "PYTHONPATH": str(tmp_path / "copy")}, "cwd": tmp_path}
    good = write_job(tmp_path / "good", REDUCED, "[spares]\npumps = 7\n")
    bad = write_job(tmp_path / "bad", REDUCED, '[spares]\npumps = "many"\n')

    printed = subprocess.check_output([sys.executable, "-P", "-c", EVALUATE, good, bad], **options)
    answered, refused = map(json.loads, printed.splitlines())
    assert answered["spares"] == {"seals": 14}
    assert refused["status"] == "rejected"
    assert any("pumps" in finding["message"] for finding in refused["findings"])

    command("preview", good, "-o", tmp_path / "report.pdf", **options)
    assert "Keep 14 seals in store." in " ".join(pages_of((tmp_path / "report.pdf").read_bytes()))
