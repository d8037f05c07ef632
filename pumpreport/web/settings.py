"""The inbox's bench.toml as a form, with its faults."""

from collections.abc import Iterator
from typing import Any

from pumpreport.analyses.registry import WholeSheet
from pumpreport.base.findings import Findings
from pumpreport.base.language import later
from pumpreport.sheet.layers import Layer
from pumpreport.sheet.resolve import resolve, with_file_facts
from pumpreport.web.draft import SheetText
from pumpreport.web.faults import Fault, faults_in
from pumpreport.web.form import Form
from pumpreport.web.pages import fill

_GROUPS = {
    later("Laboratory"): "laboratory.name laboratory.address report.logo",
    later("Reports"): "report.language report.form report.units report.paper",
    later("Numbering and approval"): "register.numbers register.approval",
    later("File names and orders"): "test.name_pattern orders",
}
_OF_A_MODEL = """pump.speed pump.impeller_diameter guarantee.flow guarantee.head guarantee.efficiency guarantee.grade
    guarantee.npsh reference.data"""


def _keys(dotted: str) -> list[tuple[str, ...]]:
    return [tuple(one.split(".")) for one in dotted.split()]


def models_of(layer: Layer) -> list[str]:
    """The names under [models]."""
    return list(layer.tables["models"]) if isinstance(layer.tables.get("models"), dict) else []


def faults_of(layer: Layer) -> Iterator[Fault]:
    """What is wrong for any test, or for each of one model. A missing key is not, since a test may bring it."""
    common: set[Fault] = set()
    for model in (None, *models_of(layer)):
        findings = Findings()
        resolve(with_file_facts([layer], {"pump": {"model": model}} if model else {}, findings), findings, WholeSheet)
        found = [fault for fault in faults_in(findings.listed()) if not fault.is_missing and fault not in common]
        common |= set() if model else set(found)
        yield from (fault._replace(key=("models", model, *fault.key)) if model else fault for fault in found)


def settings_page(draft: SheetText) -> str:
    """The form as HTML, in the current language."""
    context: dict[str, Any] = {"draft": draft, "form": None, "faults": []}
    if draft.layer:
        faults = list(faults_of(draft.layer))
        context |= {
            "form": Form(draft.layer, faults),
            "faults": faults,
            "groups": {heading: _keys(keys) for heading, keys in _GROUPS.items()},
            "models": {name: [("models", name, *key) for key in _keys(_OF_A_MODEL)] for name in models_of(draft.layer)},
        }
    return fill("settings_form.html", **context)
