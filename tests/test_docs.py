"""The manual's examples are run as written."""

import doctest
import importlib
import re
import shlex
import subprocess
import sys
import tomllib
from typing import Annotated

import polib
import pytest
from pydantic import TypeAdapter
from tools import ROOT, command, invoke

from pumpreport.analyses.registry import WholeSheet as Sheet
from pumpreport.sheet.resolve import table_in
from pumpreport.sheet.units import read_unit

PAGES = [ROOT / "README.md", ROOT / "data/README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page", [page for page in PAGES[3:] if blocks(page)], ids=lambda page: str(page.relative_to(ROOT))
)
def test_examples(page, tmp_path, monkeypatch, request):
    """A titled block is a file to write, and a console block holds commands with lines that they print."""
    monkeypatch.chdir(tmp_path)
    for language, title, text in blocks(page):
        if title:
            (tmp_path / title).parent.mkdir(exist_ok=True)
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "toml":
            Sheet.model_validate(tomllib.loads(text))
        for line, *printed in (part.splitlines() for part in text.split("$ pumpreport ")[1:]):
            if line.startswith("run"):
                request.getfixturevalue("on_prefect")
                done = command(*shlex.split(line))
            else:
                done = invoke(*shlex.split(line))
            assert (done.returncode if line.startswith("run") else done.exit_code) == 0, done.stderr
            assert set(printed) <= set(done.stdout.replace("\N{NO-BREAK SPACE}", " ").splitlines())


def test_the_python_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testfile(str(ROOT / "docs/api.md"), module_relative=False, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)


def test_the_listed_names_exist():
    rows = re.findall(
        r"^\| `(pumpreport\.(?:hydraulics|analyses)\.\w+)` \| (.+) \|$", (ROOT / "docs/api.md").read_text("utf-8"), re.M
    )
    assert len(rows) == 12
    for module, names in rows:
        assert all(hasattr(importlib.import_module(module), name) for name in re.findall(r"`(\w+)`", names))


def test_the_listed_units_are_read():
    table = (ROOT / "docs/input.md").read_text("utf-8").split("| Kind | Units |")[1].split("\n\n")[0]
    for kind, units in re.findall(r"^\| (\w+) \| (.+) \|$", table, re.M):
        assert {read_unit(unit).kind for unit in re.findall(r"`(.+?)`", units)} == {kind.lower()}


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r'(?:\]\(|src=")([^)"#]+)', page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_pages_that_the_code_names_are_there():
    sources = (file for folder in ("pumpreport", "flows", "tests") for file in (ROOT / folder).rglob("*.py"))
    named = {page for file in sources for page in re.findall(r"docs/[\w/.-]+\.md", file.read_text("utf-8"))}
    assert (len(named) > 10, [page for page in named if not (ROOT / page).exists()]) == (True, [])


def test_the_guide_names_its_buttons_and_fields_as_the_page_does():
    """Whatever a step prints in bold."""
    catalogue = polib.pofile(ROOT / "pumpreport/base/locale/zh.po")
    for folder, words in (("guide", {one.msgid for one in catalogue}), ("zh", {one.msgstr for one in catalogue})):
        steps = [line for page in (ROOT / "docs" / folder).glob("*.md") for line in page.read_text("utf-8").split("\n")]
        named = {name for line in steps if re.match(r"\d\. ", line) for name in re.findall(r"\*\*(.+?)\*\*", line)}
        assert (len(named) > 10, named - words) == (True, set())


def test_every_page_is_in_the_sites_menu_and_in_the_contents():
    pages = {page.relative_to(ROOT / "docs").as_posix() for page in PAGES[3:]}
    assert set(re.findall(r"\S+\.md", (ROOT / "mkdocs.yml").read_text("utf-8"))) == pages
    assert set(re.findall(r"\(([\w/.-]+\.md)", (ROOT / "docs/index.md").read_text("utf-8"))) == pages - {"index.md"}


def test_generated_files_are_current():
    assert subprocess.run([sys.executable, ROOT / "docs/generate.py", "--check"]).returncode == 0


def test_the_diagram_is_the_import_rule():
    diagram = blocks(ROOT / "docs/architecture.md")[1][2]
    contract = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][0]
    rooms = [line.split("  ")[0] for line in diagram.splitlines()]
    assert contract["layers"] == ["__main__", *rooms, "version"]


def test_each_example_of_the_sheet_reference_is_taken_by_its_key():
    def tables_in(model):
        yield model
        for inner in filter(None, (table_in(field.annotation) for field in model.model_fields.values())):
            yield from tables_in(inner)

    checked = 0
    for model in set(tables_in(Sheet)):
        for field in (field for field in model.model_fields.values() if field.examples):
            TypeAdapter(Annotated[field.annotation, *field.metadata, None]).validate_python(field.examples[0])
            checked += 1
    assert checked > 50
