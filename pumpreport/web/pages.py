"""Fills the page's templates. Users' text is escaped throughout."""

import json
from functools import cache
from typing import Any

import jinja2

from pumpreport.base.language import fixed, tr
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.report.page import TEMPLATES
from pumpreport.report.words import term
from pumpreport.web.schema import sheet_node, title_of

FOLDER = TEMPLATES / "web"


@cache
def _environment() -> jinja2.Environment:
    made = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    made.globals.update(_=tr, label=label, term=term, key_label=lambda name: tr(title_of(name)))
    made.filters.update(
        fixed=fixed,
        json=lambda value: json.dumps(value, ensure_ascii=False),
        cell_in=lambda finding, reading: reading.cell_of(finding) if reading else None,
        in_language=lambda why: ": ".join(map(tr, why.split(": ", 1))),
        open_setting=_open_setting,
    )
    return made


def _open_setting(key: tuple[str, ...]) -> str:
    """What to type where a mend leaves a value to the user."""
    node, quantity = sheet_node().at(key), QUANTITIES.get(key[-2]) if len(key) > 1 else None
    unit = quantity.example_unit if quantity else ""
    examples = {"unit": unit, "signal": "4 mA; 20 mA", "range": f"0 {unit}; 100 {unit}"} if quantity else {}
    example, name = examples.get(key[-1], node.example if node else ""), tr(title_of(key[-1]))
    return f"{name}: {tr('such as {example}', example=example)}" if example else name


def fill(template: str, **context: Any) -> str:
    """In the current language."""
    return _environment().get_template(template).render(context)
